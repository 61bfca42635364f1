"""Asking for memory before it is needed. On large graphs, waiting for it is most of the time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from crc_fast.runtime.jit import INTERPRETED


def prefetch(array: NDArray[np.generic], index: int) -> None:
    """Start loading array[index] into the cache. Any index is harmless."""


if not (TYPE_CHECKING or INTERPRETED):
    from crc_fast.runtime.instructions import prefetch  # noqa: F401
