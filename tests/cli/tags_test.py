"""What a file says about its picture stays true, or is dropped with a note."""

import io
import shutil
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageCms, IptcImagePlugin, PngImagePlugin

from programs import CASES, noise

ARTIST, ORIENTATION, CAMERA, TAKEN, WIDTH, HEIGHT = 315, 274, 34665, 36867, 40962, 40963
CAPTION = b"\x1c\x02\x78\x00\x05Hello"


def ground(path):
    """The matrix from a pixel's column, row and 1 to the place of its middle."""
    tags = tifffile.TiffFile(path).geotiff_metadata
    if "ModelTransformation" in tags:
        matrix = np.array(tags["ModelTransformation"])[:2, [0, 1, 3]]
    else:
        (across, down, _), tie = tags["ModelPixelScale"], tags["ModelTiepoint"]
        matrix = np.array([[across, 0, tie[3]], [0, -down, tie[4]]])
    return matrix @ [[1, 0, 0.5], [0, 1, 0.5], [0, 0, 1]]


@pytest.mark.parametrize("turns, cells", [
    (["--angle 90"], 1e-9), (["--angle 30"], 0.71), (["--angle 200 --canvas same"], 0.71),
    (["--angle -50 --center 2,1 --size 20x15"], 0.71), (["--angle 30 --mode shear"], 1.12),
    (["--angle 10 --center 2,1", "--angle 20"], 0.71),
], ids=str)
def test_elevations_keep_their_place_on_the_ground(hingerot, turns, cells):
    source = path = shutil.copyfile(CASES / "elevation.tif", "in.tif")
    before = tifffile.memmap(source)
    before.flat = range(before.size)  # So that each value names its cell.
    before.flush()
    if len(turns) > 1:
        hingerot(f"rotate -o s.hingerot {turns[0]}", source)
        path = "s.hingerot"
    hingerot(f"rotate -o out.tif {turns[-1]}", path)
    after = tifffile.imread("out.tif")
    assert tifffile.TiffFile("out.tif").pages[0].tags["GDAL_NODATA"].value == "-9999"
    assert tifffile.TiffFile("out.tif").geotiff_metadata["ProjectedCSTypeGeoKey"] == 32611
    assert set(after.flat) <= {*before.flat, -9999} and (after[0, 0] == -9999) == (cells > 0.5)
    for row, column in np.argwhere(after != -9999):
        (old_row, old_column), = np.argwhere(before == after[row, column])
        assert_allclose(ground("out.tif") @ [column, row, 1],
                        ground(source) @ [old_column, old_row, 1], rtol=0, atol=30 * cells + 1e-6)


def test_a_lost_georeference_is_noted(hingerot):
    hingerot("rotate -o out.npy --angle 30", CASES / "elevation.tif", note="georeference")
    hingerot("sweep -o %d.tif --frames 2", CASES / "elevation.tif", note="georeference")
    assert tifffile.TiffFile("1.tif").geotiff_metadata is None


@pytest.mark.parametrize("extension", ["jpg", "png", "tif", "webp"])
def test_author_date_and_xmp_are_kept(hingerot, extension):
    source = (CASES / "tagged.jpg").read_bytes()
    xmp = source[source.index(b"<dc:"):source.index(b"</rdf:Description>")]
    hingerot("rotate - -o s.hingerot --angle 0", stdin=source)
    for name, stdin in ("-", source), ("s.hingerot", b""):
        hingerot(f"rotate {name} -o out.{extension} --angle 90", stdin=stdin,
                 note="lossy" if extension == "jpg" else None)
        with Image.open(f"out.{extension}") as result:
            exif = result.getexif()
            assert (result.size, exif.get(ORIENTATION, 1), exif[ARTIST]) == ((24, 16), 1, "Example")
            assert exif.get_ifd(CAMERA)[TAKEN] == "2020:01:02 03:04:05"
        assert xmp in Path(f"out.{extension}").read_bytes()
    assert hingerot.run(f"rotate - -o out.{extension} --angle 90 --strip", stdin=source)[0] == 0
    assert b"Example" not in Path(f"out.{extension}").read_bytes()
    assert Image.open(f"out.{extension}").size == (24, 16)


def photo():
    """A JPEG of 24x16 with its size in Exif and XMP, a thumbnail, and an IPTC caption."""
    def encoded(width, height):
        Image.new("L", (width, height)).save(buffer := io.BytesIO(), "JPEG")
        return buffer.getvalue()

    def directory(fields, following):
        entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in fields)
        return struct.pack("<H", len(fields)) + entries + struct.pack("<I", following)

    def segment(marker, data):
        return struct.pack(">HH", marker, len(data) + 2) + data

    thumbnail = encoded(3, 2)
    exif = (b"II*\0\10\0\0\0" + directory([(CAMERA, 26)], 56) +
            directory([(WIDTH, 24), (HEIGHT, 16)], 0) +
            directory([(513, 86), (514, len(thumbnail))], 0) + thumbnail)
    xmp = b'<x tiff:Orientation="6"><exif:PixelXDimension>24</exif:PixelXDimension></x>'
    iptc = b"8BIM\4\4\0\0" + struct.pack(">I", len(CAPTION)) + CAPTION
    return (b"\xff\xd8" + segment(0xffe1, b"Exif\0\0" + exif) +
            segment(0xffe1, b"http://ns.adobe.com/xap/1.0/\0" + xmp) +
            segment(0xffed, b"Photoshop 3.0\0" + iptc) + encoded(24, 16)[2:])


def test_sizes_are_updated_and_the_thumbnail_goes(hingerot):
    hingerot("rotate - -o out.jpg --angle 90", stdin=photo(), note="thumbnail")
    data = Path("out.jpg").read_bytes()
    assert Image.open("out.jpg").getexif().get_ifd(CAMERA) == {WIDTH: 16, HEIGHT: 24}
    assert b'tiff:Orientation="1"><exif:PixelXDimension>16<' in data
    assert data.count(b"\xff\xd8\xff") == 1


def test_iptc_goes_wherever_it_can(hingerot):
    Path("a.jpg").write_bytes(photo())
    for source, target in ("a.jpg", "b.png"), ("b.png", "c.tif"), ("c.tif", "d.jpg"):
        assert hingerot.run(f"rotate {source} -o {target} --angle 90")[0] == 0
    assert IptcImagePlugin.getiptcinfo(Image.open("d.jpg")) == {(2, 120): b"Hello"}
    hingerot("rotate d.jpg -o e.ppm --angle 0", note="dropped: XMP and IPTC")


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1"])
def test_a_comment_keeps_its_accents(hingerot, encoding):
    comment = "Zoë".encode(encoding)
    Path("a.pgm").write_bytes(b"P5\n# " + comment + b"\n1 1\n255\n\0")
    hingerot("rotate a.pgm -o b.png --angle 90")
    assert Image.open("b.png").text == {"Comment": "Zoë"}
    hingerot("rotate b.png -o c.gif --angle 90")
    assert Image.open("c.gif").info["comment"] == comment


def test_png_chunks(hingerot):
    text = PngImagePlugin.PngInfo()
    text.add_text("Author", "Example")
    text.add_itxt("Title", "été", zip=True)
    Image.fromarray(noise(4, 6, 3)).save("in.png", pnginfo=text)
    chunks = [struct.pack(">I", len(chunk) - 4) + chunk + struct.pack(">I", zlib.crc32(chunk))
              for chunk in (b"cICP\x09\x10\0\1", b"sBIT\5\6\5", b"oFFs" + bytes(9))]
    data = Path("in.png").read_bytes()
    Path("in.png").write_bytes(data[:33] + b"".join(chunks) + data[33:])
    hingerot("rotate in.png -o out.png --angle 30", note="oFFs")
    assert Image.open("out.png").text == {"Author": "Example", "Title": "été"}
    assert [chunk in Path("out.png").read_bytes() for chunk in chunks] == [True, True, False]
    hingerot("rotate in.png -o out.bmp --angle 30", note="cICP, sBIT and PNG text")
    hingerot.fails(1, "--strip", "rotate in.png -o in.png --angle 30")
    hingerot("rotate in.png -o in.png --angle 30 --strip", note="oFFs")
    assert Image.open("in.png").text == {} and b"cICP" not in Path("in.png").read_bytes()


@pytest.mark.parametrize("offset, note", [(0, None), (5, "offset")])
def test_a_tiff_loses_its_offset_on_the_page(hingerot, offset, note):
    tifffile.imwrite("in.tif", noise(4, 6), extratags=[(286, "2I", 1, (offset, 72)),
                                                       (287, "2I", 1, (0, 72))])
    hingerot("rotate in.tif -o in.tif --angle 30", note=note)
    assert not {286, 287} & set(Image.open("in.tif").tag_v2)


def test_a_fax_stays_group_4(hingerot):
    source = CASES / "fax.tif"
    hingerot("rotate -o out.tif --angle 1.5 --fill white", source, note="not square")
    result = Image.open("out.tif")
    assert (result.mode, result.info["compression"]) == ("1", "group4") and result.getpixel((0, 0))
    assert Path("out.tif").stat().st_size < 4 * source.stat().st_size
    hingerot("rotate -o out.tif --angle 90", source)
    assert Image.open("out.tif").info["dpi"] == (98, 204)
    assert_array_equal(Image.open("out.tif"), np.rot90(Image.open(source)))
    hingerot("sweep -o %d.tif --frames 4", source, note="not square")


@pytest.mark.parametrize("ours, theirs", [("none", "raw"), ("lzw", "tiff_lzw"),
                                          ("deflate", "tiff_adobe_deflate"),
                                          ("packbits", "packbits")])
def test_compression_is_kept_or_chosen(hingerot, ours, theirs):
    Image.fromarray(noise(9, 7, 3)).save("kept.tif", compression=theirs)
    Image.fromarray(noise(9, 7, 3)).save("chosen.tif", compression="lzma")
    for words in "kept.tif", f"chosen.tif --compression {ours}":
        hingerot(f"rotate {words} -o out.tif --angle 90")
        assert Image.open("out.tif").info["compression"] == theirs
        assert_array_equal(Image.open("out.tif"), np.rot90(noise(9, 7, 3)))


def test_compressions_that_do_not_suit(hingerot):
    Image.fromarray(noise(16, 16, 3)).save("in.tif", compression="jpeg")
    hingerot("rotate in.tif -o out.tif --angle 90", note="Deflate, which is lossless")
    assert_array_equal(Image.open("out.tif"), np.rot90(Image.open("in.tif")))
    hingerot.fails(1, "black and white", "rotate in.tif -o out.tif --angle 9 --compression group4")
    hingerot.fails(2, "for TIFF", "rotate in.tif -o out.png --angle 9 --compression lzw")
    hingerot.fails(2, "lzw or deflate", "rotate in.tif -o out.tif --angle 9 --compression rar")


def test_a_sprite_is_told_of_its_corners_and_nothing_false(hingerot):
    source = CASES / "sprite.png"
    hingerot("rotate -o out.png --angle 30", source, note="--fill transparent")
    assert Image.open("out.png").getpixel((0, 0)) == 0
    hingerot("rotate -o out.png --angle 30 --fill transparent", source)
    assert Image.open("out.png").convert("RGBA").getpixel((0, 0))[3] == 0
    hingerot("rotate -o out.png --angle 90", source)
    Image.open(source).convert("RGBA").save("colors.png")
    hingerot("sweep colors.png -o out.gif --frames 3")


def test_a_gray_jpeg_with_an_rgb_profile(hingerot):
    profile = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    Image.fromarray(noise(8, 8)).save("in.jpg", icc_profile=profile)
    hingerot("rotate in.jpg -o out.png --angle 90", note="profile")
    hingerot("rotate out.png -o back.png --angle -90")
    assert_array_equal(Image.open("back.png"), Image.open("in.jpg"))
