"""What `align` asks and answers."""

from __future__ import annotations

import dataclasses
import numbers
from typing import Any, NamedTuple, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._angles import Angle
from ._arrays import Bytes, Packing, canonical_copy, other_axes, plain_array, portable, sample_type
from ._errors import brief, invalid, wrong_type
from ._hinges import Interval

# As hingerot.v1.Score numbers them.
SCORES = {"squared": 1, "differing": 2, "correlation": 3}


@dataclasses.dataclass(frozen=True)
class Peak:
    """A run of neighboring rotations with one score, and none better near it."""

    angle: Angle
    """An angle in the run. Turning `fixed` by it gives `turned`."""
    score: float
    """Rounded. A perfect one is exactly 0, or 1 for a correlation."""
    exact_score: int | None
    """None for a correlation, and for a sum over floats."""
    interval: Interval
    """The whole run."""

    @property
    def degrees(self) -> float:
        """The angle from 0 to 360, rounded for people to read."""
        return self.angle.degrees


@dataclasses.dataclass(frozen=True)
class Alignment:
    """The outcome of `align`."""

    peaks: tuple[Peak, ...]
    """Best first. Empty when there is no answer, as for a picture of one color."""
    radius: int
    """Of the disk that was compared."""
    fixed_center: tuple[float, float]
    turned_center: tuple[float, float]
    rotations: int
    """How many intervals between hinges the answer is the best of."""
    pixels: int
    """How many pixels were compared at each."""
    curve: NDArray[np.float64] | None = dataclasses.field(compare=False, repr=False)
    """With curve=True, N x 2: the middle in degrees of each sector, and the best score in it."""

    @property
    def angle(self) -> Angle | None:
        """The angle of the best peak, or None."""
        return self.peaks[0].angle if self.peaks else None

    @property
    def degrees(self) -> float | None:
        """That angle rounded for people to read, or None."""
        return self.peaks[0].degrees if self.peaks else None

    @property
    def score(self) -> float | None:
        """The score of the best peak, or None."""
        return self.peaks[0].score if self.peaks else None


def curve_of(scores: Sequence[float], first: float, last: float) -> NDArray[np.float64] | None:
    if not scores:
        return None
    middles = first + (np.arange(len(scores)) + 0.5) * ((last - first) / len(scores))
    return np.column_stack([middles, scores])


class Pair(NamedTuple):
    fixed: Bytes  # Height x width x bytes.
    turned: Bytes
    sample_type: int
    mask: bytes  # Empty for none.


class Search(NamedTuple):
    score: int
    radius: int  # 0 for the largest.
    fixed_center: tuple[float, float] | None
    turned_center: tuple[float, float] | None
    start: str
    stop: str | None
    peaks: int
    separation: float
    curve: bool
    search_centers: bool


def read_pair(fixed: Any, turned: Any, mask: Any, axes: Sequence[int], score: int) -> Pair:
    fixed, turned = plain_array(fixed, "fixed"), plain_array(turned, "turned")
    plane = _core.axes(axes, fixed.ndim, "fixed")
    dtype, others = portable(fixed.dtype), other_axes(fixed.shape, plane)
    if portable(turned.dtype) != dtype:
        raise TypeError(f"turned: it has dtype {turned.dtype}, but fixed has {fixed.dtype}")
    if turned.ndim != fixed.ndim or other_axes(turned.shape, plane) != others:
        raise invalid("turned", f"its shape {turned.shape} differs from that of fixed, "
                      f"{fixed.shape}, in more than rows and columns")
    if not sample_type(dtype) and score != SCORES["differing"]:
        raise TypeError(f"fixed: dtype {dtype} can be compared only with score='differing'")
    packing = Packing(dtype, others, plane)
    for name, array in (("fixed", fixed), ("turned", turned)):
        _core.check_shape(array.shape[plane[0]], array.shape[plane[1]], packing.pixel_bytes, name)
    if dtype.kind == "b" or dtype.names:
        fixed, turned = canonical_copy(fixed, dtype), canonical_copy(turned, dtype)
    fixed, turned = packing.pack(fixed), packing.pack(turned)
    if mask is not None:
        mask = plain_array(mask, "mask")
        if mask.dtype.kind not in "biuf":
            raise TypeError(f"mask: dtype {mask.dtype} is neither bool nor numbers")
        if mask.shape != turned.shape[:2]:
            raise invalid("mask", f"it has shape {mask.shape}, but turned has a height and width "
                          f"of {turned.shape[:2]}")
    return Pair(fixed, turned, sample_type(dtype), b"" if mask is None else (mask != 0).tobytes())


def read_separation(separation: Any) -> float:
    if not isinstance(separation, numbers.Real):
        raise wrong_type("separation", "a number of degrees", separation)
    degrees: Any = separation
    if not 0 < degrees <= 180:
        raise invalid("separation", f"{brief(degrees)} is not above 0 and at most 180")
    return float(degrees)
