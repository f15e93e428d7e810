"""The real program under load and bad input, in bounded runs on loopback.

With -s the tests print what they saw. HINGEROT_FULL_UPLOADS=1 repeats the uploads at the default
limits, which needs about 16 GiB.
"""

import os
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import pytest

from harness import (MIB, SANITIZED, Client, Code, Server, endless_search,
                     endless_sweep, eventually, failure, image, memory_cap, needs_real_memory,
                     noise, pb, rotation, sweep)


def turned(pixels, degrees):
    """The filled rotation of an odd square on its own canvas, for angles with no near ties."""
    half = len(pixels) // 2
    rows, columns = np.mgrid[-half:half + 1, -half:half + 1]
    source = (columns - 1j * rows) * np.exp(-1j * np.radians(degrees))
    x, y = np.rint(source.real).astype(int), np.rint(source.imag).astype(int)
    inside = (abs(x) <= half) & (abs(y) <= half)
    return pixels[(half - y) * inside, (half + x) * inside] * inside[..., None]


def assert_at_rest(server):
    server.wait_for_streams(0)
    assert server.info().call_memory_bytes == 0

    def idle():
        before = server.processor_seconds()
        time.sleep(0.1)
        return server.processor_seconds() - before < 0.015

    eventually(idle)
    server.check_small_call()


def test_200_concurrent_streams_get_the_right_bytes():
    frames = 25
    pictures = [noise(65, 65, 3, seed) for seed in range(200)]
    expected = [turned(np.dstack(pictures), 360 * i / frames) for i in range(frames)]
    with Server() as server:
        clients = [Client(server.address) for _ in range(8)]
        streams = [clients[i % 8].start("StreamFrames", sweep(pixels, frames))
                   for i, pixels in enumerate(pictures)]
        server.wait_for_streams(200)

        def check(i):
            received = b"".join(response.key for response in streams[i])
            return received == b"".join(frame[..., 3 * i:3 * i + 3].tobytes() for frame in expected)

        with ThreadPoolExecutor(200) as pool:
            assert all(pool.map(check, range(200)))
        assert_at_rest(server)
        print(f"peak {server.memory('VmHWM') // MIB} MiB")


def test_concurrent_readers_of_a_small_cache_get_the_same_hinges():
    def hinges(server, radius):
        responses = server.call("ListHinges", pb.ListHingesRequest(
            radius=radius, to_angle=pb.Angle(text="50")))
        return b"".join(response.hinges for response in responses)

    radii = range(40, 48)
    with Server() as calm, Server("--cache-memory", "300KiB") as busy:
        expected = [hinges(calm, radius) for radius in radii]
        with ThreadPoolExecutor(32) as pool:
            assert list(pool.map(lambda radius: hinges(busy, radius), [*radii] * 4)) == expected * 4
        cache = busy.info().cache
        assert cache.evictions > 0 and cache.bytes <= 300 * 1024


def test_stalled_readers_hold_little_memory_and_are_cut():
    with Server("--stall-seconds", 2) as server:
        streams = [server.start("StreamFrames", endless_sweep(1024)) for _ in range(32)]
        server.check_small_call()
        eventually(lambda: server.log().count("the client read nothing for 2 s") == 32)
        assert_at_rest(server)
        for stream in streams:
            code, message = failure(lambda: list(stream))
            assert code == Code.DEADLINE_EXCEEDED and "read nothing" in message
        print(f"peak {server.memory('VmHWM') // MIB} MiB")
        assert SANITIZED or server.memory("VmHWM") < 32 * 8 * MIB


def test_cancelled_and_expired_calls_release_the_processors():
    with Server("--threads", 2) as server:
        calls = [server.start("Align", endless_search()) for _ in range(8)]
        calls += [server.start("StreamFrames", endless_sweep()) for _ in range(8)]
        server.wait_for_streams(16)
        server.check_small_call()
        code, _ = failure(lambda: server.call("Align", endless_search(), timeout=0.3))
        assert code == Code.DEADLINE_EXCEEDED
        start = time.monotonic()
        for call in calls:
            call.cancel()
        server.wait_for_streams(0)
        print(f"released after {time.monotonic() - start:.3f} s")
        assert_at_rest(server)


def test_a_client_that_vanishes_leaves_nothing_behind():
    script = """if True:
        import sys, harness
        client = harness.Client(sys.argv[1])
        calls = [client.start("Align", harness.endless_search()),
                 client.start("StreamFrames", harness.endless_sweep())]
        for _ in client.start("StreamFrames", harness.endless_sweep()):
            pass"""
    with Server() as server:
        with subprocess.Popen([sys.executable, "-B", "-c", script, server.address],
                              cwd=Path(__file__).parent) as client:
            try:
                server.wait_for_streams(3)
            finally:
                client.send_signal(signal.SIGKILL)
        assert_at_rest(server)


@pytest.fixture(scope="module")
def capped():
    """A server with 1 GiB of address space, and so 320 MiB for its calls."""
    flags = ["--call-memory", "320MiB"] if SANITIZED else []
    with Server(*flags, wrapper=[] if SANITIZED else memory_cap(1024 * MIB)) as server:
        yield server


@pytest.mark.parametrize("method, make_request, code, words", [
    ("Rotate", lambda: rotation(noise(65000, 2), "45"), Code.RESOURCE_EXHAUSTED, "320 MiB"),
    ("StreamFrames",
     lambda: pb.StreamFramesRequest(image=image(noise(65000, 2)), schedule=pb.Schedule(frames=8)),
     Code.RESOURCE_EXHAUSTED, "320 MiB"),
    ("Rotate", lambda: rotation(noise(65536, 1), "1"), Code.OUT_OF_RANGE, "side of 65535"),
    ("Rotate", lambda: rotation(noise(1, 1, 4097), "1"), Code.OUT_OF_RANGE, "limit of 4096"),
    ("Rotate", lambda: rotation(noise(1, 1), "1" * 1001), Code.OUT_OF_RANGE, "1000"),
    ("ListHinges", lambda: pb.ListHingesRequest(radius=65537), Code.OUT_OF_RANGE, "limit of 65536"),
    ("StreamMaps", lambda: pb.StreamMapsRequest(state=pb.MapState(radius=4097)),
     Code.OUT_OF_RANGE, "limit of 4096"),
    ("Rotate", lambda: bytes(107 * MIB), Code.OUT_OF_RANGE, "request size limit of 106"),
    ("Rotate", lambda: b"\x0a\x7fcut short", Code.INVALID_ARGUMENT, "RotateRequest"),
    # Parsed, these 50 million empty unknown fields would take gigabytes.
    ("Rotate", lambda: b"\x7a\x00" * (50 * MIB), Code.INVALID_ARGUMENT, "1000 fields"),
    ("Rotate", lambda: b"\x0a\x80\x80\x80\x10" + b"\x7a\x00" * (16 * MIB), Code.INVALID_ARGUMENT,
     "1000 fields"),
])
def test_requests_past_a_limit_are_refused_under_a_memory_cap(capped, method, make_request, code,
                                                              words):
    actual, message = failure(lambda: capped.call(method, make_request()))
    assert actual == code and words in message, message
    capped.check_small_call()


def test_a_state_that_could_not_be_sent_back_is_refused():
    with Server("--max-request", "1MiB") as server:
        request = rotation(noise(600, 600), "45")
        request.return_state = True
        code, message = failure(lambda: server.rotate(request))
        assert code == Code.OUT_OF_RANGE and "too many to send back" in message


def upload_at_once(server, count):
    """Sends so many requests of the largest size together, and small calls beside them."""
    limits = server.info().limits
    side = int((limits.request_bytes - 100) ** 0.5)
    data = pb.StreamFramesRequest(image=pb.Image(width=side, height=side, pixels=bytes(side ** 2)),
                                  options=pb.PictureOptions(canvas=pb.CANVAS_SAME))
    data = data.SerializeToString()
    at_rest = server.memory()
    together = threading.Barrier(count)

    def upload(wait=together.wait):
        client = Client(server.address, options={"grpc.http2.bdp_probe": 1})
        client.info()
        wait()
        try:
            assert sum(len(part.key) for part in client.start("StreamFrames", data)) == side ** 2
            return Code.OK
        except grpc.RpcError as error:
            return error.code()

    small_calls = 0
    with ThreadPoolExecutor(count) as pool:
        uploads = [pool.submit(upload) for _ in range(count)]
        while not all(future.done() for future in uploads):
            server.check_small_call()
            small_calls += 1
            time.sleep(0.02)
    codes = Counter(future.result() for future in uploads)
    growth = server.memory("VmHWM") - at_rest
    print(f"{codes}, {small_calls} small calls, grew by {growth // MIB} MiB")
    assert set(codes) <= {Code.OK, Code.RESOURCE_EXHAUSTED}
    assert growth < limits.call_memory_bytes * 1.25 + 64 * MIB
    assert_at_rest(server)
    assert upload(wait=lambda: None) == Code.OK


@needs_real_memory
def test_many_largest_uploads_at_once_under_a_memory_cap():
    with Server(wrapper=memory_cap(512 * MIB)) as server:
        upload_at_once(server, 10)


@pytest.mark.skipif("HINGEROT_FULL_UPLOADS" not in os.environ, reason="needs about 16 GiB")
def test_many_largest_uploads_at_once_at_the_default_limits():
    with Server() as server:
        upload_at_once(server, 12)


@needs_real_memory
def test_an_upload_far_past_the_limit_is_cut_before_it_fills_the_memory():
    with Server("--call-memory", "64MiB") as server:
        bystander = server.start("StreamFrames", sweep(noise(256, 256), 50))
        server.wait_for_streams(1)
        code, _ = failure(lambda: Client(server.address).rotate(bytes(300 * MIB)))
        assert code == Code.RESOURCE_EXHAUSTED
        print(f"peak {server.memory('VmHWM') // MIB} MiB")
        assert server.memory("VmHWM") < 160 * MIB
        assert sum(response.frames.count for response in bystander) == 50


def test_large_answers_come_in_messages_of_at_most_a_mebibyte(capped):
    pixels = noise(1500, 1500, 3)
    every_hinge = pb.Schedule(every_hinge=pb.EveryHinge(at_hinges=True), limit=300_000)
    state = rotation(pixels, "30")
    state.return_state = True
    state.image.metadata = bytes(3 * MIB)
    for method, request in [
            ("Rotate", state),
            ("Rotate", pb.RotateRequest(state=capped.rotate(state))),
            ("StreamFrames", sweep(pixels, 2)),
            ("StreamFrames", pb.StreamFramesRequest(image=image(noise(99, 99, 32)),
                                                    schedule=every_hinge)),
            ("StreamMaps", pb.StreamMapsRequest(state=pb.MapState(radius=600),
                                                schedule=every_hinge)),
            ("ListHinges", pb.ListHingesRequest(radius=50))]:
        sizes = [response.ByteSize() for response in capped.start(method, request)]
        assert max(sizes) <= MIB < sum(sizes)


def mixed_call(client, i):
    pixels = noise(16 + i % 50, 16 + i % 37, 1 + i % 4, i)
    angle = pb.Angle(text=f"{i}/7")
    radius = 1 + i % 29
    match i % 8:
        case 0:
            assert client.rotate(rotation(pixels, "180")) == np.rot90(pixels, 2).tobytes()
        case 1:
            client.call("StreamFrames", pb.StreamFramesRequest(
                image=image(pixels), schedule=pb.Schedule(every_hinge=pb.EveryHinge(), limit=50)))
        case 2:
            client.call("StreamMaps", pb.StreamMapsRequest(
                state=pb.MapState(radius=radius, angle=angle), schedule=pb.Schedule(frames=3)))
        case 3:
            client.call("ListHinges", pb.ListHingesRequest(radius=radius, from_angle=angle,
                                                           limit=100))
        case 4:
            client.call("Locate", pb.LocateRequest(radius=1 + i, angle=angle))
        case 5:
            assert failure(lambda: client.rotate(rotation(pixels, "?")))[0] == Code.INVALID_ARGUMENT
        case 6:
            stream = client.start("StreamFrames", sweep(pixels, 1000))
            next(stream)
            stream.cancel()
        case 7:
            client.rotate(pb.RotateRequest(state=client.rotate(pb.RotateRequest(
                image=image(pixels), angle=angle, return_state=True))))


def test_memory_is_flat_over_10000_mixed_calls():
    with Server() as server, ThreadPoolExecutor(4) as pool:
        def resident_after(calls):
            list(pool.map(lambda i: mixed_call(server, i), calls))
            return server.memory()

        warm = resident_after(range(2000))
        final = resident_after(range(2000, 10000))
        print(f"{warm / MIB:.1f} MiB warm, {final / MIB:.1f} MiB at the end")
        assert SANITIZED or final - warm < 4 * MIB
        assert_at_rest(server)
