"""Threads, fork, Ctrl-C and the end of the interpreter."""

import functools
import pickle
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import hingerot
from helpers import assert_refused, assert_same, numbered, python

PRELUDE = """
import os, signal, sys, threading, time
import numpy as np, hingerot
noise = np.random.default_rng(0).integers(0, 256, (2, 2001, 2001), np.uint8)
"""

# Each takes minutes in one call of the core.
ENDLESS = ["hingerot.rotate(stack[0], 17, axes=(1, 2), canvas='same', out=stack[1])",
           "hingerot.align(*noise, curve=True)"]


def test_threads_get_the_same_pictures(api):
    image = numbered(300, 300)
    with ThreadPoolExecutor(4) as pool:
        for angle, turned in enumerate(pool.map(lambda angle: api.rotate(image, angle), range(24))):
            assert_same(turned, hingerot.rotate(image, angle))


def test_the_caller_sets_the_number_of_threads():
    assert python(PRELUDE + """
def running():
    return len(os.listdir("/proc/self/task"))
usual, before = hingerot.get_threads(), running()
hingerot.set_threads(1)
alone = hingerot.rotate(noise[0], 17)
print(running() - before)
hingerot.set_threads(5)
frames = hingerot.sweep(noise[0], frames=2)
print(running() - before, hingerot.get_threads(), (hingerot.rotate(noise[0], 17) == alone).all())
hingerot.set_threads(None)
print(len(list(frames)), hingerot.get_threads() == usual)
""").split() == ["0", "4", "5", "True", "2", "True"]
    assert_refused(ValueError, "threads", lambda: hingerot.set_threads(0))


@pytest.mark.parametrize("call", ENDLESS)
def test_ctrl_c_stops_a_call_that_has_let_go_of_the_gil(call):
    # Only a thread that runs Python during the call can send the signal.
    assert python(PRELUDE + f"""
signal.signal(signal.SIGINT, signal.default_int_handler)
stack = np.lib.stride_tricks.as_strided(noise, (2, 10**7, 500, 500), (2001**2, 0, 2001, 1))
def interrupt(start=time.process_time()):
    while time.process_time() < start + 0.2:
        time.sleep(0.01)
    os.kill(os.getpid(), signal.SIGINT)
try:
    threading.Thread(target=interrupt).start()
    {call}
except KeyboardInterrupt:
    print(hingerot.rotate([[1, 2]], 180).tolist())
""") == "[[2, 1]]\n"


def test_works_after_a_fork_from_a_busy_process():
    assert python(PRELUDE + """
hingerot.set_threads(3)
image = noise[0, :600, :600]
wanted = [frame.pixels for frame in hingerot.sweep(image, frames=2)]
frames = hingerot.sweep(image, frames=2)
next(frames)
def keep_busy():
    while True:
        hingerot.rotate(image, 5)
threading.Thread(target=keep_busy, daemon=True).start()
for _ in range(10):
    if (child := os.fork()) == 0:
        same = (next(frames).pixels == wanted[1]).all()
        same &= (hingerot.rotate(image, 180, shape=wanted[1].shape) == wanted[1]).all()
        os._exit(0 if same and len(os.listdir("/proc/self/task")) == 3 else 1)
    print(os.waitpid(child, 0)[1])
""").split() == ["0"] * 10


def test_exits_cleanly_while_daemon_threads_draw():
    assert python(PRELUDE + """
def keep_busy():
    while True:
        hingerot.rotate(noise[0, :50, :50], 5)
        started.set()
started = threading.Event()
for _ in range(3):
    threading.Thread(target=keep_busy, daemon=True).start()
print(started.wait())
""") == "True\n"


def test_calls_and_errors_can_be_sent_to_a_worker():
    turn = pickle.loads(pickle.dumps(functools.partial(hingerot.rotate, angle=90)))
    assert turn([[1, 2]]).tolist() == [[2], [1]]
    error = pickle.loads(pickle.dumps(assert_refused(ValueError, "array", lambda: turn([1]))))
    assert (error.argument, error.reason) == ("array", "INVALID_VALUE")


def test_needs_grpc_only_for_a_client():
    assert "hingerot[client]" in python("""
import sys
sys.modules["grpc"] = sys.modules["google"] = None
from hingerot import *
rotate([[1]], 10)
try:
    Client("127.0.0.1:1")
except ImportError as error:
    print(error)
""")


def test_does_not_hide_generated_stubs():
    Path("hingerot/v1").mkdir(parents=True)
    Path("hingerot/v1/rotation_pb2.py").write_text("print('stubs')")
    assert python("import hingerot.v1.rotation_pb2; hingerot.rotate") == "stubs\n"
