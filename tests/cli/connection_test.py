"""Reaching a server: absence, restarts, proxies, TLS and tokens."""

import json
import os
import re
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest

from programs import PATIENCE, Hingerot, Server, noise, wait_until


@pytest.mark.parametrize("name, value, status, cause", [
    ("TLS", "on", 2, "HINGEROT_TLS"), ("TIMEOUT", "5s", 2, "HINGEROT_TIMEOUT"),
    ("CONNECT_TIMEOUT", "0", 2, "HINGEROT_CONNECT_TIMEOUT"),
    ("RETRIES", "-1", 2, "HINGEROT_RETRIES"), ("SERVER", "127.0.0.1:", 2, "no port"),
    ("TLS_CA", "absent", 1, "absent"), ("CLIENT_TLS_CERT", "absent", 2, "together"),
    ("CLIENT_TLS_KEY", "absent", 2, "together"), ("TOKEN_FILE", "absent", 1, "absent"),
    ("TOKEN", "a\x01b", 1, "token"), ("TLS_SERVER_NAME", "wrong.test", 1, "127.0.0.1"),
])
def test_a_bad_variable_is_never_ignored(server, name, value, status, cause):
    Hingerot(server.address).fails(status, cause, "info", env={"HINGEROT_" + name: value})


def test_no_server_and_a_silent_one(hingerot):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        address = "127.0.0.1:%d" % taken.getsockname()[1]
        options = f"--server {address} --connect-timeout 0.3"
        np.save("in.npy", noise(4, 5))
        hingerot.fails(1, f"cannot connect to {address}", f"rotate in.npy -o - --angle 3 {options}")
        taken.listen()
        hingerot.fails(1, f"cannot connect to {address}", f"health {options}")


def test_a_proxy_does_not_capture_loopback(server):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        proxy = "http://127.0.0.1:%d" % closed.getsockname()[1]
        variables = {"http_proxy": proxy, "grpc_proxy": proxy, "no_proxy": "", "no_grpc_proxy": ""}
        assert Hingerot(server.address)("health", env=variables) == b"SERVING\n"


@pytest.mark.parametrize("line", ["sweep large.npy -o - --frames 100", "hinges --radius 70"])
def test_a_restarted_server_continues_the_stream(hingerot, line):
    np.save("large.npy", noise(500, 500))
    with Server() as first:
        process = Hingerot(first.address).start(line)
        start = os.read(process.stdout.fileno(), 1000)
    with Server(listen=first.address) as second:
        rest, err = process.communicate(timeout=PATIENCE)
        wait_until(lambda: re.search("StreamFrames|ListHinges", Path(second.log.name).read_text()))
    assert (process.returncode, err) == (0, b"")
    assert start + rest == hingerot(line)


def test_tls_and_tokens():
    for name in ["server", "client"]:
        subprocess.run(f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
                       f"-subj /CN={name}.test -keyout {name}.key -out {name}.pem".split(),
                       check=True, capture_output=True)
    Path("token").write_text("0123456789abcdef\n")
    with Server(*"--tls-cert server.pem --tls-key server.key --tls-client-ca client.pem "
                 "--token-file token".split()) as server:
        hingerot = Hingerot(server.address)
        trust = "--tls-ca server.pem --tls-server-name server.test"
        mutual = f"{trust} --tls-cert client.pem --tls-key client.key"
        assert hingerot(f"health {mutual}") == b"SERVING\n"
        assert json.loads(hingerot(f"info {mutual} --token-file token"))
        assert json.loads(hingerot("info", env={
            "HINGEROT_TLS_CA": "server.pem", "HINGEROT_TLS_SERVER_NAME": "server.test",
            "HINGEROT_CLIENT_TLS_CERT": "client.pem", "HINGEROT_CLIENT_TLS_KEY": "client.key",
            "HINGEROT_TOKEN": "0123456789abcdef"}))
        hingerot.fails(1, "token", f"info {mutual}", env={"HINGEROT_TOKEN": "wrong"})
        for options in ["", trust, mutual.replace("server.pem", "client.pem")]:
            hingerot.fails(1, server.address, f"info {options} --connect-timeout 0.2 --retries 0")
        hingerot.fails(1, "PEM", "info --tls-ca token")
        hingerot.fails(2, "together", "info --tls-cert client.pem")
