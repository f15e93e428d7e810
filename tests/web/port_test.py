"""The web port, byte by byte: what it shares with the gRPC port, and what it refuses."""

import base64
import gzip
import http.client
import io
import re
import shutil
import signal
import ssl
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest

from harness import (MIB, PATIENCE, PROGRAM, SERVICE, Code, certify, endless_search, endless_sweep,
                     environment, eventually, noise, pb, rotation, sweep)
from web import BINARY, Answer, WebServer, frame

LISTED = "https://app.example"
HEAD = f"POST /{SERVICE}/Rotate HTTP/1.1\r\nHost: localhost\r\nContent-Type: {BINARY}\r\n"


@pytest.fixture(scope="module")
def server():
    with WebServer("--http-origins", "HTTPS://App.Example:443/, http://localhost:5173\r\n",
                   "--max-request", "8MiB") as running:
        yield running


def read_all(connection):
    """What arrives until the server closes."""
    return connection.makefile("rb").read()


def answer_on(connection):
    response = http.client.HTTPResponse(connection)
    response.begin()
    return Answer("Rotate", response)


def test_calls_on_one_connection_give_what_the_grpc_port_gives(server):
    connection = server.connection()
    connection.connect()
    first_socket = connection.sock
    turn = rotation(noise(900, 800, 3), "pyth:3,4,5")
    for method, request in [("Rotate", turn), ("StreamFrames", sweep(noise(30, 20), 5)),
                            ("ListHinges", pb.ListHingesRequest(radius=5))]:
        answer = server.web(method, request, connection=connection)
        assert list(answer) == server.call(method, request)
        assert answer.code == Code.OK
    assert connection.sock is first_socket


def test_an_error_has_the_same_message_and_details(server):
    request = rotation(noise(3, 3), "30°\r\ngrpc-status:0 %41")
    answer = server.web("Rotate", request)
    assert answer.end() == Code.INVALID_ARGUMENT
    call = server.start("Rotate", request)
    assert answer.message == call.details()
    details = dict(call.trailing_metadata())["grpc-status-details-bin"]
    assert base64.b64decode(answer.trailers["grpc-status-details-bin"]) == details
    assert server.web("Spin").end() == Code.UNIMPLEMENTED


def test_text_chunks_and_compression(server):
    request = rotation(np.zeros((300, 300, 1), np.uint8), "30")
    request.compress = True
    expected = server.call("Rotate", request)
    body = frame(gzip.compress(request.SerializeToString()), flags=1)
    chunks = (base64.b64encode(body[i:i + 7]) for i in range(0, len(body), 7))
    text = server.post("Rotate", chunks, {"content-type": "application/grpc-web-text"}).read()
    decoded = b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", text)))
    assert list(Answer("Rotate", io.BytesIO(decoded))) == expected

    response = server.post("Rotate", body, {"accept-encoding": "br, gzip"})
    packed = response.read()
    assert response.getheader("content-encoding") == "gzip" and len(packed) < 5000
    assert list(Answer("Rotate", gzip.open(io.BytesIO(packed)))) == expected


def test_http_1_0_ends_a_stream_by_closing(server):
    with server.socket() as connection:
        head = HEAD.replace("1.1", "1.0").replace("Rotate", "GetInfo") + "Content-Length: 5\r\n\r\n"
        connection.sendall(head.encode() + frame(b""))
        body = read_all(connection).partition(b"\r\n\r\n")[2]
    assert Answer("GetInfo", io.BytesIO(body)).end() == Code.OK


@pytest.mark.parametrize("body, cause", [
    (b"", "no request"), (frame(b"abc")[:-1], "ends inside"), (frame(b"") * 2, "continues"),
    (b'{"angle": 30}', "does not start with")])
def test_a_body_that_is_not_one_message(server, body, cause):
    answer = Answer("Rotate", server.post("Rotate", body))
    assert answer.end() == Code.INVALID_ARGUMENT and cause in answer.message


def test_a_large_request_is_refused_at_its_length(server):
    with server.socket() as connection:
        connection.sendall(f"{HEAD}Content-Length: {1 << 31}\r\n\r\n".encode() + b"\0\x7f\0\0\0")
        answer = answer_on(connection)
        assert answer.end() == Code.OUT_OF_RANGE and "8 MiB" in answer.message
    # A client that sends it all before it reads still gets the answer.
    assert server.web("Rotate", bytes(20 * MIB)).end() == Code.OUT_OF_RANGE


@pytest.mark.parametrize("request_text, status", [
    ("GET /../../etc/passwd HTTP/1.1\r\nHost: localhost\r\n\r\n", 404),
    ("GET /package.json HTTP/1.1\r\nHost: localhost\r\n\r\n", 404),
    ("PUT / HTTP/1.1\r\nHost: localhost\r\n\r\n", 405),
    (HEAD.replace(BINARY, "text/plain") + "\r\n", 415),
    ("PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", 400),
    ("GET / HTTP/1.1\r\n\r\n", 400),
    (HEAD + "Host: other.example\r\n\r\n", 400),
    (HEAD + "Content-Length: 5\r\nTransfer-Encoding: chunked\r\n\r\n", 400),
    (HEAD + "Transfer-Encoding: gzip\r\n\r\n", 400),
    (HEAD + "Cookie: " + "a" * 100_000, 431),
    (HEAD + "A: b\r\n" * 6000 + "\r\n", 431),
    ("GET /" + "a" * 100_000, 431),
    ("GET / HTTP/1.1\r\nHost: localhost\r\nCookie: " + "a" * 30_000 + "\r\n\r\n", 200),
], ids=lambda value: None if isinstance(value, int) else "")
def test_http_statuses(server, request_text, status):
    with server.socket() as connection:
        connection.sendall(request_text.encode())
        assert connection.recv(12) == b"HTTP/1.1 %d" % status


def test_trailers_of_a_request_are_bounded(server):
    with server.socket() as connection:
        connection.sendall((HEAD + "Transfer-Encoding: chunked\r\n\r\n0\r\n" + "A: b\r\n" * 20_000)
                           .encode())
        assert answer_on(connection).end() == Code.INVALID_ARGUMENT


@pytest.mark.parametrize("host, allowed", [
    ("localhost:1", True), ("LOCALHOST", True), ("[::1]:80", True), ("127.0.0.2", True),
    ("app.example", True), ("other.example", False), ("127.0.0.1.other.example", False),
    ("localhost.other.example:80", False)])
def test_loopback_refuses_a_foreign_host(server, host, allowed):
    expected = 200 if allowed else 403
    assert server.fetch("GET", headers={"host": host}).status == expected
    assert server.post("GetInfo", frame(b""), {"host": host}).status == expected


def test_origins(server):
    def asks(running, origin):
        answers = [running.fetch("OPTIONS", f"/{SERVICE}/GetInfo", headers={"origin": origin}),
                   running.post("GetInfo", frame(b""), {"origin": origin})]
        return {(a.status < 300, a.getheader("access-control-allow-origin")) for a in answers}

    assert asks(server, server.url.rstrip("/")) == {(True, None)}
    for origin in LISTED, "http://localhost:5173":
        assert asks(server, origin) == {(True, origin)}
    for origin in ("http://app.example", LISTED + ":8443", LISTED + ".other.example", "null",
                   "http://127.0.0.1:1"):
        assert asks(server, origin) == {(False, None)}
    with WebServer("--http-origins", "*") as open_to_all:
        assert asks(open_to_all, "https://other.example") == {(True, "*")}
        assert open_to_all.fetch("GET", headers={"host": "other.example"}).status == 403


def test_settings_that_cannot_work(server):
    taken = f"127.0.0.1:{server.web_port}"
    for flags, status, cause in [
            (f"--http-listen {taken}", 1, "in use"),
            ("--http-listen 8080", 2, "HOST:PORT"),
            (f"--http-listen {taken} --listen {taken}", 2, "--listen and --http-listen"),
            (f"--http-origins {LISTED}", 2, "needs --http-listen"),
            ("--http-listen 127.0.0.1:0 --http-origins app.example", 2, "app.example")]:
        done = subprocess.run([PROGRAM, "--listen", "127.0.0.1:0", *flags.split()], text=True,
                              capture_output=True, env=environment(), timeout=PATIENCE)
        assert done.returncode == status and cause in done.stderr, done.stderr


def test_calls_are_logged(server):
    server.web("GetInfo", headers={"x-request-id": "from-the-web"}).end()
    line = server.wait_for_log(".*from-the-web.*")[0]
    assert "method=GetInfo code=OK" in line and "127.0.0.1:" in line


def test_a_deadline_ends_a_call(server):
    answer = server.web("Align", endless_search(), headers={"grpc-timeout": "500m"})
    assert answer.end() == Code.DEADLINE_EXCEEDED
    assert server.web("GetInfo", headers={"grpc-timeout": "soon"}).end() == Code.INVALID_ARGUMENT


def test_both_ports_share_the_streams_and_hanging_up_cancels():
    with WebServer("--max-streams", 1) as server:
        connection = server.connection()
        connection.request("POST", f"/{SERVICE}/Align", frame(endless_search()),
                           {"content-type": BINARY})
        server.wait_for_streams(1)
        small = rotation(noise(3, 3), "0")
        assert server.start("Rotate", small).code() == Code.RESOURCE_EXHAUSTED
        assert server.web("Rotate", small).end() == Code.RESOURCE_EXHAUSTED
        connection.close()
        server.wait_for_log("method=Align code=CANCELLED")
        assert server.web("Rotate", small).end() == Code.OK


def test_a_stream_waits_for_its_reader_until_that_stalls():
    with WebServer("--stall-seconds", 1) as server, server.socket() as uploading:
        uploading.sendall(f"{HEAD}Content-Length: 100\r\n\r\n".encode())
        answer = server.web("StreamFrames", endless_sweep(1000))
        line = server.wait_for_log("method=StreamFrames code=DEADLINE_EXCEEDED.*")[0]
        assert int(re.search(r"response_bytes=(\d+)", line)[1]) < 32 * MIB
        assert answer.end() == Code.DEADLINE_EXCEEDED
        assert answer_on(uploading).end() == Code.DEADLINE_EXCEEDED


def test_idle_and_dribbling_connections_are_closed():
    with WebServer("--http-idle-seconds", 1) as server, server.socket() as idle:
        with server.socket() as dribbling, pytest.raises(ConnectionError):
            dribbling.sendall(b"GET /")
            for _ in range(10 * PATIENCE):
                dribbling.sendall(b"a")
                time.sleep(0.1)
        assert read_all(idle) == b""


def test_connections_are_bounded_and_idle_ones_give_way():
    with WebServer("--http-max-connections", 2) as server:
        idle = [server.socket() for _ in range(2)]
        streams = [server.web("StreamFrames", endless_sweep()) for _ in range(2)]
        assert [read_all(connection) for connection in idle] == [b"", b""]
        with server.socket() as third:
            assert read_all(third) == b""
        assert all(next(stream).picture.width == 256 for stream in streams)


def test_a_drain_closes_the_port_and_lets_calls_finish():
    with WebServer("--grace-seconds", PATIENCE) as server, server.socket() as idle:
        answer = server.web("StreamFrames", sweep(noise(500, 500), 200))
        server.process.send_signal(signal.SIGTERM)
        assert read_all(idle) == b""
        assert sum(message.frames.count for message in answer) == 200 and answer.code == Code.OK
        assert server.process.wait(PATIENCE) == 0


def test_a_call_that_outlasts_the_drain_is_told_to_resume():
    with WebServer() as server:
        answer = server.web("StreamFrames", endless_sweep())
        server.process.send_signal(signal.SIGTERM)
        assert answer.end() == Code.UNAVAILABLE
        assert server.process.wait(PATIENCE) == 0


def test_tokens_guard_calls_and_follow_their_file():
    Path("tokens").write_text("s3cret-one\n")
    with WebServer("--token-file", "tokens") as server:
        def code(token):
            return server.web("GetInfo", headers={"authorization": f"Bearer {token}"}).end()

        assert server.fetch("GET").status == 200
        assert server.web("Rotate", bytes(8 * MIB)).end() == Code.UNAUTHENTICATED
        assert (code("s3cret-one"), code("s3cret-two")) == (Code.OK, Code.UNAUTHENTICATED)
        Path("tokens").write_text("s3cret-two\n")
        server.process.send_signal(signal.SIGHUP)
        eventually(lambda: code("s3cret-two") == Code.OK)
        assert code("s3cret-one") == Code.UNAUTHENTICATED
    assert "s3cret" not in server.log()


def secure(server, trusted, identity=None):
    context = ssl.create_default_context(cafile=f"{trusted}.pem")
    if identity:
        context.load_cert_chain(f"{identity}.pem", f"{identity}.key")
    return server.connection(context)


def test_tls_follows_its_files():
    for name in "server", "renewed":
        certify(".", name)
    with WebServer("--tls-cert", "server.pem", "--tls-key", "server.key") as server:
        assert server.url.startswith("https://")
        pixels = noise(2000, 2000)
        answer = server.web("Rotate", rotation(pixels, "90"), connection=secure(server, "server"))
        with pytest.raises((ConnectionError, http.client.BadStatusLine)):
            server.fetch("GET")
        for kind in "pem", "key":
            shutil.copy(f"renewed.{kind}", f"server.{kind}")
        server.process.send_signal(signal.SIGHUP)
        server.wait_for_log("certificates")
        assert server.web("GetInfo", connection=secure(server, "renewed")).end() == Code.OK
        assert b"".join(message.data for message in answer) == np.rot90(pixels).tobytes()


def test_mutual_tls_names_the_caller():
    for name in "server", "client", "stranger":
        certify(".", name)
    with WebServer("--tls-cert", "server.pem", "--tls-key", "server.key",
                   "--tls-client-ca", "client.pem") as server:
        assert server.web("GetInfo", connection=secure(server, "server", "client")).end() == Code.OK
        server.wait_for_log("cert:CN=client")
        for identity in None, "stranger":
            with pytest.raises((ssl.SSLError, ConnectionError)):
                server.fetch("GET", connection=secure(server, "server", identity))
