"""Dtypes, ranks, layouts and `out`."""

import ctypes
import itertools
import tracemalloc

import numpy as np
import pytest

import hingerot
from helpers import MODES, arbitrary, assert_refused, assert_same, looked_up, numbered


def expected(array, axes=(0, 1), **options):
    numbers = hingerot.rotate(numbered(array.shape[axes[0]], array.shape[axes[1]]), 30, **options)
    return looked_up(array, numbers, axes)


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("dtype", ["?", "i1", ">u2", "<i4", ">i8", "f2", ">f4", "f8", "c16", "S5",
                                   "M8[ns]", "m8[s]", "V33", "V5000", "u1,>f4,(2,)i2"])
def test_keeps_the_bytes_of_any_dtype(api, dtype, mode):
    array = arbitrary((6, 7), dtype)
    assert_same(api.rotate(array, 30, mode=mode), expected(array, mode=mode))


def test_turns_text(api):
    assert api.rotate([["a", "bé"]], 90).tolist() == [["bé"], ["a"]]


@pytest.mark.parametrize("mode", MODES)
def test_turns_any_two_axes(api, mode):
    array = arbitrary((3, 5, 4, 6), "u2")
    for axes in [*itertools.permutations(range(4), 2), (-2, -1)]:
        turned = api.rotate(array, 30, axes=axes, mode=mode)
        assert_same(turned, expected(array, axes, mode=mode))
        assert turned.flags.c_contiguous and turned.flags.writeable


def test_second_layer_comes_first_at_any_rank(api):
    array = arbitrary((2, 6, 7), "u1")
    numbers = hingerot.rotate(numbered(6, 7), 30, mode="layers", second_layer=True)
    assert_same(api.rotate(array, 30, axes=(1, 2), mode="layers", second_layer=True),
                np.stack([looked_up(array, layer, (1, 2)) for layer in numbers]))


@pytest.mark.parametrize("bands", [1, 33, 4096, 4097])
def test_pixels_may_have_any_size(api, bands):
    array = arbitrary((5, 6, bands), "u1")
    assert_same(api.rotate(array, 30), expected(array))


VIEWS = {
    "crop": lambda a: a[1:, 2:, 3:-1],
    "flipped rows": lambda a: a[::-1, :, ::-1],
    "flipped columns": lambda a: a[:, :, :, ::-1],
    "flipped channels": lambda a: a[..., ::-1],
    "every other": lambda a: a[::2, ::2, ::2],
    "one channel": lambda a: a[..., 1:2],
    "one row": lambda a: a[:, :, 3:4],
    "one column": lambda a: a[:, :, :, 3:4],
    "fortran": np.asfortranarray,
    "swapped batches": lambda a: a.swapaxes(0, 1),
    "repeated row": lambda a: np.broadcast_to(a[:1, :1, :1], a.shape),
    "unaligned": lambda a: np.ndarray(a.shape, a.dtype, b"\0" + a.tobytes(), 1),
}


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("view", VIEWS)
def test_reads_views(api, view, mode):
    array = VIEWS[view](arbitrary((3, 4, 40, 50, 3), "u2"))
    array.flags.writeable = False
    assert_same(api.rotate(array, 30, axes=(2, 3), mode=mode), expected(array, (2, 3), mode=mode))


@pytest.mark.parametrize("mode", MODES)
def test_rows_may_lie_gigabytes_apart(mode):
    with open("sparse", "wb") as file:
        file.truncate(5 << 31)
    array = np.memmap("sparse", "u1", shape=(5, 1 << 31))[:, :40]
    array[:] = arbitrary((5, 40), "u1")
    assert_same(hingerot.rotate(array, 30, mode=mode), expected(np.array(array), mode=mode))


def test_takes_buffers_and_array_likes(api):
    array = arbitrary((3, 4), "u1")

    class Tensor:
        def __array__(self, dtype=None, copy=None):
            return array

    for like in memoryview(array), (ctypes.c_uint8 * 4 * 3).from_buffer(array), Tensor():
        assert_same(api.rotate(like, 90), np.rot90(array))


@pytest.mark.parametrize("argument", ["array", "angle", "fill"])
def test_names_a_tensor_that_gives_no_array(argument):
    class Tensor:
        def __array__(self, dtype=None, copy=None):
            raise RuntimeError("it requires grad")

    arguments = {"array": numbered(3, 4), "angle": 10, argument: Tensor()}
    assert_refused(TypeError, argument, lambda: hingerot.rotate(**arguments))


@pytest.mark.parametrize("shape, axes", [((0, 6, 7), (1, 2)), ((6, 7, 0), (0, 1)),
                                         ((2, 0, 6, 7, 3), (2, 3))])
def test_an_empty_batch_stays_empty(api, shape, axes):
    array = np.zeros(shape, "f4")
    assert_same(api.rotate(array, 30, axes=axes, fill=1), expected(array, axes))
    frames = api.sweep(array, axes=axes, every_hinge=True, limit=3, canvas="same", changes=True)
    assert [frame.pixels.shape for frame in frames] == [shape] * 3


@pytest.mark.parametrize("kind, array", [
    (TypeError, np.zeros((3, 3), object)), (TypeError, np.zeros((3, 3), "i4,O")), (TypeError, None),
    (TypeError, "photo.png"), (TypeError, np.ma.masked_equal([[1, 2]], 1)), (ValueError, 5),
    (ValueError, np.zeros(9)), (ValueError, np.zeros((0, 5))), (ValueError, np.zeros((1, 65536))),
    (ValueError, [[1, 2], [3]]), (ValueError, np.broadcast_to(0, (60000, 60000, 10**6))),
], ids=lambda value: type(value).__name__)
def test_refuses_what_is_no_picture(api, kind, array):
    assert_refused(kind, "array", lambda: api.rotate(array, 10))
    assert_refused(kind, "array", lambda: api.sweep(array, frames=2))


@pytest.mark.parametrize("mode", MODES)
def test_draws_into_out_and_nowhere_else(api, mode):
    array = arbitrary((2, 20, 30), "u2")
    options = {"axes": (1, 2), "canvas": "same", "mode": mode}
    wanted = hingerot.rotate(array, 30, **options)
    for part in np.s_[:2, :20, :30], np.s_[::-2, 19::-1, 5:35], np.s_[:2, ::2, ::2]:
        whole, reference = np.full((2, 4, 40, 60), 7, "u2")
        out, reference[part] = whole[part], wanted
        assert api.rotate(array, 30, out=out, **options) is out
        assert_same(whole, reference)
    assert_same(api.rotate(array, 30, out=array, **options), wanted)


def test_out_may_be_some_fields_of_a_record(api):
    source, target = arbitrary((2, 5, 6), "u1,u2,u1")
    between = target["f1"].copy()
    api.rotate(source[["f0", "f2"]], 180, out=target[["f0", "f2"]])
    assert_same(target["f1"], between)
    assert_same(target["f2"], source["f2"][::-1, ::-1])


@pytest.mark.parametrize("kind, out", [
    (ValueError, np.zeros((4, 3), "i4")), (ValueError, np.zeros((3, 4, 1), "i4")),
    (ValueError, np.broadcast_to(np.int32(0), (3, 4))), (TypeError, np.zeros((3, 4), "u4")),
    (TypeError, np.zeros((3, 4), ">i4")), (TypeError, np.zeros((3, 4), object)),
    (TypeError, bytearray(48)),
], ids=lambda value: type(value).__name__)
def test_refuses_a_wrong_out(api, kind, out):
    assert_refused(kind, "out", lambda: api.rotate(numbered(3, 4), 10, canvas="same", out=out))


@pytest.mark.parametrize("mode", MODES)
@pytest.mark.parametrize("shape, axes", [((500, 400, 3), (0, 1)), ((5, 3, 200, 200), (2, 3))])
def test_copies_neither_input_nor_output(shape, axes, mode):
    array = np.zeros(shape, "u1")[::-1]
    if axes == (2, 3):
        array = array[::-1]
    out = hingerot.rotate(array, 30, axes=axes, mode=mode)
    tracemalloc.start()
    hingerot.rotate(array, 30, axes=axes, mode=mode, fill=(1, 2, 3), out=out)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < array.nbytes / 10
