"""The two vector operations that elimination spends its time in, as plain Python.

Rows are a few dozen cells long, and a compiler vectorises only far longer loops. So in compiled
kernels, unless bounds are being checked, each is replaced by its instruction.
Each reads a whole vector from every array: arrays carry VECTOR_BYTES of slack at the end.
"""

from __future__ import annotations

import numpy as np

from crc_fast.runtime.arrays import VECTOR_BYTES, Cells
from crc_fast.runtime.jit import CHECKED, helper, instruction

_operation = helper if CHECKED else instruction


@helper
def lanes_of(cells: Cells) -> int:
    return 8 * VECTOR_BYTES // np.iinfo(cells.dtype).bits


@_operation
def lesser(out: Cells, at: int, left: Cells, i: int, right: Cells, j: int) -> None:
    """One vector of `out` from `at` becomes the minimum of `left` from i and `right` from j."""
    _vector(out, at)[:] = np.minimum(_vector(left, i), _vector(right, j))


@_operation
def tighten(out: Cells, at: int, left: Cells, i: int, right: Cells, j: int, count: int) -> None:
    """`count` cells of `out` from `at` rise to at least `left` from i and `right` from j."""
    cells = _vector(out, at)[:count]
    cells[:] = np.maximum(cells, np.maximum(_vector(left, i), _vector(right, j))[:count])


@helper
def _vector(cells: Cells, at: int) -> Cells:
    assert 0 <= at <= len(cells) - lanes_of(cells)
    return cells[at : at + lanes_of(cells)]
