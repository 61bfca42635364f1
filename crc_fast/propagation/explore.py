"""Optima, bounds, feasible values and all solutions of a satisfiable network, by probing.

All of it rests on one fact: clamping a solution into a closed box gives a solution.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from crc_fast.propagation.prober import Prober
from crc_fast.propagation.split import scattering_stride
from crc_fast.propagation.verdict import Satisfied
from crc_fast.runtime import Flags, Int64s, Records, Watch
from crc_ref.model.result import Objective


class Explorer(Prober):
    """A private copy of a solved network's box, so that no question disturbs the next."""

    def __init__(self, solved: Satisfied, watch: Watch) -> None:
        super().__init__(solved.network, solved.graph, solved.bound.copy(), watch)
        self.survey, self._point = solved.survey, solved.point

    def solution(self) -> Int64s:
        return self.clamp(self._point)

    def optimize(self, goal: Objective) -> None:
        """Fix each of the goal's variables in turn at the best value it can have."""
        attained = self._attained()
        for node in (2 * variable + goal.maximize for variable in goal.positions):
            # Fixing earlier nodes may have ruled out what was attained before.
            attained[node] = self._level(node)
            self._tighten(node, attained)
            self.demand(node ^ 1, -int(self.bound[node]))

    def tighten_all(self, among: Flags | None = None) -> None:
        """Raise the bounds of all variables, or of those marked, until solutions attain them."""
        attained = self._attained()
        for side, fits in enumerate((self.survey.least_fits, self.survey.greatest_fits)):
            if fits:
                attained[side::2] = self.bound[side::2]
        loose = attained > self.bound
        for node in np.flatnonzero(loose if among is None else loose & among.repeat(2)).tolist():
            self._tighten(node, attained)

    def sweep(self, node: int, level: int) -> Iterator[int]:
        """Raise `node` from `level` one value at a time, yielding each bound that holds.

        Above a known solution, those are exactly its feasible levels. Afterwards the box is
        as it was.
        """
        made = []
        while (changes := self.demand(node, level)) is not None:
            made.append(changes)
            level = int(self.bound[node]) + 1
            yield level - 1
        self._undo_all(*reversed(made))

    def feasible(self, variable: int) -> list[int]:
        """The variable's feasible coordinates, in order."""
        known = self._level(2 * variable)
        below = [-level for level in self.sweep(2 * variable + 1, 1 - known)]
        return [*reversed(below), *self.sweep(2 * variable, known)]

    def fixings(self, variable: int) -> Iterator[int]:
        """Fix the variable to each feasible value in turn; afterwards the box is as it was."""
        known = self._level(2 * variable)
        for node, level in ((2 * variable, known), (2 * variable + 1, 1 - known)):
            # With the known solution at or below it, a lower bound is itself feasible.
            while (raised := self.demand(node, level)) is not None:
                level = int(self.bound[node])
                fixed = self.demand(node ^ 1, -level)
                yield level
                self._undo_all(fixed, raised)
                level += 1

    def solutions(self) -> Iterator[Int64s]:
        """Every solution once. A value is tried only when it is known to be feasible."""
        count = len(self._point)
        stride = scattering_stride(max(count, 1))
        choices: list[tuple[int, Iterator[int]]] = []
        visit = 0
        while True:
            while visit < count and self._is_fixed(visit * stride % count):
                visit += 1
            if visit == count:
                yield self.bound[::2].copy()
            else:
                choices.append((visit, self.fixings(visit * stride % count)))
            while choices and next(choices[-1][1], None) is None:
                choices.pop()
            if not choices:
                return
            visit = choices[-1][0] + 1

    def _tighten(self, node: int, attained: Int64s) -> None:
        """Bisect between the node's bound and a level that some solution is at or below."""
        trial = int(self.bound[node])
        while attained[node] > self.bound[node]:
            changes = self.demand(node ^ 1, -trial)
            if changes is None:
                self.demand(node, trial + 1)
            else:
                negated = changes["node"] ^ 1
                attained[negated] = np.minimum(attained[negated], -self.bound[changes["node"]])
                self.undo(changes)
            trial = (int(self.bound[node]) + int(attained[node]) - 1) // 2

    def _attained(self) -> Int64s:
        point = self.solution()
        return np.column_stack([point, -point]).reshape(-1)

    def _level(self, node: int) -> int:
        level = int(self._point[node >> 1]) * (-1 if node & 1 else 1)
        return min(max(level, int(self.bound[node])), -int(self.bound[node ^ 1]))

    def _is_fixed(self, variable: int) -> bool:
        return bool(self.bound[2 * variable] == -self.bound[2 * variable + 1])

    def _undo_all(self, *made: Records | None) -> None:
        for changes in made:
            assert changes is not None, "a feasible value failed to propagate"
            self.undo(changes)
