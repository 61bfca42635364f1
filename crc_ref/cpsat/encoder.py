"""A problem as an OR-Tools CP-SAT model, in CP-SAT's own constraints."""

from __future__ import annotations

import math
from collections.abc import Hashable
from fractions import Fraction
from itertools import product
from typing import TypeAlias

from crc_ref.model import Condition, LimitError, Problem, Variable
from crc_ref.model.condition import Junction, Negation, Truth
from crc_ref.model.expression import COMPARE, Comparison, Expression
from crc_ref.model.extras import needs_extra
from crc_ref.model.relations import Table
from crc_ref.model.values import Rational

with needs_extra("cpsat"):
    from ortools.sat.python import cp_model

Literal: TypeAlias = cp_model.LiteralT
MAX_MAGNITUDE = 2**62 - 1
MAX_LISTED = 10**7


def to_cp_model(problem: Problem) -> tuple[cp_model.CpModel, dict[Hashable, cp_model.IntVar]]:
    """The model, and its variables by name. The problem need not be CRC.

    An integer variable holds its value; any other holds its value's position in the domain.
    Helper variables are determined by these, so enumeration finds each solution once.
    """
    encoder = _Encoder(problem)
    for constraint in problem.constraints:
        encoder.enforce(constraint.condition, True, [])
    if complaint := encoder.model.validate():
        raise LimitError(f"CP-SAT cannot hold this problem: {complaint}")
    return encoder.model, {x.name: encoder.variables[x.position] for x in problem.variables}


class _Encoder:
    def __init__(self, problem: Problem) -> None:
        self.model = cp_model.CpModel()
        self.variables = [self.declare(variable) for variable in problem.variables]
        self.reach = [
            max(abs(x.domain.runs[0][0]), x.domain.runs[-1][1]) for x in problem.variables
        ]

    def declare(self, variable: Variable) -> cp_model.IntVar:
        runs, step = variable.domain.runs, variable.domain.step
        first, last = _checked(runs[0][0]), _checked(runs[-1][1])
        if step == 1:
            values = cp_model.Domain.from_intervals([list(run) for run in runs])
            return self.model.new_int_var_from_domain(values, str(variable))
        declared = self.model.new_int_var(first, last, str(variable))
        strides = self.model.new_int_var(0, variable.domain.size - 1, "")
        self.model.add(declared == first + _checked(step) * strides)
        return declared

    def enforce(self, condition: Condition, wanted: bool, when: list[Literal]) -> None:
        """If all of `when` are true, `condition` comes out as `wanted`."""
        match condition:
            case Truth():
                self.model.add(condition.value == wanted).only_enforce_if(when)
            case Negation():
                self.enforce(condition.part, not wanted, when)
            case Junction() if (condition.operator == "&") == wanted:
                for part in condition.parts:
                    self.enforce(part, wanted, when)
            case Junction():
                literals = [self.reify(part) for part in condition.parts]
                clause = literals if wanted else [~literal for literal in literals]
                self.model.add_bool_or(clause).only_enforce_if(when)
            case Comparison():
                self.compare(condition, wanted, when)
            case _:
                self.list_tuples(condition, wanted, when)

    def reify(self, condition: Condition) -> cp_model.IntVar:
        literal = self.model.new_bool_var("")
        self.enforce(condition, True, [literal])
        self.enforce(condition, False, [~literal])
        return literal

    def compare(self, comparison: Comparison, wanted: bool, when: list[Literal]) -> None:
        constant, holds = comparison.difference.constant, COMPARE[comparison.operator]
        if isinstance(constant, float):
            self.enforce(Truth(holds(constant, 0)), wanted, when)
            return
        total, scale, reach = self.scaled(comparison.difference, with_constant=False)
        # The comparison changes its mind only around `threshold`.
        threshold = min(max(-constant * scale, Fraction(-reach - 1)), Fraction(reach + 1))
        pieces = [
            (-reach, math.ceil(threshold) - 1, -1),
            (math.ceil(threshold), math.floor(threshold), 0),
            (math.floor(threshold) + 1, reach, 1),
        ]
        allowed = [[lo, hi] for lo, hi, sign in pieces if lo <= hi and holds(sign, 0) == wanted]
        if not allowed:
            # CP-SAT takes a sum with no terms to lie in an empty domain.
            self.enforce(Truth(False), True, when)
            return
        domain = cp_model.Domain.from_intervals(allowed)
        self.model.add_linear_expression_in_domain(total, domain).only_enforce_if(when)

    def scaled(
        self, expression: Expression, with_constant: bool = True
    ) -> tuple[cp_model.LinearExpr, Fraction, int]:
        """The expression times a scale that makes it whole, that scale, and its magnitude."""
        addends: list[tuple[Rational, cp_model.IntVar | int, int]] = [
            (factor, self.variables[x], self.reach[x]) for x, factor in expression.terms.items()
        ]
        if with_constant:
            addends.append((Fraction(expression.constant), 1, 1))
        for factor, inner in expression.absolutes:
            total, scale, reach = self.scaled(inner)
            magnitude = self.model.new_int_var(0, reach, "")
            self.model.add_abs_equality(magnitude, total)
            addends.append((factor / scale, magnitude, reach))
        scale = Fraction(
            math.lcm(*(factor.denominator for factor, _, _ in addends)),
            math.gcd(*(factor.numerator for factor, _, _ in addends)) or 1,
        )
        factors = [_checked(int(factor * scale)) for factor, _, _ in addends]
        reach = _checked(int(sum(abs(factor * scale) * size for factor, _, size in addends)))
        return cp_model.LinearExpr.weighted_sum([x for _, x, _ in addends], factors), scale, reach

    def list_tuples(self, condition: Condition, wanted: bool, when: list[Literal]) -> None:
        scope = condition.scope
        if isinstance(condition, Table) and len(scope) == 2:
            cells, allowed = sorted(condition.cells), condition.allowed == wanted
            tuples = [[_code(x, at) for x, at in zip(scope, cell, strict=True)] for cell in cells]
        else:
            if math.prod(x.domain.size for x in scope) > MAX_LISTED:
                raise LimitError(f"{condition} has more than {MAX_LISTED:,} pairs to list")
            coded = ([(value, _code(x, at)) for at, value in enumerate(x.domain)] for x in scope)
            allowed = True
            tuples = [
                [code for _, code in point]
                for point in product(*coded)
                if condition.allows(*(value for value, _ in point)) == wanted
            ]
        add = (
            self.model.add_allowed_assignments if allowed else self.model.add_forbidden_assignments
        )
        add([self.variables[x.position] for x in scope], tuples).only_enforce_if(when)


def _code(variable: Variable, position: int) -> int:
    return int(variable.domain[position]) if variable.domain.is_integer else position


def _checked(number: int) -> int:
    if abs(number) > MAX_MAGNITUDE:
        raise LimitError(f"CP-SAT cannot hold {number}: its numbers must stay below 2**62")
    return number
