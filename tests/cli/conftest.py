from pathlib import Path

import pytest
from PIL import Image

from programs import Hingerot, Server, noise


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def small_files(empty_folder):
    Image.fromarray(noise(40, 50)).save("in.png")
    Path("out.png").write_text("precious")


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture
def hingerot():
    return Hingerot()


@pytest.fixture(params=["in_process", "loopback"])
def either(request, server):
    """Runs a test once with the service inside the CLI, and once across a socket."""
    return Hingerot(server.address if request.param == "loopback" else None)
