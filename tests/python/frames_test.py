"""sweep."""

from fractions import Fraction

import numpy as np
import pytest

import hingerot
from helpers import MODES, arbitrary, assert_refused, assert_same, looked_up, numbered

SCHEDULES = [{"frames": 12}, {"step": "0.01", "start": 29.9, "limit": 20},
             {"step": "pyth:4,3,5", "limit": 4}, {"every_hinge": True, "start": 20, "stop": 50},
             {"every_hinge": True, "at_hinges": True, "start": 31, "stop": 25}]


@pytest.mark.parametrize("schedule", SCHEDULES)
@pytest.mark.parametrize("options", [{"border": "reflect"}, {"center": (2, 3), "fill": -1},
                                     {"mode": "shear"}, {"mode": "layers", "second_layer": True}])
def test_each_frame_is_the_picture_at_its_angle(api, schedule, options):
    image = numbered(8, 10)
    options = options | {"shape": (12, 14)}
    sweep = api.sweep(image, **schedule, **options)
    frames = list(sweep)
    assert [frame.index for frame in frames] == list(range(sweep.count)) and sweep.count > 1
    local = hingerot.sweep(image, **schedule, **options)
    assert [frame.angle for frame in frames] == [frame.angle for frame in local]
    for frame in frames:
        assert_same(frame.pixels, hingerot.rotate(image, frame.angle, **options))


def test_angles_are_exact(api):
    frames = api.sweep(numbered(3, 3), frames=7)
    assert [Fraction(frame.angle) for frame in frames] == [Fraction(360 * i, 7) for i in range(7)]


def test_the_default_canvas_holds_a_full_turn(api):
    image = numbered(6, 11)
    for frame in api.sweep(image, frames=24, mode="shear"):
        assert np.array_equal(np.sort(frame.pixels[frame.pixels > 0]), image.ravel())


@pytest.mark.parametrize("schedule", SCHEDULES)
def test_frames_are_the_callers_own(api, schedule):
    image = numbered(300, 300) if "step" in schedule else numbered(8, 10)
    untouched = list(hingerot.sweep(image, **schedule))
    for frame, same in zip(api.sweep(image, **schedule), untouched, strict=True):
        assert_same(frame.pixels, same.pixels)
        frame.pixels[:] = -1
    assert not np.shares_memory(untouched[0].pixels, untouched[1].pixels)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("schedule", SCHEDULES)
def test_reuses_one_buffer_and_names_the_changed_cells(api, schedule, mode):
    image = arbitrary((8, 10, 3), "u1") % 2
    frames = api.sweep(image, reuse=True, changes=True, mode=mode, **schedule)
    before = buffer = None
    for frame, same in zip(frames, hingerot.sweep(image, mode=mode, **schedule), strict=True):
        assert_same(frame.pixels, same.pixels)
        buffer = frame.pixels if buffer is None else buffer
        assert frame.pixels is buffer and not buffer.flags.writeable and same.changed is None
        differs = np.ones_like(buffer, bool) if before is None else buffer != before
        assert np.array_equal(frame.changed, np.nonzero(differs.any(axis=2)))
        before = same.pixels


@pytest.mark.parametrize("shape, axes", [((2, 3, 6, 7), (2, 3)), ((7, 6), (1, 0)),
                                         ((6, 7, 40), (0, 1)), ((1500, 6, 7), (1, 2))])
def test_sweeps_any_layout(api, shape, axes):
    array = arbitrary(shape, ">f4")
    schedule = {"every_hinge": True, "start": 40, "limit": 10}
    for frame, numbers in zip(api.sweep(array, axes=axes, fill=2, **schedule),
                              hingerot.sweep(numbered(6, 7), **schedule), strict=True):
        assert_same(frame.pixels, looked_up(array, numbers.pixels, axes, 2))


def test_a_closed_sweep_ends(api):
    with api.sweep(numbered(5, 5), frames=10**9) as sweep:
        assert next(sweep).index == 0
    assert list(sweep) == []


@pytest.mark.parametrize("kind, argument, schedule", [
    (ValueError, "frames", {}), (ValueError, "frames", {"frames": 2, "step": 1}),
    (ValueError, "frames", {"frames": 0}), (ValueError, "frames", {"frames": 2**32}),
    (TypeError, "frames", {"frames": 2.5}), (ValueError, "limit", {"frames": 2, "limit": -1}),
    (ValueError, "at_hinges", {"frames": 2, "at_hinges": True}), (ValueError, "step", {"step": 0}),
    (ValueError, "step", {"step": "x"}), (ValueError, "step", {"step": "hinge:9,-4,7"}),
    (ValueError, "start", {"step": 1, "start": "\ud800"}),
    (ValueError, "stop", {"step": 1, "stop": 0}), (ValueError, "stop", {"step": 1, "stop": 10**9}),
    (TypeError, "stop", {"step": 1, "stop": []}), (TypeError, "reuse", {"step": 1, "reuse": "no"}),
])
def test_refuses_a_wrong_schedule_before_the_first_frame(api, kind, argument, schedule):
    assert_refused(kind, argument, lambda: api.sweep(numbered(4, 5), **schedule))
