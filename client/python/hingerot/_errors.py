"""Exceptions, and the checks of plain arguments."""

import operator
import re
from typing import Any, Iterable, Mapping, TypeVar

import numpy as np

T = TypeVar("T")

# The core and the server name the fields of rotation.proto. These arguments have other names.
_ARGUMENTS = {
    "from_angle": "start", "to_angle": "stop", "size": "shape", "separation_degrees": "separation",
}


class ArgumentError(ValueError):
    """An argument has a value that cannot be used. The message starts with its name."""

    argument: str = ""
    """The name of the argument."""
    reason: str = ""
    """A word that stays the same between releases, such as "PAST_LIMIT"."""


class ServerError(ConnectionError):
    """A server could not be reached, would not serve a call, or gave an answer that is wrong."""

    code: str = ""
    """The name of the gRPC status, such as "UNAVAILABLE"."""
    reason: str = ""
    """The server's stable word for the cause, such as "BAD_TOKEN", if it gave one."""


def invalid(argument: str, message: str, reason: str = "INVALID_VALUE") -> ArgumentError:
    error = ArgumentError(f"{argument}: {message}")
    error.argument, error.reason = argument, reason
    return error


def server_error(code: str, message: str, reason: str = "") -> ServerError:
    error = ServerError(message)
    error.code, error.reason = code, reason
    return error


def refusal(message: str, reason: str, field: str, subject: str) -> ArgumentError:
    """Rewords an error of the core or a server. `subject` is at fault if no other argument is."""
    prefix = re.match(r"([a-z_.]+): ", message)
    if prefix and (not field or prefix[1].split(".")[-1] in field.split(".")):
        field, message = field or prefix[1], message[prefix.end():]
    name = next((part for part in field.split(".") if part not in ("options", "schedule")), "")
    if name in ("", "image", "width", "height", "state"):
        name = subject
    return invalid(_ARGUMENTS.get(name, name), message, reason)


def brief(value: object) -> str:
    """A value as an error message shows it."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def wrong_type(argument: str, expected: str, value: object) -> TypeError:
    return TypeError(f"{argument}: expected {expected}, not {type(value).__name__}")


def whole(value: Any, argument: str, least: int, most: int) -> int:
    if isinstance(value, bool):
        raise wrong_type(argument, "a whole number", value)
    try:
        number = operator.index(value)
    except TypeError:
        raise wrong_type(argument, "a whole number", value) from None
    if not least <= number <= most:
        raise invalid(argument, f"{brief(number)} is not from {least} to {most}",
                      "PAST_LIMIT" if number > most else "INVALID_VALUE")
    return number


def flag(value: object, argument: str) -> bool:
    if not isinstance(value, (int, np.bool_, np.integer)):
        raise wrong_type(argument, "True or False", value)
    return bool(value)


def not_among(argument: str, value: str, choices: Iterable[str]) -> ArgumentError:
    return invalid(argument, f"{brief(value)} is not one of {', '.join(choices)}")


def choice(value: object, argument: str, choices: Mapping[str, T]) -> T:
    if not isinstance(value, str):
        raise wrong_type(argument, "text", value)
    if value not in choices:
        raise not_among(argument, value, choices)
    return choices[value]
