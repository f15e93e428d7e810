"""Arrays, assertions and child interpreters that the tests share."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest

import hingerot
from programs import run

MODES = ["filled", "layers", "shear"]


def numbered(height, width):
    return np.arange(1, height * width + 1, dtype=np.int32).reshape(height, width)


def arbitrary(shape, dtype):
    """An array whose bytes are noise, so that floats include NaNs with payloads."""
    dtype = np.dtype(dtype)
    most = 2 if dtype.kind == "b" else 256
    noise = np.random.default_rng(1).integers(0, most, np.prod(shape) * dtype.itemsize, np.uint8)
    return np.ndarray(shape, dtype, noise)


def looked_up(array, numbers, axes=(0, 1), fill=None):
    """What turning `array` must give, if turning numbered() gave `numbers`."""
    image = np.moveaxis(array, axes, (0, 1))
    table = np.zeros((1 + image.shape[0] * image.shape[1], *image.shape[2:]), array.dtype)
    table[1:] = image.reshape(table[1:].shape)
    if fill is not None:
        table[0] = fill
    return np.moveaxis(table[numbers], (0, 1), axes)


def assert_same(actual, expected):
    assert (actual.dtype, actual.shape) == (expected.dtype, expected.shape)
    assert actual.tobytes() == expected.tobytes()


def assert_refused(kind, argument, call):
    with pytest.raises(kind, match=f"^{argument}: ") as caught:
        call()
    if kind is ValueError:
        assert caught.value.argument == argument and caught.value.reason
    return caught.value


def python(code):
    """Runs a program in a new interpreter, and returns what it prints."""
    folder = str(Path(hingerot.__file__).parents[1])
    return run(sys.executable, "-B", "-c", code, env=os.environ | {"PYTHONPATH": folder})
