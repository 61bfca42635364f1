"""Checking that a solution is the best: each way of doing better must lead to a contradiction."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from typing import TypeVar

import numpy as np

from crc_ref.checkers.bisection import allows_some
from crc_ref.checkers.buckets import NEVER, Table, require_few_cells
from crc_ref.checkers.interval_arithmetic import Box
from crc_ref.checkers.lagrangian import Lagrangian
from crc_ref.checkers.parsing import MalformedError, read_sum_step, read_text
from crc_ref.checkers.proofs import Checker, require, require_version
from crc_ref.checkers.solutions import CheckedSolution, checked_solution
from crc_ref.model import CheckError, Problem
from crc_ref.model.forms import LinearSum, combination
from crc_ref.model.language import Indicator, amount_table
from crc_ref.model.objectives import Best, Goal, Goals, Narrowed, Objective, cases_of, ways_to_beat
from crc_ref.model.proofs import SumStep, Tabulated, claim, respelled, sum_sentences
from crc_ref.model.storage import store_of
from crc_ref.model.values import Rational, escaped

Name = TypeVar("Name", bound=Hashable)


def check_optimum(
    problem: Problem,
    solution: Mapping[Name, object] | None,
    proof: Mapping[str, object] | None,
    *,
    minimize: Goals | None = None,
    maximize: Goals | None = None,
) -> None:
    """Raise CheckError, naming the cause, unless `solution` holds and `proof` shows none better.

    >>> import crc_fast as crc
    >>> p = Problem()
    >>> x, y, z = p.add_variables("xyz", range(9))
    >>> _ = p.add(y - x >= 3)
    >>> goal = 2 * y - x + z
    >>> check_optimum(p, {"x": 0, "y": 3, "z": 0}, crc.explain(p, minimize=goal), minimize=goal)
    """
    if minimize is None and maximize is None:
        raise ValueError("say what the solution is best for: give minimize or maximize")
    goals = Objective(store_of(problem), minimize, maximize).goals
    checked = checked_solution(problem, solution)
    if not isinstance(proof, Mapping) or not isinstance(arguments := proof.get("goals"), list):
        raise CheckError('a proof that nothing is better is a mapping with a list of "goals"')
    require_version(proof)
    require(len(arguments) == len(goals), "the proof is for another number of objectives")
    bests: list[Best] = []
    for goal, argument in zip(goals, arguments, strict=True):
        try:
            if not isinstance(argument, Mapping) or argument.get("by") not in ("sum", "limits"):
                raise CheckError('the proof must be a mapping whose "by" is "sum" or "limits"')
            bests.append(_claimed_best(goal, checked, by_limits=argument["by"] == "limits"))
            _check_last_goal(bests, argument, len(goals))
        except CheckError as error:
            raise CheckError(f"for {goal}, {error}") from None


def _claimed_best(goal: Goal, solution: CheckedSolution, by_limits: bool) -> Best:
    """Work out what the goal comes to in the solution, and its cases if the proof uses them."""
    cases = cases_of(goal.terms, goal.store) if by_limits else None
    require(
        cases is not None or not by_limits,
        'the proof cannot be by "limits", because a limit would be on more than two variables',
    )
    return Best(goal, goal.sign * solution.amount_of(goal.expression), cases)


def _check_last_goal(
    bests: Sequence[Best], argument: Mapping[str, object], goal_count: int
) -> None:
    """Check that no solution ties with the earlier `bests` and beats the last one."""
    best, text = bests[-1], argument.get("text")
    expected = claim(best, len(bests), goal_count)
    require(
        _reads_as(text, expected),
        f"the solution has {best.spelled}, so the proof must say {expected!r}, not {text!r}",
    )
    problems, cases = list(ways_to_beat(bests, best.goal.store)), argument.get("cases")
    if not isinstance(cases, list) or len(cases) != len(problems):
        raise CheckError(f'the proof needs a list of "cases", of length {len(problems)}')
    for problem, case in zip(problems, cases, strict=True):
        _CaseChecker(problem, bests).follow(case)


def _reads_as(text: object, expected: str) -> bool:
    if not isinstance(text, str):
        return False
    return text == expected or respelled(escaped(text)) == respelled(escaped(expected))


class _CaseChecker(Checker):
    """A Checker for one way of doing better, which also takes the rule "sum".

    That rule may assume that no earlier goal is worse than its best, and that the last is better.
    """

    def __init__(self, problem: Narrowed, bests: Sequence[Best]) -> None:
        super().__init__(bests[-1].goal.store, problem)
        self._bests = bests

    def take(self, saved: Mapping[str, object]) -> None:
        if saved.get("rule") != "sum":
            super().take(saved)
            return
        require(not (self.refuted or self.suppositions), "a sum can only end a proof")
        step = read_sum_step(saved)
        self._check_sum(step)
        expected = "\n".join(sum_sentences(self.citations, step, self._bests))
        require(_reads_as(read_text(saved), expected), "its text does not match the problem")
        self.refuted = True

    def _check_sum(self, step: SumStep) -> None:
        """Check that the weighted total of the goals cannot be as low as doing better needs."""
        by_sums = [best for best in self._bests if best.cases is None]
        if len(step.weights) > len(by_sums):
            raise MalformedError("it has more weights than there are sums")
        weighted = list(zip(step.weights, by_sums, strict=False))
        total = combination((weight, best.goal.terms) for weight, best in weighted)
        least = self._lower_bound(total, step)
        claimed = sum(weight * best.amount for weight, best in weighted)
        must_be_less = any(weight and best is self._bests[-1] for weight, best in weighted)
        is_refuted = least >= claimed if must_be_less else least > claimed
        require(is_refuted, "the sum does not rule out a better solution")

    def _lower_bound(self, total: LinearSum, step: SumStep) -> Rational:
        """Check each fact of the step, and return the lower bound that they put on `total`."""
        box = self.box_within(self.known)
        require(all(box.values()), "the known bounds already clash")
        lagrangian = Lagrangian(self._bests[-1].goal.store, total, box)
        for is_counted, lags in ((False, step.lags), (True, step.counted_lags)):
            for weight, lag in lags:
                self.check_lag(lag, is_counted)
                lagrangian.take_lag(weight, lag, is_counted)
        for weight, constraint, given, gives in step.implications:
            self.check_bound(given)
            self.check_bound(gives)
            follows = self.excludes(constraint, [given, gives.opposite()])
            require(follows, "an implication does not follow")
            lagrangian.take_implication(weight, given, gives)
        lagrangian.take_tangents(step.tangents)
        lagrangian.take_splits(step.splits)
        require(bool(step.eliminated) or not step.tabulated, "it has tables, but no elimination")
        if step.eliminated:
            lagrangian.eliminate(
                step.eliminated, (self._table(each, box) for each in step.tabulated)
            )
        return lagrangian.least()

    def _table(self, tabulated: Tabulated, box: Box) -> Table:
        """Make a table that is 0 where a constraint can hold in the box, and elsewhere infinite."""
        position, scope = tabulated
        constraint = self.constraint(position)
        spans = {
            x.position: box.get(x.position, range(x.domain.size)) for x in constraint.variables
        }
        is_whole = sorted(scope) == sorted(spans)
        is_part = len(scope) == 1 and scope[0] in spans
        require(is_whole or is_part, "a table is on other variables than its constraint")
        if is_whole:
            require_few_cells(math.prod(span.stop - span.start for span in spans.values()))
            axes = [np.arange(span.start, span.stop) for span in spans.values()]
            holds = Indicator(constraint.condition)
            scope, allowed = list(spans), amount_table(holds, constraint.variables, axes)
        else:
            boxes = (spans | {scope[0]: range(at, at + 1)} for at in spans[scope[0]])
            allowed = np.array([allows_some(constraint, each) for each in boxes])
        return Table(scope, np.array([NEVER, 0], dtype=object)[allowed.astype(np.int8)])
