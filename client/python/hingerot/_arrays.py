"""From whatever holds an array to the rows of pixels that the core turns, and back."""

from __future__ import annotations

import math
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from ._errors import invalid, wrong_type

Array = NDArray[Any]
Bytes = NDArray[np.uint8]


def plain_array(array: Any, argument: str) -> Array:
    """An ndarray of plain data, which shares the memory of `array` wherever NumPy can."""
    plain: Array = array
    if type(array) is not np.ndarray:
        if isinstance(array, np.ndarray) and isinstance(array, np.ma.MaskedArray):
            raise TypeError(f"{argument}: a masked array would lose its mask; "
                            "pass its .data and its .mask separately")
        try:
            plain = np.asarray(array)
        except ValueError as error:
            raise invalid(argument, str(error)) from error
        except (TypeError, RuntimeError) as error:
            raise TypeError(f"{argument}: {error}") from error
        if plain.ndim == 0 and plain.dtype.kind in "OSU":
            raise wrong_type(argument, "an array", array)
    if plain.dtype.hasobject:
        raise TypeError(f"{argument}: dtype {plain.dtype} holds Python objects, not plain data")
    return plain


def canonical_copy(array: Array, dtype: np.dtype[Any]) -> Array:
    """A C-contiguous copy in which equal values have equal bytes.

    Pillow writes True as 255, and anything may lie between the fields of a record.
    """
    copy = np.zeros(array.shape, dtype)
    assign(copy, array.view(np.uint8) if dtype.kind == "b" else array)
    return copy


def assign(target: Array, source: Array) -> None:
    """Copies values alone. Some versions of NumPy would also copy the gaps between fields."""
    for name in target.dtype.names or ():
        assign(target[name], source[name])
    if target.dtype.names is None:
        target[...] = source


def other_axes(shape: Sequence[int], axes: tuple[int, int]) -> tuple[int, ...]:
    """`shape` without its rows and columns."""
    return tuple(length for axis, length in enumerate(shape) if axis not in axes)


def check_out(out: object, dtype: np.dtype[Any], shape: tuple[int, ...]) -> None:
    if not isinstance(out, np.ndarray):
        raise wrong_type("out", "a NumPy array", out)
    if out.dtype != dtype:
        raise TypeError(f"out: it has dtype {out.dtype}, but the result has {dtype}")
    if out.shape != shape:
        raise invalid("out", f"it has shape {out.shape}, but the result has {shape}")
    if not out.flags.writeable:
        raise invalid("out", "it is read-only")


class Packing:
    """Makes one picture of an array: all that it holds at a row and a column is one pixel."""

    def __init__(self, dtype: np.dtype[Any], others: tuple[int, ...], axes: tuple[int, int]):
        self.dtype, self.others, self.axes = dtype, others, axes
        self.pixel_bytes = dtype.itemsize * math.prod(others)

    @classmethod
    def of(cls, array: Array, axes: tuple[int, int]) -> Packing:
        return cls(array.dtype, other_axes(array.shape, axes), axes)

    def pack(self, array: Array) -> Bytes:
        """Height x width x pixel_bytes, with no gaps. It copies only if it must."""
        array = np.moveaxis(array, self.axes, (0, 1))
        if self.dtype.names and not array.flags.c_contiguous:
            array = canonical_copy(array, self.dtype)
        array = np.ascontiguousarray(array, self.dtype)
        return np.ndarray((*array.shape[:2], self.pixel_bytes), np.uint8, array)

    def unpack(self, pixels: Array, canvas: tuple[int, ...]) -> Array:
        """A view of `pixels`. `canvas` is (height, width), or (layers, height, width)."""
        array: Array = np.ndarray((*canvas, *self.others), self.dtype, pixels)
        if self.axes == (0, 1):
            return array
        skip = len(canvas) - 2
        return np.moveaxis(array, (skip, skip + 1), (skip + self.axes[0], skip + self.axes[1]))

    def shape(self, canvas: tuple[int, ...]) -> tuple[int, ...]:
        """The shape of what `unpack` returns."""
        shape = list(self.others)
        for axis, length in sorted(zip(self.axes, canvas[-2:])):
            shape.insert(axis, length)
        return (*canvas[:-2], *shape)

    def fill_pixel(self, pattern: bytes) -> bytes:
        """One pixel, from what fill_pattern returned."""
        if not pattern:
            return bytes(self.pixel_bytes)
        return pattern * (self.pixel_bytes // len(pattern))


# The dtype of each hingerot.v1.SampleType, by its number.
SAMPLE_TYPES = ("u1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8")


def sample_type(dtype: np.dtype[Any]) -> int:
    """The SampleType that makes up `dtype`, or 0 if its bytes are no such numbers."""
    code = {"b1": "u1", "c8": "f4", "c16": "f8"}.get(dtype.str[1:], dtype.str[1:])
    return SAMPLE_TYPES.index(code, 1) if code in SAMPLE_TYPES else 0


def portable(dtype: np.dtype[Any]) -> np.dtype[Any]:
    """`dtype` as states and searches hold it: samples are little-endian."""
    return dtype.newbyteorder("<") if sample_type(dtype) else dtype
