"""Exact feasible values, by the cheapest route that fits: bounds, intervals, tables or probing."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Sequence

import numpy as np

from crc_fast.engine.elimination import MAX_WINDOW, Budget, Factor, analyse
from crc_fast.engine.network import BOUND, FIRST_HOLE, HOLES, HOLES_END, UNIT, Network, measure
from crc_fast.engine.propagation import (
    Explorer,
    Graph,
    connected_to,
    feasible_runs,
    scattered,
    shaped_by_lags_and_holes,
)
from crc_fast.lowering import Axes, lower, solved
from crc_fast.runtime import Deadline, Flags, Int64s, require_memory, tuning
from crc_ref.model import Domain, LimitError, Problem
from crc_ref.model.domains import listed_values, merged
from crc_ref.model.storage import FeasibleValues, Store

# Past this many values in all, ranges come back as Domains and not as lists.
MAX_LISTED = 10**7


def feasible_values(problem: Problem, *, time_limit: float | None = None) -> FeasibleValues | None:
    """For each variable, the values it has in some solution. None if there is no solution.

    They come as lists or, past ten million values in all, as Domains.

    >>> problem = Problem()
    >>> x, y = problem.add_variables(["x", "y"], range(7))
    >>> _ = problem.add(2 * x == 3 * y)
    >>> feasible_values(problem)
    {'x': [0, 3, 6], 'y': [0, 2, 4]}
    """
    deadline = Deadline(time_limit)
    lowered = lower(problem, deadline)
    verdict = solved(lowered, deadline)
    return verdict and feasible_values_in(Explorer(verdict, deadline), lowered.axes)


def feasible_values_in(explorer: Explorer, axes: Axes) -> FeasibleValues:
    """Answer `feasible_values` for a network that is already solved."""
    deadline = explorer.deadline
    has_gaps = may_have_gaps(explorer.network, explorer.graph, deadline)
    explorer.tighten_all(among=~has_gaps)
    box = measure(explorer.network, explorer.bound)
    feasible: dict[int, Sequence[object]] = {}
    in_intervals = _suits_intervals(explorer, axes.store, has_gaps)
    if (is_listed := has_gaps & ~in_intervals).any():
        feasible |= _listed_values(explorer, axes, is_listed)
    can_be_listed = box.sizes()[~is_listed].sum(dtype=np.float64) <= MAX_LISTED
    for variable, runs in deadline.over(feasible_runs(explorer, in_intervals)):
        values = _values_in(axes[variable].domain, runs)
        feasible[variable] = deadline.listed(values) if can_be_listed else values
    for variable in deadline.over(np.flatnonzero(~has_gaps).tolist()):
        first = int(box.skipped[2 * variable])
        values = axes[variable].domain.between(first, first + int(box.top[variable]))
        feasible[variable] = deadline.listed(values) if can_be_listed else values
    answer = FeasibleValues()
    axes.fill_by_name(answer, map(feasible.__getitem__, range(axes.count)), deadline)
    return answer


def _suits_intervals(explorer: Explorer, store: Store, has_gaps: Flags) -> Flags:
    """Flag the variables with gaps that only lags and holes shape, if they have many values."""
    if not has_gaps.any():
        return has_gaps
    network = explorer.network
    # A Domain with a stride cannot have gaps as well.
    is_strided = store.domain_records(np.arange(len(has_gaps), dtype=np.int32))["step"] > 1
    is_shaped: Flags = has_gaps & shaped_by_lags_and_holes(explorer, is_strided)
    values = measure(network, explorer.bound).sizes()[is_shaped].sum(dtype=np.float64)
    # At worst, each variable takes a few propagations for each gap that there is.
    axes = network.axes[network.axis_of[is_shaped]]
    gaps = len(network.holes) + (axes["stop"] - axes["start"]).sum()
    work = tuning.VALUES_PER_INTERVAL * float(gaps) * len(axes)
    return is_shaped if values > min(work, MAX_LISTED) else np.zeros_like(is_shaped)


def _values_in(domain: Domain, runs: list[tuple[int, int]]) -> Sequence[object]:
    """Return the values in some runs of positions. Those of a grid stay unlisted."""
    if domain.labels:
        return [value for run in runs for value in domain.between(*run)]
    ticks = []
    for first, last in runs:
        least, greatest = domain.tick(first), domain.tick(last)
        met = domain.runs[bisect(domain.offsets, first) - 1 : bisect(domain.offsets, last)]
        ticks += [(max(start, least), min(end, greatest)) for start, end in met]
    return Domain.of_runs(merged(ticks), 1, domain.scale)


def probes_for(explorer: Explorer, variables: Int64s) -> float:
    """Estimate the work of probing every value of `variables`, as a number of ordinary probes.

    A probe of a variable with very many arcs counts as several.
    """
    graph, nodes = explorer.graph, 2 * variables[:, None] + np.arange(2)
    arcs = (graph.stop[nodes] - graph.start[nodes]).sum(axis=1)
    size = measure(explorer.network, explorer.bound).sizes()[variables]
    return float(size @ (1.0 + arcs // tuning.ARCS_PER_PROBE))


def _sampled_probes(explorer: Explorer, variables: Int64s) -> float:
    """Estimate the same as `probes_for`, but by trying a few of the variables.

    A probe may die out at once, as among random tables, or may cross the whole network, as along a
    chain of equalities. Nothing but trying tells which.
    """
    sizes = measure(explorer.network, explorer.bound).sizes()[variables]
    total = float(sizes.sum(dtype=np.float64))
    if total > MAX_LISTED:
        return probes_for(explorer, variables)
    began, tried = explorer.work, 0
    for at in scattered(len(variables))[-tuning.VARIABLES_SAMPLED :].tolist():
        next(explorer.feasible(variables[at : at + 1], sizes.item(at)))
        tried += sizes.item(at)
        if explorer.work - began > total:  # by now it has cost as much as listing the answer will
            break
    return (explorer.work - began) * total / tried / tuning.ARCS_FOLLOWED_PER_PROBE


def budget_against(probes: float) -> Budget:
    """Return the budget within which elimination is cheaper than this many probes."""
    rows = tuning.TALLEST_CACHED_TABLE if probes <= MAX_LISTED else MAX_WINDOW
    return Budget(work=tuning.STEPS_PER_PROBE * probes, rows=rows)


def candidate_counts(explorer: Explorer) -> Int64s:
    """Return, for each variable, an upper bound on the number of its feasible values.

    That is the number within its bounds, less the most that one constraint's holes take out.
    """
    box = measure(explorer.network, explorer.bound)
    network, skipped, size = box.network, box.skipped, box.sizes()
    fewest = size.copy()
    for link in explorer.deadline.over(network.links[network.links["kind"] == HOLES]):
        x = link["source"] >> 1
        first, last = network.holes[link[FIRST_HOLE] : link[HOLES_END]].T
        starts, stops = np.clip([first, last + 1], skipped[2 * x], skipped[2 * x] + size[x])
        fewest[x] = min(fewest[x], size[x] - (stops - starts).sum())
    return fewest


def may_have_gaps(network: Network, graph: Graph, deadline: Deadline) -> Flags:
    """Flag each variable that may have an infeasible value between two feasible ones.

    A variable that has only bounds cannot. Nor can any in a connected component that has only
    bounds and unit coefficients, on domains without gaps.
    """
    links, gapped = network.links, network.axes["step"][network.axis_of] != 1
    has_gaps = np.zeros(len(gapped), dtype=np.bool_)
    for piece in deadline.pieces(len(links)):
        kinds = links["kind"][piece]
        ends = np.stack([links[end][piece] >> 1 for end in ("source", "target")])
        has_gaps[ends[:, (kinds != BOUND) & ((kinds != UNIT) | gapped[ends].any(axis=0))]] = True
    return connected_to(has_gaps, graph)


def _listed_values(explorer: Explorer, axes: Axes, has_gaps: Flags) -> dict[int, list[object]]:
    """List the feasible values of the flagged variables, by elimination or else by probing."""
    variables, deadline = np.flatnonzero(has_gaps), explorer.deadline
    try:
        factor = _factored(explorer, has_gaps, budget_against(_sampled_probes(explorer, variables)))
    except LimitError:
        explorer.tighten_all(among=has_gaps)
        count = float(candidate_counts(explorer)[has_gaps].sum(dtype=np.float64))
        if count > MAX_LISTED:
            raise LimitError(
                f"the feasible values may have gaps, and the {count:,.15g} candidates are more "
                f"than the {MAX_LISTED:,} that can be tried: use bounds(), or narrow the domains"
            ) from None
        positions = explorer.feasible(variables, int(count))
    else:
        positions = map(factor.living, variables.tolist())
    pairs = deadline.over(zip(variables.tolist(), positions, strict=True))
    return {v: _values_at(axes[v].domain, found, deadline) for v, found in pairs}


def _factored(explorer: Explorer, wanted: Flags, budget: Budget) -> Factor:
    """Run both sweeps of elimination on the `wanted` variables, which are whole components.

    The other variables are fixed at a solution, so that they cost nothing.
    """
    network, bound, point = explorer.network, explorer.bound.copy(), explorer.solution()
    bound.reshape(-1, 2)[~wanted] = np.column_stack([point, -point])[~wanted]
    network = network._replace(links=network.links[wanted[network.links["source"] >> 1]])
    analysis = analyse(network, bound, explorer.deadline, budget)
    require_memory(analysis.memory(backward=True) + 40.0 * analysis.size.sum(), budget.memory)
    factor = Factor(analysis, explorer.deadline)
    factor.eliminate()
    factor.keep_only_feasible()
    return factor


def _values_at(domain: Domain, positions: Int64s, deadline: Deadline) -> list[object]:
    values: list[object] = []
    for piece in deadline.pieces(len(positions)):
        values += listed_values(domain, positions[piece]).tolist()
    return values
