"""Sets of integers as runs, in NumPy: positions in one domain, or the cells of a relation."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crc_fast.runtime import Flags, Int64s


class Runs(NamedTuple):
    """Each run goes from a start up to, and not including, its stop. They are sorted and apart."""

    starts: Int64s
    stops: Int64s

    def is_whole(self, size: int) -> bool:
        return len(self.starts) == 1 and self.starts[0] == 0 and self.stops[0] == size

    def members(self) -> Int64s:
        lengths = self.stops - self.starts
        before = np.cumsum(lengths) - lengths
        members: Int64s = np.arange(lengths.sum()) + np.repeat(self.starts - before, lengths)
        return members


EMPTY = Runs(*np.empty((2, 0), dtype=np.int64))


def one_run(start: int, stop: int) -> Runs:
    return Runs(np.array([start]), np.array([stop])) if start < stop else EMPTY


def runs_where(flags: Flags, offset: int = 0) -> Runs:
    edges = offset + np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return Runs(edges[::2], edges[1::2])


def covered(starts: Int64s, stops: Int64s) -> Runs:
    """By any of these runs, none of them empty, which may overlap and come in any order."""
    if len(starts) < 2:
        return Runs(starts, stops)
    starts, stops = np.sort(starts, kind="stable"), np.sort(stops, kind="stable")
    gap = np.ones(len(starts) + 1, dtype=np.bool_)
    np.greater(starts[1:], stops[:-1], out=gap[1:-1])
    return Runs(starts[gap[:-1]], stops[gap[1:]])


def union(sets: Sequence[Runs]) -> Runs:
    sets = [runs for runs in sets if len(runs.starts)] or [EMPTY]
    return sets[0] if len(sets) == 1 else covered(*map(np.concatenate, zip(*sets, strict=True)))


def intersection(sets: Sequence[Runs]) -> Runs:
    """Of one set or more. All k are open from a start to the stop that is k - 1 places back."""
    if len(sets) == 1:
        return sets[0]
    starts, stops = (np.sort(np.concatenate(e), kind="stable") for e in zip(*sets, strict=True))
    starts = starts[len(sets) - 1 :]
    stops = stops[: len(starts)]
    kept = starts < stops
    return Runs(starts[kept], stops[kept])


def complement(runs: Runs, size: int) -> Runs:
    """The numbers from 0 and below `size` that `runs` leave out."""
    starts, stops = np.append(0, runs.stops), np.append(runs.starts, size)
    kept = starts < stops
    return Runs(starts[kept], stops[kept])
