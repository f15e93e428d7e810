"""Pipes, signals and terminals."""

import os
import pty
import select
import signal
from pathlib import Path

import pytest

from programs import PATIENCE, wait_until

pytestmark = pytest.mark.usefixtures("small_files")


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
    for line, status in [("sweep in.png -o out.npy --frames 20", 0),
                         ("sweep in.png -o - --frames 20", 2)]:
        with hingerot.start(line, stdout=terminal, stderr=terminal, env={"TERM": "xterm"}) as run:
            assert run.wait(PATIENCE) == status
    shown = b""
    while not shown.endswith(b"\n"):
        shown += os.read(screen, 4096)
    assert b"% " in shown and b" left " in shown and b"/20 frames" in shown
    assert b"\r\x1b[Khingerot: standard output is a terminal" in shown
    os.close(screen)
    os.close(terminal)
