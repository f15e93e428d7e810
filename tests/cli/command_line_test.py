"""Help, and the errors for wrong arguments and files."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from programs import noise

ROTATE = "rotate in.png -o out.png "
SWEEP = "sweep in.png -o out.npy "

pytestmark = pytest.mark.usefixtures("small_files")


def test_version_and_help(hingerot):
    version = json.loads(hingerot("info"))["version"]
    assert hingerot("--version").decode() == f"hingerot {version}\n"
    for command in ["rotate", "sweep", "hinges", "map", "locate", "view", "info", "health"]:
        assert f"\n  {command} " in hingerot("--help").decode()
        assert f"Examples:\n  hingerot {command} " in hingerot(f"{command} --help").decode()
    assert hingerot("help") == hingerot("--help")
    assert hingerot("help sweep") == hingerot("sweep --help")


@pytest.mark.parametrize("command", ["rotate", "hinges", "map"])
def test_the_examples_in_the_help_work(hingerot, command):
    Path("masks").mkdir()
    for name in ["photo.png", "masks/*.png"]:
        Image.fromarray(noise(8, 8)).save(name)
    examples = hingerot(f"{command} --help").decode().split("Examples:\n")[1]
    for example in examples.strip().splitlines():
        status, _, err = hingerot.run("", *shlex.split(example)[1:])
        assert status == 0, err


def test_info_and_health(either):
    info = json.loads(either("info"))
    assert info["limits"]["hinge_radius"] == 65536 and info["cache"]["hits"] >= 0
    assert either("health") == b"SERVING\n"


@pytest.mark.parametrize("typed, meant", [
    (" 30 ° ", "30"), ("+30", "30"), ("\u221230", "330"), ("22,5", "45/2"), ("-.5", "359.5"),
    ("-1e1", "350"), ("-360/8", "315"), ("-30deg", "330"),
])
def test_angles_as_people_type_them(hingerot, typed, meant):
    assert hingerot("map --radius 30 --angle", typed) == hingerot("map --radius 30 --angle", meant)


@pytest.mark.parametrize("line, cause", [
    ("", "a command is required"),
    ("rotat", 'unknown command "rotat"; did you mean rotate?'),
    ("help swep", "did you mean sweep?"),
    ("--tls info", "options follow the command"),
    (ROTATE, "--angle is required"),
    (ROTATE + "--angel 3", 'unknown option "--angel"; did you mean --angle?'),
    (ROTATE + "--angle 3 --centre=1,1", "did you mean --center?"),
    (ROTATE + "--angle 3 --interpolation", '"--interpolation" (see'),
    (ROTATE + "--angle 3 --size 4x4 --canvas same", "not both"),
    (ROTATE + "--angle 3 --size 0x4", "--size: "),
    (ROTATE + "--angle 3 --size 65536x4", "--size: the limit is 65535"),
    ("info --server 127.0.0.1:", "no port"),
    (ROTATE + "--angle 3 --angle 4", "--angle takes exactly one value"),
    (ROTATE + "--angle 0.5rad", "--angle: "),
    (ROTATE + "--angle 1/0", "--angle: "),
    (ROTATE + "--angle hinge:1,0,5", "--angle: "),
    (ROTATE + "--angle 3 --center 5", "--center: "),
    (ROTATE + "--angle 3 --center 1.5,2", "--center: "),
    (ROTATE + "--angle 3 --center nan,2", "--center: "),
    (ROTATE + "--angle 3 --fill 256", "--fill: "),
    (ROTATE + "--angle 3 --mode blurred", "filled or layers"),
    (ROTATE + "--angle 3 --mode filled --second-layer two.png", "--mode layers"),
    (ROTATE + "--angle 3 --second-layer ./out.png", "one file"),
    (ROTATE + "--angle 3 --timeout -1", "--timeout: "),
    ("rotate in.png -o out.xyz --angle 3", "xyz"),
    (SWEEP, "exactly one of"),
    (SWEEP + "--frames 3 --step 3", "exactly one of"),
    (SWEEP + "--frames 3 --at-hinges", "--every-hinge"),
    (SWEEP + "--frames 0", "--frames: "),
    (SWEEP + "--frames -3", "--frames: "),
    (SWEEP + "--step 0", "--step: "),
    (SWEEP + "--frames 3 --from x", "--from: "),
    (SWEEP + "--frames 3 --to x", "--to: "),
    (SWEEP + "--step 3 --to 0", "empty"),
    (SWEEP + "--frames 3 --angles in.png", "the input"),
    ("hinges --radius 0", "--radius: "),
    ("hinges --radius 2.5", "--radius: "),
    ("hinges --radius 65537", "65"),
    ("hinges --radius 3 --plot plot.xyz", "--plot: "),
    ("hinges --radius 3 extra", 'unexpected argument "extra"'),
    ("map --radius 3 --angle x", "--angle: "),
    pytest.param("map --radius 3 --angle 0." + "1" * 999, "--angle: ", id="a long angle"),
    ("map --radius 3 --angle 3 -o map.gif", ".gif"),
    ("locate --radius 3", "either"),
    ("locate --radius 3 --angle 3 --map in.png", "either"),
])
def test_a_wrong_command_line(hingerot, line, cause):
    hingerot.fails(2, cause, line)


def test_odd_text_stays_on_one_line(hingerot):
    hingerot.fails(2, "--angle: ", ROTATE + "--angle", "")
    hingerot.fails(2, r"\xff", ROTATE + "--angle", b"\xff")
    hingerot.fails(2, "--angle: ", ROTATE + "--angle", "3\nhingerot: fine\x1b[2J")
    hingerot.fails(1, r"a\nb\x1b.png", "rotate -o out.png --angle 3", "a\nb\x1b.png")


def test_bad_files(either):
    either("rotate in.png -o state.hingerot --angle 3")
    state = Path("state.hingerot").read_bytes()
    Path("cut.png").write_bytes(Path("in.png").read_bytes()[:500])
    Path("empty.png").touch()
    Path("cut.hingerot").write_bytes(state[:-9])
    Path("flipped.hingerot").write_bytes(state[:900] + bytes([state[900] ^ 1]) + state[901:])
    for name in ["missing.png", "cut.png", "empty.png", "cut.hingerot", "flipped.hingerot"]:
        either.fails(1, name, f"rotate {name} -o out.png --angle 3 --fill 1")
        either.fails(1, name, f"sweep {name} -o new/%d.png --frames 3")
    either.fails(1, "in.png/out.png", "rotate in.png -o in.png/out.png --angle 3")
    either.fails(1, "/dev/full", "sweep in.png -o /dev/full --format raw --frames 3")


@pytest.mark.parametrize("output", ["new/%d.png", "out.npy", "out.gif"])
def test_a_sweep_that_cannot_fit_is_refused(hingerot, output):
    np.save("large.npy", noise(1000, 1000))
    hingerot.fails(1, "--limit", f"sweep large.npy -o {output} --every-hinge")


def test_a_timeout_leaves_nothing(either):
    either.fails(1, "deadline", "sweep in.png -o /dev/null --format raw --frames 4000000000 "
                                "--timeout 0.2")
