"""Squares and other convex costs on lags, by steepest descent with scaling (Murota).

It works on the potentials and arcs of lag_graph.py. A *move* raises or lowers some of the
potentials, all by one step, and a minimum cut finds the best set to move. The costs are L♮-convex,
so a point that no move of 1 improves is optimal. The step starts as long as the ranges and is
halved, so that no range is ever listed.

A guess comes first, which settles one binary digit of every potential with each cut. Where every
lag has the gap 0, as in isotonic regression, that is already the optimum (Hochbaum and Queyranne).
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crc_fast.engine.flow.closure import Closure, Runs, graph_of
from crc_fast.engine.flow.components import Components
from crc_fast.engine.flow.lag_graph import LagGraph
from crc_fast.engine.flow.peaks import NO_NODE, Squares
from crc_fast.engine.flow.pseudoflow import Implications
from crc_fast.engine.flow.weights import absolute_sum, fits, rounded_alike
from crc_fast.runtime import Deadline, ExactNumbers, Int64s

UP, DOWN = 1, -1


class _Costs(NamedTuple):
    """A potential p costs slope * p + curvature * p ** 2, and a spring stiffness * stretch ** 2."""

    slopes: ExactNumbers  # [node]
    curvatures: ExactNumbers  # [node]
    stiffnesses: ExactNumbers  # [spring]


class _Springs(NamedTuple):
    """The squares of lags. A spring's stretch is its first potential - its second + shift."""

    firsts: Int64s
    seconds: Int64s
    shifts: Int64s


def best_offsets(
    graph: LagGraph, components: Components, squares: Squares, deadline: Deadline
) -> Int64s:
    """Minimise the graph's weights plus the squares. Return an offset for each variable."""
    exact, springs = _in_potentials(graph, components, squares)
    descent = _Descent(graph, springs, deadline)
    # In a move, one unit of curvature or stiffness adds at most eight times the longest range to
    # the gains and prices. So these never add up to more than `total`.
    per_unit = 8 * (int(graph.tops.max()) + 1)
    total = 2 * (absolute_sum(exact.slopes) + per_unit * sum(map(absolute_sum, exact[1:])))
    # Most of the work is done in 64 bits, on rounded costs if the true ones do not fit.
    coarse = _Costs._make(rounded_alike(list(exact), 2 * total))
    descent.guess(coarse)
    descent.settle(coarse)
    if not fits(2 * total):
        descent.settle(_Costs._make(each.astype(object) for each in exact))
    count = len(components.leader)
    potentials = descent.potentials[:count]
    return np.where(components.is_reversed, graph.tops[:count] - potentials, potentials)


def _in_potentials(
    graph: LagGraph, components: Components, squares: Squares
) -> tuple[_Costs, _Springs]:
    """Restate the squares, which are of offsets, as costs of potentials and as springs.

    An offset equals its potential or, if the variable is reversed, its top less its potential.
    """
    weights, nodes, far = squares
    floors = -graph.tops[: len(components.leader)] * components.is_reversed
    is_alone, xs, ys = far == NO_NODE, nodes >> 1, far >> 1
    largest = absolute_sum(graph.weights) + 2 * absolute_sum(weights) * (int(graph.tops.max()) + 1)
    kind = np.int64 if fits(largest) else object
    slopes, weights = np.append(graph.weights, 0).astype(kind), weights.astype(kind)
    curvatures = np.zeros_like(slopes)
    np.add.at(curvatures, xs[is_alone], weights[is_alone])
    np.add.at(slopes, xs[is_alone], 2 * weights[is_alone] * floors[xs[is_alone]])
    xs, ys = xs[~is_alone], ys[~is_alone]
    return _Costs(slopes, curvatures, weights[~is_alone]), _Springs(xs, ys, floors[xs] - floors[ys])


class _Descent:
    """`potentials` always obey the arcs. They start as low as they can be."""

    def __init__(self, graph: LagGraph, springs: _Springs, deadline: Deadline) -> None:
        self._springs, self._deadline = springs, deadline
        self._tails, self._heads = graph.tails.astype(np.int64), graph.heads.astype(np.int64)
        self._gaps, self._tops = graph.gaps, np.append(graph.tops, 0)
        self.potentials = np.zeros_like(self._tops)
        # The box is closed under the lags, so only the nodes that stand for maxima must rise.
        np.maximum.at(self.potentials, self._heads, self._gaps)
        self._steps = [1 << k for k in reversed(range(int(self._tops.max()).bit_length()))]

    def guess(self, costs: _Costs) -> None:
        """For each step, raise the potentials whose costs are still falling at the end of it."""
        for done, step in enumerate(self._steps):
            self._deadline.check(done / len(self._steps) / 2)
            self._move(costs, UP, step, span=2 * step - 1)

    def settle(self, costs: _Costs) -> None:
        """Move until the potentials are optimal."""
        if not (self._move(costs, UP, 1, span=1) or self._move(costs, DOWN, 1, span=1)):
            return
        for done, step in enumerate(self._steps):
            # Once no move up helps, the moves down never make one helpful again.
            for way in (UP, DOWN):
                while self._move(costs, way, step, span=step):
                    self._deadline.check((1 + done / len(self._steps)) / 2)

    def _move(self, costs: _Costs, way: int, step: int, span: int) -> bool:
        """Make the best move, and tell whether there was any.

        A potential's own cost counts by its mean slope over the next `span` values. If that is the
        step, the move is judged by just what it saves.
        """
        potentials, (firsts, seconds, shifts) = self.potentials, self._springs
        exact = potentials.astype(costs.slopes.dtype, copy=False)
        gains = -way * (costs.slopes + 2 * costs.curvatures * exact) - costs.curvatures * span
        pulls = 2 * way * costs.stiffnesses * (exact[firsts] - exact[seconds] + shifts)
        np.subtract.at(gains, firsts, pulls)
        np.add.at(gains, seconds, pulls)
        # Whatever cannot move implies the root, and nothing can pay for moving that.
        root = len(gains) - 1
        gains[root] = 0
        gains[root] = -gains.clip(0).sum() - 1
        stuck = np.flatnonzero((self._tops - potentials if way == UP else potentials) < step)
        is_tight = potentials[self._heads] - potentials[self._tails] < self._gaps + step
        tails, heads = (self._tails[is_tight], self._heads[is_tight])[::way]
        forced = np.append(tails, stuck), np.append(heads, np.full_like(stuck, root))
        graph = self._implications(*forced, costs.stiffnesses * step)
        closure = Closure(graph, gains, self._deadline)
        # Moves that save nothing could go on for the whole length of a range.
        if not closure.is_profitable:
            return False
        potentials += way * step * closure.is_chosen
        return True

    def _implications(self, tails: Int64s, heads: Int64s, prices: ExactNumbers) -> Implications:
        """Build the graph of a move. To move just one end of a spring costs its price."""
        is_stiff = prices != 0
        once = np.ones(np.count_nonzero(is_stiff), dtype=np.int64)
        firsts, seconds, _ = self._springs
        runs = Runs(firsts[is_stiff], seconds[is_stiff], once, once, prices[is_stiff])
        return graph_of(len(self.potentials), tails, heads, runs)
