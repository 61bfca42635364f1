"""The typed doorway to Numba, and the array types that kernels take."""

from __future__ import annotations

import re
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import ParamSpec, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Int32s: TypeAlias = NDArray[np.int32]
Int64s: TypeAlias = NDArray[np.int64]
UInt32s: TypeAlias = NDArray[np.uint32]
Flags: TypeAlias = NDArray[np.bool_]
Records: TypeAlias = NDArray[np.void]
Record: TypeAlias = np.void
# Positions, in the narrowest type that holds them.
Cells: TypeAlias = NDArray[np.integer]

INTERPRETED = bool(numba.config.DISABLE_JIT)
CHECKED = bool(numba.config.BOUNDSCHECK)

# Kernels never allocate, so they can do without reference counts. Those would otherwise be
# adjusted for every array of a record at every call, which costs more than the work itself.
_OPTIONS = {"error_model": "numpy", "_nrt": CHECKED}

# Widens an array's entry before arithmetic, which in its own narrow type could wrap.
wide = cast("Callable[[object], int]", int if INTERPRETED else np.int64)
# Marks an index as not negative, which spares the compiled code a test for wrapping round.
unsigned = cast("Callable[[object], int]", int if INTERPRETED else np.uint64)

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def fields(names: str) -> np.dtype[np.void]:
    """A record of 64-bit integers."""
    return np.dtype([(name, np.int64) for name in names.split()])


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compile on first call from Python, release the GIL, and cache on disk where possible.

    Return only numbers and plain tuples. Numba runs Python code to make a named tuple, and
    crashes if a pending Ctrl-C is raised there.
    """
    # Numba's cache notices edits to a kernel's own file, but not to the helpers it calls.
    # The qualified name picks the cache file, so it carries a checksum of them all.
    function.__qualname__ += f"_{_checksum(function.__module__):08x}"
    try:
        compiled = numba.njit(function, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # no folder is writable
        compiled = numba.njit(function, nogil=True, **_OPTIONS)
    return cast("Callable[Arguments, Returned]", compiled)


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compile into the kernels that call it. From Python it stays a plain function."""
    register_jitable(forceinline=True, **_OPTIONS)(function)
    return function


def view(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A helper that returns part of an array. Without reference counts it must be inlined."""
    return cast("Callable[Arguments, Returned]", numba.njit(function, inline="always"))


@cache
def _checksum(module: str) -> int:
    """Of the source of `module` and of everything that it imports from this package."""
    path = Path(__file__).parent.parent.joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = re.findall(rb"^ *from (crc_fast[\w.]+) import", source, flags=re.MULTILINE)
    return zlib.crc32(source, CHECKED + sum(_checksum(name.decode()) for name in imported))
