"""The `fill` argument."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import hingerot
from helpers import MODES, arbitrary, assert_refused, assert_same, looked_up, numbered

NUMBERS = hingerot.rotate(numbered(5, 6), 30)


@pytest.mark.parametrize("dtype, fill", [
    ("u1", 255), ("u1", 255.0), ("u1", np.int64(7)), ("?", True), ("?", 1), (">i2", -2),
    ("u8", 2**64 - 1), ("i8", -2**63), ("f4", 0.1), ("f4", -9999), (">f8", float("nan")),
    ("f2", float("-inf")), ("f4", -0.0), ("f8", Fraction(1, 4)), ("c8", 1 + 2j), ("c16", 3),
    ("S3", b"ab"), ("U2", "né"), ("M8[s]", "2020-02-29"), ("M8[D]", np.datetime64("NaT", "s")),
    ("m8[ms]", np.timedelta64(2, "s")), ("V3", b"a\0\0"), ("u1,>f4", (1, 2.5)),
])
def test_fills_with_a_value_of_the_dtype(api, dtype, fill):
    array = np.zeros((5, 6), dtype)
    assert_same(api.rotate(array, 30, fill=fill), looked_up(array, NUMBERS, fill=fill))


@pytest.mark.parametrize("dtype, fill", [
    ("u1", 256), ("u1", -1), ("u1", 0.5), ("u1", np.int64(300)), ("i4", float("nan")),
    ("i4", float("inf")), ("i8", 2**63), ("i8", 2.0**63), ("?", 2), ("f2", 70000), ("f2", -9999),
    ("f4", 1e300), ("f4", 1e-60), ("f4", 2**24 + 1), ("f8", 10**400), ("f8", 1j), ("c8", 1e300j),
    ("S2", b"abc"), ("U2", "abc"), ("U2", 5), ("M8[D]", "2020-02-29T12"), ("M8[s]", "soon"),
    ("m8[s]", np.timedelta64(1, "ms")), ("V3", b"ab"), ("u1,u1", (1, 256)), ("u1,u1", 1),
    ("u1", (1, 2)), ("u1", (1, 2, 256)), ("u1", ()), ("u1", np.zeros((2, 3), "u1")),
    ("u1", Decimal("1e999999")), ("U1", np.datetime64(1, "s")), ("M8[ns]", "9999-12-31"),
    ("m8[ns]", np.timedelta64(10**6, "D")), ("m8[s]", np.timedelta64(1, "Y")),
], ids=lambda value: repr(value)[:20])
def test_refuses_what_the_dtype_cannot_hold(dtype, fill):
    array = np.zeros((5, 6, 3), dtype)
    assert_refused(ValueError, "fill", lambda: hingerot.rotate(array, 30, fill=fill))


@pytest.mark.parametrize("fill", [None, "red", b"\0", [1, None, 3], [[1], [2, 3]],
                                  [np.timedelta64(1, "s")]])
def test_refuses_what_is_no_number(fill):
    assert_refused(TypeError, "fill", lambda: hingerot.rotate(np.zeros((5, 6, 3)), 30, fill=fill))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shape, axes, fill", [
    ((5, 6, 3), (0, 1), (1, 2, 3)), ((3, 5, 6), (1, 2), (1, 2, 3)),
    ((4, 5, 6, 3), (1, 2), [1, 2, 3]),
    ((4, 3, 5, 6), (2, 3), (1, 2, 3)), ((2, 3, 5, 6), (2, 3), [[1], [2]]),
    ((2, 5, 6, 3), (1, 2), [[1, 2, 3], [4, 5, 6]]), ((5, 6, 40), (0, 1), range(40)),
    ((5, 6, 3000), (0, 1), np.arange(3000)), ((6, 3, 5), (2, 0), (1, 2, 3)),
])
def test_broadcasts_over_the_other_axes(api, shape, axes, fill, mode):
    array = arbitrary(shape, ">u2")
    numbers = hingerot.rotate(numbered(5, 6), 30, mode=mode)
    assert_same(api.rotate(array, 30, axes=axes, fill=fill, mode=mode),
                looked_up(array, numbers, axes, fill))
