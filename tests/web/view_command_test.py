"""hingerot view, without a browser."""

import socket
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest
from PIL import Image

from page import rgba
from programs import Hingerot, noise
from web import viewing

fetch = build_opener(ProxyHandler({})).open


def served(file, note=""):
    with viewing(file, note=note) as address:
        response = fetch(address.replace("#", "picture/"))
        shape = [int(response.headers[f"picture-{side}"]) for side in ("height", "width")]
        return np.frombuffer(response.read(), np.uint8).reshape(*shape, 4)


@pytest.mark.parametrize("mode", ["1", "L", "LA", "P", "RGB", "RGBA"])
def test_pictures_keep_their_colors(mode):
    Image.fromarray(noise(7, 9, 4)).convert(mode).save("in.png")
    assert np.array_equal(served("in.png"), rgba("in.png"))


@pytest.mark.parametrize("dtype", ["i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8"])
def test_measurements_run_from_black_to_white(dtype):
    least = 5 if dtype[0] == "u" else -30
    np.save("in.npy", np.array([[least, least + 20, least + 100]], dtype))
    pixels = served("in.npy", note=f"{least} is shown as black, and {least + 100} as white")
    assert pixels[0].tolist() == [[gray] * 3 + [255] for gray in (0, 51, 255)]


def test_what_is_no_number_is_transparent():
    np.save("in.npy", np.array([[np.nan, -1e308, np.inf, 1e308]]))
    assert served("in.npy")[0].tolist() == [[0] * 4, [0, 0, 0, 255], [0] * 4, [255] * 4]


def test_further_channels_are_named():
    np.save("in.npy", noise(3, 4, 6))
    assert np.array_equal(served("in.npy", note="1 of 6 channels")[..., 0], noise(3, 4, 6)[..., 0])


def test_only_its_address_reaches_the_picture():
    np.save("in.npy", noise(3, 4))
    with viewing("in.npy") as address, viewing("in.npy") as other:
        site, key = address.split("#")
        for guess in "", key[:-1], other.split("#")[1]:
            with pytest.raises(HTTPError, match="404"):
                fetch(f"{site}picture/{guess}")


def test_without_a_picture_it_serves_the_sample():
    with viewing() as address:
        assert address.endswith("/") and fetch(address + "sample.png").read(4) == b"\x89PNG"


def test_failures():
    hingerot = Hingerot()
    np.save("wide.npy", noise(1, 11001))
    hingerot.fails(1, "up to 11000 along the diagonal", "view wide.npy")
    hingerot.fails(1, "missing.png", "view missing.png")
    hingerot.fails(2, "--port", "view --port 65536")
    hingerot.fails(2, "--server", "view --server=unused")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        hingerot.fails(1, "in use", f"view --port {taken.getsockname()[1]}")
