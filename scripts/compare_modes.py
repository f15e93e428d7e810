"""Draws a sprite in the three modes, and prints how far each mode puts pixels from their places.

Usage: compare_modes.py HINGEROT OUTPUT
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont

from side_by_side import CAPTION, FONT, MARGIN, PAPER

Numbers = NDArray[np.int32]

MODES = ["filled", "shear", "layers"]
SPRITE = """
    ##########r########
    #.........rrr.....#
    #.*......#rr...*..#
    #.......w#........#
    #......ww#w.......#
    #..*..www#ww....*.#
    #....wwww#www.....#
    #...wwwww#wwww....#
    #..wwwwww#wwwww...#
    #........#........#
    #..rrrrrrrrrrrrr..#
    #~~~rwrwrwrwrwr~~~#
    #~~~~rrrrrrrrr~~~~#
    #~~~~~~~~~~~~~~~~~#
    ###################
""".split()
COLORS = {"#": (24, 34, 64), ".": (150, 200, 236), "*": (255, 208, 40), "w": (255, 196, 140),
          "r": (214, 64, 52), "~": (44, 104, 176)}
CELLS = 25
ZOOM = 8


def turned(program: str, height: int, width: int, *options: str) -> list[Numbers]:
    """The layers of a turned picture whose pixels are numbered from 1. The fill is 0."""
    with tempfile.TemporaryDirectory() as folder:
        source, first, second = (Path(folder, f"{name}.npy") for name in "abc")
        np.save(source, np.arange(1, height * width + 1, dtype=np.int32).reshape(height, width))
        more = ["--second-layer", str(second)] if "layers" in options else []
        subprocess.run([program, "rotate", source, "-o", first, *options, *more], check=True)
        return [np.load(path) for path in (first, second) if path.exists()]


def draw(program: str, output: str) -> None:
    height, width = len(SPRITE), len(SPRITE[0])
    colors = np.array([PAPER] + [COLORS[key] for key in "".join(SPRITE)], dtype=np.uint8)
    panels = {"original": ("0", "filled")} | {f"{mode}, 30°": ("30", mode) for mode in MODES}
    pitch = CELLS * ZOOM + MARGIN
    sheet = Image.new("RGB", (MARGIN + len(panels) * pitch, pitch + CAPTION), PAPER)
    for i, (name, (angle, mode)) in enumerate(panels.items()):
        cells = turned(program, height, width, "--angle", angle, "--mode", mode,
                       "--size", f"{CELLS}x{CELLS}")[0]
        times = np.bincount(cells.ravel(), minlength=height * width + 1)[1:]
        count = (f"{(times == 0).sum()} on a second layer" if mode == "layers" else
                 f"{(times == 0).sum()} lost, {(times > 1).sum()} doubled" if angle != "0" else
                 f"{times.size} pixels")
        left = MARGIN + i * pitch
        sheet.paste(Image.fromarray(colors[cells.repeat(ZOOM, 0).repeat(ZOOM, 1)]), (left, MARGIN))
        ImageDraw.Draw(sheet).multiline_text(
            (left + CELLS * ZOOM // 2, pitch + 6), f"{name}\n{count}", fill=COLORS["#"],
            font=ImageFont.truetype(FONT, 13), anchor="ma", align="center")
    sheet.save(output, optimize=True)


def measure(program: str, mode: str, side: int = 201) -> str:
    """A row of a table, over the whole degrees of a quarter turn."""
    errors, lost = [], []
    for degrees in range(90):
        layers = np.array(turned(program, side, side, "--angle", str(degrees), "--mode", mode))
        _, rows, columns = np.nonzero(layers)
        pixels = layers[layers > 0] - 1
        places = (columns - layers.shape[2] // 2) - 1j * (rows - layers.shape[1] // 2)
        sources = (pixels % side - side // 2) - 1j * (pixels // side - side // 2)
        errors.append(np.abs(places - sources * np.exp(1j * np.radians(degrees))))
        lost.append(1 - np.unique(pixels).size / side**2)
    error = np.concatenate(errors)
    return (f"| `{mode}` | {np.sqrt(np.mean(error**2)):.2f} | {error.max():.2f} "
            f"| {np.mean(lost):.0%} | {max(lost):.0%} |")


def main(program: str, output: str) -> None:
    draw(program, output)
    print("| Mode | Root mean square | Greatest | Pixels lost, on average | At the worst angle |")
    print("|---|---|---|---|---|")
    for mode in MODES:
        print(measure(program, mode))


if __name__ == "__main__":
    main(*sys.argv[1:])
