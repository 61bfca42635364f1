"""Projection onto some variables, by eliminating the others or else by probing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from crc_fast.engine.elimination import Factor, MinimalNetwork, analyse
from crc_fast.engine.network import measure
from crc_fast.engine.propagation import Explorer
from crc_fast.lowering import Axes, as_lags, lower, onward_limits, solved
from crc_fast.questions.feasible_values import (
    MAX_LISTED,
    budget_against,
    candidate_counts,
    may_have_gaps,
    probes_for,
)
from crc_fast.runtime import Deadline, Int64s, require_memory, tuning
from crc_ref.model import Condition, LimitError, Problem, Variable
from crc_ref.model.domains import ticks_at
from crc_ref.model.language import Intervals, OrderEncoding, Table, Truth, within
from crc_ref.model.storage import Variables, store_of


class _Projected(NamedTuple):
    """What the projection says of one kept variable, x.

    `positions` are those that x can take. In each (y, lo, hi) of `relations`, x at positions[k]
    allows y the positions from lo[k] to hi[k].
    """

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

    Lags on ranges come back as lags, whatever the size of the ranges.
    """
    deadline, store = Deadline(time_limit), store_of(problem)
    kept = store.own_positions(variables)
    lowered = lower(problem, deadline)
    verdict = solved(lowered, deadline)
    projection = Problem()
    twins = {
        x: projection.add_variable(store.names[x], store.domain(x)) for x in deadline.over(kept)
    }
    if verdict is None:
        projection.add(Truth(False))
        return projection
    explorer = Explorer(verdict, deadline)
    lags = MinimalNetwork(explorer, kept)
    if lags.applies and (conditions := as_lags(lags, twins, lowered.axes, deadline)) is not None:
        for condition in deadline.over(conditions):
            projection.add(condition)
        return projection
    # A single variable without gaps needs only its two bounds.
    if len(kept) == 1 and not may_have_gaps(verdict.network, verdict.graph, deadline)[kept[0]]:
        explorer.tighten_all(among=np.arange(lowered.axes.count) == kept[0])
        box = measure(explorer.network, explorer.bound)
        first, top = int(box.skipped[2 * kept[0]]), int(box.top[kept[0]])
        if top + 1 < twins[kept[0]].domain.size:
            projection.add(within(twins[kept[0]], first, first + top))
        return projection
    for x, positions, relations in deadline.over(_project_each(explorer, lowered.axes, kept)):
        if len(positions) < twins[x].domain.size:
            projection.add(_one_of(twins[x], positions))
        for y, lo, hi in deadline.over(relations):
            if lo.max() > 0 or hi.min() < twins[y].domain.size - 1:
                projection.add(_relation(twins[x], twins[y], positions, lo, hi))
    return projection


def _project_each(explorer: Explorer, axes: Axes, kept: list[int]) -> Iterator[_Projected]:
    """Find what the projection says of each kept variable, by elimination if that is cheaper."""
    probes = probes_for(explorer, np.array(kept, dtype=np.int64))
    try:
        budget = budget_against(1 + probes * len(kept))
        analysis = analyse(explorer.network, explorer.bound, explorer.deadline, budget, last=kept)
        require_memory(analysis.memory(), None)
    except LimitError:
        return _probe_each(explorer, axes, kept)
    factor = Factor(analysis, explorer.deadline)
    factor.eliminate(stop=axes.count - len(kept))
    return (_Projected(x, factor.living(x), list(factor.relations(x))) for x in kept)


def _probe_each(explorer: Explorer, axes: Axes, kept: list[int]) -> Iterator[_Projected]:
    """Find what the projection says of each kept variable, by probing each of its values.

    Fixing x closes a box, whose bounds on each other variable are exactly those that this value of
    x allows.
    """
    explorer.tighten_all(among=np.isin(np.arange(axes.count), kept))
    size = candidate_counts(explorer)
    count = float(size[kept].sum(dtype=np.float64))
    if count * len(kept) > MAX_LISTED:
        raise LimitError(
            f"the kept variables have {count:,.15g} values, too many to relate one by one: "
            "narrow their domains, or ask a Solver under assumptions"
        )
    for k, x in enumerate(kept):
        others = kept[k + 1 :]
        if not others:
            yield _Projected(x, next(explorer.feasible(np.array([x]), int(size[x]))), [])
            return
        positions, ends = explorer.rows(x, np.array(others), int(size[x]))
        tops = [axes[y].domain.size - 1 for y in others]
        relations = [
            (y, ends[:, 2 * j], tops[j] - ends[:, 2 * j + 1]) for j, y in enumerate(others)
        ]
        yield _Projected(x, positions, relations)


def _one_of(x: Variable, positions: Int64s) -> Condition:
    """Return the most compact condition that keeps x at one of `positions`."""
    if positions[-1] - positions[0] < len(positions):
        return within(x, int(positions[0]), int(positions[-1]))
    if len(positions) > tuning.MOST_VALUES_SPELLED and x.domain.is_integer:
        values = ticks_at(x.domain, positions)
        return Table(x, x, values, values, True)
    return x.isin([x.domain[position] for position in positions.tolist()])


def _relation(x: Variable, y: Variable, positions: Int64s, lo: Int64s, hi: Int64s) -> Condition:
    """Return the condition that x at positions[k] allows y the positions from lo[k] to hi[k]."""
    rows = max(len(positions), tuning.FEWEST_ROWS_COUNTED)
    if x.domain.in_ticks and x.domain.size > tuning.VALUES_PER_FEASIBLE_ROW * rows:
        # A table would have a row for every value of x, and nearly all would be empty.
        return OrderEncoding(x, y, onward_limits(positions, lo, hi))
    first, last = np.ones(x.domain.size, dtype=np.int64), np.zeros(x.domain.size, dtype=np.int64)
    first[positions], last[positions] = lo, hi
    return Intervals(x, y, first, last)
