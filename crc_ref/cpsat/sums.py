"""Expressions as CP-SAT's linear sums, with a helper variable for each part that is not linear."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

from crc_ref.model import LimitError, Variable
from crc_ref.model.expression import Operation
from crc_ref.model.extras import needs_extra
from crc_ref.model.values import Exact, Rational, exact

with needs_extra("cpsat"):
    from ortools.sat.python import cp_model

MAX_MAGNITUDE = 2**62 - 1


class Sum(NamedTuple):
    """`terms` go by the index of a variable in the model. An infinite `constant` outweighs them."""

    terms: dict[int, Rational]
    constant: Exact

    def plus(self, other: Sum) -> Sum:
        if isinstance(self.constant, float) or isinstance(other.constant, float):
            return self if isinstance(self.constant, float) else other
        terms = {x: self.terms.get(x, 0) + other.terms.get(x, 0) for x in self.terms | other.terms}
        return Sum(terms, self.constant + other.constant)

    def times(self, scale: Exact) -> Sum:
        if isinstance(self.constant, float):
            return Sum({}, self.constant if scale > 0 else -self.constant)
        scale = Fraction(scale)
        return Sum({x: scale * factor for x, factor in self.terms.items()}, scale * self.constant)


class Sums:
    def __init__(self, model: cp_model.CpModel) -> None:
        self.model = model
        self.variables: list[cp_model.IntVar] = []
        # No value of the variable with that index is further from zero.
        self._reach: list[int] = []

    def include(self, variable: cp_model.IntVar, reach: int) -> Sum:
        """The problem's own variables come first, so that their indices are their positions."""
        self.variables.append(variable)
        self._reach.append(reach)
        return Sum({len(self.variables) - 1: 1}, 0)

    def of(self, operand: object) -> Sum:
        if isinstance(operand, Variable):
            return Sum({operand.position: 1}, 0)
        if not isinstance(operand, Operation):
            return Sum({}, exact(operand))
        parts = list(map(self.of, operand.operands))
        left, right = parts[0], parts[-1]
        match operand.operator:
            case "+" | "-" as sign:
                return left.plus(right if sign == "+" else right.times(-1))
            case "negative":
                return left.times(-1)
            case "*" if isinstance(operand.operands[0], Variable | Operation):
                return left.times(right.constant)
            case "*":
                return right.times(left.constant)
            case "/":
                return left.times(1 / Fraction(right.constant))
            case "//":
                return self.quotient(left, right.constant)
            case "%":
                return self.remainder(left, right.constant)
            case "abs":
                return self.greatest([left, left.times(-1)])
            case "maximum":
                return self.greatest(parts)
        return self.greatest([part.times(-1) for part in parts]).times(-1)

    def whole(self, total: Sum) -> tuple[cp_model.LinearExpr, int]:
        """A sum whose numbers are all integers, and how far from zero it can be."""
        factors = [checked(int(factor)) for factor in total.terms.values()]
        reach = sum(abs(k) * self._reach[x] for x, k in zip(total.terms, factors, strict=True))
        reach = checked(reach + abs(int(total.constant)))
        terms = cp_model.LinearExpr.weighted_sum([self.variables[x] for x in total.terms], factors)
        return terms + int(total.constant), reach

    def greatest(self, parts: list[Sum]) -> Sum:
        parts = [part for part in parts if part.constant != -math.inf]
        if any(part.constant == math.inf for part in parts) or not parts:
            return Sum({}, math.inf if parts else -math.inf)
        scale = scale_for([n for part in parts for n in (*part.terms.values(), part.constant)])
        sums, reaches = zip(*(self.whole(part.times(scale)) for part in parts), strict=True)
        top = self.model.new_int_var(-max(reaches), max(reaches), "")
        self.model.add_max_equality(top, sums)
        return self.include(top, max(reaches)).times(1 / scale)

    def quotient(self, total: Sum, divisor: Exact) -> Sum:
        """CP-SAT's own division rounds towards zero, so this is by its definition."""
        total = total.times(1 / Fraction(divisor))
        scale = scale_for([*total.terms.values(), total.constant, 1]).numerator
        numerator, reach = self.whole(total.times(scale))
        reach = reach // scale + 1
        rounded = self.model.new_int_var(-reach, reach, "")
        self.model.add_linear_constraint(numerator - checked(scale) * rounded, 0, scale - 1)
        return self.include(rounded, reach)

    def remainder(self, total: Sum, divisor: Exact) -> Sum:
        return total.plus(self.quotient(total, divisor).times(-divisor))


def scale_for(numbers: list[Exact]) -> Fraction:
    """The least positive factor that makes all of them whole."""
    fractions = [Fraction(number) for number in numbers]
    return Fraction(
        math.lcm(*(number.denominator for number in fractions)),
        math.gcd(*(number.numerator for number in fractions)) or 1,
    )


def checked(number: int) -> int:
    if abs(number) > MAX_MAGNITUDE:
        raise LimitError(f"CP-SAT cannot hold {number}: its numbers must stay below 2**62")
    return number
