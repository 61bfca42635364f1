"""The types of the arrays that kernels take, and arrays that grow."""

from __future__ import annotations

from typing import TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from crc_ref.model.values import Value

Int32s: TypeAlias = NDArray[np.int32]
Int64s: TypeAlias = NDArray[np.int64]
UInt32s: TypeAlias = NDArray[np.uint32]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = np.void
# Positions, in the narrowest type that holds them.
Cells: TypeAlias = NDArray[np.integer]
# Of int64 where no sum that is made of them can overflow, and otherwise of Python's own.
Integers: TypeAlias = NDArray[Value]
Entry = TypeVar("Entry", bound=np.generic)

VECTOR_BYTES = 32


def fields(names: str) -> np.dtype[np.void]:
    """A record of 64-bit integers."""
    return np.dtype([(name, np.int64) for name in names.split()])


def widened(buffer: NDArray[Entry], needed: int) -> NDArray[Entry]:
    """Itself if it is so long, or else a copy that goes on with zeros, at least twice as long."""
    if needed <= len(buffer):
        return buffer
    wider = np.zeros((max(needed, 2 * len(buffer)), *buffer.shape[1:]), dtype=buffer.dtype)
    wider[: len(buffer)] = buffer
    return wider


def appended(buffer: NDArray[Entry], used: int, more: NDArray[Entry]) -> NDArray[Entry]:
    """The buffer, or one that takes its place, with `more` after the entries that are in use."""
    if len(buffer) == 0:
        return more
    buffer = widened(buffer, used + len(more))
    buffer[used : used + len(more)] = more
    return buffer
