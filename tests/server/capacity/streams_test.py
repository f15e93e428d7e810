"""Who may hold a stream, and for how long."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest

from harness import (MIB, PATIENCE, SERVICE, Client, Code, RawCall, Server, bearer, endless_sweep,
                     eventually, failure, pb, tls_client, tls_flags)

STALLING = "--stall-seconds", 1, "--metrics-listen", "127.0.0.1:0"


def test_the_stream_limit_refuses_until_a_stream_ends():
    with Server("--max-streams", 3) as server:
        streams = [server.start("StreamFrames", endless_sweep()) for _ in range(3)]
        server.wait_for_streams(3)
        code, message = failure(server.check_small_call)
        assert code == Code.RESOURCE_EXHAUSTED and "3 concurrent streams" in message
        assert server.health() == "SERVING"
        streams[0].cancel()
        server.wait_for_streams(2)
        server.check_small_call()


def check_share(greedy, other):
    """Each is a client, and the options of its calls."""
    streams = [greedy[0].start("StreamFrames", endless_sweep(), **greedy[1]) for _ in range(2)]
    eventually(lambda: greedy[0].info(**greedy[1]).open_streams == 2)
    code, message = failure(lambda: greedy[0].check_small_call(**greedy[1]))
    assert code == Code.RESOURCE_EXHAUSTED and "this caller is at its limit of 2" in message
    other[0].check_small_call(**other[1])
    streams[0].cancel()
    eventually(lambda: other[0].info(**other[1]).open_streams == 1)
    greedy[0].check_small_call(**greedy[1])
    streams[1].cancel()


def test_each_token_has_its_share(keys):
    with Server("--max-streams-per-caller", 2, "--token-file", keys / "tokens") as server:
        check_share(*[(server, {"metadata": bearer(f"s3cret-{n}")}) for n in ("one", "two")])


def test_each_certificate_has_its_share(keys, tmp_path):
    names = "client", "stranger"
    both = tmp_path / "both.pem"
    both.write_text("".join((keys / f"{name}.pem").read_text() for name in names))
    with Server("--max-streams-per-caller", 2, *tls_flags(keys), "--tls-client-ca", both) as server:
        check_share(*[(tls_client(server, keys, name), {}) for name in names])


def test_a_request_that_never_arrives_is_cut():
    over = threading.Event()

    def nothing():
        over.wait(PATIENCE)
        yield from ()

    with Server("--stall-seconds", 1) as server:
        rotate = server.channel.stream_stream(f"/{SERVICE}/Rotate")
        code, message = failure(lambda: list(rotate(nothing(), timeout=PATIENCE)))
        over.set()
        assert code == Code.DEADLINE_EXCEEDED and "did not arrive" in message
        assert failure(lambda: list(rotate(iter([]))))[0] == Code.INVALID_ARGUMENT


def test_slow_but_steady_readers_are_not_cut():
    """Each reads for longer than a stall, from what it already holds."""
    def read_slowly(read, frames):
        for _ in range(frames):
            assert read()
            time.sleep(0.1)

    request = endless_sweep(32)
    with (Server("--stall-seconds", 1) as server, ThreadPoolExecutor() as pool,
          RawCall(server, "StreamFrames", request.SerializeToString()) as raw):
        stock = Client(server.address, options={"grpc.http2.bdp_probe": 1})
        stream = stock.start("StreamFrames", request)
        reading = pool.submit(read_slowly, stream.next, 40)
        for _ in range(2):
            read_slowly(raw.read, 20)
            raw.grant(20 * 32 * 32)
        reading.result()
        assert server.info().open_streams == 2, server.log()
        stock.channel.close()


def wait_for_a_stall(server):
    def sent():
        return server.metrics()['frames_total{method="StreamFrames"}']

    def is_quiet():
        before = sent()
        time.sleep(1.2)
        return sent() == before

    eventually(is_quiet)


@pytest.mark.parametrize("limit, count", [(("--max-streams", 2), 2), (("--call-memory", "16M"), 3)])
def test_a_quiet_reader_keeps_no_call_out_once_it_has_stalled(limit, count):
    """Each holds 5 MiB, and has a leeway of over a minute."""
    request = endless_sweep(8).SerializeToString()
    with Server(*STALLING, *limit) as server, ExitStack() as readers:
        for _ in range(count):
            readers.enter_context(RawCall(server, "StreamFrames", request))
        server.wait_for_streams(count)
        wait_for_a_stall(server)
        assert server.info().open_streams == count
        server.check_small_call()
        server.wait_for_log("method=StreamFrames code=DEADLINE_EXCEEDED")
        assert server.info().open_streams == count - 1


def test_a_caller_at_its_share_cuts_only_its_own_quiet_reader(keys):
    one, two = bearer("s3cret-one"), bearer("s3cret-two")
    shares = "--max-streams-per-caller", 1, "--token-file", keys / "tokens"
    with Server(*STALLING, *shares) as server:
        streams = []
        for token in one, two:
            streams.append(server.start("StreamFrames", endless_sweep(8), metadata=token))
            next(streams[-1])
            wait_for_a_stall(server)
        server.check_small_call(metadata=two)
        cut = server.wait_for_log(r"code=DEADLINE_EXCEEDED.* caller=(\S+)")[1]
        assert cut == server.wait_for_log(r"method=Rotate.* caller=(\S+)")[1]
        assert server.info(metadata=one).open_streams == 1


def test_a_stream_that_is_cut_inside_a_message_ends_that_message_first():
    """Go and Node clients would report half a message, and not the status after it."""
    wide = endless_sweep(8)
    wide.options.CopyFrom(pb.PictureOptions(size=pb.Size(width=512, height=512)))
    request = wide.SerializeToString()
    with Server("--stall-seconds", 1) as server, RawCall(server, "StreamFrames", request) as call:
        server.wait_for_log("method=StreamFrames code=DEADLINE_EXCEEDED")
        server.wait_for_streams(0)
        call.grant(16 * MIB)
        responses = [pb.StreamFramesResponse.FromString(part) for part in iter(call.read, None)]
    assert len(responses[-1].key) == 512 * 512
