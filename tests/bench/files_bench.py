"""Times `hingerot rotate` on a stack of many pages, and weighs it on two huge pictures.

Usage: files_bench.py PATH_OF_HINGEROT
"""

import os
import statistics
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

PAGES = 2000
SIDE = 256
RUNS = 5
MIB = 1 << 20


def write_tiff(path: Path, width: int, height: int, pages: int) -> None:
    """Uncompressed 8-bit gray, with each directory before its pixels."""
    row = bytes(n % 251 for n in range(width))
    with path.open("wb") as file:
        file.write(b"II*\0\10\0\0\0")
        for page in range(pages):
            start = file.tell() + 2 + 7 * 12 + 4
            end = start + width * height
            fields = {256: width, 257: height, 258: 8, 262: 1, 273: start, 278: height,
                      279: width * height}
            file.write(struct.pack("<H", len(fields)))
            file.writelines(struct.pack("<HHII", tag, 4, 1, value) for tag, value in fields.items())
            file.write(struct.pack("<I", end if page + 1 < pages else 0))
            file.writelines([row] * height)


def rotate(source: Path, output: str, angle: int) -> tuple[float, int]:
    """Returns the seconds and the peak bytes of memory."""
    Path(source.parent, output).unlink(missing_ok=True)
    start = time.perf_counter()
    with subprocess.Popen([sys.argv[1], "rotate", source, "-o", source.parent / output,
                           "--angle", str(angle)]) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"hingerot failed on {source.name}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024


def time_stack(folder: Path) -> None:
    write_tiff(folder / "stack.tif", SIDE, SIDE, PAGES)
    write_tiff(folder / "one.tif", 50 * SIDE, PAGES // 50 * SIDE, 1)
    print(f"| TIFF to TIFF | {PAGES} pages of {SIDE}² | One picture of as many pixels | Ratio |")
    print("|---|---|---|---|")
    for angle in 90, 30:
        runs = [[rotate(folder / name, "out.tif", angle) for name in ("stack.tif", "one.tif")]
                for _ in range(RUNS)]
        stack, one = (statistics.median(run[i][0] for run in runs) for i in (0, 1))
        print(f"| {angle}° | {stack:.2f} s, {runs[0][0][1] // MIB} MiB "
              f"| {one:.2f} s, {runs[0][1][1] // MIB} MiB | {stack / one:.2f} |")


def weigh(folder: Path) -> None:
    print("\n| Picture, at 30° | Time | Peak memory | Pixels in and out | Ratio |")
    print("|---|---|---|---|---|")
    for label, side, magic, maxval, row, channels in [
            ("RGB", 14000, "P6", "255\n", b"\1\2\3" * 14000, 3),
            ("bilevel", 24000, "P4", "", b"\x5a" * 3000, 1)]:
        with (folder / "in.pnm").open("wb") as file:
            file.writelines([f"{magic} {side} {side}\n{maxval}".encode()] + [row] * side)
        subprocess.run([sys.argv[1], "rotate", folder / "in.pnm", "-o", folder / "in.png",
                        "--angle", "0"], check=True)
        seconds, peak = rotate(folder / "in.png", "out.png", 30)
        with (folder / "out.png").open("rb") as result:
            width, height = struct.unpack(">II", result.read(24)[16:])
        pixels = (side * side + width * height) * channels
        print(f"| {side}² {label} PNG | {seconds:.1f} s | {peak // MIB} MiB | {pixels // MIB} MiB "
              f"| {peak / pixels:.2f} |")


if __name__ == "__main__":
    os.environ.pop("HINGEROT_SERVER", None)
    for measure in time_stack, weigh:
        with tempfile.TemporaryDirectory() as name:
            measure(Path(name))
