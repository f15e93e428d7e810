"""rotate and sweep give the right pixels."""

import io
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image, ImageOps, ImageSequence

from programs import SHARED, noise, vectors


def grid(text):
    return np.array([row.split(",") for row in text.split("/")]).astype(np.uint8)


def read(path):
    return np.asarray(Image.open(path))


def test_vectors(hingerot):
    for width, height, angle, same, fit, first, second in vectors("pictures.txt"):
        picture = np.arange(1, int(width) * int(height) + 1, dtype=np.uint8).reshape(-1, int(width))
        assert_array_equal(hingerot.turn(picture, f"--angle {angle} --canvas same"), grid(same))
        assert_array_equal(hingerot.turn(picture, f"--angle {angle}"), grid(fit))
        layers = f"--angle {angle} --mode layers --second-layer two.npy"
        assert_array_equal(hingerot.turn(picture, layers), grid(first))
        assert_array_equal(np.load("two.npy"), grid(second))


@pytest.mark.parametrize("shape, options, quarters", [
    ((2, 2), "--angle 180", 2),
    ((2, 2), "--angle -180", 2),
    ((2, 2), "--angle=-180", 2),
    ((12, 12, 3), "--angle -90 --canvas same", -1),
    ((13, 11, 4), "--angle 90", 1),
    ((46, 70), "--angle 180", 2),
    ((46, 70), "--angle 180 --canvas same", 2),
    ((300, 451, 3), "--angle 180", 2),
    ((300, 451, 3), "--angle 180 --canvas same", 2),
    ((3, 36000), "--angle 180", 2),
])
def test_quarter_turns_are_exact(hingerot, shape, options, quarters):
    Image.fromarray(noise(*shape)).save("in.png")
    hingerot("rotate in.png -o out.png " + options)
    assert_array_equal(read("out.png"), np.rot90(noise(*shape), quarters))


def test_a_picture_larger_than_a_message(either):
    picture = noise(1100, 1300, 4)
    assert_array_equal(either.turn(picture, "--angle 90"), np.rot90(picture))
    assert_array_equal(either.turn(picture // 128, "--angle 90 --compress"),
                       np.rot90(picture // 128))


def test_every_sample_type_takes_the_same_source_pixel(hingerot):
    labels = np.arange(1, 15 * 14 + 1, dtype=np.uint8).reshape(15, 14)
    turned = hingerot.turn(labels, "--angle 33")
    assert_array_equal(hingerot.turn(labels * np.uint16(257), "--angle 33"),
                       turned * np.uint16(257))
    values = np.arange(256, dtype=np.float64)
    values[100:102] = -0.0, np.nan
    values.view(np.uint64)[102] = 0x7FF0000000000123
    assert {100, 101, 102} <= set(turned.flat)
    assert hingerot.turn(values[labels], "--angle 33").tobytes() == values[turned].tobytes()


def test_a_mask_gains_only_the_fill(hingerot):
    turned = hingerot.turn(noise(20, 30) % 2 * 3, "--angle 30 --fill 255")
    assert set(turned.flat) == {0, 3, 255}


@pytest.mark.parametrize("fill, corner", [
    ("7", [7, 7, 7]), ("1,2,3", [1, 2, 3]), ("#ff8000", [255, 128, 0]),
    ("#ff800040", [255, 128, 0, 64]), ("transparent", [0, 0, 0, 0]),
])
def test_fills(hingerot, fill, corner):
    Image.fromarray(noise(9, 9, 3)).save("in.png")
    hingerot(f"rotate in.png -o out.png --angle 45 --fill {fill}",
             note="alpha" if len(corner) == 4 else None)
    assert list(read("out.png")[0, 0]) == corner


def test_a_named_center_stays_put(hingerot):
    picture = noise(9, 9)
    turned = hingerot.turn(picture, "--angle 90 --canvas same --center 2,3")
    assert_array_equal(turned[1:6, 0:5], np.rot90(picture[1:6, 0:5]))


@pytest.mark.parametrize("by_way_of", ["in.png", "state.hingerot"])
def test_a_palette_survives(hingerot, by_way_of):
    source = Image.fromarray(noise(6, 8) % 5, "P")
    source.putpalette(noise(15).tobytes())
    source.save("in.png", transparency=bytes([255, 0, 128, 255, 7]))
    hingerot("rotate in.png -o state.hingerot --angle 0")
    hingerot(f"rotate {by_way_of} -o out.png --angle 90")
    before, after = Image.open("in.png"), Image.open("out.png")
    assert (after.mode, after.getpalette(), after.info["transparency"]) == (
        "P", before.getpalette(), before.info["transparency"])
    assert_array_equal(after, np.rot90(before))


def test_a_palette_with_an_alpha_channel_keeps_its_indices_and_alpha(hingerot):
    pixels = noise(5, 7, 2)
    picture = Image.frombytes("PA", (7, 5), pixels.tobytes())
    picture.putpalette(noise(256, 3).tobytes())
    picture.save("in.tif")
    hingerot("rotate in.tif -o out.tif --angle 90", note="the palette is dropped")
    with Image.open("out.tif") as turned:
        assert turned.mode == "LA"
        assert_array_equal(turned, np.rot90(pixels))


def test_sixteen_bits_survive(hingerot):
    Image.fromarray(np.array([[0, 255], [256, 65535]], np.uint16)).save("in.png")
    hingerot("rotate in.png -o out.png --angle 180")
    assert read("out.png").tolist() == [[65535, 256], [255, 0]]


@pytest.mark.parametrize("name", ["in.jpg", "in.tiff"])
def test_an_orientation_tag_is_applied_once(hingerot, name):
    picture = Image.fromarray(np.kron(noise(2, 3), np.ones((8, 8), np.uint8)))
    picture.save("plain" + name)
    tags = Image.Exif()
    tags[274] = 6
    picture.save(name, exif=tags)
    assert hingerot.run(f"rotate {name} -o out.tiff --angle 180")[0] == 0
    assert Image.open("out.tiff").getexif().get(274, 1) == 1
    assert_array_equal(ImageOps.exif_transpose(Image.open("out.tiff")),
                       np.rot90(read("plain" + name), -1 + 2))


def test_a_quarter_turn_exchanges_the_resolutions(hingerot):
    Image.fromarray(noise(4, 6)).save("in.png", dpi=(254, 127))
    hingerot("rotate in.png -o out.png --angle -90")
    assert Image.open("out.png").info["dpi"] == pytest.approx((127, 254))
    hingerot("rotate in.png -o out.png --angle 10", note="not square")


def test_standard_streams_and_odd_paths(hingerot):
    Image.fromarray(noise(4, 6)).save("in.png")
    data = Path("in.png").read_bytes()
    expected = np.rot90(noise(4, 6))
    assert hingerot("rotate - -o - --angle 90", stdin=data) == expected.tobytes()
    assert_array_equal(read(io.BytesIO(hingerot("rotate in.png -o - --angle 90 --format png"))),
                       expected)
    Path("été 1.JPG").write_bytes(data)
    hingerot("rotate --angle 90", "été 1.JPG", "-o", "new folder/$(ñ) %s.PNG")
    assert_array_equal(read("new folder/$(ñ) %s.PNG"), expected)


def test_states_add_turns_and_lose_nothing(either):
    picture = noise(21, 30, 3)
    direct = either.turn(picture, "--angle 50.5")
    either("rotate in.npy -o s.hingerot --angle 10")
    either("rotate s.hingerot -o s.hingerot --angle 0.5")
    Path("s.hingerot").rename("state.png")  # The content decides.
    either("rotate state.png -o out.npy --angle 40")
    assert_array_equal(np.load("out.npy"), direct)
    either("rotate state.png -o out.npy --angle -10.5")
    assert_array_equal(np.load("out.npy"), picture)
    either("rotate state.png -o out.npy --angle 50.5 --absolute --fill #010203")
    assert_array_equal(np.load("out.npy"), np.where(direct == 0, [1, 2, 3], direct))
    either("sweep state.png -o out.npy --from -10.5 --frames 2 --canvas same")
    assert_array_equal(np.load("out.npy")[0], picture)


def test_an_inexact_sum_is_noted(hingerot):
    np.save("in.npy", noise(9, 9))
    hingerot("rotate in.npy -o s.hingerot --angle hinge:9,-4,7")
    hingerot("rotate s.hingerot -o out.npy --angle 1", note="error bound")
    hingerot("sweep s.hingerot -o out.npy --from 1 --frames 2", note="error bound")


@pytest.mark.parametrize("pace, count", [
    ("--frames 4", 4),
    ("--from 10 --to -20 --step 7.5", 4),
    ("--every-hinge --from 29 --limit 5", 5),
    ("--every-hinge --at-hinges --from 30 --to 0 --limit 5 --mode layers --compress", 5),
])
def test_each_frame_is_the_turn_by_its_angle(either, pace, count):
    np.save("in.npy", noise(15, 15, 3))
    either(f"sweep in.npy -o all.npy --canvas same --angles angles.txt {pace}")
    frames, angles = np.load("all.npy"), Path("angles.txt").read_text().splitlines()
    assert frames.shape == (count, 15, 15, 3) and len(set(angles)) == count
    mode = "layers" if "layers" in pace else "filled"
    for frame, angle in zip(frames, angles):
        turn = f"rotate in.npy -o - --canvas same --mode {mode} --angle {angle}"
        assert either(turn) == frame.tobytes(), angle


def test_both_layers_of_every_frame_hold_each_pixel_once(either):
    np.save("in.npy", np.arange(1, 37, dtype=np.uint8).reshape(6, 6))
    either("sweep in.npy -o one.npy --second-layer two.npy --every-hinge")
    cells = np.concatenate([np.load("one.npy"), np.load("two.npy")], axis=1)
    assert len(cells) > 100
    for frame in cells:
        assert sorted(frame[frame > 0]) == list(range(1, 37))


def test_every_kind_of_output_holds_the_same_frames(hingerot):
    Image.fromarray(noise(10, 12)).save("in.png")
    sweep = "sweep in.png --frames 5 --fps 10 -o "
    for output in ["all.npy", "out/frame_%04d.png", "all.gif", "all.apng"]:
        hingerot(sweep + output)
    frames = np.load("all.npy")
    assert hingerot(sweep + "-") == frames.tobytes()
    assert_array_equal([read(f"out/frame_{i:04}.png") for i in range(5)], frames)
    for name in ["all.gif", "all.apng"]:
        animation = Image.open(name)
        assert animation.info["duration"] == 100
        assert_array_equal([np.asarray(frame.convert("L"))
                            for frame in ImageSequence.Iterator(animation)], frames)


@pytest.mark.skipif(not (SHARED / "images").is_dir(), reason=f"{SHARED}/images is absent")
def test_a_photograph_matches_the_definition(either):
    photo = SHARED / "images/photos/astronaut.png"
    either("sweep -o all.npy --from 1 --frames 5 --canvas same", photo, note="color profile")
    source = read(photo)
    y, x = np.mgrid[255.5:-256:-1, -255.5:256]
    for i, frame in enumerate(np.load("all.npy")):
        point = (x + 1j * y) * np.exp(-1j * np.radians(1 + 72 * i))
        # No point lies near enough to a boundary for doubles to misplace it.
        assert min(abs(part - part.round()).min() for part in (point.real, point.imag)) > 1e-9
        column, row = np.floor(point.real).astype(int) + 256, 255 - np.floor(point.imag).astype(int)
        inside = (column >= 0) & (column < 512) & (row >= 0) & (row < 512)
        assert_array_equal(frame, source[row % 512, column % 512] * inside[..., None])
