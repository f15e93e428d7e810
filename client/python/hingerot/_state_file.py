"""What a state's metadata says of its array. docs/formats.md gives the layout of the records."""

from __future__ import annotations

import ast
import struct
from typing import Any

import numpy as np

from ._arrays import SAMPLE_TYPES, Packing, other_axes
from ._errors import invalid

_SIGNATURE, _VERSION = b"HRMD", 1
_RECORD = struct.Struct("<BI")
_MAX_VALUE, _FLAGS, _AXES, _DTYPE = 2, 3, 137, 200
_IS_BOOL, _CHANNEL_AXIS = 1, 2
_LONGEST_DTYPE = 65536

# NumPy has no types for the functions that write and read the header of a .npy file.
_npy: Any = np.lib.format


def describe(shape: tuple[int, ...], packing: Packing, sample_type: int) -> bytes:
    """Metadata from which `recall` gets `packing` back. An ordinary picture needs none."""
    is_picture = packing.axes == (0, 1) and len(shape) <= 3
    flags = ((packing.dtype.kind == "b") * _IS_BOOL
             | (is_picture and packing.others == (1,)) * _CHANNEL_AXIS)
    records = {_MAX_VALUE: struct.pack("<I", 1)} if flags & _IS_BOOL else {}
    if flags:
        records[_FLAGS] = bytes([flags])
    if not is_picture:
        records[_AXES] = struct.pack(f"<BB{len(shape)}Q", *packing.axes, *shape)
    if packing.dtype != _usual_dtype(flags, sample_type):
        try:
            records[_DTYPE] = ascii(_npy.dtype_to_descr(packing.dtype)).encode()
        except ValueError:
            raise TypeError("array: a state cannot hold fields that overlap or are out of order; "
                            "use numpy.lib.recfunctions.repack_fields") from None
    body = b"".join(_RECORD.pack(tag, len(data)) + data for tag, data in records.items())
    return body and _SIGNATURE + bytes([_VERSION]) + body


def recall(metadata: bytes, sample_type: int, pixel_bytes: int, argument: str) -> Packing:
    """How the pixels of a state make up an array."""
    if metadata.startswith(_SIGNATURE) and metadata[4:5] > bytes([_VERSION]):
        raise invalid(argument, "the state's metadata needs a newer hingerot", "STATE_TOO_NEW")
    try:
        packing = _packing(_records(metadata), sample_type, pixel_bytes)
        # NumPy refuses more axes than it can hold.
        np.empty((0, 0, *packing.others), packing.dtype)
        if packing.pixel_bytes == pixel_bytes and not packing.dtype.hasobject:
            return packing
    except (ValueError, TypeError, LookupError, ArithmeticError, SyntaxError, MemoryError,
            RecursionError, struct.error):
        pass
    raise invalid(argument, "the state is damaged: it does not describe its array", "STATE_DAMAGED")


def _usual_dtype(flags: int, sample_type: int) -> np.dtype[Any]:
    is_bool = flags & _IS_BOOL and sample_type <= 1
    return np.dtype("?" if is_bool else "<" + SAMPLE_TYPES[sample_type])


def _packing(records: dict[int, bytes], sample_type: int, pixel_bytes: int) -> Packing:
    flags = records.get(_FLAGS, b"\0")[0]
    dtype = _usual_dtype(flags, sample_type)
    if _DTYPE in records:
        text = records[_DTYPE][:_LONGEST_DTYPE].decode("ascii")
        dtype = _npy.descr_to_dtype(ast.literal_eval(text)).base
    if _AXES in records:
        rows, columns, *shape = struct.unpack(f"<BB{len(records[_AXES]) // 8}Q", records[_AXES])
        if rows == columns or max(rows, columns) >= len(shape):
            raise ValueError
        return Packing(dtype, other_axes(shape, (rows, columns)), (rows, columns))
    channels = pixel_bytes // dtype.itemsize
    has_axis = channels != 1 or flags & _CHANNEL_AXIS
    return Packing(dtype, (channels,) if has_axis else (), (0, 1))


def _records(metadata: bytes) -> dict[int, bytes]:
    """Metadata without the signature is another client's, and has none."""
    records = {}
    at = len(_SIGNATURE) + 1 if metadata.startswith(_SIGNATURE) else len(metadata)
    while at < len(metadata):
        tag, size = _RECORD.unpack_from(metadata, at)
        at += _RECORD.size + size
        if at > len(metadata):
            raise ValueError
        records[tag] = metadata[at - size:at]
    return records
