"""A condition's truth, or an expression's amount, at each combination of values, in NumPy."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from crc_ref.model.domains import Positions, listed_values
from crc_ref.model.language.arithmetic import COMPARE, MEANINGS, calculate, value_of
from crc_ref.model.language.comparison import Comparison
from crc_ref.model.language.condition import Condition, Equivalence, Implication, Junction, Negation
from crc_ref.model.language.expression import Arithmetic, Indicator, Operand, unchained
from crc_ref.model.language.leaves import variables_in
from crc_ref.model.language.relations import Relation
from crc_ref.model.language.scope import Assignment, Scope
from crc_ref.model.values import LimitError

Truths: TypeAlias = NDArray[np.bool_]
Objects: TypeAlias = NDArray[np.object_]

MAX_CELLS = 25_000_000


def truth_table(condition: Condition, picked: Mapping[int, Positions] | None = None) -> Truths:
    """Make an array with an axis for each of the condition's variables.

    An axis has every position in the domain, unless `picked` gives some for that variable.
    """
    picked, scope = picked or {}, condition.scope
    shape = [len(picked[x.position]) if x.position in picked else x.domain.size for x in scope]
    if (cells := math.prod(shape)) > MAX_CELLS:
        raise LimitError(f"the matrix would have {cells:,} cells, and the limit is {MAX_CELLS:,}")
    lines = (picked.get(x.position, np.arange(n)) for x, n in zip(scope, shape, strict=True))
    truths = _Tabulator(scope, np.ix_(*lines)).truths(condition)
    return np.broadcast_to(truths, shape).copy()


def amount_table(expression: Operand, scope: Scope, axes: Sequence[Positions]) -> Objects:
    """Make an array of exact amounts, with an axis of some positions for each variable of `scope`.

    Any other variable must have only one value.
    """
    amounts = _Tabulator(scope, np.ix_(*axes)).amounts(expression)
    return np.broadcast_to(amounts, tuple(map(len, axes)))


class _Tabulator:
    """Works out the truth of a condition along some `axes` of positions.

    A part that is on one variable is asked about each value, and NumPy puts the parts together.
    Numbers stay Python's own, so the arithmetic is exact.
    """

    def __init__(self, scope: Scope, axes: Sequence[Positions]) -> None:
        self._variables = {x.position: x for x in scope}
        self._axes = dict(zip(self._variables, axes, strict=True))

    def truths(self, condition: Condition) -> Truths:
        used = [x.position for x in condition.scope if x.position in self._axes]
        match condition:
            case Relation(x=x, y=y):
                only = np.zeros(1, dtype=np.int64)
                rows, columns = (self._axes.get(each.position, only) for each in (x, y))
                return (
                    condition.relates_each(rows, columns) if used else np.array(condition.holds({}))
                )
            case Negation():
                return ~self.truths(condition.part)
            case Junction():
                join = np.logical_and if condition.operator == "&" else np.logical_or
                return reduce(join, map(self.truths, condition.operands))
            case Implication(operands=(premise, consequence)):
                return ~self.truths(premise) | self.truths(consequence)
            case Equivalence(operands=(p, q)):
                differ = self.truths(p) ^ self.truths(q)
                return ~differ if condition.operator == "==" else differ
            case Comparison() if len(used) == 2:
                left, right = map(self.amounts, condition.operands)
                return _each(COMPARE[condition.operator], left, right).astype(np.bool_)
        return self._asked(condition.holds, used).astype(np.bool_)

    def amounts(self, operand: Operand) -> Objects:
        used = [x for x in dict.fromkeys(variables_in(operand)) if x in self._axes]
        if isinstance(operand, Indicator) and len(used) == 2:
            return self.truths(operand.condition).astype(np.int64).astype(object)
        if len(used) < 2 or type(operand) is not Arithmetic:
            return self._asked(lambda values: value_of(operand, values), used)
        first, steps = unchained(operand)
        if not steps:
            return _calculated(operand.operator, *map(self.amounts, operand.operands))
        total = self.amounts(first)
        for step in steps:
            total = _calculated(step.operator, total, self.amounts(step.operands[1]))
        return total

    def _asked(self, ask: Callable[[Assignment], object], used: list[int]) -> Objects:
        """Call a function on each combination of the values of these variables."""
        if not used:
            return np.array(ask({}), dtype=object)
        columns = (listed_values(self._variables[x].domain, self._axes[x]) for x in used)
        return _each(lambda *values: ask(dict(zip(used, values, strict=True))), *columns)


def _calculated(symbol: str, *operands: Objects) -> Objects:
    is_finite = not any(float in set(map(type, each.flat)) for each in operands)
    meaning = MEANINGS[symbol] if is_finite else lambda *numbers: calculate(symbol, [*numbers])
    return _each(meaning, *operands)


def _each(function: Callable[..., object], *operands: NDArray[np.generic]) -> Objects:
    return np.asarray(np.frompyfunc(function, len(operands), 1)(*operands), dtype=object)
