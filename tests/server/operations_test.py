"""Settings, probes, logs, metrics, shutdown and security of the real program."""

import json
import re
import signal
import socket
import subprocess
import time
import urllib.request

import grpc
import numpy as np
import pytest
from google.protobuf import descriptor_pb2, wrappers_pb2

from harness import (MIB, PATIENCE, PROGRAM, SERVICE, SOURCE, Client, Code, Server, endless_count,
                     endless_sweep, environment, failure, health_pb, memory_cap,
                     needs_real_memory, noise, pb, rotation, sweep)


def run(*flags, variables=None):
    """For runs that end by themselves."""
    return subprocess.run([PROGRAM, *map(str, flags)], capture_output=True, text=True,
                          env=environment({"HINGEROT_LISTEN": "127.0.0.1:0"} | (variables or {})),
                          timeout=PATIENCE)


def assert_refused(result, status, *words):
    assert result.returncode == status, result.stderr
    assert result.stdout == "" and len(result.stderr.splitlines()) == 1, result.stderr
    assert all(word in result.stderr for word in words), result.stderr


@pytest.fixture(scope="module")
def server():
    with Server() as shared:
        yield shared


def test_every_flag_has_a_variable_and_is_documented():
    text = run("--help").stdout
    manual = (SOURCE / "docs/operations.md").read_text()
    flags = set(re.findall(r"^  --([a-z-]+)", text, re.MULTILINE)) - {"version"}
    assert len(flags) > 15
    for flag in flags:
        assert "HINGEROT_" + flag.upper().replace("-", "_") in text
        assert f"`--{flag}" in manual


def test_settings_reach_get_info_and_a_flag_beats_its_variable():
    variables = {"HINGEROT_MAX_STREAMS": "7", "HINGEROT_THREADS": "9",
                 "HINGEROT_CACHE_MEMORY": "1.5 MiB", "HINGEROT_SERVER": "not for the server"}
    with Server("--threads=3", "--call-memory", "300MB", "--stall-seconds", 11,
                "--max-map-radius", 12, "--max-angle-characters", 13, "--max-align-rotations", 14,
                variables=variables) as server:
        info = server.info()
        assert f"hingerot-server {info.version}\n" == run("--version").stdout
    assert info.threads == 3 and info.simd_target
    assert info.limits == pb.Limits(
        hinge_radius=65536, image_side=65535, pixel_bytes=32, map_radius=12,
        request_bytes=100_000_000, angle_characters=13, cache_bytes=3 * MIB // 2,
        call_memory_bytes=300_000_000, streams=7, stall_seconds=11, align_rotations=14)


@needs_real_memory
def test_defaults_shrink_under_a_memory_cap():
    with Server(wrapper=memory_cap(1024 * MIB)) as server:
        limits = server.info().limits
    assert (limits.cache_bytes, limits.call_memory_bytes) == (64 * MIB, 320 * MIB)


@pytest.mark.parametrize("flags, status, words", [
    ("--bogus", 2, ["--bogus"]),
    ("--listen 50051", 2, ["HOST:PORT"]),
    ("--max-streams 0", 2, ["--max-streams"]),
    ("--max-streams=-1", 2, ["--max-streams"]),
    ("--cache-memory 5parsecs", 2, ["--cache-memory"]),
    ("--log-format xml", 2, ["text|json"]),
    ("--preload 12:hex", 2, ["--preload"]),
    ("--preload 4096", 2, ["--preload", "--cache-memory"]),
    ("--max-request 1GiB --call-memory 1GiB", 2, ["--max-request", "--call-memory"]),
    ("--listen 127.0.0.1:1 --metrics-listen 127.0.0.1:1", 2, ["--listen", "--metrics-listen"]),
    ("--tls-cert a", 2, ["--tls-cert", "--tls-key"]),
    ("--tls-key a", 2, ["--tls-cert", "--tls-key"]),
    ("--tls-client-ca a", 2, ["--tls-client-ca", "--tls-cert"]),
    ("--token-file ", 2, ["--token-file"]),
    ("--token-file absent.txt", 1, ["absent.txt", "No such file"]),
    ("--token-file /dev/null", 1, ["no token"]),
    ("--tls-cert /dev/null --tls-key /dev/null", 1, ["no PEM certificate"]),
])
def test_wrong_settings_fail_at_start(flags, status, words):
    assert_refused(run(*flags.split(" ")), status, *words)


def test_a_wrong_variable_is_named():
    assert_refused(run(variables={"HINGEROT_THREADS": "many"}), 2, "HINGEROT_THREADS", "many")


@pytest.mark.parametrize("flag", ["--listen", "--metrics-listen"])
@pytest.mark.parametrize("host", ["127.0.0.1", "localhost"])
def test_a_port_in_use_is_not_shared(server, flag, host):
    assert_refused(run(flag, f"{host}:{server.port}"), 1, str(server.port), "in use")


def test_preloaded_tables_are_hit_and_others_are_built_once():
    with Server("--preload", "30,20:corner") as server:
        tables = {(table.radius, table.lattice) for table in server.info().cache.tables}
        assert tables == {(30, pb.LATTICE_PIXEL), (30, pb.LATTICE_CORNER), (20, pb.LATTICE_CORNER)}
        server.call("ListHinges", pb.ListHingesRequest(radius=30))
        warm = server.info().cache
        assert warm.hits > 0 and warm.misses == 0
        server.call("ListHinges", pb.ListHingesRequest(radius=31))
        cold = server.info().cache
        assert cold.misses > 0 and cold.bytes > warm.bytes
        server.call("ListHinges", pb.ListHingesRequest(radius=31))
        assert server.info().cache.misses == cold.misses


def test_health(server):
    assert server.health() == server.health(SERVICE) == "SERVING"
    assert failure(lambda: server.health("other"))[0] == Code.NOT_FOUND


def last_field(data, number):
    """The value of the last length-delimited field of that number in a message."""
    def varint():
        nonlocal data
        end = next(i for i, byte in enumerate(data) if byte < 0x80) + 1
        value = sum((byte & 0x7F) << 7 * i for i, byte in enumerate(data[:end]))
        data = data[end:]
        return value

    found = None
    while data:
        tag, size = varint(), varint()
        found, data = data[:size] if tag >> 3 == number else found, data[size:]
    return found


@pytest.mark.parametrize("service", [pb.DESCRIPTOR.services_by_name["RotationService"],
                                     health_pb.DESCRIPTOR.services_by_name["Health"]])
def test_reflection_lists_and_describes(server, service):
    def ask(field):
        text = wrappers_pb2.StringValue(value=service.full_name).SerializeToString()
        return bytes([field << 3 | 2]) + text[1:]

    reflect = server.channel.stream_stream(
        "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo")
    listing, description = reflect(iter([ask(7), ask(4)]), timeout=PATIENCE)
    assert service.full_name.encode() in last_field(listing, 6)
    file = descriptor_pb2.FileDescriptorProto.FromString(last_field(last_field(description, 4), 1))
    expected = descriptor_pb2.FileDescriptorProto.FromString(service.file.serialized_pb)
    assert file.service == expected.service


def test_compression_in_both_directions(server):
    pixels = noise(3, 3).repeat(400, 0).repeat(400, 1)
    request = rotation(pixels, "180")
    request.compress = True
    for compression in (grpc.Compression.Gzip, grpc.Compression.Deflate):
        assert server.rotate(request, compression=compression) == np.rot90(pixels, 2).tobytes()


@pytest.mark.parametrize("log_format", ["text", "json"])
def test_one_line_for_each_call_whatever_the_caller_sends(log_format):
    forged = '1\n"} {}%v\x1b[2J\u2028\r\ninfo call code=OK'
    with Server("--log-format", log_format) as server:
        server.call("StreamFrames", sweep(noise(8, 8), 3))
        assert failure(lambda: server.rotate(rotation(noise(1, 1), forged)))
        invalid_text = b"\x1a\x03\x0a\x01\xff"
        assert failure(lambda: server.rotate(invalid_text))[0] == Code.INVALID_ARGUMENT
    lines = server.log().splitlines()
    assert len(lines) == 6 and "\x1b" not in server.log()  # With start, draining and stopped.
    if log_format == "json":
        calls = [json.loads(line) for line in lines][1:4]
    else:
        calls = [dict(re.findall(r' (\w+)=("(?:[^"\\]|\\.)*"|\S+)', line)) for line in lines[1:4]]
    assert [(call["method"], call["code"], int(call["frames"])) for call in calls] == [
        ("StreamFrames", "OK", 3), ("Rotate", "INVALID_ARGUMENT", 0),
        ("Rotate", "INVALID_ARGUMENT", 0)]
    assert int(calls[0]["response_bytes"]) > 3 * 64 and "127.0.0.1" in calls[0]["peer"]


def test_a_log_that_nobody_reads_blocks_neither_calls_nor_exit():
    with subprocess.Popen([PROGRAM, "--listen", "127.0.0.1:0"], stderr=subprocess.PIPE, text=True,
                          env=environment()) as process:
        try:
            client = Client(re.search(r"listening on (\S+)", process.stderr.readline())[1])
            for _ in range(1000):
                client.info()
            client.channel.close()
        finally:
            process.terminate()
        assert process.wait(PATIENCE) == 0


def test_metrics():
    with Server("--metrics-listen", "127.0.0.1:0", "--max-streams", 9) as server:
        url = "http://%s/metrics" % server.wait_for_log(r"metrics address=(\S+)")[1]
        request = sweep(noise(8, 8), 5)
        sent = sum(response.ByteSize() for response in server.call("StreamFrames", request))
        server.call("ListHinges", pb.ListHingesRequest(radius=9))
        failure(lambda: server.rotate(b""))
        stream = server.start("ListHinges", pb.ListHingesRequest(radius=500))
        next(stream)
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        lines = direct.open(url, timeout=PATIENCE).read().decode().splitlines()
    metrics = {name.removeprefix("hingerot_"): float(value) for name, value in
               (line.rsplit(" ", 1) for line in lines if line.startswith("hingerot_"))}
    assert metrics['calls_total{code="OK",method="StreamFrames"}'] == 1
    assert metrics['calls_total{code="INVALID_ARGUMENT",method="Rotate"}'] == 1
    assert metrics['call_duration_seconds_count{method="StreamFrames"}'] == 1
    assert metrics['frames_total{method="StreamFrames"}'] == 5
    assert metrics['request_bytes_total{method="StreamFrames"}'] == request.ByteSize()
    assert metrics['response_bytes_total{method="StreamFrames"}'] == sent
    assert (metrics["open_streams"], metrics["open_streams_limit"]) == (1, 9)
    for name in ("cache_bytes", "cache_misses_total", "call_memory_bytes", "resident_memory_bytes"):
        assert metrics[name] > 0


def test_sigterm_reports_not_serving_and_lets_a_stream_finish():
    with Server("--grace-seconds", 10 * PATIENCE) as server:
        watch = server.channel.unary_stream(
            "/grpc.health.v1.Health/Watch",
            response_deserializer=health_pb.HealthCheckResponse.FromString)(b"", timeout=PATIENCE)
        assert next(watch).status == health_pb.HealthCheckResponse.SERVING
        stream = server.start("StreamFrames", sweep(noise(256, 256), 100))
        server.wait_for_streams(1)
        server.process.send_signal(signal.SIGTERM)
        assert next(watch).status == health_pb.HealthCheckResponse.NOT_SERVING
        assert server.health(SERVICE) == "NOT_SERVING"
        assert sum(response.frames.count for response in stream) == 100
        assert server.process.wait(PATIENCE) == 0


def test_calls_that_outlast_the_grace_period_can_be_retried():
    with Server("--grace-seconds", 1) as server:
        calls = [server.start("StreamFrames", endless_sweep()),
                 server.start("ListHinges", endless_count())]
        server.wait_for_streams(2)
        reader = server.start("StreamFrames", endless_sweep())
        next(reader)
        server.process.send_signal(signal.SIGTERM)
        for call in [reader, *calls]:
            assert failure(lambda: sum(1 for _ in call))[0] == Code.UNAVAILABLE
        assert server.process.wait(PATIENCE) == 0


def test_a_proxy_that_stops_reading_cannot_prolong_the_drain():
    """Like nginx before a slow client, it grants a vast HTTP/2 window and lets the socket fill."""
    def frame(kind, flags, stream, payload):
        return len(payload).to_bytes(3) + bytes([kind, flags]) + stream.to_bytes(4) + payload

    fields = {":method": "POST", ":scheme": "http", ":path": f"/{SERVICE}/StreamFrames",
              ":authority": "proxy", "content-type": "application/grpc", "te": "trailers"}
    headers = "".join(f"\0{len(k):c}{k}{len(v):c}{v}" for k, v in fields.items()).encode()
    request = endless_sweep(100)
    request.key_frames_only = True
    message = request.ByteSize().to_bytes(5) + request.SerializeToString()
    window = (1 << 30).to_bytes(4)
    with Server() as server, socket.create_connection(("127.0.0.1", server.port)) as proxy:
        proxy.sendall(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n" + frame(4, 0, 0, b"\0\4" + window)
                      + frame(8, 0, 0, window) + frame(1, 4, 1, headers) + frame(0, 1, 1, message))
        server.wait_for_streams(1)
        time.sleep(0.5)  # For the socket to fill.
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(30) == 0


@pytest.fixture(scope="module")
def keys(tmp_path_factory):
    """Self-signed NAME.pem, with NAME.key, for three parties."""
    folder = tmp_path_factory.mktemp("keys")
    for name in ("server", "client", "stranger"):
        subprocess.run(["openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                        "ec_paramgen_curve:P-256", "-nodes", "-subj", f"/CN={name}", "-addext",
                        "subjectAltName=IP:127.0.0.1", "-keyout", f"{name}.key", "-out",
                        f"{name}.pem"], cwd=folder, check=True, capture_output=True)
    (folder / "tokens").write_bytes(b"\xef\xbb\xbfs3cret-one\r\n\r\n  s3cret-two")
    return folder


def tls_flags(keys, key="server"):
    return "--tls-cert", keys / "server.pem", "--tls-key", keys / f"{key}.key"


def tls_client(server, keys, name=None):
    identity = [(keys / f"{name}.{kind}").read_bytes() for kind in ("key", "pem") if name]
    trusted = (keys / "server.pem").read_bytes()
    return Client(server.address, grpc.ssl_channel_credentials(trusted, *identity))


def test_tls(keys):
    assert_refused(run(*tls_flags(keys, key="client")), 1, "client.key", "server.pem")
    with Server(*tls_flags(keys)) as server:
        tls_client(server, keys).check_small_call()
        assert failure(server.check_small_call)[0] == Code.UNAVAILABLE


def test_mutual_tls(keys):
    with Server(*tls_flags(keys), "--tls-client-ca", keys / "client.pem") as server:
        tls_client(server, keys, "client").check_small_call()
        for name in (None, "stranger"):
            assert failure(tls_client(server, keys, name).check_small_call)[0] == Code.UNAVAILABLE


def test_tokens_guard_all_but_health_and_are_never_logged(keys):
    with Server("--token-file", keys / "tokens") as server:
        for value in ("Bearer s3cret-one", "bearer s3cret-two"):
            server.check_small_call(metadata=[("authorization", value)])
        for value in ("Bearer s3cret-on", "Bearer s3cret-one1", "Bearer ", "s3cret-one"):
            code, message = failure(lambda: server.info(metadata=[("authorization", value)]))
            assert code == Code.UNAUTHENTICATED and "s3cret" not in message
        assert server.health() == "SERVING"
        assert failure(lambda: server.rotate(bytes(32 * MIB)))[0] == Code.UNAUTHENTICATED
        server.wait_for_log("method=Rotate code=UNAUTHENTICATED .* request_bytes=0 ")
    assert "s3cret" not in server.log()


def test_listening_beyond_loopback_warns_of_what_is_missing(keys):
    """Each server gets a network namespace of its own, so nothing is really exposed."""
    isolate = ["unshare", "--user", "--map-root-user", "--net"]
    if subprocess.run([*isolate, "true"], capture_output=True).returncode != 0:
        pytest.skip("cannot make a network namespace")

    def warnings(*flags):
        with Server("--listen", "0.0.0.0:0", *flags, wrapper=isolate) as server:
            return re.findall(r"warning listening beyond loopback without (\w+)", server.log())

    assert warnings() == ["TLS", "authentication"]
    assert warnings("--token-file", keys / "tokens") == ["TLS"]
    assert warnings(*tls_flags(keys), "--token-file", keys / "tokens") == []
