"""Sweeps. The core and a server both give batches of key frames and writes, played back here."""

from __future__ import annotations

import dataclasses
from typing import Any, Callable, Generator, Iterable, Iterator, NamedTuple, Optional, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._angles import Angle, AngleLike, angle_text
from ._arrays import Array, Bytes, Packing
from ._errors import flag, invalid, server_error, whole

# mode, canvas, shape, center, border and second_layer, as the caller gave them. _core checks them.
Options = tuple[str, str, Optional[Sequence[int]], Optional[Sequence[float]], str, bool]


class Schedule(NamedTuple):
    """With no frames, step or every_hinge, it has one frame, on the canvas of a single picture."""

    start: str
    stop: str | None = None
    frames: int = 0
    step: str | None = None
    every_hinge: bool = False
    at_hinges: bool = False
    limit: int = 0
    base: tuple[Angle, float] | None = None  # A state's angle, and the bound on its error.


def read_schedule(frames: int | None, step: AngleLike | None, every_hinge: bool, at_hinges: bool,
                  start: AngleLike, stop: AngleLike | None, limit: int | None) -> Schedule:
    every_hinge, at_hinges = flag(every_hinge, "every_hinge"), flag(at_hinges, "at_hinges")
    if (frames is not None) + (step is not None) + every_hinge != 1:
        raise invalid("frames", "give exactly one of frames, step and every_hinge",
                      "OPTIONS_CONFLICT")
    if at_hinges and not every_hinge:
        raise invalid("at_hinges", "it needs every_hinge=True", "OPTIONS_CONFLICT")
    return Schedule(angle_text(start, "start"),
                    None if stop is None else angle_text(stop, "stop"),
                    0 if frames is None else whole(frames, "frames", 1, 2**32 - 1),
                    None if step is None else angle_text(step, "step"),
                    every_hinge, at_hinges,
                    0 if limit is None else whole(limit, "limit", 1, 2**64 - 1))


class Job(NamedTuple):
    image: Bytes  # Height x width x bytes, with no gaps.
    fill: bytes  # One pixel.
    options: Options
    schedule: Schedule
    wants_writes: bool = False  # Whether writes are of more use to the reader than key frames.


class Batch(NamedTuple):
    """Some frames. `key`, if any, replaces the picture. Then each frame makes its writes."""

    angles: Iterable[str]
    key: Bytes | None  # Cells x bytes. Only a writable one may be changed.
    cells: NDArray[np.intp]
    values: Bytes  # Writes x bytes.
    ends: Sequence[int]  # How many of the writes come before the end of each frame.


class Stream(NamedTuple):
    canvas: tuple[int, ...]  # Height and width, after a 2 if there are two layers.
    frames: int
    frames_is_estimate: bool
    error_bound: float
    keys_only: bool  # Whether each batch is just a key frame, which the reader may keep and change.
    batches: Generator[Batch, None, None]
    # Ends a server's call. Closing `batches` does not, if it has not been started.
    cancel: Callable[[], None] = lambda: None


def hinge_angles(corner: bool, triples: bytes, sides: bytes) -> Iterator[str]:
    """The angles of frames that are named by packed hinges."""
    name = "corner" if corner else "hinge"
    rows = np.frombuffer(triples, "<i4").reshape(-1, 3).tolist()
    signs = {0: "", 1: "+", 255: "-"}
    return (f"{name}:{p},{q},{k}{signs[side]}" for (p, q, k), side in zip(rows, sides))


def by_numbers(start: Callable[[Job], Stream], job: Job) -> Stream:
    """Has `start` turn a picture of the pixels' numbers, and looks the pixels up afterwards.

    That serves pixels of any size, and keeps them from whoever does the turning.
    """
    height, width, size = job.image.shape
    pixels = job.image.reshape(height * width, size)
    fill = np.frombuffer(job.fill, np.uint8)
    numbers = np.arange(1, height * width + 1, dtype="<u4").view(np.uint8)
    stream = start(job._replace(image=numbers.reshape(height, width, 4), fill=bytes(4)))
    _core.check_memory(int(np.prod(stream.canvas)) * size)

    def look_up(packed: Bytes) -> Bytes:
        found = packed.view("<u4")[:, 0].astype(np.intp) - 1
        if found.max(initial=0) >= len(pixels):
            raise server_error("DATA_LOSS", "the server gave a wrong answer: no such pixel exists")
        values = pixels.take(found, axis=0)
        values[found < 0] = fill
        return values

    def batches() -> Generator[Batch, None, None]:
        try:
            for batch in stream.batches:
                yield batch._replace(key=None if batch.key is None else look_up(batch.key),
                                     values=look_up(batch.values))
        finally:
            stream.batches.close()

    return stream._replace(batches=batches())


@dataclasses.dataclass(slots=True, eq=False)
class Frame:
    """One picture of a sweep."""

    pixels: Array
    """The picture, with the dtype and the order of axes of the array that was swept."""
    angle: Angle
    """Its exact angle."""
    index: int
    """Its place in the sweep, from 0."""
    changed: tuple[NDArray[np.intp], ...] | None = None
    """With changes=True, (rows, columns) of the cells that differ from the frame before."""


class Sweep(Iterator[Frame]):
    """An iterator over frames, which `sweep` returns. Dropping or closing it ends the work."""

    def __init__(self, stream: Stream, packing: Packing, reuse: bool, changes: bool):
        self.count = stream.frames
        """How many frames there are in all."""
        self.count_is_estimate = stream.frames_is_estimate
        """Whether that is only an estimate, as it may be with every_hinge."""
        self.error_bound = stream.error_bound
        """In degrees, how far the angles may lie from those asked for. It is nearly always 0."""
        self._batches, self._cancel = stream.batches, stream.cancel
        self._frames = (_hand_over(stream, packing) if stream.keys_only
                        else _play(stream, packing, reuse, changes))

    def __next__(self) -> Frame:
        return next(self._frames)

    def close(self) -> None:
        """Ends the sweep early."""
        self._frames.close()
        self._batches.close()
        self._cancel()

    def __enter__(self) -> Sweep:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _hand_over(stream: Stream, packing: Packing) -> Generator[Frame, None, None]:
    for index, ([angle], key, *_) in enumerate(stream.batches):
        assert key is not None
        yield Frame(np.ascontiguousarray(packing.unpack(key, stream.canvas)), Angle(angle), index)


def _items(pixels: Bytes) -> Array:
    """One item for each pixel, which NumPy copies and compares much faster than a row of bytes."""
    count, size = pixels.shape
    if size == 0:
        return np.zeros(count, np.uint8)
    return np.ndarray(count, f"u{size}" if size in (1, 2, 4, 8) else f"V{size}", pixels)


def _play(stream: Stream, packing: Packing, reuse: bool,
          changes: bool) -> Generator[Frame, None, None]:
    index = 0
    current: Any = None  # The items of the picture.
    for angles, key, cells, packed_values, ends in stream.batches:
        before = current.copy() if changes and key is not None and index > 0 else None
        latest = current if key is None else _items(key)
        if reuse and index > 0:
            if key is not None:
                current[:] = latest
        else:
            must_copy = (reuse or len(cells) > 0) and not latest.flags.writeable
            current = latest.copy() if must_copy else latest
            picture = packing.unpack(current, stream.canvas)
            picture.flags.writeable = False
        values, begin = _items(packed_values), 0
        for angle, end in zip(angles, ends):
            where, what = cells[begin:end], values[begin:end]
            changed = np.unique(where[current[where] != what]) if changes else None
            if end > begin:
                current[where] = what
            if changes and index == 0:
                changed = np.arange(len(current))
            elif before is not None:
                changed, before = np.flatnonzero(current != before), None
            yield Frame(picture if reuse else picture.copy(), Angle(angle), index,
                        None if changed is None else np.unravel_index(changed, stream.canvas))
            index, begin = index + 1, end
