"""Stopping a server, alone and as one replica of two."""

import re
import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from harness import (PATIENCE, SERVICE, SOURCE, Client, Code, RawCall, Server, endless_search,
                     endless_sweep, eventually, failure, health_pb, noise, sweep)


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
                 server.start("Align", endless_search())]
        server.wait_for_streams(2)
        reader = server.start("StreamFrames", endless_sweep())
        next(reader)
        server.process.send_signal(signal.SIGTERM)
        for call in [reader, *calls]:
            assert failure(lambda: sum(1 for _ in call))[0] == Code.UNAVAILABLE
        assert server.process.wait(PATIENCE) == 0


def test_a_proxy_that_stops_reading_cannot_prolong_the_drain():
    """Like nginx before a slow client, it grants a vast HTTP/2 window and lets the socket fill."""
    request = endless_sweep(100).SerializeToString()
    with Server() as server, RawCall(server, "StreamFrames", request, window=1 << 30):
        server.wait_for_streams(1)
        time.sleep(0.5)  # For the socket to fill.
        server.process.send_signal(signal.SIGTERM)
        assert server.process.wait(30) == 0


def test_an_idle_server_takes_new_connections_throughout_its_delay():
    with Server("--shutdown-delay-seconds", PATIENCE) as server:
        server.process.send_signal(signal.SIGTERM)
        eventually(lambda: server.health() == "NOT_SERVING")
        time.sleep(0.5)
        Client(server.address).check_small_call()
        server.interrupt()


def test_the_delay_comes_before_the_grace_period():
    with Server("--shutdown-delay-seconds", 1, "--grace-seconds", 1) as server:
        stream = server.start("StreamFrames", endless_sweep())
        next(stream)
        start = time.monotonic()
        server.process.send_signal(signal.SIGTERM)
        server.wait_for_log("method=StreamFrames code=UNAVAILABLE")
        assert time.monotonic() - start >= 2


def test_a_drain_holds_no_call_past_its_deadline():
    with Server("--grace-seconds", PATIENCE) as server:
        server.check_small_call()
        server.process.send_signal(signal.SIGTERM)
        server.wait_for_log("draining")
        time.sleep(0.1)
        server.check_small_call(timeout=0.45)


def balanced(replicas, **options):
    """A client that has used each of the replicas."""
    client = Client("ipv4:" + ",".join(replica.address for replica in replicas),
                    options={f"grpc.{name}": value for name, value in options.items()})
    eventually(lambda: client.info() and all("GetInfo" in replica.log() for replica in replicas))
    return client


@pytest.mark.parametrize("streaming, callers, pause",
                         [(False, 1, 0.35), (True, 1, 0.35), (False, 4, 0.002)])
def test_no_call_of_a_stock_round_robin_client_fails(streaming, callers, pause):
    def call_until_one_is_left(_):
        while leaving.process.poll() is None:
            client.check_small_call()
            time.sleep(pause)
        for _ in range(4):
            client.check_small_call()

    with (Server("--grace-seconds", 20) as leaving, Server() as staying,
          ThreadPoolExecutor(callers) as pool):
        client = balanced([leaving, staying], lb_policy_name="round_robin")
        if streaming:
            # A gRPC stream in this process would keep the client's sockets read.
            stream = RawCall(leaving, "StreamFrames", endless_sweep(8).SerializeToString())
            leaving.wait_for_streams(1)
        calls = pool.map(call_until_one_is_left, range(callers))
        leaving.process.send_signal(signal.SIGTERM)
        if streaming:
            stream.wait_for_goaway()
            time.sleep(1)
            stream.close()
        list(calls)
        client.channel.close()
    assert "method=Rotate code=OK" in leaving.log().partition("draining")[2]


def test_a_short_grace_period_still_waits_for_a_clients_next_call():
    with Server("--grace-seconds", 3) as leaving, Server() as staying:
        client = Client(f"ipv4:{leaving.address},{staying.address}")  # It prefers the first.
        client.check_small_call()
        leaving.process.send_signal(signal.SIGTERM)
        time.sleep(0.9)
        client.check_small_call()
        client.channel.close()


def test_the_documented_service_config_follows_health_and_retries():
    [config] = re.findall(r"```json\n(.*?)```", (SOURCE / "docs/operations.md").read_text(), re.S)
    with Server("--shutdown-delay-seconds", PATIENCE) as leaving, Server() as staying:
        client = balanced([leaving, staying], service_config=config)
        leaving.process.send_signal(signal.SIGTERM)

        def all_go_elsewhere():
            before = leaving.log().count("method=Rotate")
            for _ in range(10):
                client.check_small_call()
            time.sleep(0.1)  # For the log.
            return leaving.log().count("method=Rotate") == before

        eventually(all_go_elsewhere)
        assert leaving.health() == "NOT_SERVING"
        client.channel.close()
        leaving.interrupt()
    with Server("--max-streams", 1) as full, Server() as free:
        client = balanced([full, free], service_config=config)
        stream = full.start("StreamFrames", endless_sweep())
        next(stream)
        for _ in range(4):
            client.check_small_call()
        full.wait_for_log("method=Rotate code=RESOURCE_EXHAUSTED")
        client.channel.close()
