"""Flags and variables, and the warnings about them."""

import re
import subprocess

import pytest

from harness import (MIB, SOURCE, Server, assert_refused, memory_cap, needs_real_memory, pb, run,
                     tls_flags)


def all_flags():
    flags = set(re.findall(r"^ +--([a-z-]+)", run("--help").stdout, re.MULTILINE)) - {"version"}
    assert len(flags) > 15
    return flags


def variable_of(flag):
    return "HINGEROT_" + flag.upper().replace("-", "_")


def test_every_flag_has_a_variable_and_is_documented():
    text = run("--help").stdout
    pages = [SOURCE / "docs/operations.md", *SOURCE.glob("docs/web.md")]
    manual = "".join(page.read_text() for page in pages)
    for flag in all_flags():
        assert variable_of(flag) in text
        assert f"`--{flag}" in manual


def test_no_variable_with_a_bad_value_is_ignored(keys):
    tls = {"HINGEROT_TLS_CERT": str(keys / "server.pem"),
           "HINGEROT_TLS_KEY": str(keys / "server.key")}
    for flag in all_flags():
        result = run(variables=tls | {variable_of(flag): "no such thing"})
        if flag.startswith(("tls-", "token-")):
            assert_refused(result, 1, "no such thing", "No such file")
        elif flag.endswith("listen"):
            assert_refused(result, 2, "no such thing", "HOST:PORT")
        else:
            assert_refused(result, 2, "no such thing", variable_of(flag))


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
        hinge_radius=65536, image_side=65535, pixel_bytes=4096, map_radius=12,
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
    ("--max-streams-per-caller 2", 2, ["--max-streams-per-caller", "--token-file"]),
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


def test_a_clients_token_draws_a_warning_unless_tokens_are_checked(keys):
    def log(*flags):
        with Server(*flags, variables={"HINGEROT_TOKEN": "s3cret-one"}) as server:
            return server.log()

    unguarded = log()
    assert "warning HINGEROT_TOKEN" in unguarded and "s3cret" not in unguarded
    assert "warning" not in log("--token-file", keys / "tokens")
