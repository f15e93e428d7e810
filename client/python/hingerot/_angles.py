"""Exact angles. All of them reach the core and the server as text."""

from __future__ import annotations

import numbers
from decimal import Decimal
from fractions import Fraction
from typing import Any, NoReturn, SupportsFloat, Union

import numpy as np

from . import _core
from ._arrays import plain_array
from ._errors import invalid, wrong_type

AngleLike = Union[int, float, str, Fraction, Decimal, SupportsFloat]

# More than the 1,000 characters that an angle may have, and less than Python refuses to print.
_MOST_BITS = 4000


class Angle(str):
    """An exact angle, as text that any call takes back: "30", "360/7" or "hinge:9,-4,7+".

    `-angle` is the exact opposite, and `float(angle)` is its degrees. Angles cannot be added,
    multiplied or ordered, since as text "30" * 2 would be "3030", and "100" less than "20".
    """

    __slots__ = ()

    @property
    def degrees(self) -> float:
        """The angle in degrees, rounded for people to read."""
        return _core.degrees(self)

    def __float__(self) -> float:
        return self.degrees

    def __neg__(self) -> Angle:
        return Angle(_core.negated(self))

    def __add__(self, other: str) -> str:
        if isinstance(other, Angle) or not isinstance(other, str):
            self._refuse(other)
        return str(self) + other

    def _refuse(self, other: object) -> NoReturn:
        raise TypeError("an Angle is exact text, not a number: use its .degrees, "
                        "or add turns exactly with a State")

    __mul__ = __rmul__ = __lt__ = __le__ = __gt__ = __ge__ = _refuse


def angle_text(angle: Any, argument: str) -> str:
    """Writes any kind of angle as text, which the core then checks."""
    if type(angle) is int and angle.bit_length() <= _MOST_BITS:
        return str(angle)
    if isinstance(angle, str):
        return angle
    if isinstance(angle, float):
        return float.__repr__(angle)
    if isinstance(angle, Decimal):
        return str(angle)
    if isinstance(angle, np.floating):  # The shortest decimal of its own type.
        return np.format_float_scientific(angle, trim="-")
    if isinstance(angle, numbers.Rational) and not isinstance(angle, (bool, np.timedelta64)):
        above, below = int(angle.numerator), int(angle.denominator)
        if max(above.bit_length(), below.bit_length()) > _MOST_BITS:
            raise invalid(argument, "it has too many digits", "PAST_LIMIT")
        return f"{above}/{below}"
    if hasattr(angle, "__array__") and not isinstance(angle, np.generic):
        array = plain_array(angle, argument)  # A tensor of one number.
        if array.ndim == 0 and array.dtype.kind in "iuf":
            return angle_text(array[()], argument)
    raise wrong_type(argument, "a number of degrees, a Fraction or angle text", angle)
