"""The geometry of rotate, and its angles."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import hingerot
from helpers import MODES, assert_refused, assert_same, numbered
from programs import Hingerot, vectors


def parse(text, row_end="/", separator=","):
    return np.array([[int(n) for n in row.split(separator)] for row in text.split(row_end)], "i4")


def test_matches_the_vectors(api):
    for width, height, angle, same, fit, first, second in vectors("pictures.txt"):
        image = numbered(int(height), int(width))
        assert_same(api.rotate(image, angle, canvas="same"), parse(same))
        assert_same(api.rotate(image, angle), parse(fit))
        assert_same(api.rotate(image, angle, mode="layers"), parse(first))
        assert_same(api.rotate(image, angle, mode="layers", second_layer=True),
                    np.stack([parse(first), parse(second)]))


def test_shear_matches_the_vectors_and_is_undone(api):
    for width, height, angle, _, *cells in vectors("shear.txt"):
        image = numbered(int(height), int(width))
        turned = api.rotate(image, angle, mode="shear")
        assert_same(turned, parse(" ".join(cells), separator=None))
        assert_same(api.rotate(turned, -hingerot.Angle(angle), mode="shear", shape=image.shape),
                    image)


@pytest.mark.parametrize("border", ["edge", "reflect", "symmetric", "wrap"])
def test_borders_are_those_of_numpy_pad(api, border):
    image = numbered(5, 7)
    assert_same(api.rotate(image, 17, shape=(21, 31), border=border),
                hingerot.rotate(np.pad(image, 30, border), 17, shape=(21, 31)))


def test_inner_canvas_shows_no_fill(api):
    inner = api.rotate(numbered(40, 60), 20, canvas="inner")
    assert inner.all() and inner.size > 1000


def test_center_is_x_then_y(api):
    image = numbered(5, 7)
    assert api.rotate(image, 77, canvas="same", center=(5, 1))[1, 5] == image[1, 5]


@pytest.mark.parametrize("mode", MODES)
def test_large_pictures_agree_across_routes(api, mode):
    image = numbered(700, 900)
    for angle in 30, "-123.4":
        assert_same(api.rotate(image, angle, mode=mode), hingerot.rotate(image, angle, mode=mode))


@pytest.mark.programs
def test_agrees_with_the_command():
    image = numbered(12, 17)
    assert_same(hingerot.rotate(image, "360/7", shape=(9, 30), center=(3.5, 4.5), fill=-3),
                Hingerot().turn(image, "--angle 360/7 --size 30x9 --center 3.5,4.5 --fill=-3"))


@pytest.mark.parametrize("angle, text", [
    (30, "30"), (0.1, "1/10"), (-22.5, "-45/2"), (1e-7, "1/10000000"), (Fraction(360, 7), "360/7"),
    (Decimal("12.50"), "25/2"), (np.float32(0.1), "1/10"), (np.float64(0.3), "3/10"),
    (np.uint8(200), "200"), (np.array(7.5), "15/2"), (10**30 + 5, "285"), ("22,5°", "45/2"),
    (" −30 deg", "-30"),
])
def test_reads_angles_exactly(api, angle, text):
    image = numbered(9, 9)
    assert hingerot.State(image).turn(angle).angle == hingerot.State(image).turn(text).angle
    assert_same(api.rotate(image, angle), hingerot.rotate(image, text))


def test_an_angle_has_degrees_and_an_exact_opposite():
    angle = hingerot.Angle("hinge:9,-4,7+")
    assert float(angle) == angle.degrees == pytest.approx(64.365, abs=1e-3)
    assert -angle == "hinge:-9,-4,-8-" and -hingerot.Angle("360/7") == "-360/7"


def test_an_angle_is_not_added_repeated_or_ordered_as_text():
    a, b = hingerot.Angle("100"), hingerot.Angle("20")
    for wrong in lambda: a + b, lambda: a + 5, lambda: a * 2, lambda: 2 * a, lambda: max(a, b):
        with pytest.raises(TypeError, match="use its .degrees"):
            wrong()
    assert "at " + a + "°" == "at 100°" and {a: 1}["100"] == 1


@pytest.mark.parametrize("kind, argument, value", [
    *((ValueError, "angle", angle) for angle in (
        float("nan"), float("inf"), np.float32("nan"), "", "thirty", "3\x000", "\ud800", "1" * 1001,
        "pyth:1,2,3", "1/0", Decimal("NaN"), Fraction(1, 10**5000))),
    *((TypeError, "angle", angle) for angle in (None, True, 1j, [30], b"30", np.arange(2))),
    (ValueError, "mode", "nearest"), (TypeError, "mode", 1), (ValueError, "canvas", "Fit"),
    (ValueError, "border", "mirror"), (TypeError, "border", None),
    (ValueError, "shape", (0, 5)), (ValueError, "shape", (-1, 5)), (ValueError, "shape", (1, 2, 3)),
    (ValueError, "shape", (5, 2**70)), (ValueError, "shape", (524288, 524288)),
    (TypeError, "shape", (2.5, 3)), (TypeError, "shape", 5), (TypeError, "shape", "55"),
    (ValueError, "center", (0.5, 1)), (ValueError, "center", (float("nan"), 0)),
    (ValueError, "center", (10**400, 0)), (ValueError, "center", (1,)),
    (TypeError, "center", ("1", "2")), (TypeError, "center", {"x": 1, "y": 2}),
    (ValueError, "axes", (0, 0)), (ValueError, "axes", (0, -2)), (ValueError, "axes", (0, 2)),
    (ValueError, "axes", (0, 1, 2)), (TypeError, "axes", None), (TypeError, "axes", (0.0, 1.0)),
    (ValueError, "second_layer", True), (TypeError, "second_layer", np.arange(2)),
], ids=lambda value: type(value).__name__)
def test_names_a_wrong_argument(api, kind, argument, value):
    arguments = {"angle": 10, argument: value}
    assert_refused(kind, argument, lambda: api.rotate(numbered(4, 5), **arguments))


@pytest.mark.parametrize("argument, options", [
    ("border", {"mode": "shear", "border": "wrap"}),
    ("canvas", {"mode": "layers", "canvas": "inner"}),
    ("shape", {"canvas": "same", "shape": (3, 3)}),
])
def test_refuses_options_that_conflict(api, argument, options):
    error = assert_refused(ValueError, argument, lambda: api.rotate(numbered(4, 5), 10, **options))
    assert error.reason == "OPTIONS_CONFLICT"
