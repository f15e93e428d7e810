"""The shear mode, canvases, borders, sizes, and drawing in the client."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from PIL import Image

from programs import Hingerot, Server, noise


@pytest.mark.parametrize("width, height, angle", [
    (451, 300, "30"), (8, 8, "45"), (7, 10, "135.5"), (10, 7, "270"), (1, 9, "360/7")])
def test_a_shear_is_undone_through_a_png(hingerot, width, height, angle):
    picture = noise(height, width)
    Image.fromarray(picture).save("mask.png")
    hingerot(f"rotate mask.png -o turned.png --angle {angle} --mode shear")
    hingerot(f"rotate turned.png -o back.png --angle -{angle} --mode shear --size {width}x{height}")
    turned = np.array(Image.open("turned.png"))
    assert_array_equal(np.sort(turned[turned > 0]), np.sort(picture, axis=None))
    assert_array_equal(Image.open("back.png"), picture)


@pytest.mark.parametrize("ends", ["--from 20 --to 50", "--from 10 --to -20"])
def test_every_shear_picture_once_and_by_its_angle(either, ends):
    picture = np.arange(1, 31, dtype=np.uint8).reshape(5, 6)
    np.save("in.npy", picture)
    either(f"sweep in.npy -o all.npy --mode shear --every-hinge --angles angles.txt {ends}")
    frames, angles = np.load("all.npy"), Path("angles.txt").read_text().splitlines()
    assert len({frame.tobytes() for frame in frames}) == len(angles) > 3
    for frame, angle in zip(frames, angles):
        options = f"--mode shear --size {frame.shape[1]}x{frame.shape[0]} --angle {angle}"
        assert_array_equal(either.turn(picture, options), frame)


@pytest.mark.parametrize("mode", ["filled", "layers", "shear"])
def test_a_size_pads_or_crops_about_the_center(hingerot, mode):
    picture = noise(5, 7)
    turned = hingerot.turn(picture, f"--angle 90 --mode {mode} --size 9x3")
    assert_array_equal(turned, np.pad(np.rot90(picture)[2:5], [(0, 0), (2, 2)]))


def test_the_inner_canvas_shows_no_fill(hingerot):
    turned = hingerot.turn(noise(41, 41), "--angle 45 --canvas inner")
    assert turned.shape == (29, 29) and turned.all()
    hingerot.fails(2, "--canvas: only filled", "rotate in.npy -o out.npy --angle 9 --canvas inner "
                                               "--mode shear")


@pytest.mark.parametrize("border", ["edge", "reflect", "symmetric", "wrap"])
def test_borders_are_numpys(hingerot, border):
    picture = noise(5, 7)
    assert_array_equal(hingerot.turn(picture, f"--angle 30 --size 21x21 --border {border}"),
                       hingerot.turn(np.pad(picture, 20, border), "--angle 30 --size 21x21"))
    hingerot.fails(2, "--border: ", f"rotate in.npy -o - --angle 9 --border {border} --mode layers")


@pytest.mark.parametrize("line", [
    "rotate --angle 30 --fill 1,2,3", "rotate --angle 45 --mode shear",
    "rotate --angle 200 --border wrap --size 300x9", "sweep --frames 5 --canvas inner",
    "sweep --every-hinge --from 9 --limit 9", "sweep --every-hinge --limit 9 --mode shear",
])
def test_the_client_draws_the_same_past_any_request_limit(hingerot, tiny_server, line):
    np.save("in.npy", noise(100, 120, 3))
    remote, line = Hingerot(tiny_server.address), line + " in.npy -o -"
    remote.fails(1, "--draw client", line)
    assert remote(line + " --draw client") == hingerot(line)


@pytest.fixture(scope="module")
def tiny_server():
    """No request to it has room for pixels."""
    with Server("--max-request", "1KiB") as server:
        yield server


def test_what_the_client_cannot_draw_is_refused_and_not_sent(hingerot):
    np.save("in.npy", noise(9, 9))
    hingerot("rotate in.npy -o s.hingerot --angle 9")
    for words in "in.npy -o new.hingerot", "s.hingerot -o out.npy", "s.hingerot -o - --fill 1":
        hingerot.fails(2, "--draw client", f"rotate {words} --angle 9 --draw client",
                       env={"HINGEROT_TIMEOUT": "60"})
    hingerot.fails(2, "--mode: ", "rotate in.npy -o - --angle 9 --draw client --mode layers")


def test_a_result_too_large_names_a_way_out(hingerot):
    np.save("in.npy", np.zeros((600, 65535), np.uint8))
    hingerot.fails(1, "--canvas same", "rotate in.npy -o out.png --angle 0.5")
    hingerot("rotate in.npy -o /dev/null --angle 0.5 --canvas same")
    np.save("in.npy", np.zeros((2, 60000, 8), np.float64))
    with Server("--call-memory", "64MiB") as server:
        Hingerot(server.address).fails(1, "--canvas same", "rotate in.npy -o - --angle 45")
