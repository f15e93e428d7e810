"""align."""

import numpy as np
import pytest

import hingerot
from helpers import assert_refused, assert_same
from programs import noise


@pytest.mark.parametrize("dtype", ["u1", ">i2", "?", ">f4", "c8"])
@pytest.mark.parametrize("score, perfect", [("squared", 0), ("differing", 0), ("correlation", 1)])
def test_finds_the_turn(api, dtype, score, perfect):
    fixed = (noise(21, 21, 2) % 3).astype(dtype)
    turned = hingerot.rotate(fixed, 117, canvas="same")
    found = api.align(fixed, turned, score=score, curve=True)
    assert found.score == perfect and found.degrees == pytest.approx(117, abs=0.5)
    middle = np.s_[4:17, 4:17]
    assert_same(hingerot.rotate(fixed, found.angle, canvas="same")[middle], turned[middle])
    local = hingerot.align(fixed, turned, score=score, curve=True)
    assert found == local and np.array_equal(found.curve, local.curve)
    assert found.curve[round(found.degrees * 10 - 0.5)] == pytest.approx([found.degrees, perfect],
                                                                         abs=0.1)


def test_reads_numbers_in_either_byte_order(api):
    fixed = noise(15, 15).astype(">u2")
    found = api.align(fixed, (np.rot90(fixed) + 3).astype("<u2"), peaks=1)
    assert (found.angle, len(found.peaks)) == ("90", 1)
    assert found.peaks[0].exact_score == 9 * found.pixels


def test_takes_axes_centers_a_mask_and_a_range(api):
    fixed = noise(2, 20, 25)
    turned = hingerot.rotate(fixed, 40, axes=(1, 2), center=(9, 10), canvas="same")
    mask = np.ones((20, 25), bool)
    turned[:, :8], mask[:8] = 0, False
    found = api.align(fixed, turned, axes=(1, 2), fixed_center=(9, 10), turned_center=(9, 10),
                      mask=mask, start=20, stop=60, radius=8, separation=2)
    assert (found.score, found.radius, found.fixed_center, found.curve) == (0, 8, (9, 10), None)
    assert all(20 <= peak.degrees < 60 for peak in found.peaks)


def test_finds_the_center_of_a_picture_with_an_odd_and_an_even_side(api):
    fixed = noise(20, 25)
    for angle in 20, 110, 200, 290:
        assert api.align(fixed, hingerot.rotate(fixed, angle)).score == 0


def test_has_no_answer_for_one_color(api):
    found = api.align(np.ones((9, 9)), np.ones((9, 9)))
    assert (found.peaks, found.angle, found.degrees, found.score) == ((), None, None, None)


@pytest.mark.parametrize("kind, argument, value", [
    (TypeError, "turned", np.zeros((9, 9), "i1")), (ValueError, "turned", noise(9, 9, 3)),
    (ValueError, "turned", noise(0, 9)), (ValueError, "fixed", noise(9)),
    (TypeError, "fixed", None),
    (ValueError, "mask", noise(9, 8)), (ValueError, "score", "ssd"), (ValueError, "radius", 100),
    (ValueError, "peaks", 65), (ValueError, "separation", 0), (TypeError, "separation", "5"),
    (ValueError, "fixed_center", (0.5, 1)), (ValueError, "stop", 400), (ValueError, "start", "x"),
], ids=lambda value: type(value).__name__)
def test_names_a_wrong_argument(api, kind, argument, value):
    arguments = {"fixed": noise(9, 9), "turned": noise(9, 9), argument: value}
    assert_refused(kind, argument, lambda: api.align(**arguments))
