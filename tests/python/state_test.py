"""State, and its files."""

import pickle
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

import hingerot
from helpers import MODES, arbitrary, assert_refused, assert_same, numbered
from programs import SOURCE, Hingerot, noise


@pytest.mark.parametrize("mode", MODES)
def test_turns_add_exactly(api, mode):
    image = numbered(9, 12)
    start = api.State(image, center=(3, 4), fill=-1)
    state = start.turn(10).turn("360/7").turn(-0.1)
    assert (start.angle, state.angle, state.error_bound) == ("0", "4293/70", 0)
    assert_same(state.picture(mode=mode),
                hingerot.rotate(image, "4293/70", mode=mode, center=(3, 4), fill=-1))
    assert_same(state.picture(mode=mode, fill=0),
                hingerot.rotate(image, "4293/70", mode=mode, center=(3, 4)))


def test_a_full_turn_in_steps_restores_the_picture(api):
    image = numbered(9, 12)
    state = api.State(image)
    image += 1
    for _ in range(36):
        state = state.turn(10)
    assert_same(state.picture(), numbered(9, 12))
    assert not state.image.flags.writeable


def test_reports_a_sum_that_is_not_exact():
    state = hingerot.State(numbered(9, 9)).turn("hinge:9,-4,7").turn(10)
    assert 0 < state.error_bound < 1e-6 and state.angle.degrees == pytest.approx(74.365, abs=1e-3)


def test_draws_an_angle_that_turns_have_made_long(api):
    image = numbered(9, 9)
    state = api.State(image)
    while len(state.angle) < 2000:
        state = state.turn("pyth:119,120,169")
    assert_same(state.picture(), hingerot.rotate(image, state.angle.degrees))


@pytest.mark.parametrize("schedule", [{"frames": 5, "stop": 45}, {"every_hinge": True, "limit": 9}])
def test_sweeps_from_its_own_angle(api, schedule):
    image = numbered(8, 8)
    frames = list(api.State(image, fill=5).turn("corner:1,3,1").sweep(canvas="same", **schedule))
    assert frames[0].angle == "corner:1,3,1" and len(frames) in (5, 9)
    for frame in frames:
        assert_same(frame.pixels, hingerot.rotate(image, frame.angle, canvas="same", fill=5))


@pytest.mark.parametrize("shape, dtype, axes", [
    ((5, 6), "u1", (0, 1)), ((5, 6, 1), "?", (0, 1)), ((5, 6, 3), ">f4", (0, 1)),
    ((5, 6), "c16", (0, 1)), ((2, 3, 5, 6), "i2", (2, 3)), ((6, 5), "M8[s]", (1, 0)),
    ((5, 6), "u1,>f4", (0, 1)), ((5, 6, 300), "u2", (0, 1)), ((5, 6, 2), "S3", (0, 1)),
])
def test_files_and_pickles_keep_everything(api, shape, dtype, axes):
    array = arbitrary(shape, dtype)
    fill = np.moveaxis(array, axes, (0, 1))[1, 1]
    state = api.State(array, axes=axes, center=(1.5, 2.5), fill=fill).turn(33)
    state.save("s.hingerot")
    for copy in (hingerot.State.load("s.hingerot"), api.State.from_bytes(bytes(state)),
                 pickle.loads(pickle.dumps(state))):
        assert copy == state != state.turn(1) and copy.to_bytes() == Path("s.hingerot").read_bytes()
        assert_same(copy.image, array)
        assert_same(copy.picture(), state.picture())


@pytest.mark.parametrize("axes", [(0, 1), (2, 0)])
@pytest.mark.parametrize("dtype", ["?", np.dtype("u1,f8", align=True)])
def test_equal_values_make_equal_states(dtype, axes):
    plain = np.zeros((5, 3, 6), dtype)
    plain[...] = 1
    # Pillow's True is 255, and anything may lie between the fields of a record.
    odd = np.full(plain.nbytes, 255, "u1").view(dtype).reshape(plain.shape)
    for name in odd.dtype.names or ():
        odd[name] = 1
    state, same = (hingerot.State(array, axes=axes, fill=array[0, 0, 0]) for array in (odd, plain))
    assert b"\xff" * 4 not in bytes(state) == bytes(same)
    assert same == state == hingerot.State.from_bytes(bytes(state))
    assert state == pickle.loads(pickle.dumps(state))
    odd[0, 1] = plain[0, 1] = 0  # A picture of one color has no answer.
    assert hingerot.align(odd[..., :3], plain[..., :3], score="differing", radius=1,
                          fixed_center=(1, 1), turned_center=(1, 1)).score == 0


def test_refuses_fields_that_a_file_cannot_describe():
    swapped = np.zeros((5, 6), "u1,u2")[["f1", "f0"]]
    assert_refused(TypeError, "array", lambda: hingerot.State(swapped))


def test_opens_a_file_of_the_first_release():
    data = (SOURCE / "tests/vectors/version1.hingerot").read_bytes()
    assert hingerot.State.from_bytes(data).to_bytes() == data


@pytest.mark.programs
@pytest.mark.parametrize("shape, dtype", [((7, 8), "u1"), ((7, 8, 3), "f4"), ((7, 8, 1), "?")])
def test_writes_the_bytes_that_the_command_writes(shape, dtype):
    array = arbitrary(shape, dtype)
    np.save("in.npy", array)
    Hingerot()("rotate in.npy -o theirs.hingerot --angle 25")
    assert hingerot.State(array).turn(25).to_bytes() == Path("theirs.hingerot").read_bytes()


@pytest.mark.programs
@pytest.mark.parametrize("shape, axes", [((3, 7, 8), (1, 2)), ((7, 8, 2, 3), (0, 1))])
def test_the_command_keeps_the_axes_of_a_state(shape, axes):
    array = arbitrary(shape, "i2")
    hingerot.State(array, axes=axes).turn(10).save("a.hingerot")
    Hingerot()("rotate a.hingerot -o out.npy --angle 15")
    assert_same(np.load("out.npy"), hingerot.rotate(array, 25, axes=axes))


@pytest.mark.programs
def test_reads_the_axes_that_the_command_saved():
    array = arbitrary((8, 3, 7), "u2")
    np.save("in.npy", array)
    Hingerot()("rotate in.npy -o a.hingerot --angle 10 --axes 0,2")
    assert hingerot.State.load("a.hingerot") == hingerot.State(array, axes=(0, 2)).turn(10)


@pytest.mark.programs
def test_the_command_turns_a_state_of_any_array():
    array = arbitrary((7, 8), ">u2")
    hingerot.State(array).turn(10).save("a.hingerot")
    Hingerot()("rotate a.hingerot -o b.hingerot --angle 15")
    Hingerot()("rotate b.hingerot -o back.npy --angle -25")
    assert np.array_equal(np.load("back.npy"), array)
    assert hingerot.State.load("b.hingerot") == hingerot.State(array).turn(25)


@pytest.mark.programs
def test_a_palette_passes_through():
    from PIL import Image
    picture = Image.fromarray(noise(7, 8))
    picture.putpalette(noise(768).tobytes())
    picture.save("in.png")
    Hingerot()("rotate in.png -o a.hingerot --angle 10")
    state = hingerot.State.load("a.hingerot")
    state.turn(-10).save("a.hingerot")
    Hingerot()("rotate a.hingerot -o out.png --angle 0")
    assert_same(state.image, noise(7, 8))
    assert Image.open("out.png").getpalette() == picture.getpalette()


def altered(data, old, new):
    """The state with some bytes replaced, and a checksum to match."""
    assert old in data and len(old) == len(new)
    body = data[:-4].replace(old, new, 1)
    return body + struct.pack("<I", zlib.crc32(body))


def test_refuses_damaged_states():
    data = hingerot.State(arbitrary((5, 6), ">i8"), axes=(1, 0)).to_bytes()
    for reason, damaged in [
        ("INVALID_VALUE", b""), ("STATE_DAMAGED", data[:-1]), ("STATE_DAMAGED", data[:-1] + b"?"),
        ("STATE_TOO_NEW", altered(data, b"HINGEROT\x01", b"HINGEROT\x63")),
        ("STATE_DAMAGED", altered(data, b"'>i8'", b"'|O8'")),
        ("STATE_DAMAGED", altered(data, b"'>i8'", b"'>i4'")),
        ("STATE_DAMAGED", altered(data, b"'>i8'", b"abs()")),
        ("STATE_DAMAGED", altered(data, b"\x89\x12\0\0\0\x01", b"\x89\x12\0\0\0\x02")),
        ("STATE_TOO_NEW", altered(data, b"HRMD\x01", b"HRMD\x02")),
    ]:
        error = assert_refused(ValueError, "data", lambda: hingerot.State.from_bytes(damaged))
        assert error.reason == reason


def test_a_failed_save_leaves_the_old_file():
    Path("s.hingerot").write_bytes(b"old")
    too_wide = hingerot.State(np.zeros((2, 2, 5000), "u1"))
    assert_refused(ValueError, "array", lambda: too_wide.save("s.hingerot"))
    with pytest.raises(FileNotFoundError, match="missing/s.hingerot"):
        hingerot.State(numbered(2, 2)).save("missing/s.hingerot")
    assert [(path.name, path.read_bytes()) for path in Path().iterdir()] == [("s.hingerot", b"old")]
