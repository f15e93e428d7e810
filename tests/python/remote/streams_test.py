"""What a client sends, and how it treats servers that are old or wrong."""

import struct

import grpc
import numpy as np
import pytest

import hingerot
from helpers import MODES, assert_refused, assert_same, numbered
from programs import Server, noise
from relay import Relay

pytestmark = pytest.mark.programs


def as_first_release(method, request, context):
    """The first release lacks formulas, refuses later values, and ignores later fields."""
    if method == "StreamFormulas":
        context.abort(grpc.StatusCode.UNIMPLEMENTED, "")
    if method == "StreamFrames":
        for field in "mode", "canvas":
            if getattr(request.options, field) == 3:
                context.abort(grpc.StatusCode.INVALID_ARGUMENT, f"{field}: 3 is not a known value")
        request.options.ClearField("size")
        request.options.ClearField("border")
    if method == "Align":
        request.ClearField("search_centers")


@pytest.mark.parametrize("mode, on_request", [*((mode, lambda *_: None) for mode in MODES),
                                              ("filled", as_first_release)])
def test_pixels_stay_on_the_machine(server, mode, on_request):
    image, fill = noise(9, 9, 8), tuple(range(101, 109))

    def leaks(**options):
        with Relay(server.address, on_request) as relay, relay.client(**options) as client:
            assert_same(client.rotate(image, 17, mode=mode, fill=fill),
                        hingerot.rotate(image, 17, mode=mode, fill=fill))
            list(client.sweep(image, frames=2, mode=mode, fill=fill))
            list(client.State(image, fill=fill).turn(5).sweep(frames=2, mode=mode))
            return [secret in request for request in relay.requests
                    for secret in (image[4, 4].tobytes(), bytes(fill))]

    assert not any(leaks()) and all(leaks(draw="server"))


def test_formulas_are_not_bound_by_the_limit_on_a_request():
    image = noise(1000, 1000, 3)
    with Server("--max-request", "1MiB") as server:
        with hingerot.Client(server.address, connect_timeout=120) as client:
            assert_same(client.rotate(image, 17), hingerot.rotate(image, 17))
        with hingerot.Client(server.address, connect_timeout=120, draw="server") as client:
            error = assert_refused(ValueError, "array", lambda: client.rotate(image, 17))
    assert "limit of 1 MiB" in str(error)


@pytest.mark.parametrize("draw", ["client", "server"])
def test_an_ignored_option_is_an_error(server, draw):
    image = numbered(8, 9)
    with Relay(server.address, as_first_release) as relay, relay.client(draw=draw) as client:
        for option in ({"shape": hingerot.rotate(image, 17).shape}, {"border": "wrap"},
                       {"mode": "shear"}, {"canvas": "inner"}):
            with pytest.raises(hingerot.ServerError, match=f"^{next(iter(option))}: .* too old"):
                client.rotate(image, 17, **option)
        with pytest.raises(hingerot.ServerError, match="^search_centers: .* too old"):
            client.align(image, image)
        assert client.align(image, image, search_centers=False).angle == "0"


def test_a_frame_may_span_many_messages(server):
    def split(method, response, context):
        cells = response.corrections.cells
        if not cells or response.corrections.ends.startswith(bytes(4)):
            return None
        first = type(response)(corrections={"cells": cells[:16]})
        ends = np.frombuffer(response.corrections.ends, "<u4") - 1
        response.corrections.cells, response.corrections.ends = cells[16:], ends.tobytes()
        splits.append(method)
        return [first.SerializeToString(), response.SerializeToString()]

    splits = []
    image, schedule = numbered(9, 9), {"every_hinge": True, "start": 17, "limit": 50}
    with Relay(server.address, on_response=split) as relay, relay.client() as client:
        for frame, same in zip(client.sweep(image, **schedule), hingerot.sweep(image, **schedule),
                               strict=True):
            assert_same(frame.pixels, same.pixels)
    assert splits


def ints(*numbers):
    return struct.pack(f"<{len(numbers)}i", *numbers)


@pytest.mark.parametrize("draw, path, spoil", [
    ("client", "corrections.cells", lambda old: ints(9, 0, 0, 0) + old[16:]),
    ("client", "corrections.cells", lambda old: ints(0, -1, 0, 0) + old[16:]),
    ("client", "corrections.cells", lambda old: old[:-1]),
    ("client", "corrections.cells", lambda old: old[:-16]),
    ("client", "corrections.ends", lambda old: old[4:]),
    ("client", "corrections.ends", lambda old: ints(-1) + old[4:]),
    ("client", "formula.column.constant", lambda old: float("nan")),
    ("client", "formula.column.per_column", lambda old: 0.5),
    ("client", "formula.row.per_row", lambda old: 2.0**40),
    ("client", "picture.width", lambda old: 2**21),
    ("client", "picture.layers", lambda old: 2),
    ("client", "stream.frame_count", lambda old: old + 1),
    ("client", "frames.first_index", lambda old: old + 1),
    ("client", "frames.sides", lambda old: b"\x07" + old[1:]),
    ("client", "frames.hinges", lambda old: old[:-4]),
    ("server", "delta.cells", lambda old: ints(81) + old[4:]),
    ("server", "delta.values", lambda old: old[:-1]),
    ("server", "key", lambda old: old[:-4]),
    ("server", "key", lambda old: old + bytes(4)),
    ("server", "key", lambda old: b""),
    ("server", "picture.pixel_bytes", lambda old: 1),
])
def test_checks_all_that_it_is_sent(server, draw, path, spoil):
    def on_response(method, response, context):
        *parents, field = path.split(".")
        for name in parents:
            response = getattr(response, name)
        if old := getattr(response, field):
            setattr(response, field, spoil(old))

    with Relay(server.address, on_response=on_response) as relay, relay.client(draw=draw) as client:
        with pytest.raises(hingerot.ServerError, match="gave a wrong answer"):
            list(client.sweep(numbered(9, 9), canvas="same", every_hinge=True, start=17, limit=20))


def test_checks_the_numbers_of_pixels_that_it_kept(server):
    def on_response(method, response, context):
        response.key = response.key and ints(82) + response.key[4:]

    with Relay(server.address, on_response=on_response) as relay, relay.client() as client:
        with pytest.raises(hingerot.ServerError, match="gave a wrong answer"):
            client.rotate(numbered(9, 9), 17, mode="layers")


@pytest.mark.parametrize("messages", [[], [b"\xff"]])
def test_an_empty_or_unreadable_answer_is_an_error(server, messages):
    with Relay(server.address, on_response=lambda *_: messages) as relay, relay.client() as client:
        for call in lambda: client.rotate([[1]], 10), lambda: client.locate(5, 10):
            with pytest.raises(hingerot.ServerError, match="empty|unreadable"):
                call()
