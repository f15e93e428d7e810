"""Puts Pillow's thirty-six turns of 10 degrees beside hingerot's, and counts what came home.

Usage: side_by_side.py ORIGINAL HINGEROT_RESULT OUTPUT
"""

import sys

import numpy as np
from PIL import Image, ImageDraw, ImageFont

FONT = "/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf"
PAPER = (250, 247, 240)
MARGIN = 16
CAPTION = 44


def percent_home(original: Image.Image, turned: Image.Image) -> float:
    """The share of the pixels in the inscribed circle that have their original color."""
    rows, columns = np.indices(original.size[::-1]) - original.width // 2
    inside = np.hypot(rows, columns) <= original.width // 2
    same = (np.asarray(original) == np.asarray(turned)).all(axis=2)
    return float(100 * same[inside].mean())


def main(original_path: str, exact_path: str, output_path: str) -> None:
    original = Image.open(original_path)
    ordinary = original
    for _ in range(36):
        ordinary = ordinary.rotate(10, Image.NEAREST, fillcolor=PAPER)
    panels = {"Pillow, nearest neighbor": ordinary, "hingerot": Image.open(exact_path)}

    pitch = original.width + MARGIN
    sheet = Image.new("RGB", (MARGIN + len(panels) * pitch, pitch + CAPTION), PAPER)
    for i, (name, panel) in enumerate(panels.items()):
        left = MARGIN + i * pitch
        sheet.paste(panel, (left, MARGIN))
        ImageDraw.Draw(sheet).multiline_text(
            (left + original.width // 2, pitch + 6),
            f"{name}\n{percent_home(original, panel):.0f}% of pixels keep their color",
            fill=(24, 34, 64), font=ImageFont.truetype(FONT, 13), anchor="ma", align="center")
    sheet.save(output_path, optimize=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
