"""The calls, done by the core in this process."""

from __future__ import annotations

from typing import Generator, Sequence

import numpy as np

from . import _core
from ._align import Alignment, Pair, Peak, Search, curve_of
from ._angles import Angle
from ._arrays import SAMPLE_TYPES, Array
from ._calls import Calls
from ._errors import whole
from ._frames import Batch, Job, Options, Stream, by_numbers, hinge_angles
from ._hinges import Hinge, HingeBatches, HingeRange, Interval

_MOST_THREADS = 256


def set_threads(threads: int | None) -> None:
    """Sets how many threads share the work of calls, the caller's own included.

    1 starts no thread. None restores the default, which is the number of usable processors.
    """
    _core.set_threads(0 if threads is None else whole(threads, "threads", 1, _MOST_THREADS))


def get_threads() -> int:
    """How many threads share the work of calls."""
    return _core.threads()


class Local(Calls):
    def __reduce__(self) -> str:
        return "LOCAL"

    def _rotate(self, array: Array, angle: str | float, axes: Sequence[int], options: Options,
                fill: bytes, out: Array | None) -> Array:
        if out is not None and array.dtype.names:
            # The core writes whole records, but other data may lie between the fields of `out`.
            return super()._rotate(array, angle, axes, options, fill, out)
        turned = _core.rotate(array, angle, axes, options, fill, out)
        if turned is None and not array.flags.c_contiguous:
            rows, columns = _core.axes(axes, array.ndim)
            if columns == rows + 1:
                array = array.copy()
                turned = _core.rotate(array, angle, axes, options, fill, out)
        return super()._rotate(array, angle, axes, options, fill, out) if turned is None else turned

    def _stream(self, job: Job) -> Stream:
        size = job.image.shape[2]
        if not 0 < size <= _core.MAX_PIXEL_BYTES:
            return by_numbers(self._stream, job)
        sweep = _core.Sweep(job)

        def batches() -> Generator[Batch, None, None]:
            while batch := sweep.next():
                angles, corner, triples, sides, key, cells, values, ends = batch
                yield Batch(angles or hinge_angles(corner, triples, sides),
                            None if key is None else np.frombuffer(key, np.uint8).reshape(-1, size),
                            np.frombuffer(cells, np.uint32).astype(np.intp),
                            np.frombuffer(values, np.uint8).reshape(-1, size),
                            np.frombuffer(ends, np.uint32).tolist() or [0])

        return Stream(*sweep.info(), batches())

    def _align(self, pair: Pair, search: Search) -> Alignment:
        sample = np.dtype(SAMPLE_TYPES[pair.sample_type])
        peaks, radius, fixed_center, turned_center, rotations, pixels, curve = _core.align(
            pair, sample.kind, sample.itemsize, search)
        return Alignment(tuple(Peak(Angle(angle), score, int(exact) if exact else None,
                                    _interval(interval))
                               for angle, score, exact, interval in peaks),
                         radius, fixed_center, turned_center, rotations, pixels, curve_of(*curve))

    def _list_hinges(self, hinges: HingeRange) -> HingeBatches:
        return iter(_core.HingeList(hinges).next, (b"", b""))

    def _count_hinges(self, hinges: HingeRange) -> int:
        return _core.count_hinges(hinges)

    def _locate(self, radius: int, corner: bool, angle: str) -> Interval:
        return _interval(_core.locate(radius, corner, angle))


def _interval(interval: _core._Interval) -> Interval:
    lower, upper, includes_lower, includes_upper, pythagorean = interval
    return Interval(Hinge(*lower), Hinge(*upper), includes_lower, includes_upper,
                    Angle(pythagorean) if pythagorean else None)


LOCAL = Local()
