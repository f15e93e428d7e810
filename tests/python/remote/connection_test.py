"""Connecting, resuming, TLS and tokens."""

import itertools
import pickle
import socket
from pathlib import Path

import grpc
import pytest

import hingerot
from helpers import assert_refused, assert_same, numbered, python
from hingerot._remote.connection import is_local
from hingerot._remote.messages import message
from programs import Server, run, wait_until
from relay import Relay

pytestmark = pytest.mark.programs


def breaking_after(*counts):
    """Breaks the call instead of sending the messages with these numbers."""
    sent = itertools.count()

    def on_response(method, response, context):
        if next(sent) in counts:
            context.abort(grpc.StatusCode.UNAVAILABLE, "cut")

    return on_response


def failure(call):
    with pytest.raises(hingerot.ServerError) as caught:
        call()
    return caught.value


@pytest.mark.parametrize("draw", ["client", "server"])
@pytest.mark.parametrize("side, options", [
    (600, {"frames": 6}), (600, {"frames": 6, "mode": "shear"}),
    (15, {"every_hinge": True, "limit": 60000, "canvas": "same", "stop": 9000}),
])
def test_resumes_a_broken_sweep(server, draw, side, options):
    image = numbered(side, side)
    with Relay(server.address, on_response=breaking_after(0, 4, 8)) as relay:
        with relay.client(draw=draw) as client:
            for frame, same in zip(client.sweep(image, reuse=True, **options),
                                   hingerot.sweep(image, reuse=True, **options), strict=True):
                assert (frame.index, frame.angle) == (same.index, same.angle)
                assert frame.pixels.tobytes() == same.pixels.tobytes()
    assert len(relay.requests) == 4


def test_resumes_a_broken_list_of_hinges(server):
    with Relay(server.address, on_response=breaking_after(1, 3)) as relay, relay.client() as client:
        assert list(iter(client.hinges(25))) == list(hingerot.hinges(25))
    assert len(relay.requests) == 3


def test_outlives_a_restart_of_the_server():
    image = numbered(400, 400)
    with Server() as first, hingerot.Client(first.address, draw="server", retries=60,
                                            connect_timeout=120) as client:
        frames = client.sweep(image, frames=120, canvas="same")
        next(frames)
        first.stop()
        with Server(listen=first.address):
            for frame in frames:
                assert_same(frame.pixels, hingerot.rotate(image, frame.angle, canvas="same"))
    assert frame.index == 119


def test_gives_up_after_its_retries(server):
    with Relay(server.address, on_response=breaking_after(*range(9))) as relay:
        error = failure(lambda: relay.client(retries=2).locate(5, 10))
    assert (error.code, len(relay.requests)) == ("UNAVAILABLE", 3) and "2 retries" in str(error)


def test_says_when_no_server_is_there():
    with socket.socket() as unserved:
        unserved.bind(("127.0.0.1", 0))
        address = "127.0.0.1:%d" % unserved.getsockname()[1]
        error = failure(lambda: hingerot.Client(address, connect_timeout=0.1).locate(5, 10))
    assert error.code == "UNAVAILABLE" and f"cannot connect to {address}" in str(error)


def test_a_call_ends_at_its_timeout(server):
    with hingerot.Client(server.address, timeout=0.3, connect_timeout=120) as client:
        error = failure(lambda: [0 for _ in client.sweep([[1]], frames=10**9)])
    assert error.code == "DEADLINE_EXCEEDED"


@pytest.mark.parametrize("mode", ["filled", "layers"])
@pytest.mark.parametrize("frames_read", [0, 1])
def test_a_sweep_that_is_left_frees_the_server(server, mode, frames_read):
    with grpc.insecure_channel(server.address, [("grpc.enable_http_proxy", 0)]) as channel:
        ask = channel.unary_unary("/hingerot.v1.RotationService/GetInfo")

        def wait_for_streams(count):
            info = message("GetInfoResponse")
            wait_until(lambda: info.FromString(ask(b"")).open_streams == count)

        client = hingerot.Client(server.address, connect_timeout=120)
        for how in "close", "drop", "close the client":
            sweep = client.sweep(numbered(50, 50), frames=10**9, mode=mode)
            list(itertools.islice(sweep, frames_read))
            wait_for_streams(1)
            if how == "drop":
                del sweep
            else:
                (sweep if how == "close" else client).close()
            wait_for_streams(0)
        assert failure(lambda: list(sweep)).code == "CANCELLED"


def test_uses_mutual_tls_and_a_token():
    for name in "server", "client":
        run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256",
            "-nodes", "-subj", f"/CN={name}", "-addext", "subjectAltName=DNS:turns.test",
            "-keyout", f"{name}.key", "-out", f"{name}.pem")
    Path("token").write_bytes(b"\xef\xbb\xbfs3cret \r\n")
    tls = {"tls_ca": "server.pem", "tls_cert": "client.pem", "tls_key": Path("client.key"),
           "tls_server_name": "turns.test"}
    with Server("--tls-cert", "server.pem", "--tls-key", "server.key", "--tls-client-ca",
                "client.pem", "--token-file", "token") as server:
        def locate(**options):
            with hingerot.Client(server.address, **options) as client:
                assert "s3cret" not in repr(client)
                return pickle.loads(pickle.dumps(client)).locate(5, 10)

        for token in {"token": "s3cret"}, {"token_file": "token"}:
            assert locate(connect_timeout=120, **tls, **token) == hingerot.locate(5, 10)
        error = failure(lambda: locate(connect_timeout=120, token="wrong", **tls))
        assert (error.code, error.reason) == ("UNAUTHENTICATED", "BAD_TOKEN")
        for wrong in {"tls_ca": "client.pem"}, {"tls_server_name": "other.test"}:
            error = failure(lambda: locate(connect_timeout=0.2, token="s3cret", **(tls | wrong)))
            assert error.code == "UNAVAILABLE"


def test_a_client_made_before_a_fork_works_in_the_workers(server):
    assert python(f"""
import multiprocessing, hingerot
client = hingerot.Client("{server.address}", connect_timeout=120)
def turn(angle):
    return client.rotate([[1, 2]], angle).tolist()
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(turn, [0, 180]))
""") == "[[[1, 2]], [[2, 1]]]\n"


@pytest.mark.parametrize("kind, argument, options", [
    (ValueError, "address", {"address": ""}), (TypeError, "address", {"address": 50051}),
    (ValueError, "draw", {"draw": "both"}), (ValueError, "token", {"token": "a\nb"}),
    (ValueError, "token", {"token": "é"}), (ValueError, "token_file", {"token_file": "missing"}),
    (ValueError, "token", {"token": "a", "token_file": "b"}),
    (ValueError, "tls_ca", {"tls_ca": __file__.replace("connection_test", "relay")}),
    (ValueError, "tls_cert", {"tls_key": "key"}), (ValueError, "timeout", {"timeout": 0}),
    (ValueError, "connect_timeout", {"connect_timeout": float("nan")}),
    (ValueError, "retries", {"retries": -1}),
])
def test_names_a_wrong_argument(kind, argument, options):
    assert_refused(kind, argument, lambda: hingerot.Client(**options))


def test_only_this_machine_bypasses_a_proxy():
    assert all(map(is_local, ["127.0.0.1:1", "dns:///LocalHost:1", "[::1]:1", "unix:/run/s"]))
    assert not any(map(is_local, ["127.example.test:1", "[2001:db8::1]:1", "192.0.2.1:1"]))
