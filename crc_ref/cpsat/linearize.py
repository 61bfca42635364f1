"""Expressions as CP-SAT's linear sums, with a helper variable for each part that is not linear."""

from __future__ import annotations

import math
import operator
from abc import abstractmethod
from collections.abc import Hashable, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from crc_ref.model import Domain, LimitError, Variable
from crc_ref.model.forms import LinearSum
from crc_ref.model.language import (
    Condition,
    Cost,
    Elapsed,
    Expression,
    Indicator,
    Operand,
    Operation,
    unchained,
)
from crc_ref.model.values import Exact, Rational, amount, needs_extra

with needs_extra("cpsat"):
    from ortools.sat.python import cp_model

MAX_MAGNITUDE = 2**62 - 1


class CpSum(NamedTuple):
    """A linear sum of CP-SAT's variables, with exact `factors` by each variable's index.

    If the `constant` is infinite, the factors do not matter.
    """

    factors: dict[int, Rational]
    constant: Exact

    def plus(self, other: CpSum) -> CpSum:
        if isinstance(self.constant, float):
            return self
        if isinstance(other.constant, float):
            return other
        factors = self.factors.copy()
        for x, factor in other.factors.items():
            factors[x] = factors.get(x, 0) + factor
        return CpSum(factors, self.constant + other.constant)

    def minus(self, other: CpSum) -> CpSum:
        return self.plus(other.times(-1))

    def times(self, scale: Exact) -> CpSum:
        if isinstance(self.constant, float):
            return CpSum({}, self.constant if scale > 0 else -self.constant)
        scale = Fraction(scale)
        factors: dict[int, Rational] = {x: scale * factor for x, factor in self.factors.items()}
        return CpSum(factors, scale * self.constant)


class Linearizer:
    """Converts expressions to sums, and adds to `model` the helper variables that those need."""

    def __init__(self, model: cp_model.CpModel, problem_variables: Sequence[Variable]) -> None:
        self.model, self._problem_variables = model, problem_variables
        # The variables that a CpSum can refer to, and how far from zero each can be.
        self.variables: list[cp_model.IntVar] = []
        self._magnitudes: list[int] = []
        # These keep sums that have been made, so that their helper variables are shared.
        self._amounts: dict[int, CpSum] = {}
        self._counts_below: dict[Hashable, CpSum] = {}

    def include(self, variable: cp_model.IntVar, magnitude: int) -> CpSum:
        """Give the next index to a variable that stays within `magnitude`, and return it as a sum.

        The problem's own variables must come first, so that their indices are their positions.
        """
        self.variables.append(variable)
        self._magnitudes.append(magnitude)
        return CpSum({len(self.variables) - 1: 1}, 0)

    def as_cp_expression(self, total: CpSum) -> tuple[cp_model.LinearExpr, int]:
        """Convert a sum whose numbers are all integers. Also return how far from zero it can be."""
        factors = {x: within_limit(int(factor)) for x, factor in total.factors.items()}
        constant = int(total.constant)
        magnitude = sum(abs(factor) * self._magnitudes[x] for x, factor in factors.items())
        magnitude = within_limit(magnitude + abs(constant))
        variables = [self.variables[x] for x in factors]
        expression = cp_model.LinearExpr.weighted_sum(variables, list(factors.values()))
        return expression + constant, magnitude

    def linearize_sum(self, total: LinearSum) -> CpSum:
        """Convert a long sum in linear time. Its constant is left out."""
        variables = [(weight, self._problem_variables[x]) for x, weight in total.linear.items()]
        factors: dict[int, Rational] = {}
        for weight, term in (*variables, *total.others):
            for x, factor in self.linearize(term).factors.items():
                factors[x] = factors.get(x, 0) + weight * factor
        return CpSum(factors, 0)

    def linearize(self, operand: Operand) -> CpSum:
        """Return a sum that equals the operand's amount."""
        if isinstance(operand, Variable):
            if operand.position not in self._amounts:
                self._amounts[operand.position] = self._tick(operand).times(operand.unit)
            return self._amounts[operand.position]
        if not isinstance(operand, Operation):
            return CpSum({}, amount(operand))
        if isinstance(operand, Cost):
            return self.looked_up(operand.variable, list(operand.ticks)).times(operand.unit)
        if isinstance(operand, Indicator):
            return self.include(self.reify(operand.condition), 1)
        if isinstance(operand, Elapsed):
            return self._elapsed(operand)
        first, chain = unchained(operand)
        if chain:
            addends = (
                self.linearize(each.operands[1]).times(1 if each.operator == "+" else -1)
                for each in chain
            )
            return reduce(CpSum.plus, addends, self.linearize(first))
        parts = list(map(self.linearize, operand.operands))
        left, right = parts[0], parts[-1]
        match operand.operator:
            case "+":
                return left.plus(right)
            case "negative":
                return left.times(-1)
            case "*" if isinstance(operand.operands[0], Expression):
                return left.times(right.constant)
            case "*":
                return right.times(left.constant)
            case "/":
                return left.times(1 / Fraction(right.constant))
            case "//":
                return self.quotient(left, right.constant)
            case "%":
                return left.minus(self.quotient(left, right.constant).times(right.constant))
            case "**":
                return self._square(left)
            case "abs":
                return self._maximum([left, left.times(-1)])
            case "maximum":
                return self._maximum(parts)
        return self._minimum(parts)

    @abstractmethod
    def reify(self, condition: Condition) -> cp_model.IntVar:
        """Return a new literal that is true just if the condition holds."""

    def looked_up(self, x: Variable, entries: list[int]) -> CpSum:
        """Return a helper variable that equals the entry at the position of x."""
        magnitude = within_limit(max(map(abs, entries)))
        helper = self.model.new_int_var(-magnitude, magnitude, "")
        pairs = [(code_of(x, position), entry) for position, entry in enumerate(entries)]
        self.model.add_allowed_assignments([self.variables[x.position], helper], pairs)
        return self.include(helper, magnitude)

    def quotient(self, total: CpSum, divisor: Exact) -> CpSum:
        """Return total // divisor. CP-SAT's own division will not do, as it rounds towards zero."""
        total = total.times(1 / Fraction(divisor))
        denominator = scale_for([*total.factors.values(), total.constant, 1]).numerator
        if denominator == 1:
            return total
        numerator, magnitude = self.as_cp_expression(total.times(denominator))
        magnitude = magnitude // denominator + 1
        rounded = self.model.new_int_var(-magnitude, magnitude, "")
        remainder = numerator - within_limit(denominator) * rounded
        self.model.add_linear_constraint(remainder, 0, denominator - 1)
        return self.include(rounded, magnitude)

    def _square(self, total: CpSum) -> CpSum:
        scale = scale_for([*total.factors.values(), total.constant])
        base, magnitude = self.as_cp_expression(total.times(scale))
        factor = self.model.new_int_var(-magnitude, magnitude, "")
        square = self.model.new_int_var(0, within_limit(magnitude**2), "")
        self.model.add(factor == base)
        self.model.add_multiplication_equality(square, [factor, factor])
        return self.include(square, magnitude**2).times(1 / scale**2)

    def _tick(self, x: Variable) -> CpSum:
        """Return a sum that equals the tick of x, in terms of its code."""
        code, domain = CpSum({x.position: 1}, 0), x.domain
        if domain.is_integer:
            return code
        if len(domain.runs) == 1 and domain.in_ticks:
            return code.times(domain.step).plus(CpSum({}, domain.tick(0)))
        if domain.unsorted:
            return self.looked_up(x, list(domain.unsorted))
        firsts = [first for first, _ in domain.runs]
        shifts = list(map(operator.sub, firsts, domain.offsets))
        (shift,) = self._step_functions(code, [*domain.offsets, domain.size], [shifts])
        return code.plus(shift)

    def _elapsed(self, elapsed: Elapsed) -> CpSum:
        """Count the calendar's values in start <= t < end, less those in end < t <= start."""
        calendar, zero = elapsed.calendar, CpSum({}, 0)
        per_tick = 1 / Fraction(calendar.unit)
        start, end = (self.linearize(operand).times(per_tick) for operand in elapsed.operands)

        def count_before(ticks: CpSum) -> CpSum:
            rounded_up = self.quotient(ticks, -1).times(-1)
            return self._count_below(rounded_up, calendar)

        def count_through(ticks: CpSum) -> CpSum:
            next_tick = self.quotient(ticks, 1).plus(CpSum({}, 1))
            return self._count_below(next_tick, calendar)

        before_start, before_end = count_before(start), count_before(end)
        forward = self._maximum([before_end.minus(before_start), zero])
        through_start, through_end = count_through(start), count_through(end)
        backward = self._maximum([through_start.minus(through_end), zero])
        return forward.minus(backward)

    def _count_below(self, tick: CpSum, calendar: Domain) -> CpSum:
        """Return a sum that counts the calendar's ticks that are less than `tick`."""
        key = frozenset(tick.factors.items()), tick.constant, calendar
        if key in self._counts_below:
            return self._counts_below[key]
        first, past_last = CpSum({}, calendar.tick(0)), CpSum({}, calendar.tick(-1) + 1)
        clamped = self._maximum([self._minimum([tick, past_last]), first])
        if len(calendar.runs) == 1:
            count = self.quotient(first.minus(clamped), calendar.step).times(-1)
        else:
            # The count rises with the tick along a run, and stays level in the gap after it.
            firsts = [first for first, _ in calendar.runs]
            shifts = list(map(operator.sub, calendar.offsets, firsts))
            counts_in_gaps = [*calendar.offsets[1:], calendar.size]
            edges = [*firsts, calendar.tick(-1) + 2]
            shift, count_in_gap = self._step_functions(clamped, edges, [shifts, counts_in_gaps])
            count = self._minimum([clamped.plus(shift), count_in_gap])
        self._counts_below[key] = count
        return count

    def _step_functions(
        self, argument: CpSum, edges: list[int], tables: list[list[int]]
    ) -> list[CpSum]:
        """Return table[k] for each of the tables, where edges[k] <= argument < edges[k + 1]."""
        k = self.model.new_int_var(0, len(edges) - 2, "")
        entries = []
        for table in (edges[:-1], edges[1:], *tables):
            entry = self.model.new_int_var(within_limit(min(table)), within_limit(max(table)), "")
            self.model.add_element(k, table, entry)
            entries.append(self.include(entry, max(map(abs, table))))
        value, low, high = (self.as_cp_expression(each)[0] for each in (argument, *entries[:2]))
        self.model.add(low <= value)
        self.model.add(value < high)
        return entries[2:]

    def _maximum(self, parts: list[CpSum]) -> CpSum:
        if any(part.constant == math.inf for part in parts):
            return CpSum({}, math.inf)
        parts = [part for part in parts if part.constant != -math.inf]
        if not parts:
            return CpSum({}, -math.inf)
        scale = scale_for([n for part in parts for n in (*part.factors.values(), part.constant)])
        converted = [self.as_cp_expression(part.times(scale)) for part in parts]
        magnitude = max(magnitude for _, magnitude in converted)
        greatest = self.model.new_int_var(-magnitude, magnitude, "")
        self.model.add_max_equality(greatest, [expression for expression, _ in converted])
        return self.include(greatest, magnitude).times(1 / scale)

    def _minimum(self, parts: list[CpSum]) -> CpSum:
        return self._maximum([part.times(-1) for part in parts]).times(-1)


def code_of(variable: Variable, position: int) -> int:
    """The integer that stands in CP-SAT for a value: itself if it is one, or else its position."""
    return variable.domain.tick(position) if variable.domain.is_integer else position


def scale_for(numbers: list[Exact]) -> Fraction:
    """Return the least positive factor that makes all of the numbers whole."""
    fractions = [Fraction(number) for number in numbers]
    return Fraction(
        math.lcm(*(number.denominator for number in fractions)),
        math.gcd(*(number.numerator for number in fractions)) or 1,
    )


def within_limit(number: int) -> int:
    """Return the number, or raise LimitError if it is too large for CP-SAT."""
    if abs(number) > MAX_MAGNITUDE:
        raise LimitError(
            f"CP-SAT cannot hold {number}: its numbers must stay below 2**62. Factors are scaled "
            "to whole numbers, so for a float with many digits, such as 1/7, write Fraction(1, 7)"
        )
    return number
