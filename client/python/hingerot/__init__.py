"""Exact rotation of NumPy arrays. Pixels are moved and never blended.

>>> import hingerot
>>> hingerot.rotate([[1, 2, 3], [4, 5, 6]], 90).tolist()
[[3, 6], [2, 5], [1, 4]]

A positive angle turns counter-clockwise as seen on screen. An angle is a number of degrees (a
float means its shortest decimal), a Fraction, or text such as "360/7" or "pyth:3,4,5". Points and
centers are (x, y), counted from the middle of the top left pixel, with x right and y down.

The functions here work in this process. A Client has the same ones, and asks a server.
"""

import pkgutil

from . import _core
from ._align import Alignment, Peak
from ._angles import Angle
from ._errors import ArgumentError, ServerError
from ._frames import Frame, Sweep
from ._hinges import Hinge, Hinges, Interval
from ._local import LOCAL, get_threads, set_threads
from ._remote.client import Client
from ._state import State

__all__ = [
    "Alignment", "Angle", "ArgumentError", "Client", "Frame", "Hinge", "Hinges", "Interval", "Peak",
    "ServerError", "State", "Sweep", "align", "get_threads", "hinges", "locate", "map_points",
    "rotate", "set_threads", "sweep",
]
__version__: str = _core.version

# Stubs that a program generated from rotation.proto live in hingerot.v1. Do not hide them.
__path__ = pkgutil.extend_path(__path__, __name__)

rotate = LOCAL.rotate
map_points = LOCAL.map_points
sweep = LOCAL.sweep
align = LOCAL.align
hinges = LOCAL.hinges
locate = LOCAL.locate
