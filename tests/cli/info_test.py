"""`hingerot info FILE`."""

import json

import numpy as np
import pytest

from programs import CASES, noise


@pytest.mark.parametrize("name, facts", [
    ("stack.tif", {"format": "tif", "width": 10, "height": 6, "pages": 4, "sample_type": "uint16"}),
    ("fax.tif", {"compression": "group4", "max_value": 1,
                 "resolution": {"x": 204, "y": 98, "unit": "inch"}}),
    ("sprite.gif", {"color": "palette", "pages": 3, "plays": 3}),
    ("tagged.jpg", {"width": 16, "height": 24, "color": "rgb", "tags": ["Exif", "XMP"]}),
    ("bands.npy", {"channels": 13, "sample_type": "float32", "shape": [6, 10, 13]}),
])
def test_a_picture(hingerot, name, facts):
    info = json.loads(hingerot("info", CASES / name))
    assert {key: info[key] for key in facts} == facts


def test_a_state_and_a_sweep(either):
    np.save("in.npy", noise(6, 8, 3))
    either("rotate in.npy -o s.hingerot --angle 1000/7 --center 1,2")
    info = json.loads(either("info s.hingerot"))
    assert [info[key] for key in ("format", "width", "height", "angle", "center")] == [
        "hingerot", 8, 6, "1000/7", [1, 2]]
    either("sweep in.npy -o all.npy --frames 5 --canvas same")
    info = json.loads(either("info all.npy"))
    assert (info["pages"], info["width"], info["shape"]) == (5, 8, [5, 6, 8, 3])
    either.fails(1, "missing.png", "info missing.png")
