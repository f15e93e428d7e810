"""Files written by other programs."""
import os
import struct
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageOps

from peers import convert, look, magick, noise, refusal, samples, shared


def test_pngsuite_keeps_pixels_depth_and_chunks():
    paths = shared("pngsuite/*.png")
    assert len(paths) == 161
    for path in paths:
        convert(path, path.name)
        assert Path(path.name).read_bytes()[16:26] == path.read_bytes()[16:26], path  # IHDR
        ours, theirs = Image.open(path.name), Image.open(path)
        assert ours.tobytes() == theirs.tobytes() and ours.getpalette() == theirs.getpalette(), path
        assert ours.convert("RGBA").tobytes() == theirs.convert("RGBA").tobytes(), path
        for key in "gamma", "chromaticity", "dpi":
            assert key not in theirs.info or ours.info[key] == theirs.info[key], (path, key)
    # Pillow sees only 8 bits of 16-bit color.
    raw = ["-set", "colorspace", "sRGB", "-alpha", "set", "-depth", "16", "rgba:-"]
    assert magick(*paths, *raw) == magick(*[path.name for path in paths], *raw)


def test_public_files_of_every_format():
    for path in shared("formats/*.*") + shared("photos/*"):
        convert(path, "out.png")
        assert look("out.png") == look(path), path


def test_exif_photos_come_upright():
    for path in shared("exif/*.jpg"):
        assert np.array_equal(samples(path), ImageOps.exif_transpose(Image.open(path))), path


@pytest.mark.parametrize("extension", ["jpg", "tif", "png", "webp"])
def test_orientation_is_applied_once(extension):
    for orientation in range(1, 9):
        picture = Image.fromarray(noise(5, 70, 3))
        picture.save(f"plain.{extension}")
        exif = Image.Exif()
        exif.update({274: orientation, 282: 100, 283: 200, 296: 2})
        picture.save(f"in.{extension}", exif=exif.tobytes())
        stored = Image.open(f"plain.{extension}").copy()
        stored.getexif()[274] = orientation
        convert(f"in.{extension}", "out.tif")
        result = Image.open("out.tif")
        assert np.array_equal(result, ImageOps.exif_transpose(stored)), orientation
        assert 274 not in result.tag_v2
        assert result.info["dpi"] == ((200, 100) if orientation > 4 else (100, 200))


MAGICK_FILES = """
-interlace plane a.jpg
-type Grayscale a.jpg
-colors 200 -interlace GIF a.gif
-colors 7 -fuzz 40% -transparent white a.gif
-compress lzw -define tiff:tile-geometry=16x16 a.tif
-interlace plane -depth 16 -define tiff:endian=msb -define tiff:rows-per-strip=5 a.tif
-interlace plane -alpha set -channel A -fx r +channel -define tiff:tile-geometry=16x16 a.tif
-monochrome -compress group4 a.tif
-monochrome -depth 1 -define tiff:tile-geometry=16x16 a.tif
-type Grayscale -depth 4 a.tif
-type Grayscale -depth 16 -define quantum:polarity=min-is-white a.tif
-colors 13 -type Palette a.tif
-compress jpeg a.tif
TIFF64:a.tif
BMP2:a.bmp
-colors 16 BMP2:a.bmp
BMP3:a.bmp
-monochrome a.bmp
-colors 16 -compress none a.bmp
-colors 200 -type Palette -compress rle a.bmp
-type Grayscale a.bmp
-alpha set -channel A -fx r +channel a.bmp
-quality 60 a.webp
-alpha set -channel A -fx r +channel -quality 60 a.webp
-monochrome a.pbm
-monochrome -compress none a.pbm
-depth 16 -blur 1x1 a.pgm
-compress none a.pgm
-depth 16 -blur 1x1 -compress none a.ppm
-alpha set -channel A -fx r +channel a.pam
"""


@pytest.mark.parametrize("command", MAGICK_FILES.strip().splitlines())
def test_imagemagick_file_whole_and_cut_off(command):
    Image.fromarray(noise(23, 37, 3)).save("source.png")
    magick("source.png", *command.split())
    path = Path(command.split()[-1].split(":")[-1])
    assert convert(path, "out.png") in ("", "PNG rounds the palette to 8 bits\n")
    if "Palette a.tif" in command:
        assert np.array_equal(Image.open("out.png"), Image.open(path))
    else:
        assert look("out.png") == look(path)
    data = path.read_bytes()
    for length in 13, len(data) // 2, len(data) - 9:
        Path("cut").write_bytes(data[:length])
        assert "cut off" in refusal("cut", "never.png"), length


def test_cmyk_jpeg():
    Image.frombytes("CMYK", (16, 8), noise(8, 16, 4).tobytes()).save("in.jpg")
    assert np.array_equal(samples("in.jpg"), Image.open("in.jpg"))
    assert "CMYK" in convert("in.jpg", "out.png")
    expected = np.array(Image.open("in.jpg").convert("CMYK"), float)
    expected = (255 - expected[..., :3]) * (255 - expected[..., 3:]) / 255
    assert np.abs(np.array(Image.open("out.png")) - expected).max() <= 0.5


def test_jpeg_with_a_hole_is_refused():
    Image.fromarray(noise(64, 64, 3)).save("in.jpg")
    data = Path("in.jpg").read_bytes()
    Path("in.jpg").write_bytes(data[:1000] + data[-2:])
    assert "damaged" in refusal("in.jpg", "out.png")


@pytest.mark.parametrize("dtype", ["i4", "f4"])
def test_wide_tiff(dtype):
    array = noise(5, 7, dtype=dtype)
    Image.fromarray(array).save("in.tif", compression="tiff_adobe_deflate")
    result = samples("in.tif")
    assert result.dtype == array.dtype and result.tobytes() == array.tobytes()


def test_twelve_bit_tiff_keeps_its_values():
    array = noise(5, 7, dtype="u2") >> 4
    Path("in.pgm").write_bytes(b"P5 7 5 4095\n" + array.astype(">u2").tobytes())
    magick("in.pgm", "-depth", "12", "in.tif")
    array = np.array(Image.open("in.tif"))  # ImageMagick has rounded some.
    assert 2048 < array.max() < 4096 and np.array_equal(samples("in.tif"), array)
    assert convert("in.tif", "out.tif") == "" and Image.open("out.tif").tag_v2[258] == (12,)
    assert np.array_equal(Image.open("out.tif"), array)
    assert "values are kept" in convert("in.tif", "out.png")
    assert np.array_equal(Image.open("out.png"), array)


def test_ycbcr_tiff_is_converted_and_turned_once():
    Image.fromarray(noise(6, 8, 3)).convert("YCbCr").save("a.tif", compression="tiff_lzw")
    Image.fromarray(noise(6, 8, 3)).convert("YCbCr").save(
        "b.tif", compression="tiff_lzw", tiffinfo={274: 3})
    assert "RGB" in convert("a.tif", "out.png")
    assert np.array_equal(Image.open("out.png"), Image.open("a.tif").convert("RGB"))
    assert np.array_equal(samples("b.tif"), samples("a.tif")[::-1, ::-1])


def bmp(width, height, bits, compression, extra, pixels, header_size=40):
    start = 54 + len(extra)
    header = struct.pack("<2sIIIIiiHHII16x", b"BM", start + len(pixels), 0, start, header_size,
                         width, height, 1, bits, compression, len(pixels))
    return header + extra + pixels


def test_unusual_bmp_headers():
    masks = struct.pack("<4I", 0xff000000, 0xff0000, 0xff00, 0xff)
    palette = bytes(range(64))
    for data, expected in [
        (bmp(1, -2, 32, 3, masks, bytes(range(8)), 56), [[[3, 2, 1, 0]], [[7, 6, 5, 4]]]),
        (bmp(1, 1, 24, 0, b"a gap", b"\1\2\3\0"), [[[3, 2, 1]]]),
        (bmp(1, 1, 32, 0, b"", b"\1\2\3\0"), [[[3, 2, 1]]]),
        (bmp(2, 1, 16, 3, struct.pack("<3I", 0xf800, 0x7e0, 0x1f), b"\0\xf8\x1f\0"),
         [[[255, 0, 0], [0, 0, 255]]]),
        (bmp(3, 2, 4, 2, palette, b"\3\x5f\0\0\3\x11\0\1"), [[1, 1, 1], [5, 15, 5]]),
    ]:
        Path("in.bmp").write_bytes(data)
        assert samples("in.bmp").tolist() == expected
    assert "install Netpbm" in refusal("in.bmp", "out.png", env={**os.environ, "PATH": "/absent"})


def test_plain_pnm_as_typed():
    Path("in.pgm").write_bytes(b"P2\r\n# comment\r\n2 2\r\n9\r\n1 2\r\n3 4")
    assert samples("in.pgm").tolist() == [[1, 2], [3, 4]]
    Path("in.pgm").write_bytes(b"P2 1 1 9 10\n")
    assert "damaged" in refusal("in.pgm", "out.png")


@pytest.mark.parametrize("code", "u1 i1 u2 i2 u4 i4 u8 i8 f2 f4 f8".split())
def test_npy_in_every_order(code):
    for shape in (3, 5), (3, 5, 1), (3, 5, 4):
        array = noise(*shape, dtype="<" + code)
        for variant in array, np.asfortranarray(array), array.byteswap().view(">" + code):
            np.save("in.npy", variant)
            result = samples("in.npy")
            assert (result.dtype, result.shape) == (array.dtype, shape)
            assert result.tobytes() == array.tobytes()


def test_npy_bool_and_later_versions():
    array = noise(4, 9) > 99
    for version in (1, 0), (2, 0), (3, 0):
        with open("in.npy", "wb") as file:
            np.lib.format.write_array(file, array, version)
        result = samples("in.npy")
        assert result.dtype == bool and np.array_equal(result, array)
    convert("in.npy", "out.png")
    assert np.array_equal(Image.open("out.png"), array)


@pytest.mark.parametrize("array, cause", [
    (np.zeros(5), "1-dimensional"),
    (np.zeros((0, 5)), "empty"),
    (np.zeros((2, 2), complex), "dtype '<c16'"),
    (np.zeros((2, 2), object), "dtype '|O'"),
    (np.zeros((2, 2), "u1,f4"), "structured"),
    (np.zeros((3, 4, 4097), "u1"), "last axis"),
    (np.zeros((1, 65536), "u1"), "65535"),
])
def test_arrays_that_are_no_pictures(array, cause):
    np.save("in.npy", array)
    assert cause in refusal("in.npy", "out.npy")


@pytest.mark.parametrize("extension", ["gif", "tif", "png", "webp"])
def test_further_frames_are_noted(extension):
    frames = [Image.fromarray(noise(6, 7) // n) for n in (1, 2, 3)]
    frames[0].save(f"in.{extension}", save_all=True, append_images=frames[1:], lossless=True)
    assert "first of 3" in convert(f"in.{extension}", "out.png")
    assert np.array_equal(Image.open("out.png").convert("L"), frames[0])


def test_content_decides_and_names_are_free():
    array = noise(300, 400, 3)
    Image.fromarray(array).save("é t é.JPG", "PNG")
    convert("-", "a ñ %s %d.TIFF", input=Path("é t é.JPG").read_bytes())
    assert np.array_equal(samples("é t é.JPG"), array)
    assert np.array_equal(Image.open("a ñ %s %d.TIFF"), array)
