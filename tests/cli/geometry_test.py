"""hinges, map and locate give the right numbers."""

import json
from collections import Counter
from itertools import groupby
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from programs import vectors


def rows(output):
    return [line.split(" ") for line in output.decode().splitlines()]


def numbers(words):
    return [int(word) for word in words]


@pytest.mark.parametrize("lattice, radius", [("pixel", 5), ("corner", 4)])
def test_hinge_lists(either, lattice, radius):
    listed = rows(either(f"hinges --radius {radius} --lattice {lattice}"))
    expected = vectors(f"hinges_{lattice}_{radius}.txt")
    assert [row[:3] for row in listed] == [row[:3] for row in expected]
    assert [float(row[3]) for row in listed] == pytest.approx(
        [float(row[3]) for row in expected], abs=2e-12)
    assert rows(either(f"hinges --radius {radius} --lattice {lattice} --to -360")) == listed[::-1]


def test_counts(hingerot):
    for radius, pixel, corner in vectors("counts.txt"):
        assert rows(hingerot(f"hinges --radius {radius} --count")) == [[pixel]]
        assert rows(hingerot(f"hinges --radius {radius} --count --lattice corner")) == [[corner]]


def test_successors(either):
    for (radius, angle), group in groupby(vectors("successors.txt"), lambda row: row[:2]):
        expected = [row[2:] for row in group]
        listed = rows(either(f"hinges --radius {radius} --from {angle} --limit 12"))
        assert [row[:3] for row in listed] == expected
        after = f"hinges --radius {radius} --from hinge:{','.join(expected[0])}+ --limit 1"
        assert rows(either(after)) == listed[1:2]


def test_maps(either):
    for angle, group in groupby(vectors("maps_3.txt"), lambda row: row[0]):
        assert rows(either(f"map --radius 3 --angle {angle}")) == [row[1:] for row in group]


@pytest.mark.parametrize("lattice", ["pixel", "corner"])
def test_a_map_in_each_format(hingerot, lattice):
    command = f"map --radius 12 --angle 38 --lattice {lattice}"
    text = hingerot(command)
    for name in ["map.txt", "map.csv", "map.npy", "map.png"]:
        hingerot(f"{command} -o {name}")
    pairs = [numbers(row) for row in rows(text)]
    assert Path("map.txt").read_bytes() == text
    assert np.loadtxt("map.csv", delimiter=",").tolist() == np.load("map.npy").tolist() == pairs

    arrivals = Counter((x, y) for _, _, x, y in pairs)
    gaps = sum((p, q) not in arrivals for p, q, _, _ in pairs)
    doubled = sum(count == 2 for count in arrivals.values())
    picture = Image.open("map.png").convert("RGB")
    disk = picture.crop((0, 0, picture.width, picture.width - 12))
    area = {color: count for count, color in disk.getcolors()}
    cell = area[0xD5, 0xE3, 0xF0] / (len(arrivals) - doubled)
    assert (area[0x14, 0x28, 0x4B] / cell, area[0xE8, 0x71, 0x0A] / cell) == (gaps, doubled)


def test_the_density_plot_shows_the_gaps_at_quarter_turns(hingerot):
    assert hingerot("hinges --radius 16 --plot plot.png --count") == hingerot(
        "hinges --radius 16 --count")
    bars = (np.asarray(Image.open("plot.png").convert("RGB")) == (0x2A, 0x6F, 0xB0)).all(2).sum(0)
    drawn = np.flatnonzero(bars)
    middle = (drawn[0] + drawn[-1] + 1) // 2
    heights = bars[middle - 720:middle + 720]  # Four columns for each degree.
    assert heights.sum() == bars.sum()
    assert not heights[355:365].any() and heights[60:300].mean() > 100
    assert heights[:360].sum() == pytest.approx(heights[360:720].sum(), rel=0.001)


def test_locating_angles(hingerot):
    for radius, angle, *expected in vectors("locate.txt"):
        found = json.loads(hingerot(f"locate --radius {radius} --angle {angle}"))
        assert found["lower"] + found["upper"] + found["pythagorean"] == numbers(expected)
        assert not found["on_hinge"] and len(found["intervals"]) == 1


def test_an_angle_on_a_hinge_says_so(either):
    found = json.loads(either("locate --radius 5 --angle 30"))
    assert found["on_hinge"] and found["pythagorean"] is None and found["lower"] == found["upper"]
    assert found["degrees"]["lower"] == pytest.approx(30)


@pytest.mark.parametrize("lattice", ["pixel", "corner"])
def test_a_map_leads_back_to_its_angle(either, lattice):
    rotation = f"--radius 9 --angle 17 --lattice {lattice}"
    text = either(f"map {rotation}")
    assert either(f"locate --map - --lattice {lattice}", stdin=text) == either(f"locate {rotation}")
    few = b"\n".join(text.splitlines()[::50])
    found = json.loads(either(f"locate --map - --lattice {lattice}", stdin=few))
    assert found["degrees"]["lower"] < 17 < found["degrees"]["upper"]


PLAIN = "0 3 -1 3\n-2 2 -2 1\n3 0 3 1\n"


@pytest.mark.parametrize("saved", [
    PLAIN.encode("utf-8-sig"),
    PLAIN.replace("\n", "\r\n").encode("utf-16"),
    PLAIN.encode("utf-16-be"),
    PLAIN.replace("\n", "\r").encode(),
    PLAIN.replace("-", "\u2212").replace(" ", "\u00a0").encode("utf-16-le"),
    ("p,q,x,y\n\n" + PLAIN.replace(" ", ", ") + ",,,\n").encode(),
    ("sep=;\nCarte 3 générée\n" + PLAIN.replace(" ", ",0;")).encode("cp1252"),
    b'# measured\n"0"\t"+3"\t"-1"\t"3"\n  -2  2 -2 1  # left\n3.0 0.0 3.000e+00 1',
    b",X,Y,p,q\n0,-1,3,0,3\n1,-2,1,-2,2\n2,3,1,3,0\n",
    b"0,3 -1,3\n-2,2 -2,1\n3,0 3,1\n",
])
def test_map_text_as_people_save_it(hingerot, saved):
    assert hingerot("locate --map -", stdin=saved) == hingerot("locate --map -",
                                                               stdin=PLAIN.encode())


@pytest.mark.parametrize("saved, cause", [
    (b"", "no line of four numbers"),
    (b"p q x y\n", "no line of four numbers"),
    (b"0 3 -1 3\n\n1 2 3\n", "line 3: expected 4 values"),
    (b"0 3 -1 3 9\n", "line 1: expected 4 values"),
    (b"O 3 -1 3\n3 0 3 1\n", 'line 1: "O" is not a number'),
    (b"0 3 -1 3\nthe very last line\n", 'line 2: "the" is not a number'),
    (b"0;3;-1,5;3\n", "not a whole number"),
    (b"1.000;0;1.000;0\n", "thousands"),
    (b"99999999999 0 0 0\n", "too large"),
    (b"0 3 -1 \x1b[2J\n", r"\x1b[2J"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\r", "not text"),
    (PLAIN.encode("utf-16")[:-1], "cut off"),
    (b"3 0 3 0\n0 3 -3 0\n", "standard input"),
])
def test_bad_map_text_is_refused_with_the_cause(hingerot, saved, cause):
    hingerot.fails(1, cause, "locate --map -", stdin=saved)
