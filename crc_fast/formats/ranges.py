"""Integer domains as people type them: "0..480 600 1440..1920"."""

from __future__ import annotations

import re

from crc_fast.formats.document import excerpt, require_memory
from crc_fast.runtime import Watch
from crc_ref.model import Domain, FormatError

_RUN = re.compile(r"([-+]?\d+)(?:\.\.([-+]?\d+))?")
_STRIDED = re.compile(r"\s*([-+]?\d+)\s*\.\.\s*([-+]?\d+)\s+step\s+([1-9]\d*)\s*")


def parse_integers(text: str) -> Domain:
    """Whole numbers and ranges, as in "0..480 600 1440..1920", or one "0..100 step 5"."""
    if strided := _STRIDED.fullmatch(text):
        first, last, step = map(int, strided.groups())
        return Domain(range(first, last + 1, step))
    runs, watch = [], Watch()
    require_memory(60 * len(text))
    for word in "..".join(map(str.strip, text.split(".."))).replace(",", " ").split():
        watch.check()
        run = _RUN.fullmatch(word)
        if run is None:
            raise FormatError(f"{excerpt(word)} is neither a whole number nor a range such as 0..9")
        runs.append((int(run[1]), int(run[2] or run[1])))
    return Domain.from_intervals(runs)


def unparse_runs(domain: Domain) -> str:
    runs = " ".join(
        f"{first}..{last}" if first < last else str(first) for first, last in domain.runs
    )
    return runs if domain.step == 1 else f"{runs} step {domain.step}"
