"""What the log says of calls."""

import hashlib
import json
import re
import subprocess

import pytest

from harness import (PATIENCE, PROGRAM, Client, Code, Server, bearer, environment, failure, noise,
                     rotation, sweep, tls_client, tls_flags)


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


def test_a_call_is_logged_with_its_caller_and_its_quoted_headers(keys):
    parent = "00-0123456789abcdef0123456789abcdef-0123456789abcdef-01"
    with Server("--token-file", keys / "tokens") as server:
        server.info(metadata=[*bearer("s3cret-two"), ("traceparent", parent),
                              ("x-request-id", 'a" caller=root')])
        server.info(metadata=[*bearer("s3cret-two"), ("x-request-id", "x" * 5000)])
    name = hashlib.sha256(b"s3cret-two").hexdigest()[:8]
    assert (f' caller=token:{name} request_id="a\\" caller=root" traceparent="{parent}"\n'
            in server.log())
    assert f' request_id="{"x" * 200}"\n' in server.log()


def test_a_certificate_names_its_caller(keys):
    with Server(*tls_flags(keys), "--tls-client-ca", keys / "client.pem") as server:
        tls_client(server, keys, "client").info()
        server.wait_for_log('caller="cert:CN=client"')
