"""The best solution for any goals, in order of priority.

If a limit on a goal's value is CRC, the goal can be bisected: each limit is tried as some more
constraints. Otherwise, or if it is quicker or suits a later goal, it is minimized as one sum. After
such a sum, a limit counts as met only if the sum can stay at its best.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from itertools import product
from operator import attrgetter
from typing import NamedTuple, TypeAlias

from crc_fast.engine.flow import MAX_CELLS
from crc_fast.engine.propagation import IncrementalNetwork
from crc_fast.lowering import Ledger
from crc_fast.optimize.evaluation import amount_at
from crc_fast.optimize.lexicographic import Blender
from crc_fast.optimize.refusals import NoRouteError
from crc_fast.optimize.routes import Setting
from crc_fast.runtime import Int64s, tuning
from crc_ref.model import Constraint, CRCError, LimitError, NotCRCError
from crc_ref.model.forms import LinearSum, grain_of
from crc_ref.model.objectives import Best, Case, Goal, cases_of, limit_on
from crc_ref.model.storage import cited
from crc_ref.model.values import BY_SEARCH, Rational

# Tells whether a goal that could be bisected is first to be tried as a sum.
Preference: TypeAlias = Callable[[Goal, list[Case]], bool]

# Each limit is tried as a constraint at this position, which no real constraint has.
_LIMIT_POSITION = 2**32 - 2


class Found(NamedTuple):
    """The coordinates of a solution, and the amount of the goal's sum there."""

    amount: Rational
    point: Int64s


class Branch(NamedTuple):
    """One alternative set of `limits` that keeps the goals bisected so far at their best.

    Within it, the sums so far keep their order of priority if they are added with these `weights`.
    """

    limits: list[Constraint]
    weights: list[Rational]


class Estimate(NamedTuple):
    """A guess at how good a case can be, from the corners of the box alone.

    Each part of the case has a best corner. `amount` is the greatest of the parts' amounts at
    those, and `nodes` are at their bounds in that part's corner. If `is_lower_bound`, no point of
    the box comes to less.
    """

    case: Case
    amount: Rational
    nodes: tuple[int, ...]
    is_lower_bound: bool


def _sums_first(goal: Goal, cases: list[Case]) -> bool:
    return True


def _bisection_first(goal: Goal, cases: list[Case]) -> bool:
    return False


class Optimizer:
    """Optimizes `goals` over the solutions of `solved`, and leaves that network as it was.

    Afterwards `bests` says how good each goal can be, and `point` is a solution that attains them
    all. `method` names the last sum's route. A goal that has no route is a LimitError. Set
    `for_proof` if a proof is to follow.
    """

    def __init__(
        self,
        ledger: Ledger,
        solved: IncrementalNetwork,
        goals: Sequence[Goal],
        memory_limit: float | None = None,
        for_proof: bool = False,
    ) -> None:
        self._for_proof = for_proof
        self._ledger, self._solved, self._store = ledger, solved, ledger.store
        self._blender = Blender(
            ledger.axes, Setting(self._store, self._cited, solved.deadline, memory_limit)
        )
        solved.close_upper()
        if (refusal := self._improve_all(goals, self._is_quicker_as_a_sum)) is None:
            return
        for preference in self._other_preferences():
            if self._improve_all(goals, preference) is None:
                return
        raise LimitError(refusal)

    @property
    def amounts(self) -> list[Rational]:
        """The least amount of each goal's sum."""
        return [best.amount for best in self.bests]

    def _other_preferences(self) -> list[Preference]:
        """List the preferences to try next. `bests` has the goals that came before the refusal.

        The limit that a bisection leaves may bar a later flow. A sum leaves no limit, so it does
        not narrow the domains for a later goal that must list them.
        """
        preferences: list[Preference] = []
        if len(self._sums) < len(self.bests):
            preferences.append(_sums_first)
        if any(cases_of(best.goal.terms, self._store) for best in self._sums):
            preferences.append(_bisection_first)
        return preferences

    def _improve_all(self, goals: Sequence[Goal], prefers_sum: Preference) -> str | None:
        """Optimize all the goals from the start. Return why one has no route, or else None."""
        self.bests: list[Best] = []
        # Those of `bests` that were minimized as sums, and not bisected.
        self._sums: list[Best] = []
        self.point, self.method = self._solved.solution(), "propagation"
        self._branches = [Branch([], [])]
        with ExitStack() as kept:
            for count, goal in enumerate(goals, start=1):
                if obstacles := self._improve(goal, count == len(goals), prefers_sum):
                    verb = "minimize" if goal.sign > 0 else "maximize"
                    return f"no route can {verb} {goal}. {' '.join(obstacles)} {BY_SEARCH}"
                if len(self._branches) == 1 and self._branches[0].limits:
                    # These hold for all later goals, so they need be added only once.
                    kept.enter_context(self._under_limits(self._branches[0].limits))
                    self._branches = [self._branches[0]._replace(limits=[])]
        return None

    def _improve(self, goal: Goal, is_last: bool, prefers_sum: Preference) -> list[str]:
        """Make the goal as good as it can be without worsening an earlier one.

        If that fails, return sentences that say why each route did.
        """
        cases = cases_of(goal.terms, self._store)
        obstacle = "a limit on it would tie more than two variables"
        if cases is not None:
            if prefers_sum(goal, cases):
                with suppress(NoRouteError):
                    self._by_sum(goal, tuning.CELLS_BEFORE_BISECTION)
                    return []
            try:
                self._by_limits(goal, cases, is_last)
                return []
            except NoRouteError:
                obstacle = "its limits leave an earlier sum no route"
            except NotCRCError:
                obstacle = "a limit on it is not CRC"
            except LimitError:
                obstacle = "a limit on it is too large to test for CRC"
        try:
            self._by_sum(goal, MAX_CELLS)
        except NoRouteError as refusal:
            return [f"Bisection cannot, as {obstacle}.", str(refusal)]
        return []

    def _is_quicker_as_a_sum(self, goal: Goal, cases: list[Case]) -> bool:
        """Tell whether a flow or a few small tables are likely to be quicker than bisection."""
        # A maximum of minima multiplies out to far more cases than it has operands.
        if len(cases) > tuning.MANY_CASES and any(len(case) > 1 for case in cases):
            return True
        _, linear, others = goal.terms
        # After a sum, each step of a bisection would need a flow of its own. And a limit on several
        # terms is seldom a lag, so it would leave that sum only the slower routes.
        return len(others) > 1 or (len(linear) + len(others) > 1 and bool(self._sums))

    def _by_sum(self, goal: Goal, most_cells: int) -> None:
        """Minimize the goal as a sum in each branch, and keep the branches that do best."""
        setting = self._blender.setting._replace(most_cells=most_cells)
        blender, outcomes = self._blender._replace(setting=setting), []
        for branch in self._branches:
            with self._under_limits(branch.limits):
                blend = blender.blend(self._solved.satisfied(), self._sums, goal, branch.weights)
            found = Found(self._amount_at(goal, blend.least.point), blend.least.point)
            outcomes.append((found, branch._replace(weights=blend.ample_weights)))
        least, self.point = min((found for found, _ in outcomes), key=attrgetter("amount"))
        self._branches = [branch for found, branch in outcomes if found.amount == least]
        self._sums.append(Best(goal, least, None))
        self.bests.append(self._sums[-1])
        self.method = blend.least.method

    def _by_limits(self, goal: Goal, cases: list[Case], is_last: bool) -> None:
        """Minimize the goal by bisecting each of its cases in each branch.

        Unless it is the last goal, the branches are then narrowed to keep it at its best.
        """
        best = Found(self._amount_at(goal, self.point), self.point)
        grain = cache(lambda: grain_of(goal.terms, self._store))
        for limits, weights in self._branches:
            with self._under_limits(limits):
                self._solved.close_upper()
                for estimate in sorted(map(self._estimate, cases), key=attrgetter("amount")):
                    if estimate.amount < best.amount or not estimate.is_lower_bound:
                        best = self._guess(estimate, best, weights)
                        best = self._bisect(estimate, best, weights, grain)
        if self._for_proof:
            # The proof will need these very limits. If one cannot be lowered, the error must come
            # here, where the goal can still go to a flow.
            for case in cases:
                with self._under_limits(self._limits(case, "<", best.amount)):
                    pass
        if not is_last:
            self._narrow([self._limits(case, "<=", best.amount) for case in cases])
        self.point = best.point
        self.bests.append(Best(goal, best.amount, cases))

    def _narrow(self, cases: list[list[Constraint]]) -> None:
        """Split each branch by these cases, and keep the parts that have a best solution."""
        narrowed = []
        for more, (limits, weights) in product(cases, self._branches):
            if self._solution_within(limits + more, weights) is not None:
                narrowed.append(Branch(limits + more, weights))
        self._branches = narrowed

    def _estimate(self, case: Case) -> Estimate:
        corners = list(map(self._best_corner, self._solved.deadline.over(case)))
        # Times that were listed out of order do not rise with their coordinates.
        unsorted = self._store.unsorted
        is_linear = (not part.others and unsorted.isdisjoint(part.linear) for part in case)
        return Estimate(case, *max(corners), is_lower_bound=all(is_linear))

    def _best_corner(self, part: LinearSum) -> tuple[Rational, tuple[int, ...]]:
        """Return the part's least amount at any corner of the box, and that corner's nodes."""
        axes, bound = self._ledger.axes, self._solved.bound

        def corner(nodes: tuple[int, ...]) -> tuple[Rational, tuple[int, ...]]:
            ends = ((node >> 1, (-1) ** (node & 1) * bound.item(node)) for node in nodes)
            return part.at({x: axes[x].value(coordinate) for x, coordinate in ends}), nodes

        if not part.others:
            return corner(tuple(2 * x + (weight < 0) for x, weight in part.linear.items()))
        sides = (range(2 * x, 2 * x + min(axes[x].domain.size, 2)) for x in set(part.variables()))
        return min(map(corner, product(*sides)))

    def _guess(self, estimate: Estimate, best: Found, weights: list[Rational]) -> Found:
        """Try to improve on `best` by heading for the best corner. With lags that is often best."""
        solved = self._solved
        if estimate.amount >= best.amount:
            return best
        if len(estimate.case) > 1 or self._sums:
            limits = self._limits(estimate.case, "<=", estimate.amount)
            point = self._solution_within(limits, weights)
            return best if point is None else self._evaluate(estimate.case, point)
        mark = solved.mark()
        for node in estimate.nodes:
            solved.hold(node, solved.least(node))
        found = self._evaluate(estimate.case, solved.solution())
        solved.rewind(mark)
        return min(best, found, key=attrgetter("amount"))

    def _bisect(
        self,
        estimate: Estimate,
        best: Found,
        weights: list[Rational],
        grain: Callable[[], Rational],
    ) -> Found:
        """Improve on `best` within one case, for as long as that is possible.

        The step doubles until a limit fails, and from then on the gap is halved. Steps are
        multiples of `grain()`, which affects only the speed.
        """
        unbeaten: Rational | None = None  # no solution comes to less than this
        stride = 0
        while best.amount != unbeaten:
            if estimate.is_lower_bound and best.amount == estimate.amount:
                break
            steps = stride if unbeaten is None else (best.amount - unbeaten) // (2 * grain())
            limit = best.amount - steps * grain() if steps else best.amount
            stride = 2 * stride + 1
            point = self._solution_within(self._limits(estimate.case, "<", limit), weights)
            if point is None:
                unbeaten = limit
            else:
                best = self._evaluate(estimate.case, point)
        return best

    def _solution_within(self, limits: list[Constraint], weights: list[Rational]) -> Int64s | None:
        """Find a solution that meets `limits` and keeps the earlier sums at their best, if any."""
        with self._under_limits(limits) as is_satisfiable:
            if not is_satisfiable:
                return None
            if not self._sums:
                return self._solved.solution()
            blend = self._blender.blend(self._solved.satisfied(), self._sums, ample=weights)
            return blend.least.point if blend.keeps_all else None

    def _amount_at(self, goal: Goal, point: Int64s) -> Rational:
        return amount_at(goal.terms, point, self._ledger.axes, self._solved.deadline)

    def _evaluate(self, case: Case, point: Int64s) -> Found:
        """Work out the case's amount at `point`. The goal's own amount there is no greater."""
        variables = [x for part in case for x in part.variables()]
        values = self._ledger.axes.values_of(variables, point[variables].tolist())
        return Found(max(part.at(values) for part in self._solved.deadline.over(case)), point)

    def _limits(self, case: Case, operator: str, limit: Rational) -> list[Constraint]:
        """Return the constraints that hold each part of the case below `limit`, or at most it."""
        return [
            Constraint("a limit", limit_on(part, operator, limit, self._store), _LIMIT_POSITION)
            for part in self._solved.deadline.over(case)
        ]

    @contextmanager
    def _under_limits(self, limits: Sequence[Constraint]) -> Iterator[bool]:
        """Add `limits` for the length of a `with` block, and yield whether they leave a solution.

        After any error but a CRCError the network is in doubt, so it is not rewound.
        """
        solved, growth = self._solved, self._ledger.growth
        solved.deadline.check()
        filled, mark = growth.filled, solved.mark()
        try:
            links = self._ledger.links_of_all(limits, solved.deadline)
            yield links is not None and (not len(links) or solved.extend(links, mark))
        except CRCError:
            solved.rewind(mark)
            growth.filled = filled
            raise
        solved.rewind(mark)
        growth.filled = filled

    def _cited(self, position: int) -> str:
        """Name the constraint at `position`, for a refusal."""
        if position == _LIMIT_POSITION:
            return "a limit on another objective"
        return cited(self._ledger.constraint(position))
