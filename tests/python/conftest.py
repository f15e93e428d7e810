"""The tests use the package in the build folder or, with --installed, the one that pip put in."""

import sys

import pytest

from programs import BIN, Server


def pytest_addoption(parser):
    parser.addoption("--installed", action="store_true", help="test the installed package")


def pytest_configure(config):
    if not config.getoption("--installed"):
        sys.path.insert(0, str(BIN.parent / "python"))


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running


@pytest.fixture(scope="session", params=[
    "local", *(pytest.param(draw, marks=pytest.mark.programs) for draw in ("client", "server"))])
def api(request):
    """Runs a test in this process, with a client that draws, and with a server that draws."""
    import hingerot
    if request.param == "local":
        yield hingerot
        return
    with hingerot.Client(request.getfixturevalue("server").address, draw=request.param,
                         connect_timeout=120) as client:
        yield client
