"""Our codecs as a program, and the independent ones that judge them."""
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest

TOOL = Path(os.environ.get("HINGEROT_BUILD_DIR", "build")).resolve() / "bin/files_convert_tool"
IMAGES = Path(os.environ.get("HINGEROT_SHARED_DIR", "../shared")).resolve() / "images"


def run(*words, **options):
    return subprocess.run([TOOL, *map(str, words)], capture_output=True, timeout=60, **options)


def convert(*words, **options):
    """Returns the notes."""
    result = run(*words, **options)
    assert result.returncode == 0, result.stderr
    return result.stderr.decode()


def refusal(source, target, *words, **options):
    """Returns the one line of the error."""
    result = run(source, target, *words, **options)
    assert result.returncode == 1 and result.stderr.count(b"\n") == 1, result
    assert not Path(target).exists()
    return result.stderr.decode()


def samples(source):
    """What we read from a file, into the current folder."""
    convert(source, "samples.npy")
    return np.load("samples.npy")


def magick(*words):
    return subprocess.run(["convert", "-quiet", *map(str, words)], check=True,
                          stdout=subprocess.PIPE).stdout


def look(path):
    """The size and the 16-bit RGBA samples that ImageMagick reads from a file's first frame."""
    return magick(f"{path}[0]", "-auto-orient", "-set", "colorspace", "sRGB", "-alpha", "set",
                  "-print", "%wx%h", "-depth", "16", "rgba:-")


def shared(pattern):
    paths = sorted(IMAGES.glob(pattern))
    if not paths:
        pytest.skip(f"no {pattern} in {IMAGES}")
    return paths


def noise(*shape, dtype="u1"):
    """Every bit pattern is as likely as any other, NaNs included."""
    count = int(np.prod(shape)) * np.dtype(dtype).itemsize
    return np.frombuffer(np.random.default_rng(1).bytes(count), dtype).reshape(shape).copy()
