"""How much memory tables may take."""

from __future__ import annotations

import math
from functools import cache
from pathlib import Path

from crc_ref.model import LimitError

DEFAULT_SHARE = 0.5
_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def allowance(memory_limit: float | None) -> float:
    return DEFAULT_SHARE * _machine_memory() if memory_limit is None else memory_limit


def require(needed: float, memory_limit: float | None, qualifier: str = "") -> None:
    if needed > allowance(memory_limit):
        raise LimitError(
            f"the tables need {qualifier}{in_units(needed)} of memory ({math.ceil(needed):,} "
            f"bytes), and the limit is {in_units(allowance(memory_limit))}. Solve with "
            'method="propagation", which needs no tables, or narrow the domains, or raise '
            "memory_limit"
        )


def in_units(size: float) -> str:
    for unit in ("bytes", "kB", "MB", "GB"):
        if size < 1000:
            return f"{size:.3g} {unit}"
        size /= 1000
    return f"{size:.3g} TB"


@cache
def _machine_memory() -> int:
    import psutil  # noqa: PLC0415 - only methods with tables pay for the import

    physical = int(psutil.virtual_memory().total)
    try:
        return min(physical, int(_CONTAINER_LIMIT.read_text()))
    except (OSError, ValueError):
        return physical
