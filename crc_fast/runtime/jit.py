"""The typed doorway to Numba, which is not imported until a kernel is first called.

Every function marked here stays plain Python. compiler.py makes its compiled twin.
"""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache, wraps
from importlib import import_module
from typing import ParamSpec, SupportsInt, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

INTERPRETED = os.environ.get("NUMBA_DISABLE_JIT", "0") not in ("", "0")
CHECKED = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def kernel(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compile on first call from Python, release the GIL, and cache on disk where possible.

    Return only numbers and plain tuples. Numba runs Python code to make a named tuple, and
    crashes if a pending Ctrl-C is raised there.
    """

    @cache
    def compiled() -> Callable[Arguments, Returned]:
        compiler = import_module("crc_fast.runtime.compiler")
        return cast("Callable[Arguments, Returned]", compiler.compiled_kernel(function))

    @wraps(function)
    def call(*arguments: Arguments.args, **named: Arguments.kwargs) -> Returned:
        return compiled()(*arguments, **named)

    return function if INTERPRETED else call


def helper(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """Compile into the kernels that call it."""
    vars(function)["compiled_as"] = "helper"
    return function


def view(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """A helper that returns part of an array. Without reference counts it must be inlined."""
    vars(function)["compiled_as"] = "view"
    return function


def instruction(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
    """In compiled kernels, its namesake in instructions.py takes its place."""
    vars(function)["compiled_as"] = "instruction"
    return function


@instruction
def wide(entry: SupportsInt) -> int:
    """Widen an array's entry before arithmetic, which in its own narrow type could wrap."""
    return int(entry)


@instruction
def unsigned(index: SupportsInt) -> int:
    """Mark an index as not negative, which spares the compiled code a test for wrapping round."""
    return int(index)


@instruction
def prefetch(array: NDArray[np.generic], index: int) -> None:
    """Start loading array[index] into the cache. Any index is harmless.

    On large graphs, waiting for memory is most of the time.
    """
