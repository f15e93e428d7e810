"""The examples and tables of docs/python.md."""

import os
import re
from unittest import mock

import numpy as np
import pytest

import hingerot
from programs import SOURCE, noise

PAGE = (SOURCE / "docs/python.md").read_text()
EXAMPLES = re.findall(r"```python\n(.*?)```", PAGE, re.DOTALL)
CALLS = re.findall(r"^\| (OpenCV|Pillow|SciPy|torchvision) \| `(.+)` \| `(.+)` \|$", PAGE,
                   re.MULTILINE)
BORDERS = re.findall(r'^\| `"(\w+)"` \| `(BORDER_\w+)` \| `"(.+)"` \|$', PAGE, re.MULTILINE)


def test_finds_the_examples():
    assert len(EXAMPLES) >= 10 and len(CALLS) >= 10 and len(BORDERS) == 5


def test_the_examples_run_in_process():
    exec("".join(example for example in EXAMPLES if "Client" not in example), {})


@pytest.mark.programs
def test_the_examples_run_with_a_server(server):
    exec("".join(EXAMPLES).replace("127.0.0.1:50051", server.address), {})


def peer(library, array):
    """The names that the table uses for a library."""
    if library == "Pillow":
        return {"im": pytest.importorskip("PIL.Image").fromarray(array)}
    if library == "SciPy":
        return {"ndimage": pytest.importorskip("scipy.ndimage")}
    if library == "torchvision":
        functional = pytest.importorskip("torchvision.transforms.functional")
        return {"functional": functional, "tensor": functional.to_tensor(array)}
    with mock.patch.dict(os.environ):  # It sets LD_LIBRARY_PATH, which breaks other programs.
        return {"cv2": pytest.importorskip("cv2")}


def assert_agree(theirs, ours):
    """Peers round near a tie, but a wrong sign, center or border changes most cells of noise."""
    assert np.shape(theirs) == ours.shape and np.mean(np.asarray(theirs) == ours) > 0.98


@pytest.mark.parametrize("library, theirs, ours", CALLS)
def test_the_table_of_calls_is_right(library, theirs, ours):
    names = {"a": noise(30, 40), "h": 30, "w": 40, "x": 12, "y": 17, "hingerot": hingerot}
    names |= peer(library, names["a"])
    assert_agree(eval(theirs, names), eval(ours, names))


@pytest.mark.parametrize("library", ["OpenCV", "SciPy"])
@pytest.mark.parametrize("border, opencv, scipy", BORDERS)
def test_the_table_of_borders_is_right(library, border, opencv, scipy):
    array = noise(30, 40)
    call = {"OpenCV": "cv2.warpAffine(a, cv2.getRotationMatrix2D((19.5, 14.5), 40, 1), (40, 30), "
                      f"flags=cv2.INTER_NEAREST, borderMode=cv2.{opencv})",
            "SciPy": f"ndimage.rotate(a, 40, order=0, reshape=False, mode='{scipy}')"}[library]
    assert_agree(eval(call, {"a": array} | peer(library, array)),
                 hingerot.rotate(array, 40, canvas="same", border=border))
