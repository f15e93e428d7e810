"""The `fill` argument. A value that the dtype would wrap, cut or overflow is refused."""

from __future__ import annotations

import functools
import numbers
from typing import Any, Sequence

import numpy as np

from . import _core
from ._arrays import Array, other_axes, plain_array
from ._errors import brief, invalid, wrong_type


def fill_pattern(fill: Any, array: Array, axes: Sequence[int]) -> bytes:
    """Bytes that, repeated, fill the axes other than `axes` in C order. No bytes mean zeros."""
    kind = type(fill)
    # The caches tell values apart by equality, which takes -0.0 for 0.0 and 1.0 for 1.
    if kind is int or (kind is float and fill):
        return _one_number(fill, array.dtype) if fill else b""
    if kind is tuple and set(map(type, fill)) == {int}:
        return _whole_numbers(fill, array.dtype, array.shape, _core.axes(axes, array.ndim))
    if hasattr(fill, "__array__") and not isinstance(fill, np.generic):
        fill = plain_array(fill, "fill")
    return _pattern(fill, array.dtype, array.shape, _core.axes(axes, array.ndim))


@functools.lru_cache(maxsize=256, typed=True)
def _one_number(fill: float, dtype: np.dtype[Any]) -> bytes:
    return _held(fill, dtype).tobytes()


def _pattern(fill: Any, dtype: np.dtype[Any], shape: tuple[int, ...],
             axes: tuple[int, int]) -> bytes:
    values, others = _held(fill, dtype), other_axes(shape, axes)
    try:
        np.broadcast_to(values, others)
    except ValueError:
        raise invalid("fill", f"its shape {values.shape} does not match {others}, "
                      "the array's shape without its rows and columns") from None
    return np.broadcast_to(values, others[len(others) - values.ndim:]).tobytes()


_whole_numbers = functools.lru_cache(maxsize=256)(_pattern)


def _held(fill: Any, dtype: np.dtype[Any]) -> Array:
    """`fill` as an array of `dtype`."""
    if isinstance(fill, (np.ndarray, np.generic)) and fill.dtype == dtype:
        return np.array(fill, dtype)
    if dtype.names is not None:
        return _record(fill, dtype)
    if dtype.kind in "biufc":
        given = np.array(fill, object)
        return np.array([_number(one, dtype) for one in given.flat], dtype).reshape(given.shape)
    try:
        # Text keeps its own length here, and a time its own unit.
        given = np.array(fill, dtype.char if dtype.kind in "mM" else None)
        held = given.astype(dtype)
        if dtype.kind == "V":
            intact = given.dtype.kind == "S" and given.itemsize == dtype.itemsize
        elif dtype.kind in "mM":
            # A time that wraps in a finer unit wraps in a comparison too, so take it back as well.
            same = np.equal(held, given) & np.equal(held.astype(given.dtype), given)
            intact = fill is not None and bool(np.all(same | np.isnat(given)))
        else:
            intact = given.dtype.kind in "SU" and np.array_equal(held.astype(given.dtype), given)
    except (TypeError, ValueError, OverflowError, RuntimeError):
        intact = False
    if not intact:
        raise _cannot_hold(fill, dtype)
    return held


def _record(fill: Any, dtype: np.dtype[Any]) -> Array:
    names = dtype.names or ()
    if not isinstance(fill, tuple) or len(fill) != len(names):
        raise invalid("fill", f"dtype {dtype} needs a tuple of {len(names)} values, or 0")
    record = np.zeros((), dtype)
    for name, value in zip(names, fill):
        held = _held(value, dtype[name].base)
        if held.shape not in ((), dtype[name].shape):
            raise _cannot_hold(fill, dtype)
        record[name] = held
    return record


def _number(value: Any, dtype: np.dtype[Any]) -> Any:
    """A whole number must be held exactly. Any other may be rounded to a float near it."""
    if not isinstance(value, (numbers.Number, np.bool_)) or isinstance(value, np.timedelta64):
        raise wrong_type("fill", "a number, or one for each channel", value)
    number: Any = value.item() if isinstance(value, np.generic) else value
    try:
        if dtype.kind != "c" and number.imag != 0:
            raise _cannot_hold(value, dtype)
        if dtype.kind in "biu":
            least, most = (0, 1) if dtype.kind == "b" else (np.iinfo(dtype).min,
                                                            np.iinfo(dtype).max)
            if least <= number.real <= most and int(number.real) == number:
                return int(number.real)
        else:
            with np.errstate(all="ignore"):
                rounded = dtype.type(number if dtype.kind == "c" else number.real)
            if _is_near(rounded.real, number.real) and _is_near(rounded.imag, number.imag):
                return rounded
    except (ArithmeticError, ValueError, TypeError):
        pass
    raise _cannot_hold(value, dtype)


def _is_near(rounded: Any, number: Any) -> bool:
    if isinstance(number, int):
        return int(rounded) == number
    if np.isinf(rounded) or rounded == 0:
        return bool(float(rounded) == number)
    return True


def _cannot_hold(fill: object, dtype: np.dtype[Any]) -> ValueError:
    return invalid("fill", f"dtype {dtype} cannot hold {brief(fill)}")
