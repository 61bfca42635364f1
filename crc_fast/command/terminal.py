"""What the command shows: tables, notes, and signs of life during long work."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache

from crc_fast.runtime import reporting_to
from crc_ref.model import Domain
from crc_ref.model.values import Value, escaped

_PATIENCE = 0.5
_WIDEST_COLUMN = 40


def note(message: str) -> None:
    print(f"note: {escaped(message)}", file=sys.stderr, flush=True)


def shown(cell: object) -> str:
    """As it will be printed, so that columns line up under any encoding."""
    text = escaped(cell)
    if text.isascii():
        return text
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def print_table(rows: Iterable[Sequence[object]]) -> None:
    cells = [list(map(shown, row)) for row in rows]
    widths = [min(max(map(len, column)), _WIDEST_COLUMN) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def value_list(values: Sequence[Value]) -> str:
    """Runs of integers as first..last, and anything else one by one."""
    domain = values if isinstance(values, Domain) else Domain(values)
    if domain.labels or domain.was_reordered:
        return ", ".join(map(str, values))
    if domain.step > 1:
        return (
            ", ".join(map(str, domain))
            if domain.size < 5
            else f"{domain[0]}..{domain[-1]} step {domain.step}"
        )
    return ", ".join(
        f"{first}..{last}" if first < last else str(first) for first, last in domain.runs
    )


@contextmanager
def working() -> Iterator[None]:
    """Say so if a kernel starts to compile and, on a terminal, show a bar once work runs long."""
    started = time.monotonic()
    bars: list[Value] = []

    def show(done: float) -> None:
        if not bars and sys.stderr.isatty() and time.monotonic() - started > _PATIENCE:
            from tqdm import tqdm  # noqa: PLC0415

            layout = "solving {percentage:3.0f}%|{bar}| {elapsed}"
            bars.append(
                stack.enter_context(tqdm(total=1, bar_format=layout, leave=False, miniters=0))
            )
        for bar in bars:
            bar.update(done - bar.n)

    with ExitStack() as stack, reporting_to(show, _announce_compiling):
        yield


@cache
def _announce_compiling() -> None:
    note("compiling the solver, which takes some seconds, once, for problems that are not small")
