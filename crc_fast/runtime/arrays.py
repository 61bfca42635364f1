"""The types of the arrays that kernels take."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Int32s: TypeAlias = NDArray[np.int32]
Int64s: TypeAlias = NDArray[np.int64]
UInt32s: TypeAlias = NDArray[np.uint32]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = np.void
# Positions, in the narrowest type that holds them.
Cells: TypeAlias = NDArray[np.integer]

VECTOR_BYTES = 32


def fields(names: str) -> np.dtype[np.void]:
    """A record of 64-bit integers."""
    return np.dtype([(name, np.int64) for name in names.split()])
