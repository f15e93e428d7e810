"""Help, errors, signals, terminals and connections."""

import json
import os
import pty
import re
import select
import shlex
import signal
import socket
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from programs import PATIENCE, Hingerot, Server, noise, wait_until

ROTATE = "rotate in.png -o out.png "
SWEEP = "sweep in.png -o out.npy "


@pytest.fixture(autouse=True)
def files(empty_folder):
    Image.fromarray(noise(40, 50)).save("in.png")
    Path("out.png").write_text("precious")


def test_version_and_help(hingerot):
    version = json.loads(hingerot("info"))["version"]
    assert hingerot("--version").decode() == f"hingerot {version}\n"
    for command in ["rotate", "sweep", "hinges", "map", "locate", "info", "health"]:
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


@pytest.mark.parametrize("name, value, status, cause", [
    ("TLS", "on", 2, "HINGEROT_TLS"), ("TIMEOUT", "5s", 2, "HINGEROT_TIMEOUT"),
    ("CONNECT_TIMEOUT", "0", 2, "HINGEROT_CONNECT_TIMEOUT"),
    ("RETRIES", "-1", 2, "HINGEROT_RETRIES"), ("SERVER", "127.0.0.1:", 2, "no port"),
    ("TLS_CA", "absent", 1, "absent"), ("CLIENT_TLS_CERT", "absent", 2, "together"),
    ("CLIENT_TLS_KEY", "absent", 2, "together"), ("TOKEN_FILE", "absent", 1, "absent"),
    ("TOKEN", "a\x01b", 1, "token"), ("TLS_SERVER_NAME", "wrong.test", 1, "127.0.0.1"),
])
def test_a_bad_variable_is_never_ignored(server, name, value, status, cause):
    Hingerot(server.address).fails(status, cause, "info", env={"HINGEROT_" + name: value})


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


@pytest.mark.parametrize("line", ["hinges --radius 2000", "map --radius 300 --angle 3",
                                  "sweep in.png -o - --frames 4000000000"])
def test_a_closed_pipe_ends_quietly(either, line):
    with either.start(line) as process:
        assert process.stdout.read(100)
        process.stdout.close()
        assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_cleans_up(either, number):
    before = set(Path().iterdir())
    with either.start("sweep in.png -o out.png --frames 200000 --angles new/angles") as process:
        wait_until(lambda: Path("new").exists() or process.poll() is not None)
        process.send_signal(number)
        assert (process.wait(PATIENCE), process.stderr.read()) == (-number, b"")
    assert set(Path().iterdir()) == before and Path("out.png").read_text() == "precious"


def test_an_interrupt_ends_a_write_that_nobody_reads(hingerot):
    with hingerot.start("sweep in.png -o - --frames 4000000000") as process:
        wait_until(lambda: select.select([process.stdout], [], [], 0)[0])
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == -signal.SIGINT


def test_a_terminal_gets_a_progress_bar_and_no_pixels(hingerot):
    screen, terminal = pty.openpty()
    for line, status in [(SWEEP + "--frames 20", 0), ("sweep in.png -o - --frames 20", 2)]:
        with hingerot.start(line, stdout=terminal, stderr=terminal, env={"TERM": "xterm"}) as run:
            assert run.wait(PATIENCE) == status
    shown = b""
    while not shown.endswith(b"\n"):
        shown += os.read(screen, 4096)
    assert b"% " in shown and b" left " in shown and b"/20 frames" in shown
    assert b"\r\x1b[Khingerot: standard output is a terminal" in shown
    os.close(screen)
    os.close(terminal)


def test_no_server_and_a_silent_one(hingerot):
    with socket.socket() as taken:
        taken.bind(("127.0.0.1", 0))
        address = "127.0.0.1:%d" % taken.getsockname()[1]
        options = f"--server {address} --connect-timeout 0.3"
        hingerot.fails(1, f"cannot connect to {address}", ROTATE + f"--angle 3 {options}")
        taken.listen()
        hingerot.fails(1, f"cannot connect to {address}", f"health {options}")


def test_a_proxy_does_not_capture_loopback(server):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        proxy = "http://127.0.0.1:%d" % closed.getsockname()[1]
        variables = {"http_proxy": proxy, "grpc_proxy": proxy, "no_proxy": "", "no_grpc_proxy": ""}
        assert Hingerot(server.address)("health", env=variables) == b"SERVING\n"


@pytest.mark.parametrize("line", ["sweep large.npy -o - --frames 100", "hinges --radius 70"])
def test_a_restarted_server_continues_the_stream(hingerot, line):
    np.save("large.npy", noise(500, 500))
    with Server() as first:
        process = Hingerot(first.address).start(line)
        start = os.read(process.stdout.fileno(), 1000)
    with Server(listen=first.address) as second:
        rest, err = process.communicate(timeout=PATIENCE)
        wait_until(lambda: re.search("StreamFrames|ListHinges", Path(second.log.name).read_text()))
    assert (process.returncode, err) == (0, b"")
    assert start + rest == hingerot(line)


def test_tls_and_tokens():
    for name in ["server", "client"]:
        subprocess.run(f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes "
                       f"-subj /CN={name}.test -keyout {name}.key -out {name}.pem".split(),
                       check=True, capture_output=True)
    Path("token").write_text("0123456789abcdef\n")
    with Server(*"--tls-cert server.pem --tls-key server.key --tls-client-ca client.pem "
                 "--token-file token".split()) as server:
        hingerot = Hingerot(server.address)
        trust = "--tls-ca server.pem --tls-server-name server.test"
        mutual = f"{trust} --tls-cert client.pem --tls-key client.key"
        assert hingerot(f"health {mutual}") == b"SERVING\n"
        assert json.loads(hingerot(f"info {mutual} --token-file token"))
        assert json.loads(hingerot("info", env={
            "HINGEROT_TLS_CA": "server.pem", "HINGEROT_TLS_SERVER_NAME": "server.test",
            "HINGEROT_CLIENT_TLS_CERT": "client.pem", "HINGEROT_CLIENT_TLS_KEY": "client.key",
            "HINGEROT_TOKEN": "0123456789abcdef"}))
        hingerot.fails(1, "token", f"info {mutual}", env={"HINGEROT_TOKEN": "wrong"})
        for options in ["", trust, mutual.replace("server.pem", "client.pem")]:
            hingerot.fails(1, server.address, f"info {options} --connect-timeout 0.2 --retries 0")
        hingerot.fails(1, "PEM", "info --tls-ca token")
        hingerot.fails(2, "together", "info --tls-cert client.pem")
