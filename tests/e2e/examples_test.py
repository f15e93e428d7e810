"""The Python and Node examples, against the bytes that the C++ client gets."""

import hashlib
import re
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from programs import (SOURCE, Hingerot, Server, environment, install_node_modules, noise, run,
                      wait_until)

PYTHON = SOURCE / "client/examples/python"
NODE = SOURCE / "client/examples/node"


@pytest.fixture(scope="session")
def stubs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stubs")
    run("protoc", "-I", SOURCE / "proto", "hingerot/v1/rotation.proto", f"--python_out={folder}",
        f"--pyi_out={folder}", f"--grpc_out={folder}",
        f"--plugin=protoc-gen-grpc={shutil.which('grpc_python_plugin')}")
    return str(folder)


@pytest.fixture(scope="session")
def node_modules():
    install_node_modules(NODE)


def direct(**variables):
    """A default channel would take even a loopback address to a proxy."""
    return {k: v for k, v in environment(variables).items() if not k.lower().endswith("_proxy")}


def expected_lines(hingerot):
    """What the examples must print. It starts from the picture, so it also checks their chain."""
    lines = []
    # On the large picture, the second pace gives deltas that span several messages.
    for pace in "30 --frames 3", "30 --step 0.03 --limit 3", "33 --every-hinge --limit 8":
        hingerot(f"sweep in.npy -o out.npy --angles angles.txt --from {pace}")
        frames = zip(Path("angles.txt").read_text().split(), np.load("out.npy"), strict=True)
        lines += [f"{i} {angle} {hashlib.sha256(frame.data).hexdigest()}"
                  for i, (angle, frame) in enumerate(frames)]
    return lines


@pytest.mark.parametrize("shape", [(33, 47, 3), (16, 20, 1), (1000, 1100, 4)],
                         ids=["about_a_pixel", "about_a_corner", "over_4_MiB"])
def test_examples_get_the_same_bytes(stubs, node_modules, shape):
    picture = noise(*shape)
    np.save("in.npy", picture)
    picture.tofile("in.raw")
    expected = expected_lines(Hingerot())
    assert len(expected) == 14
    # A hinge may move only cells outside the picture, which would test nothing.
    assert len({line.split()[2] for line in expected[6:]}) > 1

    with Server() as server:
        python = run(sys.executable, "-B", PYTHON / "example.py", server.address, "in.npy",
                     env=direct(PYTHONPATH=stubs))
        node = run("node", NODE / "example.mjs", server.address, "in.raw",
                   *map(str, (shape[1], shape[0], shape[2])), env=direct())
        sizes = wait_until(lambda: re.findall(r"response_bytes=(\d+) frames=8\b",
                                              Path(server.log.name).read_text()))
    assert python.splitlines() == expected
    assert node.splitlines() == expected
    # The every-hinge frames did travel as deltas.
    assert int(sizes[0]) < 2 * np.load("out.npy")[0].nbytes


def test_python_example_is_typed_and_tidy(stubs):
    run("flake8", PYTHON, cwd=SOURCE)
    run("mypy", "--strict", "--config-file", PYTHON / "mypy.ini", "--explicit-package-bases",
        "--python-executable", sys.executable, PYTHON / "example.py",
        env=environment({"MYPYPATH": stubs}), patience=600)
