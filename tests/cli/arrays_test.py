"""Arrays of any rank, and pixels of many bands."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from programs import CASES, noise


def test_pixels_of_up_to_4096_bytes(either):
    for array in np.load(CASES / "bands.npy"), noise(5, 6, 512).astype(float):
        np.save("in.npy", array)
        assert either.run("rotate in.npy -o out.npy --angle 90")[0] == 0
        assert_array_equal(np.load("out.npy"), np.rot90(array))
    np.save("in.npy", noise(5, 6, 4097))
    either.fails(1, "4096 bytes a pixel; without --axes", "rotate in.npy -o out.npy --angle 90")
    assert_array_equal(either.turn(noise(5, 6, 4097), "--angle 90 --axes 0,1"),
                       np.rot90(noise(5, 6, 4097)))


def test_channels_first(hingerot):
    source = CASES / "channels_first.npy"
    hingerot("rotate -o out.npy --angle 90 --axes 1,2", source)
    assert_array_equal(np.load("out.npy"), np.rot90(np.load(source), axes=(1, 2)))
    hingerot("rotate -o out.npy --angle 90", source, note="--axes")
    assert_array_equal(np.load("out.npy"), np.rot90(np.load(source)))


@pytest.mark.parametrize("order", ["C", "F"])
def test_any_two_axes(hingerot, order):
    array = np.array(noise(2, 3, 4, 5) * np.int16(100), order=order)
    for axes in [*itertools.permutations(range(4), 2), (-2, -1)]:
        assert_array_equal(hingerot.turn(array, "--angle 90 --axes %d,%d" % axes),
                           np.rot90(array, axes=axes))


def test_rotate_reads_what_sweep_writes(hingerot):
    np.save("picture.npy", noise(6, 8, 3))
    hingerot("sweep picture.npy -o all.npy --frames 4 --canvas same")
    hingerot.fails(1, "--axes", "rotate all.npy -o out.npy --angle 30")
    hingerot("rotate all.npy -o turned.npy --angle 30 --axes 1,2 --fill 1,2,3")
    assert_array_equal(np.load("turned.npy"), [hingerot.turn(frame, "--angle 30 --fill 1,2,3")
                                               for frame in np.load("all.npy")])


def test_a_state_and_a_sweep_keep_the_axes(hingerot):
    array = noise(2, 3, 7, 7)
    np.save("in.npy", array)
    hingerot("rotate in.npy -o s.hingerot --angle 10 --axes 2,3")
    hingerot("rotate s.hingerot -o out.npy --angle 80")
    assert_array_equal(np.load("out.npy"), np.rot90(array, axes=(2, 3)))
    hingerot("sweep in.npy -o out.npy --frames 4 --canvas same --axes 2,3")
    assert_array_equal(np.load("out.npy"), [np.rot90(array, k, (2, 3)) for k in range(4)])


@pytest.mark.parametrize("status, axes",
                         [(2, "1"), (2, "1,1"), (2, "a,b"), (1, "0,3"), (1, "2,-1")])
def test_wrong_axes(hingerot, status, axes):
    np.save("in.npy", noise(2, 3, 4))
    hingerot.fails(status, "--axes", f"rotate in.npy -o out.npy --angle 9 --axes {axes}")
