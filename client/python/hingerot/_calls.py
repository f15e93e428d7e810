"""The calls that the package and a Client share. Each checks its arguments and hands on a job."""

from __future__ import annotations

import abc
from typing import Any, Literal, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._align import SCORES, Alignment, Pair, Search, read_pair, read_separation
from ._angles import AngleLike, angle_text
from ._arrays import Array, Packing, assign, check_out, plain_array
from ._errors import ArgumentError, choice, flag, invalid, whole, wrong_type
from ._fill import fill_pattern
from ._frames import Job, Options, Schedule, Stream, Sweep, read_schedule
from ._hinges import LATTICES, MAX_RADIUS, HingeBatches, HingeRange, Hinges, Interval

Mode = Literal["filled", "layers", "shear"]
Canvas = Literal["fit", "same", "inner"]
Border = Literal["constant", "edge", "reflect", "symmetric", "wrap"]
Lattice = Literal["pixel", "corner"]


class Calls(abc.ABC):
    def rotate(self, array: ArrayLike, angle: AngleLike, *, axes: Sequence[int] = (0, 1),
               mode: Mode = "filled", canvas: Canvas = "fit", shape: Sequence[int] | None = None,
               center: Sequence[float] | None = None, fill: Any = 0, border: Border = "constant",
               second_layer: bool = False, out: Array | None = None) -> Array:
        """Turns an array counter-clockwise, and returns a new one of the same dtype.

        Args:
            array: Plain data with at least two axes.
            angle: Degrees, a Fraction, or text such as "360/7" or "pyth:3,4,5".
            axes: The axes of the rows and of the columns. All others are turned alike.
            mode: In "filled", each cell takes the nearest pixel. "shear" keeps every pixel
                once, and the opposite angle undoes it. In "layers", each pixel goes to the
                nearest cell, which can hold two.
            canvas: "fit" holds the whole turned image, "same" is the image's own cells, and
                "inner" is the largest upright rectangle that shows no fill.
            shape: A canvas of just this (height, width), in place of "fit".
            center: (x, y) of a pixel, or of a corner if both end in .5. Default: the middle.
            fill: The value of cells that no pixel reaches. It is broadcast over the other axes,
                so it may have one value for each channel. 0 means zero bytes for any dtype.
            border: What "filled" shows outside the image, named as in numpy.pad.
            second_layer: In "layers", return both layers along a new first axis.
            out: An array of the result's shape and dtype, to draw into and return.

        Raises:
            ValueError, TypeError: An argument is wrong. The message starts with its name.
        """
        array = plain_array(array, "array")
        return self._rotate(array, angle if type(angle) is float else angle_text(angle, "angle"),
                            axes, (mode, canvas, shape, center, border, second_layer),
                            fill_pattern(fill, array, axes), out)

    def map_points(self, points: ArrayLike, image_shape: Sequence[int], angle: AngleLike, *,
                   inverse: bool = False, sweep: bool = False, axes: Sequence[int] = (0, 1),
                   mode: Mode = "filled", canvas: Canvas = "fit",
                   shape: Sequence[int] | None = None, center: Sequence[float] | None = None,
                   fill: Any = 0, border: Border = "constant",
                   second_layer: bool = False) -> NDArray[np.float64]:
        """Takes points of an image to where `rotate`, with the same options, puts them.

        In "shear" and "layers", a point with whole coordinates goes to the cell of its pixel.

        Args:
            points: N x 2 of (x, y), or any other shape that ends in 2. NaN stays NaN.
            image_shape: The shape of the array. With the default `axes`, (height, width) will do.
            inverse: Take points of the turned picture back to the image.
            sweep: Use the canvas that all the frames of `sweep` share.
        """
        given = plain_array(points, "points")
        if given.dtype.kind not in "iuf":
            raise TypeError(f"points: dtype {given.dtype} does not hold real numbers")
        if given.shape == (0,):
            given = given.reshape(0, 2)
        if given.shape[-1:] != (2,):
            raise invalid("points", f"its shape {given.shape} does not end in 2, for x and y")
        try:
            sides = list(image_shape)
        except TypeError:
            raise wrong_type("image_shape", "a shape", image_shape) from None
        sides = [whole(side, "image_shape", 0, 2**63 - 1) for side in sides]
        try:
            rows, columns = _core.axes(axes, len(sides), "image_shape")
        except ArgumentError:
            if len(sides) != 2:
                raise
            rows, columns = 0, 1  # The axes are those of an array that has more.
        mapped = np.array(given, np.float64, order="C")
        _core.map_points(mapped, sides[rows], sides[columns], angle_text(angle, "angle"),
                         (mode, canvas, shape, center, border, second_layer),
                         flag(inverse, "inverse"), flag(sweep, "sweep"))
        return mapped

    def sweep(self, array: ArrayLike, *, frames: int | None = None, step: AngleLike | None = None,
              every_hinge: bool = False, at_hinges: bool = False, start: AngleLike = 0,
              stop: AngleLike | None = None, limit: int | None = None, reuse: bool = False,
              changes: bool = False, axes: Sequence[int] = (0, 1), mode: Mode = "filled",
              canvas: Canvas = "fit", shape: Sequence[int] | None = None,
              center: Sequence[float] | None = None, fill: Any = 0, border: Border = "constant",
              second_layer: bool = False) -> Sweep:
        """Iterates over the frames of an array at a series of angles, all on one canvas.

        Give one of `frames`, `step` and `every_hinge`. The other options are those of `rotate`.
        The array is not copied, so leave it unchanged until the sweep ends.

        Args:
            frames: So many evenly spaced frames.
            step: A frame at start, start + step, and so on.
            every_hinge: The frame at `start`, then every distinct rotation in order.
            at_hinges: With every_hinge, also the frames exactly on the hinges.
            start, stop: The range, without `stop`. It runs clockwise if `stop` is the lower.
                Default: a full turn from 0.
            limit: At most so many frames.
            reuse: Let all frames share one read-only array, which each step changes in place.
            changes: Have Frame.changed name the cells that each step changed.
        """
        schedule = read_schedule(frames, step, every_hinge, at_hinges, start, stop, limit)
        return self._sweep(plain_array(array, "array"), axes, fill, schedule, reuse, changes,
                           (mode, canvas, shape, center, border, second_layer))

    def align(self, fixed: ArrayLike, turned: ArrayLike, *, axes: Sequence[int] = (0, 1),
              score: Literal["squared", "differing", "correlation"] = "squared",
              radius: int | None = None, fixed_center: Sequence[float] | None = None,
              turned_center: Sequence[float] | None = None, mask: ArrayLike | None = None,
              start: AngleLike = 0, stop: AngleLike | None = None, peaks: int = 8,
              separation: float = 5, curve: bool = False,
              search_centers: bool = True) -> Alignment:
        """Finds the rotation of `fixed` that best matches `turned`, among all distinct ones.

        Args:
            score: The sum of "squared" differences, the number of "differing" pixels, or the
                normalized "correlation".
            radius: Of the disk to compare. Default: the largest inside both pictures.
            fixed_center, turned_center: (x, y). Default: the middles.
            mask: Of the height and width of `turned`. Only pixels where it is true count.
            start, stop: The range to search. Default: a full turn.
            peaks: The most peaks to return, up to 64.
            separation: The least distance between two peaks, in degrees.
            curve: Also return the score against the angle.
            search_centers: If `fixed` has an odd and an even side and no center is given, try
                each pixel in the middle of `turned` as its center.
        """
        search = Search(choice(score, "score", SCORES),
                        0 if radius is None else whole(radius, "radius", 1, MAX_RADIUS),
                        _core.center(fixed_center, "fixed_center"),
                        _core.center(turned_center, "turned_center"), angle_text(start, "start"),
                        None if stop is None else angle_text(stop, "stop"),
                        whole(peaks, "peaks", 1, 64), read_separation(separation),
                        flag(curve, "curve"), flag(search_centers, "search_centers"))
        return self._align(read_pair(fixed, turned, mask, axes, search.score), search)

    def hinges(self, radius: int, *, lattice: Lattice = "pixel", start: AngleLike = 0,
               stop: AngleLike | None = None, limit: int | None = None) -> Hinges:
        """The angles at which the rotation of a disk changes, in order from `start` to `stop`.

        A full turn has about 3.98 * radius**3 of them. The lattice says whether the disk turns
        about a "pixel" or about a "corner" between four.
        """
        hinges = HingeRange(whole(radius, "radius", 1, MAX_RADIUS),
                            choice(lattice, "lattice", LATTICES), angle_text(start, "start"),
                            None if stop is None else angle_text(stop, "stop"),
                            0 if limit is None else whole(limit, "limit", 1, 2**63 - 1))
        _core.check_range(hinges)
        return Hinges(hinges, self._list_hinges, self._count_hinges)

    def locate(self, radius: int, angle: AngleLike, *, lattice: Lattice = "pixel") -> Interval:
        """All the angles that turn a disk just as `angle` does."""
        return self._locate(whole(radius, "radius", 1, MAX_RADIUS),
                            choice(lattice, "lattice", LATTICES), angle_text(angle, "angle"))

    def _rotate(self, array: Array, angle: str | float, axes: Sequence[int], options: Options,
                fill: bytes, out: Array | None) -> Array:
        """Serves an array of any layout, as a sweep of one frame."""
        angle = angle_text(angle, "angle")
        packing = Packing.of(array, _core.axes(axes, array.ndim))
        canvas = _core.plan(array.shape, packing, options, angle)
        if out is not None:
            check_out(out, array.dtype, packing.shape(canvas))
        job = Job(packing.pack(array), packing.fill_pixel(fill), options, Schedule(angle))
        with Sweep(self._stream(job), packing, reuse=False, changes=False) as frames:
            pixels = next(frames).pixels
            next(frames, None)  # Lets a server see its call through.
        if out is None:
            return pixels
        assign(out, pixels)
        return out

    def _sweep(self, array: Array, axes: Sequence[int], fill: Any, schedule: Schedule, reuse: bool,
               changes: bool, options: Options) -> Sweep:
        reuse, changes = flag(reuse, "reuse"), flag(changes, "changes")
        packing = Packing.of(array, _core.axes(axes, array.ndim))
        pattern = fill_pattern(fill, array, axes)
        _core.plan(array.shape, packing, options, None)
        job = Job(packing.pack(array), packing.fill_pixel(pattern), options, schedule,
                  reuse or changes)
        return Sweep(self._stream(job), packing, reuse, changes)

    @abc.abstractmethod
    def _stream(self, job: Job) -> Stream: ...

    @abc.abstractmethod
    def _align(self, pair: Pair, search: Search) -> Alignment: ...

    @abc.abstractmethod
    def _list_hinges(self, hinges: HingeRange) -> HingeBatches: ...

    @abc.abstractmethod
    def _count_hinges(self, hinges: HingeRange) -> int: ...

    @abc.abstractmethod
    def _locate(self, radius: int, corner: bool, angle: str) -> Interval: ...
