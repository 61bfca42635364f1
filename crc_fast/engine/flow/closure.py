"""The best closure of a graph of implications, exact however large its gains and prices are."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crc_fast.engine.flow.pseudoflow import CHOSEN, NONE, Implications, final_flow
from crc_fast.engine.flow.weights import absolute_sum, fits, rounded_alike, totals_below
from crc_fast.runtime import Deadline, ExactNumbers, Flags, Int64s, UInt32s, kernel, unsigned


class Closure:
    """The set of literals whose gains, less the prices of the couplings that it parts, are most."""

    def __init__(self, graph: Implications, gains: ExactNumbers, deadline: Deadline) -> None:
        self._graph = graph
        total = absolute_sum(gains) + int(graph.prices.max(initial=0)) * len(graph.prices)
        coarse, prices = rounded_alike([gains, graph.prices], total)
        if not fits(total):
            # A price of 0 would make the arc an implication.
            prices = np.where(graph.prices != 0, prices.clip(1), 0)
        self._flow = final_flow(graph._replace(prices=prices), coarse, deadline)
        if not (fits(total) or self._carries(gains.astype(object), deadline)):
            exact = graph._replace(prices=graph.prices.astype(object))
            self._flow = final_flow(exact, gains.astype(object), deadline)

    @property
    def is_chosen(self) -> Flags:
        return np.equal(self._flow.label, CHOSEN)

    @property
    def is_profitable(self) -> bool:
        """Whether the net gain is positive. As huge gains are rounded, a set may gain nothing."""
        is_root = self._flow.forest["parent"] == NONE
        return bool((self._flow.held[is_root] > 0).any())

    def coupled_arcs(self) -> Int64s:
        return np.flatnonzero(self._graph.prices)

    def flows(self) -> ExactNumbers:
        """Return what each arc carries. The two arcs of a coupling have opposite flows."""
        graph, flow = self._graph, self._flow
        in_tree = np.flatnonzero(flow.forest["parent"] != NONE)
        flows = np.zeros(len(graph.heads), dtype=flow.held.dtype)
        flows[flow.forest["arc"][in_tree]] = flow.held[in_tree]
        full = self._full_arcs()
        flows[graph.mates[full]] -= graph.prices[full].astype(flows.dtype)
        flows[full] = -flows[graph.mates[full]]
        return flows

    def _full_arcs(self) -> Int64s:
        """List the arcs that are out of use. Each carries its price, less what its mate does."""
        return np.flatnonzero(self._flow.heads != self._graph.heads)

    def _carries(self, gains: ExactNumbers, deadline: Deadline) -> bool:
        """Put the exact gains on the forest that rounded ones gave, and tell if it is optimal."""
        graph, forest, full = self._graph, self._flow.forest, self._full_arcs()
        np.subtract.at(gains, self._flow.heads[full], graph.prices[full].astype(object))
        np.add.at(gains, graph.heads[full], graph.prices[full].astype(object))
        totals, is_root = totals_below(forest["parent"], gains, deadline), forest["parent"] == NONE
        held = np.where(is_root | (forest["rises"] == 1), totals, -totals)
        self._flow = self._flow._replace(held=held)
        if len(graph.prices):
            prices = graph.prices[forest["arc"][~is_root]]
            if ((prices != 0) & (held[~is_root] - prices > prices)).any():
                return False
        return bool(np.where(is_root & ~self.is_chosen, held <= 0, held >= 0).all())


class Runs(NamedTuple):
    """For each k below its length, a run couples one + k * way with other + k * way."""

    ones: Int64s
    others: Int64s
    ways: Int64s
    lengths: Int64s
    prices: ExactNumbers


def graph_of(count: int, tails: Int64s, heads: Int64s, runs: Runs) -> Implications:
    """Build the graph on so many literals that has these implications and couplings."""
    cursors = np.zeros(count + 2, dtype=np.uint32)
    cursors[2:] = np.bincount(tails, minlength=count)
    count_couplings(cursors, runs)
    np.add.accumulate(cursors, out=cursors)
    all_heads = np.empty(cursors[-1], dtype=np.uint32)
    _place_implications(cursors, tails, heads, all_heads)
    return with_couplings(cursors, all_heads, runs)[0]


def count_couplings(counts: UInt32s, runs: Runs) -> None:
    """Begin a counting sort: add the arcs that each literal needs to counts[literal + 2]."""
    if len(runs.lengths):
        _count_couplings(counts, *runs[:4])


def with_couplings(cursors: UInt32s, heads: UInt32s, runs: Runs) -> tuple[Implications, UInt32s]:
    """Finish a counting sort, in which each literal's next free arc is cursors[literal + 1].

    Return the graph, and for each coupling the arc that leads from its first literal.
    """
    if not len(runs.lengths):
        return Implications(cursors[:-1], heads, runs.prices, heads[:0]), heads[:0]
    # The kernel cannot take huge prices, so it then writes down the runs' numbers, from 1 on.
    are_huge = runs.prices.dtype == object
    written = runs._replace(prices=np.arange(1, len(runs.prices) + 1)) if are_huge else runs
    graph = Implications(cursors, heads, np.zeros(len(heads), np.int64), np.empty_like(heads))
    arcs = np.empty(runs.lengths.sum(), dtype=np.uint32)
    _place_couplings(graph, written, arcs)
    prices = np.append(0, runs.prices)[graph.prices] if are_huge else graph.prices
    return graph._replace(start=cursors[:-1], prices=prices), arcs


@kernel
def _place_implications(cursors: UInt32s, tails: Int64s, heads: Int64s, all_heads: UInt32s) -> None:
    for index, tail in enumerate(tails):
        all_heads[cursors[unsigned(tail + 1)]] = heads[index]
        cursors[unsigned(tail + 1)] += 1


@kernel
def _count_couplings(
    counts: UInt32s, ones: Int64s, others: Int64s, ways: Int64s, lengths: Int64s
) -> None:
    for run, length in enumerate(lengths):
        for k in range(length):
            counts[unsigned(ones[run] + k * ways[run] + 2)] += 1
            counts[unsigned(others[run] + k * ways[run] + 2)] += 1


@kernel
def _place_couplings(graph: Implications, runs: Runs, arcs: UInt32s) -> None:
    cursors, done = graph.start, 0
    for run, length in enumerate(runs.lengths):
        for k in range(length):
            one, other = runs.ones[run] + k * runs.ways[run], runs.others[run] + k * runs.ways[run]
            arc, back = cursors[unsigned(one + 1)], cursors[unsigned(other + 1)]
            cursors[unsigned(one + 1)] += 1
            cursors[unsigned(other + 1)] += 1
            graph.heads[arc], graph.heads[back] = other, one
            graph.mates[arc], graph.mates[back] = back, arc
            graph.prices[arc] = graph.prices[back] = runs.prices[run]
            arcs[unsigned(done + k)] = arc
        done += length
