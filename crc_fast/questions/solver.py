"""A problem prepared once, and then asked many questions."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import TypeAlias

from crc_fast.lowering import extended, lower, lower_assumptions
from crc_fast.network import BOUND, FLOOR
from crc_fast.propagation import Explorer
from crc_fast.questions.exact_bounds import bounds_in
from crc_fast.questions.possible_values import feasible_values_in
from crc_fast.questions.satisfied import solved
from crc_fast.runtime import Watch
from crc_ref.model import Condition, Problem, Result
from crc_ref.model.result import Stats, Variables, objective
from crc_ref.model.values import Value

Assumptions: TypeAlias = Condition | bool | Iterable[Condition | bool]


class Solver:
    """Answers questions about `problem` as it is now; later changes to it are not seen.

    >>> problem = Problem()
    >>> x, y = problem.add_variables(["x", "y"], range(4))
    >>> _ = problem.add(x < y)
    >>> solver = Solver(problem)
    >>> solver.bounds(assume=[x >= 1])
    {'x': (1, 2), 'y': (2, 3)}
    >>> solver.solve(assume=[x == 3]).satisfiable
    False

    An assumption holds for one question only. It may be any CRC condition; bounds and
    equalities on one variable are the quick ones. Threads may share a Solver.
    """

    def __init__(self, problem: Problem, *, time_limit: float | None = None) -> None:
        """`time_limit`, in seconds, is for preparing, and for each question that gives none."""
        self._time_limit = time_limit
        watch = Watch(time_limit)
        self._lowered = lower(problem, watch)
        self._solved = solved(self._lowered, watch)

    def solve(
        self,
        assume: Assumptions = (),
        *,
        minimize: Variables | None = None,
        maximize: Variables | None = None,
        time_limit: float | None = None,
    ) -> Result:
        """One solution that meets the assumptions, or none.

        >>> problem = Problem()
        >>> x, y = problem.add_variables(["x", "y"], range(4))
        >>> _ = problem.add(x < y)
        >>> Solver(problem).solve(assume=[y <= 2], maximize=x).solution
        {'x': 1, 'y': 2}
        """
        watch, axes = self._watch(time_limit), self._lowered.axes
        goal = objective(axes.store, minimize, maximize)
        self._require_known(goal.positions)
        explorer = self._explorer(assume, watch)
        if explorer is not None and goal.positions:
            explorer.optimize(goal)
        solution = None if explorer is None else axes.solution(explorer.solution(), watch)
        return Result(solution, Stats("propagation", watch.elapsed))

    def bounds(
        self, assume: Assumptions = (), *, time_limit: float | None = None
    ) -> dict[Hashable, tuple[Value, Value]] | None:
        """Each variable's least and greatest value under the assumptions, or None.

        >>> problem = Problem()
        >>> x, y = problem.add_variables(["x", "y"], range(4))
        >>> _ = problem.add(x < y)
        >>> Solver(problem).bounds(assume=x == 2)
        {'x': (2, 2), 'y': (3, 3)}
        """
        explorer = self._explorer(assume, self._watch(time_limit))
        return None if explorer is None else bounds_in(explorer, self._lowered.axes)

    def feasible_values(
        self, assume: Assumptions = (), *, time_limit: float | None = None
    ) -> dict[Hashable, Sequence[Value]] | None:
        """Each variable's values under the assumptions, or None.

        >>> problem = Problem()
        >>> x, y = problem.add_variables(["x", "y"], range(4))
        >>> _ = problem.add(x < y)
        >>> Solver(problem).feasible_values(assume=[y != 2])
        {'x': [0, 1, 2], 'y': [1, 3]}
        """
        explorer = self._explorer(assume, self._watch(time_limit))
        return None if explorer is None else feasible_values_in(explorer, self._lowered.axes)

    def _watch(self, time_limit: float | None) -> Watch:
        return Watch(self._time_limit if time_limit is None else time_limit)

    def _explorer(self, assume: Assumptions, watch: Watch) -> Explorer | None:
        """A box of the solutions that meet the assumptions, or None if there are none."""
        axes = self._lowered.axes
        listed = assume if isinstance(assume, Iterable) else [assume]
        conditions = [axes.store.own_condition(condition) for condition in listed]
        self._require_known([x.position for condition in conditions for x in condition.scope])
        assumed = lower_assumptions(self._lowered, conditions, watch)
        links = assumed.network.links
        if assumed.impossible is not None or (links["kind"] != BOUND).any():
            verdict = solved(extended(self._lowered, assumed), watch)
            return verdict and Explorer(verdict, watch)
        if self._solved is None:
            return None
        explorer = Explorer(self._solved, watch)
        bounds = zip(links["target"].tolist(), links[FLOOR].tolist(), strict=True)
        return explorer if all(explorer.demand(*bound) for bound in bounds) else None

    def _require_known(self, positions: list[int]) -> None:
        axes = self._lowered.axes
        for position in positions:
            if position >= axes.count:
                raise ValueError(
                    f"{axes.store.variable(position)} was added after the Solver was made"
                )
