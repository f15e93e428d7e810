"""Turns a server's streams of frames and of formulas into batches, checking all that they say."""

from __future__ import annotations

import abc
import functools
from typing import Any, Generator, Iterable

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .._arrays import Bytes
from .._errors import ArgumentError, ServerError, server_error
from .._frames import Batch, Job, Stream, hinge_angles
from .connection import RESTART, Connection
from .messages import message

CORNER = 2  # hingerot.v1.Lattice.

# A frame writes each cell at most a few times. More than that would only use up memory.
_MOST_WRITES_PER_CELL, _SPARE_WRITES = 4, 1 << 20


def angle_message(text: str | None, argument: str) -> dict[str, str] | None:
    if text is None:
        return None
    _core.check_angle(text, argument)
    return {"text": str(text)}


def center_message(center: tuple[float, float] | None) -> dict[str, float] | None:
    return None if center is None else {"column": center[0], "row": center[1]}


def wrong_answer(connection: Connection, why: str) -> ServerError:
    return server_error("DATA_LOSS", f"{connection.name} gave a wrong answer: {why}")


def too_old(connection: Connection, argument: str) -> ServerError:
    return server_error("UNIMPLEMENTED",
                        f"{argument}: {connection.name} is too old for this option; upgrade it")


def stream_formulas(connection: Connection, job: Job) -> Stream:
    height, width, _ = job.image.shape
    request = message("StreamFormulasRequest")(width=width, height=height, **_common_fields(job))
    return _FormulaReader(connection, job, request).start("StreamFormulas")


def stream_frames(connection: Connection, job: Job) -> Stream:
    height, width, size = job.image.shape
    request = message("StreamFramesRequest")(**_common_fields(job))
    request.options.fill = job.fill
    if job.schedule.base:
        request.state = _core.save_state(job.image, job.options[3], job.fill, job.schedule.base, 1,
                                         b"")
    else:
        request.image.width, request.image.height, request.image.channels = width, height, size
        request.image.pixels = job.image.tobytes()
    return _FrameReader(connection, job, request).start("StreamFrames")


def _common_fields(job: Job) -> dict[str, Any]:
    mode, canvas, shape, center, border, second_layer = job.options
    given = job.schedule
    return {
        "options": {
            "mode": f"MODE_{mode.upper()}",
            "canvas": f"CANVAS_{canvas.upper()}",
            "size": None if shape is None else {"height": int(shape[0]), "width": int(shape[1])},
            "center": center_message(_core.center(center, "center")),
            "border": None if border == "constant" else f"BORDER_{border.upper()}",
            "second_layer": bool(second_layer),
        },
        "schedule": {
            "from_angle": angle_message(given.start, "start"),
            "to_angle": angle_message(given.stop, "stop"),
            "frames": given.frames or None,
            "step": angle_message(given.step, "step"),
            "every_hinge": {"at_hinges": given.at_hinges} if given.every_hinge else None,
            "limit": given.limit,
        },
    }


class _Reader(abc.ABC):
    """Gathers messages until they complete some frames."""

    def __init__(self, connection: Connection, job: Job, request: Any):
        self._connection, self._job, self._request = connection, job, request
        self._size = job.image.shape[2]
        self._done = 0
        self._drop_pending()

    def _drop_pending(self) -> None:
        self._key: Bytes | None = None
        self._cells: list[NDArray[np.intp]] = []
        self._values: list[Bytes] = []
        self._writes = 0

    def _require(self, condition: object, why: str) -> None:
        if not condition:
            raise wrong_answer(self._connection, why)

    def start(self, method: str) -> Stream:
        responses = self._connection.call(method, self._request, "array")
        try:
            first = next((response for response in responses if response is not RESTART), None)
            self._require(first is not None, "it is empty")
            return self._begin(first, responses)
        except BaseException as error:
            responses.close()
            # The core here has accepted these, so the server does not know their values.
            if isinstance(error, ArgumentError) and error.argument in ("mode", "canvas"):
                raise too_old(self._connection, error.argument) from None
            raise

    def _begin(self, first: Any, responses: Generator[Any, None, None]) -> Stream:
        self._picture, self._stream = first.picture, first.stream
        picture, asked = self._picture, self._request.options
        # A server ignores the options that are newer than it is.
        if picture.size != asked.size:
            raise too_old(self._connection, "shape")
        if max(picture.border, 1) != max(asked.border, 1):
            raise too_old(self._connection, "border")
        self._require(picture.width and picture.height and self._stream.frame_count
                      and picture.layers == 1 + asked.second_layer, "it describes no such picture")
        self._require(not asked.HasField("size") or (picture.width, picture.height)
                      == (asked.size.width, asked.size.height), "its canvas has another size")
        self._area = picture.layers * picture.height * picture.width
        _core.check_memory(self._area * self._size)
        canvas = (picture.height, picture.width)
        return Stream((2, *canvas) if asked.second_layer else canvas, self._stream.frame_count,
                      self._stream.frame_count_is_estimate, self._stream.error_bound_degrees,
                      False, self._batches(first, responses), responses.close)

    def _batches(self, response: Any,
                 responses: Generator[Any, None, None]) -> Generator[Batch, None, None]:
        try:
            while response is not None:
                if response is RESTART:
                    self._drop_pending()
                else:
                    self._require(not response.HasField("picture")
                                  or response.picture == self._picture,
                                  "the picture changed when the stream was resumed")
                    earlier, ends = self._take(response)
                    if response.HasField("frames"):
                        yield self._finish(response.frames, earlier, ends)
                response = next(responses, None)
        finally:
            responses.close()
        stream = self._stream
        self._require(self._done == stream.frame_count
                      or (stream.frame_count_is_estimate and self._done > 0),
                      f"it has {self._done} frames, not {stream.frame_count}")

    @abc.abstractmethod
    def _take(self, response: Any) -> tuple[int, bytes]:
        """Adds a message's key frame and writes to those pending.

        Returns how many writes came before its own, and its packed ends.
        """

    def _add_writes(self, cells: NDArray[np.intp], values: Bytes) -> None:
        self._cells.append(cells)
        self._values.append(values)
        self._writes += len(cells)
        self._require(self._writes <= _MOST_WRITES_PER_CELL * self._area + _SPARE_WRITES,
                      "a frame never ends")

    def _finish(self, frames: Any, earlier: int, packed_ends: bytes) -> Batch:
        self._require(frames.first_index == self._done, "frames are missing or repeated")
        self._require(self._done > 0 or self._key is not None, "it starts without a whole frame")
        if not packed_ends and self._key is not None:
            packed_ends = bytes(4)
        self._require(len(packed_ends) == 4 * frames.count > 0, "it miscounts its frames")
        ends = [earlier + end for end in np.frombuffer(packed_ends, "<u4").tolist()]
        last = ends[-1]
        self._require(last <= self._writes and ends == sorted(ends), "its frames end out of order")
        cells = np.concatenate([np.empty(0, np.intp), *self._cells])
        values = np.concatenate([np.empty((0, self._size), np.uint8), *self._values])
        batch = Batch(self._angles(frames), self._key, cells[:last], values[:last], ends)
        self._drop_pending()
        if last < len(cells):
            self._add_writes(cells[last:], values[last:])
        self._done += frames.count
        self._request.position = frames.position
        return batch

    def _angles(self, frames: Any) -> Iterable[str]:
        if len(frames.angles) == frames.count:
            return list(frames.angles)
        self._require(len(frames.hinges) == 12 * frames.count and len(frames.sides) == frames.count
                      and not frames.sides.strip(b"\x00\x01\xff"), "its frames have no angles")
        return hinge_angles(self._picture.lattice == CORNER, frames.hinges, frames.sides)


class _FrameReader(_Reader):
    def _drop_pending(self) -> None:
        super()._drop_pending()
        self._chunks = bytearray()

    def _take(self, response: Any) -> tuple[int, bytes]:
        self._require(self._picture.pixel_bytes == self._size, "its pixels have another size")
        self._chunks += response.key
        key_bytes = self._area * self._size
        if self._chunks:
            whole = len(self._chunks) == key_bytes
            self._require(whole if response.HasField("frames") else len(self._chunks) < key_bytes,
                          "a key frame has the wrong length")
            if whole:
                self._key = np.frombuffer(self._chunks, np.uint8).reshape(-1, self._size)
        earlier, cells, values = self._writes, response.delta.cells, response.delta.values
        if cells or values:
            self._require(len(cells) % 4 == 0 and len(cells) // 4 * self._size == len(values),
                          "a delta has the wrong length")
            numbers = np.frombuffer(cells, "<u4").astype(np.intp)
            self._require(numbers.max() < self._area, "a delta names a cell outside the picture")
            self._add_writes(numbers, np.frombuffer(values, np.uint8).reshape(-1, self._size))
        return earlier, response.delta.ends


class _FormulaReader(_Reader):
    @functools.cached_property
    def _painter(self) -> _core.Painter:
        return _core.Painter(self._job, self._picture.height, self._picture.width)

    def _take(self, response: Any) -> tuple[int, bytes]:
        try:
            painter = self._painter
            if response.HasField("formula"):
                self._drop_pending()
                self._key = painter.draw(response.formula)
            earlier = self._writes
            if packed := response.corrections.cells:
                cells, values = painter.writes(packed)
                self._add_writes(np.frombuffer(cells, np.int64),
                                 np.frombuffer(values, np.uint8).reshape(-1, self._size))
        except ArgumentError as error:
            raise wrong_answer(self._connection, str(error)) from None
        return earlier, response.corrections.ends
