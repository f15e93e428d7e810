"""States: turns that chain with nothing lost."""

from __future__ import annotations

import os
import secrets
from pathlib import Path
from typing import Any, ClassVar, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _state_file
from ._angles import Angle, AngleLike, angle_text
from ._arrays import Array, Packing, canonical_copy, plain_array, portable, sample_type
from ._calls import Border, Calls, Canvas, Mode
from ._errors import wrong_type
from ._fill import fill_pattern
from ._frames import Sweep, read_schedule
from ._local import LOCAL


class State:
    """An image and the exact sum of its turns. It never changes: `turn` returns a new one.

    Any chain of turns gives the picture of a single turn by their sum. A state reads and writes the
    same .hingerot files as the command, and it can be pickled.

    Args:
        array: The upright image, which is copied.
        axes, center, fill: As for `rotate`. The state keeps them.
    """

    _calls: ClassVar[Calls] = LOCAL

    def __init__(self, array: ArrayLike, *, axes: Sequence[int] = (0, 1),
                 center: Sequence[float] | None = None, fill: Any = 0):
        array = plain_array(array, "array")
        packing = Packing.of(array, _core.axes(axes, array.ndim))
        _core.check_shape(array.shape[packing.axes[0]], array.shape[packing.axes[1]], 1, "array")
        pixel = packing.fill_pixel(fill_pattern(fill, array, axes))
        self._image, self._axes = canonical_copy(array, array.dtype), packing.axes
        self._center = _core.center(center, "center")
        self._fill = canonical_copy(np.ndarray(packing.others, array.dtype, pixel), array.dtype)
        self._angle, self._error_bound = Angle("0"), 0.0
        self._sample_type = sample_type(array.dtype) or 1
        self._metadata = _state_file.describe(array.shape, packing, self._sample_type)

    @property
    def angle(self) -> Angle:
        """The sum of the turns, from 0 up to 360 degrees."""
        return self._angle

    @property
    def error_bound(self) -> float:
        """In degrees, how far `angle` may lie from that sum. 0 unless a sum had no exact form."""
        return self._error_bound

    @property
    def image(self) -> Array:
        """The upright image, read-only."""
        image = self._image.view()
        image.flags.writeable = False
        return image

    @property
    def center(self) -> tuple[float, float] | None:
        """The center that the state was made with, or None for the default."""
        return self._center

    @property
    def metadata(self) -> bytes:
        """What a file says of its pixels, such as their palette. It is saved again unchanged."""
        return self._metadata

    def turn(self, angle: AngleLike) -> State:
        """The state after one more turn. Only the angles are added: no pixel moves yet."""
        height, width = (self._image.shape[axis] for axis in self._axes)
        total, bound = _core.angle_after(height, width, self._center,
                                         (self._angle, self._error_bound),
                                         angle_text(angle, "angle"))
        turned = object.__new__(type(self))
        vars(turned).update(vars(self), _angle=Angle(total), _error_bound=bound)
        return turned

    def picture(self, *, mode: Mode = "filled", canvas: Canvas = "fit",
                shape: Sequence[int] | None = None, fill: Any = None, border: Border = "constant",
                second_layer: bool = False, out: Array | None = None) -> Array:
        """Draws the image at the state's angle, as `rotate` does. The default fill is its own."""
        return self._calls.rotate(self._image, self._angle, axes=self._axes, mode=mode,
                                  canvas=canvas, shape=shape, center=self._center,
                                  fill=self._fill if fill is None else fill, border=border,
                                  second_layer=second_layer, out=out)

    def sweep(self, *, frames: int | None = None, step: AngleLike | None = None,
              every_hinge: bool = False, at_hinges: bool = False, start: AngleLike = 0,
              stop: AngleLike | None = None, limit: int | None = None, reuse: bool = False,
              changes: bool = False, mode: Mode = "filled", canvas: Canvas = "fit",
              shape: Sequence[int] | None = None, fill: Any = None, border: Border = "constant",
              second_layer: bool = False) -> Sweep:
        """As `hingerot.sweep`, with `start` and `stop` counted from the state's angle."""
        schedule = read_schedule(frames, step, every_hinge, at_hinges, start, stop, limit)
        options = (mode, canvas, shape, self._center, border, second_layer)
        return self._calls._sweep(self._image, self._axes, self._fill if fill is None else fill,
                                  schedule._replace(base=(self._angle, self._error_bound)), reuse,
                                  changes, options)

    def to_bytes(self) -> bytes:
        """The bytes of a .hingerot file, which the service also takes as a state."""
        packing = Packing(portable(self._image.dtype), self._fill.shape, self._axes)
        return _core.save_state(packing.pack(self._image), self._center,
                                _as_type(self._fill, packing.dtype).tobytes(),
                                (self._angle, self._error_bound), self._sample_type, self._metadata)

    __bytes__ = to_bytes

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .hingerot file. One that is there is replaced only by a whole new one."""
        data, target = self.to_bytes(), _path(path).resolve()
        if target.exists() and not target.is_file():
            target.write_bytes(data)
            return
        partial = target.with_name(f".hingerot-{secrets.token_hex(8)}")
        try:
            partial.write_bytes(data)
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        except OSError as error:
            raise OSError(error.errno, error.strerror, os.fspath(path)) from None
        finally:
            partial.unlink(missing_ok=True)

    @classmethod
    def from_bytes(cls, data: bytes | bytearray | memoryview) -> State:
        """Reads what `to_bytes` or the service returned. A damaged state is a ValueError."""
        if not isinstance(data, (bytes, bytearray, memoryview)):
            raise wrong_type("data", "bytes", data)
        return cls._read(bytes(data), "data")

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> State:
        """Reads a .hingerot file. A damaged one is a ValueError."""
        return cls._read(_path(path).read_bytes(), "path")

    @classmethod
    def _read(cls, data: bytes, argument: str) -> State:
        state = object.__new__(cls)
        (pixels, state._center, fill, (angle, state._error_bound), state._sample_type,
         state._metadata) = _core.open_state(data, argument)
        packing = _state_file.recall(state._metadata, state._sample_type, len(fill), argument)
        stored = Packing(portable(packing.dtype), packing.others, packing.axes)
        image = stored.unpack(pixels, pixels.shape[:2])
        state._image = _as_type(image, packing.dtype)
        state._fill = _as_type(np.ndarray(stored.others, stored.dtype, fill), packing.dtype)
        state._axes, state._angle = packing.axes, Angle(angle)
        return state

    def __reduce__(self) -> tuple[Any, ...]:
        # A client's state comes back as a plain one. Pickle may change an array's byte order.
        return _restored, (vars(self), self._image.dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, State) and self._key() == other._key()

    def _key(self) -> tuple[object, ...]:
        return (self._angle, self._error_bound, self._center, self._axes, self._metadata,
                self._image.dtype, self._image.shape, self._fill.tobytes(), self._image.tobytes())

    def __repr__(self) -> str:
        return f"<hingerot.State of {self._image.shape} {self._image.dtype} at {self._angle:.60}>"


def _restored(fields: dict[str, Any], dtype: np.dtype[Any]) -> State:
    state = object.__new__(State)
    vars(state).update(fields, _image=_as_type(fields["_image"], dtype),
                       _fill=_as_type(fields["_fill"], dtype))
    return state


def _as_type(array: Array, dtype: np.dtype[Any]) -> Array:
    is_ready = array.dtype == dtype and array.flags.c_contiguous and not dtype.names
    return array if is_ready else canonical_copy(array, dtype)


def _path(path: Any) -> Path:
    if not isinstance(path, (str, bytes, os.PathLike)):
        raise wrong_type("path", "the name of a file", path)
    return Path(os.fsdecode(path))
