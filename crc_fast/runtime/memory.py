"""How much memory the work may take."""

from __future__ import annotations

import gc
import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path, PurePosixPath

from crc_ref.model import LimitError

DEFAULT_SHARE = 0.5


def allowance(memory_limit: float | None) -> float:
    """Return the bytes that may be used: `memory_limit`, or by default a share of the machine's."""
    return DEFAULT_SHARE * _machine_memory() if memory_limit is None else memory_limit


def require_memory(needed: float, memory_limit: float | None, qualifier: str = "") -> None:
    """Raise LimitError if tables of `needed` bytes exceed the allowance."""
    if needed > allowance(memory_limit):
        raise LimitError(
            f"the tables need {qualifier}{in_units(needed)} of memory ({math.ceil(needed):,} "
            f"bytes), and the limit is {in_units(allowance(memory_limit))}. Solve with "
            'method="propagation", which needs no tables, or narrow the domains, or raise '
            "memory_limit"
        )


def in_units(size: float) -> str:
    """Write a number of bytes to three digits, such as "1.25 GB"."""
    for unit in ("bytes", "kB", "MB", "GB", "TB"):
        # From here on, three digits would round to a thousand.
        if size < 999.5:
            return f"{size:.3g} {unit}"
        size /= 1000
    terabytes = 1000 * size
    return f"{terabytes:,.0f} TB" if terabytes < 1e6 else f"{terabytes:.3g} TB"


@cache
def _machine_memory() -> int:
    import psutil  # noqa: PLC0415 - only work that takes much memory pays for the import

    limits = [int(psutil.virtual_memory().total), *container_limits(Path("/"))]
    if hasattr(psutil, "RLIMIT_AS"):
        limits.append(psutil.Process().rlimit(psutil.RLIMIT_AS)[0])
    return min(limit for limit in limits if limit > 0)


def container_limits(root: Path) -> Iterator[int]:
    """Yield the memory limits of this process's control group and its ancestors (v1 and v2)."""
    groups = [["0", "", "/"], ["1", "memory", "/"]]
    with suppress(OSError):
        groups += [
            line.split(":", 2) for line in (root / "proc/self/cgroup").read_text().splitlines()
        ]
    for _, controllers, group in groups:
        if controllers and "memory" not in controllers.split(","):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        inside = PurePosixPath(group.lstrip("/"))
        for folder in (inside, *inside.parents):
            with suppress(OSError, ValueError):  # no such group, or "max"
                yield int((root / "sys/fs/cgroup" / controllers / folder / name).read_text())


@contextmanager
def collector_paused() -> Iterator[None]:
    """Pause garbage collection, which would search many new objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
