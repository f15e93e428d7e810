"""Hinges: the angles at which the rotation of a disk of pixels changes."""

from __future__ import annotations

import dataclasses
from typing import Callable, Iterator, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._angles import Angle

LATTICES = {"pixel": False, "corner": True}
MAX_RADIUS = 65536

# Up to this limit, listing hinges is quick, while counting all in the range may take a second.
_MOST_LISTED_TO_COUNT = 1 << 16


class Hinge(NamedTuple):
    """The angle at which the point (p, q) crosses the line k between two columns of cells."""

    p: int
    q: int
    k: int
    lattice: str = "pixel"

    @property
    def angle(self) -> Angle:
        """Exactly on the hinge."""
        name = "corner" if self.lattice == "corner" else "hinge"
        return Angle(f"{name}:{self.p},{self.q},{self.k}")

    @property
    def before(self) -> Angle:
        """The instant before the hinge."""
        return Angle(self.angle + "-")

    @property
    def after(self) -> Angle:
        """The instant after the hinge."""
        return Angle(self.angle + "+")

    @property
    def degrees(self) -> float:
        """From 0 to 360, rounded for people to read."""
        return self.angle.degrees


@dataclasses.dataclass(frozen=True)
class Interval:
    """The angles from the hinge `lower` counter-clockwise to the hinge `upper`."""

    lower: Hinge
    upper: Hinge
    includes_lower: bool
    includes_upper: bool
    pythagorean: Angle | None
    """The simplest angle inside with a rational sine and cosine. None on a hinge."""

    @property
    def on_hinge(self) -> bool:
        """Whether the interval is one hinge alone."""
        return self.pythagorean is None


class HingeRange(NamedTuple):
    radius: int
    corner: bool
    start: str
    stop: str | None
    limit: int  # 0 for none.


HingeBatches = Iterator[tuple[bytes, bytes]]  # Packed triples and packed degrees.


class Hinges:
    """The hinges in a range of angles, which `hinges` returns. They are made as they are read.

    Iterating gives each Hinge in order, and `len` counts them without making them.
    """

    def __init__(self, hinges: HingeRange, lister: Callable[[HingeRange], HingeBatches],
                 counter: Callable[[HingeRange], int]):
        self._range, self._list, self._count = hinges, lister, counter

    def __iter__(self) -> Iterator[Hinge]:
        lattice = "corner" if self._range.corner else "pixel"
        for triples, _ in self.batches():
            for p, q, k in triples.tolist():
                yield Hinge(p, q, k, lattice)

    def __len__(self) -> int:
        if 0 < self._range.limit <= _MOST_LISTED_TO_COUNT:
            return sum(len(degrees) for _, degrees in self.batches())
        return self._count(self._range)

    def batches(self) -> Iterator[tuple[NDArray[np.int32], NDArray[np.float64]]]:
        """The same hinges as arrays, thousands at a time: N x 3 of (p, q, k), and N degrees."""
        for triples, degrees in self._list(self._range):
            yield np.frombuffer(triples, "<i4").reshape(-1, 3), np.frombuffer(degrees, "<f8")
