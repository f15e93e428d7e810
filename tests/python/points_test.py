"""map_points."""

import numpy as np
import pytest

import hingerot
from helpers import assert_refused, numbered

CANVASES = [{}, {"canvas": "same"}, {"shape": (30, 21)}, {"center": (2, 9)},
            {"center": (-3.5, 0.5), "shape": (50, 50)}]


def pixels_of(image):
    rows, columns = np.indices(image.shape).reshape(2, -1)
    return np.column_stack([columns, rows])


@pytest.mark.parametrize("options", CANVASES)
@pytest.mark.parametrize("mode", ["shear", "layers"])
@pytest.mark.parametrize("shape", [(9, 11), (10, 12), (10, 13)])
def test_a_whole_point_goes_to_the_cell_of_its_pixel(shape, mode, options):
    image = numbered(*shape)
    options = options | {"mode": mode, "second_layer": mode == "layers"}
    for angle in 30, 45, -100, 200.5:
        turned = hingerot.rotate(image, angle, **options)
        mapped = hingerot.map_points(pixels_of(image), shape, angle, **options)
        *_, rows, columns = where = np.nonzero(turned)
        assert len(rows) > 10
        assert np.array_equal(mapped[turned[where] - 1], np.column_stack([columns, rows]))


@pytest.mark.parametrize("options", [*CANVASES, {"canvas": "inner"}])
def test_a_cell_goes_back_to_the_pixel_that_it_shows(api, options):
    image = numbered(10, 13)
    for angle in 17, 170:
        turned = api.rotate(image, angle, **options)
        cells = pixels_of(turned)[turned.ravel() > 0]
        back = api.map_points(cells, image.shape, angle, inverse=True, **options)
        assert np.abs(back - pixels_of(image)[turned[turned > 0] - 1]).max() <= 0.5
        assert np.allclose(api.map_points(back, image.shape, angle, **options), cells, atol=1e-9)


def test_follows_the_frames_of_a_sweep():
    image = numbered(10, 13)
    for frame in hingerot.sweep(image, frames=7, mode="shear"):
        x, y = hingerot.map_points(pixels_of(image), image.shape, frame.angle, mode="shear",
                                   sweep=True).astype(int).T
        assert np.array_equal(frame.pixels[y, x], image.ravel())


@pytest.mark.parametrize("axes", [(1, 0), (-1, -2)])
def test_takes_the_shape_of_an_array_whose_rows_come_second(axes):
    image = numbered(10, 13)
    options = {"axes": axes, "mode": "shear"}
    x, y = hingerot.map_points(pixels_of(image), image.T.shape, 40, **options).astype(int).T
    assert np.array_equal(hingerot.rotate(image.T, 40, **options)[x, y], image.ravel())


def test_keeps_the_shape_of_the_points_and_leaves_them_alone():
    boxes = np.array([[[0, 0], [4, 2]], [[np.nan, 1], [0.25, 0]]])
    given = boxes.copy()
    mapped = hingerot.map_points(boxes, (7, 3, 3, 5), 90, axes=(-2, -1), fill=1)
    assert np.array_equal(boxes, given, equal_nan=True)
    assert mapped[0].tolist() == [[0, 4], [2, 0]] and mapped[1, 1].tolist() == [0, 3.75]
    assert np.isnan(mapped[1, 0]).any()
    assert hingerot.map_points([], (3, 5), 90).shape == (0, 2)


@pytest.mark.parametrize("kind, argument, points, shape", [
    (ValueError, "points", [1, 2, 3], (3, 5)), (TypeError, "points", [["1", "2"]], (3, 5)),
    (TypeError, "points", [[1j, 0]], (3, 5)), (ValueError, "image_shape", [[0, 0]], (3,)),
    (ValueError, "image_shape", [[0, 0]], (0, 5)), (TypeError, "image_shape", [[0, 0]], 5),
    (TypeError, "image_shape", [[0, 0]], (3.5, 5)),
])
def test_names_a_wrong_argument(kind, argument, points, shape):
    assert_refused(kind, argument, lambda: hingerot.map_points(points, shape, 10))
