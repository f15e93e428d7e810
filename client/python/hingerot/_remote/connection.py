"""A channel to a server, and calls on it that outlive a broken connection."""

from __future__ import annotations

import dataclasses
import ipaddress
import os
import random
import threading
import time
from pathlib import Path
from typing import Any, Generator

from .._errors import invalid, refusal, server_error, wrong_type
from .messages import message, require

# Every call is free of side effects, so a needless retry costs only time. A proxy whose replica
# dies resets the stream, which gRPC reports as INTERNAL, CANCELLED or UNKNOWN.
_BROKEN = {"UNAVAILABLE", "INTERNAL", "CANCELLED", "UNKNOWN", "ABORTED"}
# The replicas that take over a dead one's streams may be full for a moment, and a server ends a
# stream whose reader has paused.
_PASSING = {"RESOURCE_EXHAUSTED", "DEADLINE_EXCEEDED"}
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 2.0

_CHANNEL_OPTIONS = {
    "grpc.enable_retries": 0,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    # Pings find a server that vanished without closing the connection. It allows one in 10 s.
    "grpc.keepalive_time_ms": 30_000,
    "grpc.keepalive_timeout_ms": 20_000,
    "grpc.http2.max_pings_without_data": 0,
}

# Given in place of a response when the call starts again. Drop whatever was not yet complete.
RESTART = object()


@dataclasses.dataclass(frozen=True)
class Settings:
    address: str
    tls: bool
    ca: bytes | None
    cert: bytes | None
    key: bytes | None = dataclasses.field(repr=False)
    server_name: str | None
    token: str | None = dataclasses.field(repr=False)
    timeout: float | None
    connect_timeout: float
    retries: int


def read_file(path: Any, argument: str) -> bytes:
    if not isinstance(path, (str, os.PathLike)):
        raise wrong_type(argument, "the name of a file", path)
    try:
        return Path(path).read_bytes()
    except OSError as error:
        raise invalid(argument, f"cannot read {os.fspath(path)!r}: {error.strerror}") from error


def read_pem(path: Any, argument: str) -> bytes | None:
    pem = None if path is None else read_file(path, argument)
    if pem is not None and b"-----BEGIN " not in pem:
        raise invalid(argument, f"{os.fspath(path)!r} is not in PEM format")
    return pem


def read_token(token: Any, token_file: Any) -> str | None:
    argument = "token"
    if token_file is not None:
        if token is not None:
            raise invalid("token", "give a token or a token_file, not both", "OPTIONS_CONFLICT")
        argument = "token_file"
        text = read_file(token_file, argument).decode("utf-8-sig", "replace")
        token = (text.strip().splitlines() or [""])[0]
    if token is None:
        return None
    if not isinstance(token, str):
        raise wrong_type(argument, "text", token)
    token = token.strip()
    if not (token and token.isascii() and token.isprintable()):
        raise invalid(argument, "a token is one line of printable ASCII")
    return str(token)


def is_local(address: str) -> bool:
    """Whether an address plainly names this machine."""
    host = address.lower()
    if host.startswith(("unix:", "unix-abstract:")):
        return True
    for scheme in ("dns:///", "dns:", "ipv4:", "ipv6:"):
        host = host.removeprefix(scheme)
    host = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
    try:
        number = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return number.is_loopback or number.is_unspecified


class Connection:
    """Safe to share between threads. It connects on first use, and again in each new process."""

    def __init__(self, settings: Settings):
        self.settings = settings
        self.name = f"the server at {settings.address}"
        self._grpc = require("grpc")
        message("Status")  # Fails now if protobuf is missing.
        self._channels: dict[int, Any] = {}
        self._reached = False
        self._closed = threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return Connection, (self.settings,)

    def close(self) -> None:
        self._closed.set()
        if (channel := self._channels.pop(os.getpid(), None)) is not None:
            channel.close()

    def call(self, method: str, request: Any, subject: str) -> Generator[Any, None, None]:
        """The responses to a request. Closing the generator cancels the call.

        After a break it gives RESTART and sends `request` again. A reader that sets the request's
        position as it goes therefore continues from there.
        """
        settings = self.settings
        deadline = None if settings.timeout is None else time.monotonic() + settings.timeout
        retries, position = 0, b""
        while True:
            try:
                yield from self._attempt(method, request, deadline)
                return
            except self._grpc.RpcError as error:
                code = error.code().name
                if deadline is not None and time.monotonic() >= deadline - 0.005:
                    raise server_error("DEADLINE_EXCEEDED", f"{self.name} did not finish within "
                                       f"{settings.timeout} s") from None
                if getattr(request, "position", b"") != position:
                    retries, position = 0, request.position
                passing = code in _BROKEN or (position != b"" and code in _PASSING)
                if not (self._reached and passing) or retries >= settings.retries:
                    raise self._explain(error, subject, retries) from None
            pause = min(_FIRST_PAUSE * 2 ** min(retries, 16), _LONGEST_PAUSE)
            # The callers of a replica that died should not all return at the same moment.
            pause *= random.SystemRandom().uniform(0.7, 1)
            if deadline is not None:
                pause = min(pause, deadline - time.monotonic())
            self._closed.wait(pause)
            retries += 1
            yield RESTART

    def _attempt(self, method: str, request: Any,
                 deadline: float | None) -> Generator[Any, None, None]:
        channel = self._channel()
        if not self._reached:
            self._wait_for_server(channel, deadline)
        token = self.settings.token
        # On the wire, a unary call is a stream of one message.
        start = channel.unary_stream(f"/hingerot.v1.RotationService/{method}")
        call = start(request.SerializeToString(),
                     timeout=None if deadline is None else deadline - time.monotonic(),
                     metadata=[("authorization", f"Bearer {token}")] if token else None)
        response = message(f"{method}Response")
        unreadable = require("google.protobuf.message").DecodeError
        try:
            for data in call:
                self._reached = True
                yield response.FromString(data)
        except unreadable:
            raise server_error("DATA_LOSS", f"{self.name} sent an unreadable message") from None
        finally:
            call.cancel()

    def _wait_for_server(self, channel: Any, deadline: float | None) -> None:
        """A refusal does not end the wait, because the server may be starting."""
        patience = self.settings.connect_timeout
        if deadline is not None:
            patience = min(patience, deadline - time.monotonic())
        check = channel.unary_unary("/grpc.health.v1.Health/Check")
        try:
            check(b"", timeout=patience, wait_for_ready=True)
        except self._grpc.RpcError as error:
            if error.code().name == "DEADLINE_EXCEEDED":
                try:  # gRPC tells why a channel has failed only to a call that does not wait.
                    check(b"", timeout=0.2)
                except self._grpc.RpcError as cause:
                    if cause.code().name in ("UNAVAILABLE", "DEADLINE_EXCEEDED"):
                        raise server_error("UNAVAILABLE", f"cannot connect to "
                                           f"{self.settings.address}: {cause.details()}") from None
        self._reached = True

    def _channel(self) -> Any:
        if self._closed.is_set():
            raise server_error("CANCELLED", "the client is closed")
        if (channel := self._channels.get(os.getpid())) is not None:
            return channel
        settings = self.settings
        options: dict[str, object] = dict(_CHANNEL_OPTIONS)
        if is_local(settings.address):
            options["grpc.enable_http_proxy"] = 0
        if settings.server_name:
            options["grpc.ssl_target_name_override"] = settings.server_name
        if settings.tls:
            credentials = self._grpc.ssl_channel_credentials(settings.ca, settings.key,
                                                             settings.cert)
            channel = self._grpc.secure_channel(settings.address, credentials, [*options.items()])
        else:
            channel = self._grpc.insecure_channel(settings.address, [*options.items()])
        return self._channels.setdefault(os.getpid(), channel)

    def _explain(self, error: Any, subject: str, retries: int) -> Exception:
        code, text = error.code().name, error.details() or ""
        reason, field = _read_details(error)
        if code in ("INVALID_ARGUMENT", "OUT_OF_RANGE"):
            usual = "PAST_LIMIT" if code == "OUT_OF_RANGE" else "INVALID_VALUE"
            return refusal(text, reason or usual, field, subject)
        tries = f", after {retries} retries" if retries else ""
        return server_error(code, f"{self.name}: {text or code}{tries}", reason)


def _read_details(error: Any) -> tuple[str, str]:
    """The reason and the field at fault. An older server, or a proxy, gives neither."""
    reason = field = ""
    data = dict(error.trailing_metadata() or ()).get("grpc-status-details-bin", b"")
    try:
        for detail in message("Status").FromString(data).details:
            if detail.type_url.endswith("/google.rpc.ErrorInfo"):
                reason = message("ErrorInfo").FromString(detail.value).reason
            elif detail.type_url.endswith("/google.rpc.BadRequest"):
                for violation in message("BadRequest").FromString(detail.value).field_violations:
                    field = field or violation.field
    except require("google.protobuf.message").DecodeError:
        pass
    return reason, field
