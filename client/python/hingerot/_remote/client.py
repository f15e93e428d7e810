"""The calls, done by a server."""

from __future__ import annotations

import contextlib
import functools
import numbers
import os
from typing import Any, Literal

from .. import _state
from .._align import Alignment, Pair, Peak, Search, curve_of
from .._angles import Angle
from .._arrays import SAMPLE_TYPES, Bytes
from .._calls import Calls
from .._errors import ServerError, brief, choice, flag, invalid, whole, wrong_type
from .._frames import Job, Stream, by_numbers
from .._hinges import Hinge, HingeBatches, HingeRange, Interval
from .connection import RESTART, Connection, Settings, read_pem, read_token
from .messages import message
from .streams import (CORNER, angle_message, center_message, stream_formulas, stream_frames,
                      too_old, wrong_answer)

_File = str | os.PathLike[str] | None

# What every release of the server takes.
_MOST_PIXEL_BYTES, _MOST_ANGLE_CHARACTERS = 32, 1000


class Client(Calls):
    """The calls of this package, answered by a hingerot-server. It needs grpcio and protobuf.

    A client may be shared between threads, and pickled. It connects on its first call.

    Args:
        address: HOST:PORT, or any other gRPC target.
        draw: With "client", `rotate` and `sweep` never send pixels: the server says where each
            one goes. With "server", they send the pixels and get pictures back.
        tls: Use TLS. Each of the four options below implies it.
        tls_ca: A PEM file of certificates to trust. Default: gRPC's own.
        tls_cert, tls_key: PEM files to present, for mutual TLS.
        tls_server_name: The name that the server's certificate must carry, if not the host's.
        token, token_file: A bearer token, or a file with one on its first line.
        timeout: Seconds that a whole call may take, a sweep's reading included. Default: any.
        connect_timeout: Seconds that the first call waits for the server.
        retries: How often in a row a broken call is resumed before it fails.

    Its calls raise ServerError when the server cannot be reached or will not serve them.
    """

    def __init__(self, address: str = "127.0.0.1:50051", *,
                 draw: Literal["client", "server"] = "client", tls: bool = False,
                 tls_ca: _File = None, tls_cert: _File = None, tls_key: _File = None,
                 tls_server_name: str | None = None, token: str | None = None,
                 token_file: _File = None, timeout: float | None = None,
                 connect_timeout: float = 2, retries: int = 6):
        if (tls_cert is None) != (tls_key is None):
            raise invalid("tls_cert", "give it together with tls_key", "OPTIONS_CONFLICT")
        self._keeps_pixels = choice(draw, "draw", {"client": True, "server": False})
        self._connection = Connection(Settings(
            _name(address, "address"),
            flag(tls, "tls") or (tls_ca, tls_cert, tls_server_name) != (None, None, None),
            read_pem(tls_ca, "tls_ca"), read_pem(tls_cert, "tls_cert"),
            read_pem(tls_key, "tls_key"),
            None if tls_server_name is None else _name(tls_server_name, "tls_server_name"),
            read_token(token, token_file),
            None if timeout is None else _seconds(timeout, "timeout"),
            _seconds(connect_timeout, "connect_timeout"), whole(retries, "retries", 0, 2**31)))

    @property
    def State(self) -> type[_state.State]:
        """Like hingerot.State, but this client draws its pictures and sweeps."""
        return type("State", (_state.State,), {"_calls": self})

    def close(self) -> None:
        """Cancels the calls that are running, and closes the connection."""
        self._connection.close()

    def __enter__(self) -> Client:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"hingerot.Client({self._connection.settings.address!r})"

    def _stream(self, job: Job) -> Stream:
        schedule, size = job.schedule, job.image.shape[2]
        start = schedule.start
        if (isinstance(start, Angle) and len(start) > _MOST_ANGLE_CHARACTERS
                and schedule.stop is None and schedule.base is None):
            # An angle that turns have made this long can travel only in a state.
            job = job._replace(schedule=schedule._replace(start="0", base=(start, 0.0)))
        if self._keeps_pixels and size > 0 and job.options[0] != "layers" and not job.schedule.base:
            try:
                return stream_formulas(self._connection, job)
            except ServerError as error:
                if error.code != "UNIMPLEMENTED":
                    raise
        send = functools.partial(stream_frames, self._connection)
        if self._keeps_pixels or not 0 < size <= _MOST_PIXEL_BYTES:
            return by_numbers(send, job)
        return send(job)

    def _align(self, pair: Pair, search: Search) -> Alignment:
        def image(pixels: Bytes) -> dict[str, Any]:
            height, width, size = pixels.shape
            return {"width": width, "height": height, "sample_type": pair.sample_type,
                    "channels": size // int(SAMPLE_TYPES[pair.sample_type][1]),
                    "pixels": pixels.tobytes()}

        answer = self._ask(
            "Align", "fixed", fixed=image(pair.fixed), turned=image(pair.turned), mask=pair.mask,
            fixed_center=center_message(search.fixed_center),
            turned_center=center_message(search.turned_center), radius=search.radius,
            from_angle=angle_message(search.start, "start"),
            to_angle=angle_message(search.stop, "stop"),
            score=search.score, peaks=search.peaks, separation_degrees=search.separation,
            return_curve=search.curve, search_centers=search.search_centers)
        if not answer.HasField("result"):
            raise wrong_answer(self._connection, "it has no result")
        result = answer.result
        has_choice = (sum(pair.fixed.shape[:2]) % 2 == 1 and search.fixed_center is None
                      and search.turned_center is None)
        if search.search_centers and has_choice and not result.centers_searched:
            raise too_old(self._connection, "search_centers")
        peaks = tuple(Peak(Angle(peak.angle), peak.score,
                           int(peak.exact_score) if peak.exact_score else None,
                           _interval(peak.interval, result.lattice)) for peak in result.peaks)
        fixed, turned = result.fixed_center, result.turned_center
        curve = curve_of(list(result.curve), result.curve_from_degrees, result.curve_to_degrees)
        return Alignment(peaks, result.radius, (fixed.column, fixed.row),
                         (turned.column, turned.row), result.rotations, result.pixels, curve)

    def _list_hinges(self, hinges: HingeRange) -> HingeBatches:
        request = message("ListHingesRequest")(**_range_fields(hinges))
        done = 0
        with contextlib.closing(self._connection.call("ListHinges", request, "stop")) as responses:
            for response in responses:
                if response is RESTART:
                    continue
                triples, degrees, count = response.hinges, response.degrees, response.count - done
                if (len(triples), len(degrees)) != (12 * count, 8 * count):
                    raise wrong_answer(self._connection, "hinges are missing or repeated")
                done, request.position = response.count, response.position
                yield triples, degrees

    def _count_hinges(self, hinges: HingeRange) -> int:
        return int(self._ask("ListHinges", "stop", count_only=True, **_range_fields(hinges)).count)

    def _locate(self, radius: int, corner: bool, angle: str) -> Interval:
        answer = self._ask("Locate", "angle", radius=radius, lattice=CORNER * corner,
                           angle=angle_message(angle, "angle"))
        if not answer.intervals:
            raise wrong_answer(self._connection, "it has no interval")
        return _interval(answer.intervals[0], answer.lattice)

    def _ask(self, method: str, subject: str, **fields: Any) -> Any:
        """The last message of the answer."""
        last = RESTART
        request = message(f"{method}Request")(**fields)
        with contextlib.closing(self._connection.call(method, request, subject)) as responses:
            for last in responses:
                pass
        if last is RESTART:
            raise wrong_answer(self._connection, "it is empty")
        return last


def _range_fields(hinges: HingeRange) -> dict[str, Any]:
    return {"radius": hinges.radius, "lattice": CORNER * hinges.corner, "limit": hinges.limit,
            "from_angle": angle_message(hinges.start, "start"),
            "to_angle": angle_message(hinges.stop, "stop")}


def _interval(interval: Any, lattice: int) -> Interval:
    lower, upper = (Hinge(end.p, end.q, end.k, "corner" if lattice == CORNER else "pixel")
                    for end in (interval.lower, interval.upper))
    triple = interval.pythagorean
    return Interval(lower, upper, interval.includes_lower, interval.includes_upper,
                    None if interval.on_hinge else Angle(f"pyth:{triple.a},{triple.b},{triple.c}"))


def _name(name: object, argument: str) -> str:
    if not isinstance(name, str):
        raise wrong_type(argument, "text", name)
    if not name or not name.isprintable():
        raise invalid(argument, f"{brief(name)} is empty or not printable")
    return name


def _seconds(seconds: Any, argument: str) -> float:
    if not isinstance(seconds, numbers.Real):
        raise wrong_type(argument, "a number of seconds", seconds)
    given: Any = seconds
    if not 0 < given <= 1e9:
        raise invalid(argument, f"{brief(given)} is not above 0 and at most 1e9 seconds")
    return float(given)
