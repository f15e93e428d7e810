"""rotate turns every page and frame, and never replaces a file with less than it held."""

import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image, ImageSequence

from programs import CASES, SHARED, Hingerot, Server, noise, run

STACK = tifffile.imread(CASES / "stack.tif")


def quarter(stack):
    return np.rot90(stack, axes=(-2, -1))


def pages(path):
    return [np.array(page) for page in ImageSequence.Iterator(Image.open(path))]


def shown(path):
    """The frames as ImageMagick plays them, with no color under what is transparent."""
    run("convert", f"apng:{path}" if path.endswith("png") else path, "-coalesce", "shown.rgba")
    width, height = Image.open(path).size
    frames = np.fromfile("shown.rgba", np.uint8).reshape(-1, height, width, 4)
    return frames * (frames[..., 3:] > 0)


def timing(path):
    animation = Image.open(path)
    delays = [frame.copy().info["duration"] for frame in ImageSequence.Iterator(animation)]
    return delays, animation.info.get("loop")


def test_an_imagej_stack_keeps_its_axes_and_scale(either):
    shutil.copyfile(CASES / "stack.tif", "stack.tif")
    either("rotate stack.tif -o stack.tif --angle 90")
    with tifffile.TiffFile("stack.tif") as ours, tifffile.TiffFile(CASES / "stack.tif") as theirs:
        assert (ours.series[0].axes, ours.imagej_metadata) == ("ZYX", theirs.imagej_metadata)
        assert ours.pages[0].tags["XResolution"].value == (4, 1)
        assert ours.series[0].dataoffset is not None  # ImageJ reads the pixels in one run.
        assert_array_equal(ours.asarray(), quarter(STACK))


def test_an_ome_stack_swaps_its_scales(hingerot):
    hingerot("rotate -o out.ome.tif --angle 90", CASES / "stack.ome.tif")
    with tifffile.TiffFile("out.ome.tif") as ours:
        pixels = tifffile.xml2dict(ours.ome_metadata)["OME"]["Image"]["Pixels"]
        assert (pixels["PhysicalSizeX"], pixels["PhysicalSizeY"]) == (0.25, 0.5)
        assert ours.series[0].axes == "ZCYX"
        assert_array_equal(ours.asarray(), quarter(tifffile.imread(CASES / "stack.ome.tif")))
    hingerot("rotate -o out.tif --angle 30", CASES / "stack.ome.tif", note="not square")


@pytest.mark.parametrize("second, note", [("own", None), ("other", "names other files")])
def test_an_ome_file_does_not_point_to_its_input(hingerot, second, note):
    planes = "".join(
        f'<TiffData FirstZ="{z}" IFD="{z}"><UUID FileName="{name}.ome.tif">urn:uuid:{name}</UUID>'
        "</TiffData>" for z, name in enumerate(["own", second]))
    tifffile.imwrite("own.ome.tif", STACK[:2], metadata=None, description=(
        '<OME UUID="urn:uuid:own"><Image><Pixels DimensionOrder="XYZCT" Type="uint16" SizeX="10" '
        f'SizeY="6" SizeZ="2" SizeC="1" SizeT="1">{planes}</Pixels></Image></OME>'))
    hingerot("rotate own.ome.tif -o out.ome.tif --angle 90", note=note)
    with tifffile.TiffFile("out.ome.tif") as ours:
        expected = planes if note else '<TiffData FirstZ="0" IFD="0"></TiffData><TiffData FirstZ'
        assert expected in ours.ome_metadata and ("FileName" in ours.ome_metadata) == bool(note)
        assert_array_equal([page.asarray() for page in ours.pages], quarter(STACK[:2]))


@pytest.mark.parametrize("shape, note", [((6, 8, 9), "alpha"), ((3, 2, 8, 9), "description")])
def test_lost_axes_are_noted(hingerot, shape, note):
    tifffile.imwrite("in.tif", noise(*shape), photometric="minisblack")
    status, _, err = hingerot.run("rotate in.tif -o out.tif --angle 30 --fill transparent")
    assert status == 0 and note in err.splitlines()[-1]


def test_an_ome_file_of_several_sizes(hingerot):
    series = [noise(2, 6, 10), noise(5, 7, 9)]
    with tifffile.TiffWriter("in.ome.tif") as file:
        for stack in series:
            file.write(stack, metadata={"axes": "ZYX"})
    hingerot("rotate in.ome.tif -o out.ome.tif --angle 30")
    for index, stack in enumerate(series):
        assert_array_equal(tifffile.imread("out.ome.tif", series=index),
                           hingerot.turn(stack, "--angle 30 --axes 1,2"))


@pytest.mark.parametrize("layout", [
    {"truncate": True}, {"volumetric": True}, {"volumetric": True, "tile": (2, 16, 16)},
    {"volumetric": True, "tile": (1, 16, 16), "compression": "zlib"},
    {"bigtiff": True, "byteorder": ">"}, {"imagej": True, "byteorder": ">"},
], ids=str)
def test_stacks_in_other_layouts(hingerot, layout):
    stack = noise(5, 20, 40) * np.uint16(250)
    tifffile.imwrite("in.tif", stack, **layout)
    hingerot("rotate in.tif -o out.tif --angle 90")
    assert_array_equal(tifffile.imread("out.tif"), quarter(stack))


def test_slices_behind_one_directory(hingerot):
    source = CASES / "stack_one_directory.tif"
    hingerot("rotate -o out.tif --angle 90", source)
    assert_array_equal(pages("out.tif"), quarter(tifffile.imread(source)))
    hingerot("rotate -o out.png --angle 90", source, note="only the first of 4 pages")


@pytest.mark.skipif(not (SHARED / "images").is_dir(), reason=f"{SHARED}/images is absent")
@pytest.mark.parametrize("name", ["multi_color", "multi_size", "tiled_multi"])
def test_public_stacks_keep_each_size_and_type(hingerot, name):
    source = SHARED / f"images/stacks/shapes_{name}.tif"
    hingerot("rotate -o out.tif --angle 90", source)
    before, after = ([(page.bitspersample, page.photometric, page.compression)
                      for page in tifffile.TiffFile(path).pages] for path in (source, "out.tif"))
    assert before == after and len(after) > 1
    run("convert", source, "-rotate", "-90", "-depth", "16", "theirs.rgb")
    run("convert", "out.tif", "-depth", "16", "ours.rgb")
    assert Path("ours.rgb").read_bytes() == Path("theirs.rgb").read_bytes()


def test_the_picture_is_turned_and_not_its_thumbnail(hingerot):
    picture = tifffile.imread(CASES / "thumbnail_first.tif", key=1)
    with tifffile.TiffWriter("sub.tif") as file:
        file.write(picture[::2, ::2], subfiletype=1, subifds=1, metadata=None)
        file.write(picture, metadata=None)
    for source in CASES / "thumbnail_first.tif", "sub.tif":
        hingerot("rotate -o out.tif --angle 90", source, note="thumbnail")
        assert_array_equal(pages("out.tif"), [np.rot90(picture)])


def test_absent_tiles_are_zero_or_no_data(hingerot):
    hingerot("rotate -o out.npy --angle 90", CASES / "sparse.tif")
    assert np.load("out.npy").sum() == 512
    tile = noise(16, 16)
    tifffile.imwrite("in.tif", iter([tile, None]), shape=(16, 32), dtype="u1", tile=(16, 16),
                     compression="zlib", extratags=[(42113, "s", 0, "7")])
    hingerot("rotate in.tif -o out.tif --angle 90")
    assert_array_equal(tifffile.imread("out.tif"), np.rot90(np.hstack([tile, tile * 0 + 7])))


def test_many_pages_share_calls_and_fit_a_small_server():
    stack = noise(70, 30, 40)
    tifffile.imwrite("in.tif", stack)
    expected = [Hingerot().turn(stack[n], "--angle 30 --mode layers") for n in (0, 1, 69)]
    for flags in [], ["--max-request", "4KiB"]:
        with Server(*flags) as server:
            Hingerot(server.address)("rotate in.tif -o out.tif --angle 30 --second-layer two.tif")
        first, second = tifffile.imread("out.tif"), tifffile.imread("two.tif")
        assert_array_equal(first[[0, 1, 69]], expected)
        assert_array_equal(first.sum((1, 2)) + second.sum((1, 2)), stack.sum((1, 2)))


def test_memory_does_not_grow_with_the_pages(hingerot):
    def peak_bytes(count):
        tifffile.imwrite("in.tif", shape=(count, 512, 512), dtype="u1")
        return hingerot.peak_bytes("rotate in.tif -o out.tif --angle 90")

    assert peak_bytes(480) - peak_bytes(80) < 400 * 512 * 512 / 4


def test_pages_can_be_chosen(hingerot):
    shutil.copyfile(CASES / "stack.tif", "in.tif")
    line = "rotate in.tif --angle 90 "
    hingerot(line + "-o out.tif --pages 2")
    assert_array_equal(tifffile.imread("out.tif"), quarter(STACK[2]))
    hingerot(line + "-o out.tif --pages first")
    assert_array_equal(tifffile.imread("out.tif"), quarter(STACK[0]))
    hingerot(line + "-o out.npy", note="only the first of 4 pages is used; --pages")
    assert_array_equal(np.load("out.npy"), quarter(STACK[0]))
    hingerot(line + "-o out.npy --pages all", note="the ImageJ description")
    assert_array_equal(np.load("out.npy"), quarter(STACK))
    hingerot(line + "-o page_%02d.tif --pages all")
    assert_array_equal([tifffile.imread(f"page_0{n}.tif") for n in range(4)], quarter(STACK))
    hingerot.fails(1, "0 to 3", line + "-o out.tif --pages 4")
    hingerot.fails(1, "%04d", line + "-o out.jpg --pages all")
    hingerot.fails(2, "--pages: ", line + "-o out.tif --pages -1")


@pytest.mark.parametrize("line, holder", [("rotate --angle 9 -o s.hingerot", "a state"),
                                          ("sweep --frames 2 -o all.tif", "a sweep")])
def test_what_cannot_hold_a_stack_says_so(hingerot, line, holder):
    hingerot(line, CASES / "stack.tif", note=f"first of 4 pages is used; {holder} holds one")
    hingerot.fails(2, holder, line + " --pages all", CASES / "stack.tif")


def test_an_input_is_not_replaced_with_less(hingerot):
    for name in "stack.tif", "sprite.gif":
        shutil.copyfile(CASES / name, name)
    shutil.copyfile("stack.tif", "stack.png")
    Path("link.png").symlink_to("stack.tif")
    Image.fromarray(noise(4, 4, 4)).save("alpha.jpg", "PNG")
    for line in ["rotate stack.png -o stack.png --angle 90",
                 "rotate stack.tif -o link.png --angle 9",
                 "rotate stack.tif -o stack.tif --angle 9 --format hingerot",
                 "rotate alpha.jpg -o alpha.jpg --angle 9 --strip",
                 "sweep sprite.gif -o ./sprite.gif --frames 2"]:
        hingerot.fails(1, "less than it holds", line)
    hingerot("rotate stack.tif -o stack.tif --angle 90 --pages first")
    assert_array_equal(tifffile.imread("stack.tif"), quarter(STACK[0]))


def test_the_second_layer_does_not_replace_the_input(hingerot):
    shutil.copyfile(CASES / "stack.tif", "in.tif")
    hingerot.fails(2, "names the input", "rotate in.tif -o b.tif --angle 90 --second-layer in.tif")


def test_a_name_is_a_pattern_only_with_pages_all(hingerot):
    hingerot("rotate -o my%20draft.tif --angle 90", CASES / "stack.tif")
    assert_array_equal(tifffile.imread("my%20draft.tif"), quarter(STACK))


def test_a_cut_off_stack_is_refused(hingerot):
    Image.fromarray(noise(9, 9)).save("in.tif", save_all=True,
                                      append_images=[Image.fromarray(noise(30, 30))] * 2)
    Path("in.tif").write_bytes(Path("in.tif").read_bytes()[:-400])
    hingerot.fails(1, "cut off", "rotate in.tif -o in.tif --angle 90")
    Path("in.tif").write_bytes(Path("in.tif").read_bytes()[:-800])  # And now the last directory.
    hingerot.fails(1, "rotate --pages N", "info in.tif")
    hingerot("rotate in.tif -o first.tif --angle 90 --pages 0", note="cut off")
    assert_array_equal(Image.open("first.tif"), np.rot90(noise(9, 9)))


def test_a_gif_keeps_its_frames_delays_and_loops(hingerot):
    source = str(CASES / "sprite.gif")
    hingerot("rotate -o out.gif --angle 90", source)
    assert_array_equal(shown("out.gif"), np.rot90(shown(source), axes=(1, 2)))
    assert timing("out.gif") == timing(source) and timing(source)[1] == 2
    hingerot("rotate -o out.png --angle 90", source, note="only the first of 3 frames")


def sprite_frames():
    frames = np.zeros((4, 9, 14, 4), np.uint8)
    for n, frame in enumerate(frames):
        frame[2:6, 2 * n:2 * n + 5] = noise(4, 5, 4) // 64 * 60 | [0, 0, 0, 255]
    return frames


@pytest.mark.parametrize("name, options", [
    ("a.webp", {"lossless": True}), ("a.gif", {"disposal": 2}), ("a.png", {}),
    ("a.png", {"disposal": 1, "blend": 1}), ("a.png", {"default_image": True}),
], ids=str)
def test_animations_keep_every_frame_as_shown(hingerot, name, options):
    frames = [Image.fromarray(frame) for frame in sprite_frames()]
    frames[0].save(name, save_all=True, append_images=frames[1:], loop=3,
                   duration=[30, 120, 70, 500], **options)
    hingerot(f"rotate {name} -o out_{name} --angle 90")
    if name == "a.gif":  # Debian 13's Pillow changes a color as it writes this file.
        given, ours = shown(name), shown("out_" + name)
    else:
        given, ours = sprite_frames(), pages("out_" + name)
    assert_array_equal(ours, np.rot90(given, axes=(1, 2)))
    if "default_image" in options:
        assert Image.open("out_" + name).info["default_image"]
        hingerot(f"rotate {name} -o out.webp --angle 0 --pages all", note="stands in")
        assert timing("out.webp") == ([30, 120, 70], 3)
    else:
        assert timing("out_" + name) == timing(name) == ([30, 120, 70, 500], 3)


def gif(width, height, *blocks, trailer=b";"):
    """Each block is a left, a top and its indices. The codes never clear their table."""
    data = b"GIF89a" + struct.pack("<HHBBB", width, height, 0xf7, 0, 0)
    data += np.arange(256, dtype=np.uint8).repeat(3).tobytes()
    for left, top, indices in blocks:
        bits, size = format(256, "09b")[::-1], 9
        for count, index in enumerate(indices.flat):
            bits += format(index, f"0{size}b")[::-1]
            size += size < 12 and 258 + count >= 1 << size
        bits += format(257, f"0{size}b")[::-1]
        codes = int(bits[::-1], 2).to_bytes((len(bits) + 7) // 8, "little")
        data += b"," + struct.pack("<HHHHBB", left, top, *indices.shape[::-1], 0, 8)
        for at in range(0, len(codes), 255):
            data += bytes([len(codes[at:at + 255])]) + codes[at:at + 255]
        data += b"\0"
    return data + trailer


def test_gifs_that_other_decoders_read(hingerot):
    full = noise(70, 80)
    for data in [gif(80, 70, (0, 0, full)), gif(80, 70, (0, 0, full), trailer=b""),
                 gif(80, 70, (0, 0, full[:30]), (0, 30, full[30:]))]:
        hingerot("rotate - -o out.gif --angle 90", stdin=data)
        assert not Image.open("out.gif").is_animated
        assert_array_equal(Image.open("out.gif").convert("L"), np.rot90(full))
    hingerot("rotate - -o out.png --angle 0", stdin=gif(5, 4, (1, 2, full[:1, :2])))
    expected = np.zeros((4, 5))
    expected[2, 1:3] = 255
    assert_array_equal(np.array(Image.open("out.png").convert("RGBA"))[..., 3], expected)


def test_changes_to_a_whole_picture_are_frames_even_with_no_delays(hingerot):
    full = noise(7, 8)
    data = gif(8, 7, (0, 0, full), (0, 3, full[:2]))
    hingerot("rotate - -o out.png --angle 0", stdin=data, note="first of 2")
    assert_array_equal(Image.open("out.png").convert("L"), full)
