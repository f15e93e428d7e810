"""Many files at once: folders, and a table of angles."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
from numpy.testing import assert_array_equal
from PIL import Image

from programs import CASES, noise

PICTURE = noise(4, 6, 3)
TABLE = "rotate in -o out --angle-table t.csv"


def save(*names):
    for name in names:
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Image.fromarray(PICTURE).save(name)


def tree(folder):
    return sorted(str(path.relative_to(folder)) for path in Path(folder).rglob("*.*"))


def test_many_inputs_go_into_one_folder(either):
    save("a.png", "sub/b.bmp")
    Path("bad.png").write_text("not a picture")
    status, _, err = either.run("rotate a.png bad.png sub/b.bmp -o out --angle 90")
    assert status == 1 and "bad.png" in err and "1 of 3 files failed" in err
    assert tree("out") == ["a.png", "b.png"]
    assert_array_equal(Image.open("out/b.png"), np.rot90(PICTURE))
    either("rotate a.png -o arrays/ --angle 90 --format npy")
    assert_array_equal(np.load("arrays/a.npy"), np.rot90(PICTURE))
    either.fails(2, "both be written", "rotate sub/b.bmp out/b.png -o new --angle 90")
    either.fails(2, "would be replaced", "rotate a.png sub/b.bmp -o . --angle 90")
    either.fails(2, "must be a folder", "rotate a.png sub/b.bmp -o new.png --angle 90")
    either.fails(2, "--angle", "rotate a.png sub/b.bmp -o new --angle wide")


def test_a_folder_keeps_its_tree(hingerot):
    save("in/a.png", "in/cats/a.png", "in/cats/old/B.BMP", "in/.cache/c.png", "more/d.png")
    shutil.copyfile(CASES / "stack.tif", "in/50%done.tif")
    Path("in/cats/loop").symlink_to("..")
    Path("in/README").touch()
    names = ["50%done.tif", "a.png", "cats/a.png", "cats/old/B.BMP"]
    for _ in range(2):  # The output is no input the second time.
        hingerot("rotate in -o in/out --angle 90", note="in/README: it is not named like a picture")
        assert tree("in/out") == names
    assert_array_equal(Image.open("in/out/cats/old/B.BMP"), np.rot90(PICTURE))
    assert tifffile.imread("in/out/50%done.tif").shape == (4, 10, 6)
    hingerot("rotate in/cats/old/ more in/a.png -o both --angle 90 --format tif")
    assert tree("both") == ["a.tif", "more/d.tif", "old/B.tif"]
    hingerot.fails(2, "would be replaced", "rotate more -o more --angle 90")
    hingerot.fails(2, "must be a folder", "rotate more -o new.png --angle 90")
    Path("empty").mkdir()
    hingerot.fails(1, "no file", "rotate empty -o new --angle 90")


def test_each_kind_of_note_is_printed_once(hingerot):
    for count in 2, 3, 4:
        tifffile.imwrite(f"{count}.tif", noise(count, 5, 6), photometric="minisblack")
    status, _, err = hingerot.run("rotate 2.tif 3.tif 4.tif -o out --angle 90 --format jpg")
    assert status == 0 and err.count("\n") == 2
    assert "2.tif and 2 more: only the first" in err and "out/2.jpg and 2 more: JPEG is" in err


@pytest.mark.parametrize("table", [
    b"a.png,90\nsub/\xc3\xa9 1.png,-180\n",
    b"\xef\xbb\xbfAngle (\xc2\xb0),Score,File\r\n90.0,7,a.png\r\n,,\r\n180,8,\xc3\xa9 1.png",
    b"sep=;\r\nScans;;\r\n\r\nBild;Winkel;\r\nin\\A.PNG;90,00;\r\nsub\\\xe9 1.png;180\xb0;\r\n",
    "file\trotation\r\na\t90\r\né 1\t\u2212180\r\n".encode("utf-16"),
    ',file,x\n0,C:/data/in/a.png,pyth:0,1,1\n1,"./in/sub/é 1.png","180,0"\n'.encode(),
    'a.png   90\n"e\u0301 1.png" 180\n'.encode(),
    'file,remark,angle\na.png,"a ""b"",\nc",90\né 1.png,,180\na.png,,90\n'.encode(),
], ids=range(7))
def test_tables_as_spreadsheets_save_them(hingerot, table):
    save("in/a.png", "in/sub/é 1.png")
    Path("t.csv").write_bytes(table)
    hingerot(TABLE)
    assert_array_equal(Image.open("out/a.png"), np.rot90(PICTURE))
    assert_array_equal(Image.open("out/sub/é 1.png"), np.rot90(PICTURE, 2))


def test_names_count_from_the_folder_first(hingerot):
    save("in/a.png", "in/sub/a.png")
    Path("t.csv").write_text("sub/a.png,180\na.png,90\n")
    hingerot(TABLE)
    assert_array_equal(Image.open("out/a.png"), np.rot90(PICTURE))
    assert_array_equal(Image.open("out/sub/a.png"), np.rot90(PICTURE, 2))


def test_a_header_is_no_name(hingerot):
    save("in/image.png")
    Path("t.csv").write_text("image,angle\nimage,90\n")
    hingerot(TABLE)
    assert_array_equal(Image.open("out/image.png"), np.rot90(PICTURE))
    Path("t.csv").write_text("image,angle\n")
    hingerot.fails(1, "no row names an input", TABLE)


def test_numbers_as_names(hingerot):
    save("in/90.png", "in/180.png")
    Path("t.csv").write_text("angle,id\n180,90\n90,180\n")
    hingerot(TABLE)
    assert_array_equal(Image.open("out/180.png"), np.rot90(PICTURE))


@pytest.mark.parametrize("table, cause", [
    ("", "no row names an input"),
    ("a.png,90\n", "no angle for in/x/b.png"),
    ("a.png,1\nb.png,2\n", 'line 2: "b.png" could be'),
    ("a.png,1\na.png,2\n", "another angle on line 1"),
    ("a.png,22,5\n", "could both hold the angle"),
    ("file,angle\na.png,22,5\n", "line 2: it has more cells"),
    ("file,angle_rad\na.png,1.57\n", "radians"),
    ("PK\3\4\0\0", "save it as CSV"),
])
def test_a_doubtful_table_is_refused_before_any_work(hingerot, table, cause):
    save("in/a.png", "in/x/b.png", "in/y/b.png")
    Path("t.csv").write_text(table)
    hingerot.fails(1, cause, TABLE)


def test_files_and_rows_without_a_partner(hingerot):
    save("in/a.png", "in/b.png", "in/c.png")
    Path("t.csv").write_text("a.png,left\nb.png,90\nz.png,5\n")
    status, _, err = hingerot.run(TABLE + " --angle 180")
    assert status == 1 and "t.csv: line 1: angle: " in err and '"z.png" on line 3' in err
    assert tree("out") == ["b.png", "c.png"]
    assert_array_equal(Image.open("out/c.png"), np.rot90(PICTURE, 2))
