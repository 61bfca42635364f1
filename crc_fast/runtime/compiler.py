"""Compiling a kernel with Numba, by way of a twin whose helpers are compiled too."""

from __future__ import annotations

import dis
import re
import zlib
from functools import cache
from pathlib import Path
from types import FunctionType

import numba
from numba.extending import register_jitable

import crc_fast.runtime.instructions as instructions
from crc_fast.runtime.jit import CHECKED

# Kernels never allocate, so they can do without reference counts. Those would otherwise be
# adjusted for every array of a record at every call, which costs more than the work itself.
_OPTIONS = {"error_model": "numpy", "_nrt": CHECKED}


def compiled_kernel(function: FunctionType) -> object:
    twin = _twin(function)
    # Numba's cache notices edits to a kernel's own file, but not to the helpers it calls.
    # The qualified name picks the cache file, so it carries a checksum of them all.
    twin.__qualname__ += f"_{_checksum(function.__module__) ^ _checksum(instructions.__name__):08x}"
    try:
        return numba.njit(twin, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # no folder is writable
        return numba.njit(twin, nogil=True, **_OPTIONS)


def _twin(function: FunctionType) -> FunctionType:
    """The same code, in which each marked function's name stands for its compiled form."""
    names = {step.argval for step in dis.get_instructions(function) if step.opname == "LOAD_GLOBAL"}
    module = function.__globals__
    namespace = {name: module[name] for name in ("__name__", *names) if name in module}
    for name, value in namespace.items():
        if isinstance(value, FunctionType) and "compiled_as" in vars(value):
            namespace[name] = _compiled_part(value)
    return FunctionType(function.__code__, namespace, argdefs=function.__defaults__)


@cache
def _compiled_part(function: FunctionType) -> object:
    match vars(function)["compiled_as"]:
        case "instruction":
            return getattr(instructions, function.__name__)
        case "view":
            return numba.njit(_twin(function), inline="always")
    return register_jitable(forceinline=True, **_OPTIONS)(_twin(function))


@cache
def _checksum(module: str) -> int:
    """Of the source of `module` and of everything that it imports from this package."""
    path = Path(__file__).parents[2].joinpath(*module.split("."))
    path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    source = path.read_bytes() if path.is_file() else b""
    imported = re.findall(rb"^from (crc_fast[\w.]+) import", source, flags=re.MULTILINE)
    return zlib.crc32(source, CHECKED + sum(_checksum(name.decode()) for name in imported))
