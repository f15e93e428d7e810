"""Requests as they come off the wire."""

import gzip
import zlib

import grpc
import numpy as np
import pytest

from harness import MIB, SANITIZED, Code, RawCall, Server, failure, noise, pb, rotation


def test_compression_in_both_directions(server):
    pixels = noise(3, 3).repeat(400, 0).repeat(400, 1)
    request = rotation(pixels, "180")
    request.compress = True
    for compression in (grpc.Compression.Gzip, grpc.Compression.Deflate):
        assert server.rotate(request, compression=compression) == np.rot90(pixels, 2).tobytes()


def test_a_compressed_request_is_measured_before_it_is_inflated():
    with Server("--max-request", "1MiB") as server:
        code, message = failure(
            lambda: server.rotate(bytes(100 * MIB), compression=grpc.Compression.Gzip))
        assert code == Code.OUT_OF_RANGE and "1 MiB" in message
        assert SANITIZED or server.memory("VmHWM") < 64 * MIB


@pytest.mark.parametrize("encoding, compress",
                         [("gzip", gzip.compress), ("deflate", zlib.compress)])
def test_a_compressed_request_must_be_whole(encoding, compress):
    """Without its last field, this request would be a valid turn by 0."""
    pixels = noise(4, 4)
    whole = compress(rotation(pixels, "180").SerializeToString(), 0)
    flawed = [whole[:size] for size in range(1, len(whole))] + [whole.replace(b"180", b"270")]

    def answer(message):
        with RawCall(server, "Rotate", message, encoding=encoding) as call:
            return [pb.RotateResponse.FromString(part).data for part in iter(call.read, None)]

    with Server() as server:
        assert b"".join(answer(whole)) == np.rot90(pixels, 2).tobytes()
        assert not any(map(answer, flawed))
    assert server.log().count("the compressed request is cut short") == len(flawed) - 1
    assert server.log().count("the compressed request is damaged") == 1


@pytest.mark.parametrize("unknown", [
    b"\x78\x01" + b"\x79" + bytes(8) + b"\x7a\x02hi" + b"\x7d" + bytes(4),
    b"\x7b\x7c",
    b"\x7b" + b"\x0a\x02\xff\xff" + b"\x73\x08\x01\x74" + b"\x7c",  # Its field 1 is no image.
], ids=["scalars", "empty_group", "nested_groups"])
def test_unknown_fields_are_ignored(server, unknown):
    pixels = noise(4, 4)
    request = rotation(pixels, "90").SerializeToString()
    assert server.rotate(unknown + request + unknown) == np.rot90(pixels).tobytes()


@pytest.mark.parametrize("group", [b"\x7b", b"\x7c", b"\x7b\x74", b"\x7b" * 400 + b"\x7c" * 400],
                         ids=["open", "unopened", "mismatched", "deep"])
def test_a_malformed_group_is_refused(server, group):
    request = rotation(noise(4, 4), "90").SerializeToString()
    code, message = failure(lambda: server.rotate(request + group))
    assert code == Code.INVALID_ARGUMENT and "not a valid" in message
