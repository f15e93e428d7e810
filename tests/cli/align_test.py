"""align finds the turn between two pictures."""

import json
import os
import pty
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageDraw

from programs import SHARED, Hingerot, Server, noise


def align(hingerot, line):
    status, out, err = hingerot.run("align " + line)
    # On a busy machine, any search may turn out long.
    assert status == 0 and all("will be long" in note for note in err.splitlines()), err
    return json.loads(out)


def holds(peak, degrees):
    ends = peak["interval_degrees"]
    return (degrees - ends["lower"] + 1e-9) % 360 <= (ends["upper"] - ends["lower"]) % 360 + 2e-9


def drawing(width, height):
    picture = Image.new("P", (width, height))
    picture.putpalette([255, 255, 255, 200, 0, 0, 0, 90, 200, 20, 20, 20])
    draw = ImageDraw.Draw(picture)
    draw.polygon([(9, 9), (width - 12, 20), (25, height - 10)], fill=1)
    draw.ellipse([30, 25, 50, 55], fill=2)
    draw.line([0, 40, width, 30], fill=3, width=2)
    return picture


@pytest.mark.parametrize("name, angle, radius", [
    ("camera.png", "17", 90), ("astronaut.png", "45", 80), ("chelsea.png", "222.5", 70)])
def test_photos(hingerot, name, angle, radius):
    photo = SHARED / "images/photos" / name
    if not photo.exists():
        pytest.skip(f"{photo} is absent")
    Path("a.png").write_bytes(photo.read_bytes())
    hingerot(f"rotate a.png -o b.png --angle {angle}")
    found = align(hingerot, f"a.png b.png --radius {radius}")
    assert (found["angle"], found["degrees"], found["score"]) == (angle, float(angle), 0)
    assert holds(found, float(angle))


@pytest.mark.parametrize("size", [(61, 65), (64, 62), (63, 60), (60, 63)])
@pytest.mark.parametrize("canvas", ["fit", "same"])
def test_odd_and_even_sizes(hingerot, size, canvas):
    Image.fromarray(noise(*size, 3)).save("a.png")
    for angle, score in [(30, "squared"), (135, "differing"), (200, "correlation")]:
        hingerot(f"rotate a.png -o b.png --angle {angle} --canvas {canvas}")
        found = align(hingerot, f"a.png b.png --score {score}")
        assert (found["degrees"], found["score"]) == (angle, score == "correlation")
        assert holds(found, angle)
        assert found["on_hinge"] == (angle == (135 if found["lattice"] == "corner" else 30))


def test_score_is_that_of_rotate_at_the_angle(either):
    fixed, turned = (np.random.default_rng(i).integers(0, 2**64, (15, 15), np.uint64)
                     for i in range(2))
    np.save("a.npy", fixed)
    np.save("b.npy", turned)
    y, x = np.mgrid[-7:8, -7:8]
    for peak in align(either, "a.npy b.npy --peaks 2 --from 100 --to -20")["peaks"]:
        redrawn = either.turn(fixed, f"--canvas same --angle {peak['angle']}")
        squares = (redrawn.astype(object) - turned.astype(object)) ** 2
        assert peak["score"] == squares[x * x + y * y <= 49].sum()
        assert (peak["degrees"] + 20) % 360 <= 120


@pytest.mark.parametrize("dtype", ["int8", "uint16", "int32", "float16", "float32", "float64"])
def test_sample_types(hingerot, dtype):
    fixed = (noise(21, 21) // 2 - 60.0 * (dtype != "uint16")).astype(dtype)
    np.save("a.npy", fixed)
    np.save("b.npy", np.rot90(fixed) + np.array(2, dtype))
    found = align(hingerot, "a.npy b.npy")
    assert (found["degrees"], found["score"]) == (90, 4 * found["pixels"])
    assert align(hingerot, "a.npy b.npy --score correlation")["score"] == 1


def test_another_tools_bilinear_turn_in_other_light(hingerot):
    fixed = drawing(81, 81).convert("RGB")
    fixed.save("a.png")
    fixed.rotate(-71.3, Image.BILINEAR).point(lambda v: v // 2 + 40).save("b.jpg")
    found = align(hingerot, "a.png b.jpg --score correlation")
    assert found["degrees"] == pytest.approx(288.7, abs=0.3) and found["score"] > 0.9


def test_palettes_compare_by_color(hingerot):
    drawing(71, 71).save("a.png")
    hingerot("rotate a.png -o b.png --angle 50 --canvas same")
    hingerot("rotate a.png -o labels.npy --angle 50 --canvas same", note="palette")
    Image.open("b.png").remap_palette([3, 0, 2, 1]).save("shuffled.png")
    Image.open("b.png").convert("RGB").save("rgb.png")
    for turned in ["b.png", "shuffled.png", "rgb.png", "labels.npy"]:
        for score in ["squared", "differing"]:
            found = align(hingerot, f"a.png {turned} --score {score}")
            assert (found["degrees"], found["score"]) == (50, 0)


def test_bit_depths_compare_by_brightness(hingerot):
    bits = Image.fromarray(noise(31, 31) > 128)
    bits.save("a.png")
    bits.convert("L").rotate(90).save("b.png")
    assert align(hingerot, "a.png b.png")["score"] == 0


def test_mask_and_centers(either):
    fixed = noise(50, 60)
    np.save("a.npy", fixed)
    turned = either.turn(fixed, "--angle 77 --canvas same --center 20,25")[5:, 3:]
    mask = np.ones(turned.shape, bool)
    turned[15:20, 10:30] = mask[15:20, 10:30] = 0
    np.save("b.npy", turned)
    Image.fromarray(mask).save("mask.png")
    line = "a.npy b.npy --fixed-center 20,25 --turned-center 17,20"
    assert align(either, line)["score"] > 0
    found = align(either, line + " --mask mask.png")
    assert (found["degrees"], found["score"], found["radius"]) == (77, 0, 17)


def test_symmetric_pattern(hingerot):
    half = noise(41, 41) // 2
    np.save("b.npy", hingerot.turn(half + np.rot90(half, 2), "--angle 200"))
    peaks = align(hingerot, "in.npy b.npy --peaks 3")["peaks"]
    assert [(peak["degrees"], peak["score"]) for peak in peaks[:2]] == [(20, 0), (200, 0)]
    assert peaks[2]["score"] > 0


@pytest.mark.parametrize("angle", ["270", "33", "hinge:9,-4,7"])
def test_turned_back_lies_over_fixed(hingerot, angle):
    fixed = noise(40, 45, 3)
    turned = hingerot.turn(fixed, f"--angle {angle}")
    np.save("b.npy", turned)
    found = align(hingerot, "in.npy b.npy -o back.npy --plot plot.png")
    assert found["angle"] == angle
    back = np.load("back.npy")
    if angle == "270":
        assert_array_equal(back, fixed)
    # Turning there and back by nearest neighbor restores most pixels, but not all.
    assert (back == fixed).mean() > 0.8
    assert len(Image.open("plot.png").convert("RGB").getcolors()) >= 5


def test_a_terminal_gets_a_few_lines(hingerot):
    np.save("b.npy", hingerot.turn(noise(41, 41), "--angle 17"))
    ours, theirs = pty.openpty()
    with hingerot.start("align in.npy b.npy", stdout=theirs) as process:
        assert process.wait() == 0
    lines = os.read(ours, 10000).decode().splitlines()
    os.close(ours)
    os.close(theirs)
    assert lines[0].split()[:2] == ["angle", "17"] and lines[2].split()[:2] == ["score", "0,"]
    assert len(lines) == 8 and max(map(len, lines)) < 80 and "--peaks 8" in lines[-1]


def test_a_long_search_says_how_to_shorten_it(hingerot):
    np.save("a.npy", noise(2001, 2001))
    with hingerot.start("align a.npy a.npy --plot p.png") as process:
        note = process.stderr.readline().decode()
        process.kill()
    assert "note: this search will be long" in note and "--plot" in note and "--radius" in note


def test_a_stack_is_not_replaced_with_one_page(hingerot):
    page = Image.fromarray(noise(21, 21))
    page.save("stack.tif", save_all=True, append_images=[page])
    before = Path("stack.tif").read_bytes()
    status, _, err = hingerot.run("align stack.tif stack.tif -o ./stack.tif")
    assert status == 1 and "write to another name" in err
    assert Path("stack.tif").read_bytes() == before


def test_refusals(hingerot):
    for name, picture in {"odd": noise(21, 21), "even": noise(20, 20), "rgb": noise(21, 21, 3),
                          "flat": np.zeros((21, 21), np.uint8),
                          "nan": np.where(noise(21, 21) > 200, np.nan, 1.0)}.items():
        np.save(name, picture)
    for status, cause, line in [
        (1, "no answer: a picture is featureless", "odd.npy flat.npy --plot p.png"),
        (1, "the mask leaves no pixel", "odd.npy odd.npy --mask flat.npy"),
        (1, "pixel types differ", "odd.npy rgb.npy"),
        (1, "--turned-center", "odd.npy even.npy"),
        (1, "needs the size of odd.npy", "odd.npy odd.npy --mask even.npy"),
        (1, "at most 10", "odd.npy odd.npy --radius 4000000000"),
        (1, "NaN", "nan.npy nan.npy"),
        (1, "missing.png", "odd.npy missing.png"),
        (2, "full turn", "odd.npy odd.npy --to 400"),
        (2, "--from", "odd.npy odd.npy --from north"),
        (2, "--fixed-center", "odd.npy odd.npy --fixed-center 3,4.5"),
        (2, "--peaks", "odd.npy odd.npy --peaks 65"),
        (2, "--plot", "odd.npy odd.npy --plot p.doc"),
        (2, "one file", "odd.npy odd.npy --plot p.png -o ./p.png"),
    ]:
        hingerot.fails(status, cause, "align " + line)


def test_the_picture_turned_back_keeps_its_no_data_value_and_resolution(hingerot):
    heights = noise(31, 31).astype(np.int16)
    tifffile.imwrite("a.tif", heights, resolution=(2, 1), extratags=[(42113, "s", 0, "-9999")])
    hingerot("rotate a.tif -o b.tif --angle 90 --size 21x21")
    align(hingerot, "a.tif b.tif -o back.tif")
    assert_array_equal(tifffile.imread("back.tif"),
                       np.pad(heights[5:-5, 5:-5], 5, constant_values=-9999))
    assert Image.open("back.tif").info["dpi"] == (2, 1)
    hingerot("rotate a.tif -o b.tif --angle 30 --size 21x21", note="not square")
    hingerot("align a.tif b.tif -o back.tif", note="not square")
    assert 0 not in tifffile.imread("back.tif")


def test_an_input_is_not_replaced_with_less(hingerot):
    Image.fromarray(noise(9, 9)).save("a.png")
    tifffile.imwrite("map.tif", noise(9, 9), extratags=[(33550, "d", 3, (1, 1, 0))])
    hingerot.fails(2, "--plot names an input", "align a.png map.tif --plot ./a.png")
    hingerot.fails(1, "less than it holds (the georeference", "align a.png map.tif -o map.tif")
    align(hingerot, "map.tif a.png -o a.png")


def test_work_limit_and_deadline():
    np.save("a.npy", noise(2001, 2001))
    with Server("--max-align-rotations", "4000000000") as server:
        hingerot = Hingerot(server.address)
        np.save("b.npy", noise(2201, 2201))
        hingerot.fails(1, "radius of at most 1001 (--from, --to, --radius)",
                       "align b.npy b.npy --plot p.png")
        assert align(hingerot, "b.npy b.npy --peaks 1")["degrees"] == 0
        assert align(hingerot, "b.npy b.npy --from -0.1 --to 0.1")["degrees"] == 0
        hingerot.fails(1, "deadline", "align a.npy a.npy --timeout 0.3")
