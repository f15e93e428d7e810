"""Our files, as other programs read them."""
import os
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms, ImageSequence

from peers import TOOL, convert, look, magick, noise, refusal, run, samples, shared

needs_ffmpeg = pytest.mark.skipif(not shutil.which("ffmpeg"), reason="ffmpeg is not installed")


def smooth(height, width):
    y, x = np.mgrid[:height, :width]
    return np.dstack([x * 255 // width, y * 255 // height, (x + y) * 255 // (width + height)]
                     ).astype("u1")


@pytest.mark.parametrize("extension, dtype, channels", [
    (extension, dtype, channels) for extension, dtypes, counts in [
        ("png", "u1 u2", (1, 2, 3, 4)), ("tif", "u1 u2", (1, 2, 3, 4)),
        ("pam", "u1 u2", (1, 2, 3, 4)), ("pnm", "u1 u2", (1, 3)), ("webp", "u1", (3, 4)),
        ("bmp", "u1", (1, 3, 4)),
    ] for dtype in dtypes.split() for channels in counts])
def test_lossless_formats(extension, dtype, channels):
    array = noise(11, 13, channels, dtype=dtype)
    array[0, :, -1] = 0  # Colors under transparent pixels count too.
    np.save("in.npy", array)
    assert convert("in.npy", f"out.{extension}") == ""
    layout = ["gray", "graya", "rgb", "rgba"][channels - 1]
    raw = magick(f"out.{extension}", "-depth", 8 * array.itemsize, "-endian", "LSB",
                 "gray:-" if channels == 1 else "rgba:-")
    seen = np.frombuffer(raw, dtype).reshape(11, 13, -1)
    assert np.array_equal(seen[..., ["rgba".index(c) for c in layout.replace("gray", "r")]], array)
    assert samples(f"out.{extension}").tobytes() == array.tobytes()


@pytest.mark.parametrize("dtype", "i1 i2 u4 i4 u8 i8 f2 f4 f8".split())
def test_only_tiff_and_npy_take_any_samples(dtype):
    array = noise(4, 5, dtype=dtype)
    np.save("in.npy", array)
    assert "write .tif or .npy" in refusal("in.npy", "out.png")
    assert convert("in.npy", "out.tif") == ""
    result = samples("out.tif")
    assert result.dtype == array.dtype and result.tobytes() == array.tobytes()
    if dtype in ("i4", "f4"):
        assert Image.open("out.tif").tobytes() == array.tobytes()


@pytest.mark.parametrize("shape", [(900, 700, 3), (3, 36000), (36000, 3)])
def test_png_of_many_bands_or_long_sides(shape):
    array = noise(*shape)
    array[len(array) // 2:] //= 128
    np.save("in.npy", array)
    convert("in.npy", "out.png")
    assert np.array_equal(Image.open("out.png"), array)
    assert np.array_equal(samples("out.png"), array)


def test_conversions_keep_the_look():
    for name in "basn0g01 basn0g02 basn3p04 tbbn0g04 tbrn2c08 tbbn3p08 tm3n3p02 basn4a08".split():
        path, = shared(f"pngsuite/{name}.png")
        expected = look(path)
        # ImageMagick misreads PAM's alpha below 8 bits.
        for extension in ["tif", "webp"] + ["pam"] * (name != "tbbn0g04"):
            convert(path, f"out.{extension}")
            assert look(f"out.{extension}") == expected, (name, extension)


@pytest.mark.parametrize("extension", ["png", "tif", "gif"])
def test_palette_and_indices_are_kept(extension):
    picture = Image.frombytes("P", (9, 7), (noise(7, 9) % 5).tobytes())
    picture.putpalette([9, 8, 7] * 2 + list(range(9)))  # Two entries are alike.
    extra = {} if extension == "tif" else {"transparency": 3}
    picture.save("in.png", **extra)
    assert convert("in.png", f"out.{extension}") == ""
    result = Image.open(f"out.{extension}")
    assert np.array_equal(result, picture) and result.getpalette()[:15] == picture.getpalette()[:15]
    assert result.info.get("transparency") == extra.get("transparency")


@pytest.mark.parametrize("extension", ["pbm", "pnm", "tif", "png", "bmp"])
def test_bilevel_stays_bilevel(extension):
    array = noise(5, 11) > 99
    np.save("in.npy", array)
    assert convert("in.npy", f"out.{extension}") == ""
    assert Image.open(f"out.{extension}").mode == "1"
    assert np.array_equal(Image.open(f"out.{extension}"), array)


def test_min_is_white_tiff_keeps_its_stored_values():
    Image.fromarray(noise(5, 6)).save("in.tif", tiffinfo={262: 0})
    convert("in.tif", "out.tif")
    assert Image.open("out.tif").tag_v2[262] == 0
    assert np.array_equal(Image.open("out.tif"), Image.open("in.tif"))


@pytest.mark.parametrize("source", ["png", "jpg", "tif"])
def test_profile_and_resolution_are_kept_or_noted(source):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.fromarray(smooth(8, 8)).save(f"in.{source}", icc_profile=profile, dpi=(300, 150))
    for target in "png", "jpg", "tif", "webp":
        notes = convert(f"in.{source}", f"out.{target}")
        info = Image.open(f"out.{target}").info
        assert info["icc_profile"] == profile and "profile" not in notes
        assert ("resolution" in notes) == (target == "webp")
        if target != "webp":
            assert list(map(float, info["dpi"])) == pytest.approx([300, 150], abs=0.02)
    for target in "ppm", "npy", "gif":
        notes = convert(f"in.{source}", f"out.{target}")
        assert "profile" in notes and "resolution" in notes


def test_jpeg_says_what_it_loses():
    array = smooth(40, 50)
    np.save("in.npy", np.dstack([array, array[..., 0]]).astype("u2") * 257)
    notes = convert("in.npy", "out.jpg")
    assert "alpha is dropped" in notes and "16-bit" in notes and "lossy" in notes
    assert np.abs(np.array(Image.open("out.jpg"), int) - array).max() <= 5


@pytest.mark.parametrize("extension", ["tif", "jpg"])
def test_cmyk_stays_cmyk(extension):
    Image.new("CMYK", (8, 8), (10, 60, 200, 30)).save("in.tif")
    convert("in.tif", f"out.{extension}")
    assert Image.open(f"out.{extension}").getpixel((3, 3)) == (10, 60, 200, 30)


@pytest.mark.parametrize("shape, target, cause", [
    ((2, 2, 3), "a.pgm", "color"), ((2, 2), "a.pbm", "gray"), ((2, 2, 5), "a.png", "5 channels"),
    ((1, 16384), "a.webp", "16383"), ((2, 2), "a.xyz", "'xyz'"), ((2, 2), "a", "no extension"),
])
def test_refusals_name_the_cause(shape, target, cause):
    np.save("in.npy", noise(*shape))
    assert cause in refusal("in.npy", target)


def sweep(array, target, frames=5, fps=25):
    """Returns the frames that the tool writes, and its notes."""
    np.save("in.npy", array)
    notes = convert("in.npy", target, frames, fps)
    return np.stack([np.roll(array, -n, 0) for n in range(frames)]), notes


def animation(path, mode):
    frames = [(np.array(frame.convert(mode)), frame.info["duration"])
              for frame in ImageSequence.Iterator(Image.open(path))]
    assert Image.open(path).info["loop"] == 0
    return np.stack([pixels for pixels, _ in frames]), [delay for _, delay in frames]


def test_numbered_frames_stack_and_raw():
    frames, _ = sweep(noise(12, 9, 3), "new/100%% %s_%02d.png", 12)
    assert sorted(os.listdir("new")) == [f"100% %s_{n:02}.png" for n in range(12)]
    assert np.array_equal([np.array(Image.open(f)) for f in sorted(Path("new").iterdir())], frames)
    convert("in.npy", "stack.npy", 12, 25)
    assert np.array_equal(np.load("stack.npy"), frames)
    assert run("in.npy", "-", 12, 25).stdout == frames.tobytes()
    assert "frame_%04d.jpg" in refusal("in.npy", "a.jpg", 2, 25)


@pytest.mark.parametrize("name, shape", [("a.apng", (9, 7, 4)), ("a.png", (500, 400, 4))])
def test_animated_png_is_lossless(name, shape):
    frames, notes = sweep(noise(*shape), name, fps=12.5)
    seen, delays = animation(name, "RGBA")
    assert np.array_equal(seen, frames) and delays == [80] * 5 and notes == ""


@pytest.mark.parametrize("name", ["a.apng", "a.gif", "a.webp"])
def test_no_delay_is_so_short_that_browsers_slow_it(name):
    _, notes = sweep(noise(9, 7, 3), name, fps=100)
    assert "slowed" in notes and min(animation(name, "RGB")[1]) > 10


def test_gif_of_few_colors_is_exact_and_keeps_time():
    array = noise(9, 7, 4) // 128 * 255
    frames, _ = sweep(array, "a.gif", 6, 30)
    seen = np.frombuffer(magick("a.gif", "-coalesce", "rgba:-"), "u1").reshape(frames.shape)
    opaque = frames[..., 3] == 255
    assert np.array_equal(seen[..., 3], frames[..., 3])
    assert np.array_equal(seen[opaque], frames[opaque])
    assert sum(animation("a.gif", "RGBA")[1]) == 200


def test_gif_of_many_colors_is_as_close_as_pillows():
    array = smooth(120, 160)
    frames, notes = sweep(array, "a.gif", 3)
    theirs = np.array(Image.fromarray(array).quantize(256).convert("RGB"), int)
    ours = animation("a.gif", "RGB")[0].astype(int)
    assert "256 colors" in notes
    assert np.square(ours - frames).mean() < 1.2 * np.square(theirs - array).mean()


@needs_ffmpeg
@pytest.mark.parametrize("name", ["-odd: $(name).mp4", "pipe:1.webm"])
def test_video_of_odd_size_and_name(name):
    frames, notes = sweep(smooth(33, 47), name)
    assert "48x34" in notes and "lossy" in notes
    raw = subprocess.run(["ffmpeg", "-v", "error", "-i", f"file:{name}", "-f", "rawvideo",
                          "-pix_fmt", "rgb24", "-"], check=True, stdout=subprocess.PIPE).stdout
    seen = np.frombuffer(raw, "u1").reshape(5, 34, 48, 3)[:, :33, :47]
    assert np.abs(seen.astype(int) - frames).mean() < 8
    assert sorted(os.listdir()) == sorted([name, "in.npy"])
    stream = subprocess.run(["ffprobe", "-v", "error", "-show_streams", f"file:{name}"],
                            check=True, stdout=subprocess.PIPE, text=True).stdout.split()
    assert {"codec_name=" + ("h264" if name.endswith("mp4") else "vp9"), "color_space=bt709",
            "color_primaries=bt709", "color_range=tv"} <= set(stream)


def test_missing_or_failing_ffmpeg():
    np.save("in.npy", noise(300, 300))
    path = {**os.environ, "PATH": os.getcwd()}
    assert "not installed" in refusal("in.npy", "a.mp4", 3, 25, env=path)
    Path("ffmpeg").write_text("#!/bin/sh\necho 'no such encoder' >&2\nexit 1\n")
    Path("ffmpeg").chmod(0o755)
    assert "ffmpeg failed: no such encoder" in refusal("in.npy", "a.mp4", 3, 25, env=path)
    Path("ffmpeg").write_text("#!/bin/sh\necho 'Unknown encoder' >&2\nexit 1\n")
    assert "needs an ffmpeg with libx264" in refusal("in.npy", "a.mp4", 3, 25, env=path)


@pytest.mark.parametrize("words", ["a.png", "a.jpg", "a.tif", "a.gif", "a.webp", "a.apng 3 25"])
def test_a_write_that_fails_halfway_harms_nothing(words):
    def limit_file_size():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (10000, 10000))

    np.save("in.npy", noise(300, 300, 3))
    target = Path(words.split()[0])
    target.write_text("old")
    result = run("in.npy", *words.split(), preexec_fn=limit_file_size)
    assert result.stderr.decode() == f"cannot write '{target}': File too large\n"
    assert target.read_text() == "old" and len(os.listdir()) == 2


def test_dev_stdout_appends_to_a_redirection():
    np.save("in.npy", noise(2, 2))
    with open("log", "ab") as log:
        log.write(b"old")
        log.flush()
        subprocess.run([TOOL, "in.npy", "/dev/stdout"], stdout=log, check=True)
    assert Path("log").read_bytes() == b"old" + noise(2, 2).tobytes()
