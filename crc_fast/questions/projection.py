"""Projection: stop eliminating before the kept variables or, where tables do not fit, probe."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from crc_fast.elimination import Factor, analyse, measured
from crc_fast.lowering import Axes, lower, onward_limits
from crc_fast.propagation import Explorer
from crc_fast.questions.possible_values import MAX_LISTED, budget_against, candidates, may_have_gaps
from crc_fast.questions.satisfied import solved
from crc_fast.runtime import Int64s, Watch, require
from crc_ref.model import Condition, LimitError, Problem, Variable
from crc_ref.model.condition import Truth, joined
from crc_ref.model.lookups import ticks_at
from crc_ref.model.problem import store_of
from crc_ref.model.relations import Intervals, Table
from crc_ref.model.result import Variables

# On a longer domain, unless much of it is feasible, a relation is written
# as either-or bounds, which have no row per value.
_MAX_ROWS = 10**5
# More values than this are kept as an array, and not spelled out.
_MAX_SPELLED = 10**4


class _Rows(NamedTuple):
    """The positions that x can take and, for some others, which each goes with: (y, lo, hi)."""

    x: int
    positions: Int64s
    relations: list[tuple[int, Int64s, Int64s]]


def project(problem: Problem, variables: Variables, *, time_limit: float | None = None) -> Problem:
    """A new problem over `variables`, whose solutions are those that extend to `problem`.

    >>> import crc_fast as crc
    >>> problem = Problem()
    >>> x, y = problem.add_variables(["x", "y"], range(7))
    >>> _ = problem.add(2 * x == 3 * y)
    >>> feasible = [solution["y"] for solution in crc.solutions(project(problem, [y]))]
    >>> sorted(feasible)
    [0, 2, 4]
    """
    watch, store = Watch(time_limit), store_of(problem)
    kept = store.own_positions(variables)
    lowered = lower(problem, watch)
    projection = Problem()
    twin = {x: projection.add_variable(store.names[x], store.domain(x)) for x in watch.over(kept)}
    verdict = solved(lowered, watch)
    if verdict is None:
        projection.add(Truth(False))
        return projection
    explorer = Explorer(verdict, watch)
    if len(kept) == 1 and not may_have_gaps(verdict.network, verdict.graph, watch)[kept[0]]:
        explorer.tighten_all(among=np.arange(lowered.axes.count) == kept[0])
        skipped, size = measured(explorer.network, explorer.bound)
        first = int(skipped[2 * kept[0]])
        projection.add(_within(twin[kept[0]], first, first + int(size[kept[0]]) - 1))
        return projection
    for x, positions, relations in watch.over(_rows(explorer, lowered.axes, kept)):
        if len(positions) < twin[x].domain.size:
            projection.add(_one_of(twin[x], positions))
        for y, lo, hi in watch.over(relations):
            if lo.max() > 0 or hi.min() < twin[y].domain.size - 1:
                projection.add(_relation(twin[x], twin[y], positions, lo, hi, watch))
    return projection


def _rows(explorer: Explorer, axes: Axes, kept: list[int]) -> Iterator[_Rows]:
    probes = float(measured(explorer.network, explorer.bound)[1][kept].sum(dtype=np.float64))
    try:
        budget = budget_against(1 + probes * len(kept))
        analysis = analyse(explorer.network, explorer.bound, explorer.watch, budget, last=kept)
        require(analysis.memory(), None)
    except LimitError:
        return _probed_rows(explorer, axes, kept)
    factor = Factor(analysis, explorer.watch)
    factor.eliminate(stop=axes.count - len(kept))
    return (_Rows(x, factor.living(x), list(factor.relations(x))) for x in kept)


def _probed_rows(explorer: Explorer, axes: Axes, kept: list[int]) -> Iterator[_Rows]:
    """Fixing x closes a box whose bounds on each other variable are exactly x's row."""
    explorer.tighten_all(among=np.isin(np.arange(axes.count), kept))
    size = candidates(explorer)
    count = float(size[kept].sum(dtype=np.float64))
    if count * len(kept) > MAX_LISTED:
        raise LimitError(
            f"the kept variables have {count:,.0f} values, too many to relate one by one: "
            "narrow their domains, or ask a Solver under assumptions"
        )
    for k, x in enumerate(kept):
        others = kept[k + 1 :]
        if not others:
            yield _Rows(x, next(explorer.feasible(np.array([x]), int(size[x]))), [])
            return
        positions, ends = explorer.rows(x, np.array(others), int(size[x]))
        tops = [axes[y].domain.size - 1 for y in others]
        relations = [
            (y, ends[:, 2 * j], tops[j] - ends[:, 2 * j + 1]) for j, y in enumerate(others)
        ]
        yield _Rows(x, positions, relations)


def _within(x: Variable, first: int, last: int) -> Condition:
    if not (x.domain.is_numeric or x.domain.in_ticks):
        return x.isin(x.domain.between(first, last))
    return joined("&", [x >= x.domain[first], x <= x.domain[last]])


def _one_of(x: Variable, positions: Int64s) -> Condition:
    if positions[-1] - positions[0] < len(positions):
        return _within(x, int(positions[0]), int(positions[-1]))
    if len(positions) > _MAX_SPELLED and x.domain.is_integer:
        values = ticks_at(x.domain, positions)
        return Table(x, x, values, values, True)
    return x.isin([x.domain[position] for position in positions.tolist()])


def _relation(
    x: Variable, y: Variable, positions: Int64s, lo: Int64s, hi: Int64s, watch: Watch
) -> Condition:
    is_dense = len(positions) > max(_MAX_SPELLED, x.domain.size // 16)
    if x.domain.size <= _MAX_ROWS or is_dense or not x.domain.in_ticks:
        first, last = np.ones(x.domain.size, dtype=np.int64), np.zeros(x.domain.size, np.int64)
        first[positions], last[positions] = lo, hi
        return Intervals(x, y, first, last)
    stairs = []
    for way, row, least, most in watch.over(onward_limits(positions, lo, hi)):
        reached = x >= x.domain[row] if way > 0 else x <= x.domain[row]
        stairs.append(reached.implies(_within(y, least, most)))
    return joined("&", stairs)
