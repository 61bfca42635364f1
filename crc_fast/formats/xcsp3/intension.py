"""XCSP3's functional expressions: in closed form where they are linear, else as predicates.

div and mod round towards zero, as in XCSP3's own tools. A comparison with a part that has no
value, such as a division by zero, is false.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple, TypeAlias

from crc_fast.formats.document import excerpt
from crc_ref.model import Condition, FormatError, LimitError, Variable, maximum, minimum
from crc_ref.model.arithmetic import measure
from crc_ref.model.condition import as_condition, joined
from crc_ref.model.expression import Expression
from crc_ref.model.piecewise import Extreme, Piecewise, extremes, piecewise
from crc_ref.model.relations import Predicate
from crc_ref.model.scope import MAX_NESTING, Scope, joint_scope
from crc_ref.model.values import Value

MAX_BITS = 4096


class Call(NamedTuple):
    function: str
    arguments: tuple[Tree, ...]

    def __str__(self) -> str:
        return f"{self.function}({','.join(map(str, self.arguments))})"


# A string is a symbolic value.
Tree: TypeAlias = Call | Variable | int | str


def _quotient(a: int, b: int) -> int:
    return abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)


def _power(base: int, exponent: int) -> int:
    if exponent < 0:
        raise ZeroDivisionError
    if abs(base) > 1 and exponent > MAX_BITS:
        raise LimitError(f"pow({base},{exponent}) has more than {MAX_BITS} bits")
    return int(base**exponent)


# The least and most operands, and the meaning on values.
_Meaning: TypeAlias = tuple[int, float, Callable[..., Value]]
_ARITHMETIC: dict[str, _Meaning] = {
    "neg": (1, 1, operator.neg),
    "abs": (1, 1, abs),
    "add": (2, math.inf, lambda *terms: reduce(operator.add, terms)),
    "sub": (2, 2, operator.sub),
    "mul": (2, math.inf, lambda *factors: reduce(operator.mul, factors)),
    "dist": (2, 2, lambda a, b: abs(a - b)),
}
_ORDERS: dict[str, _Meaning] = {
    name: (2, 2, getattr(operator, name)) for name in ("lt", "le", "ge", "gt")
}
_TESTS: dict[str, _Meaning] = _ORDERS | {
    "eq": (2, math.inf, lambda *values: len(set(values)) == 1),
    "ne": (2, math.inf, lambda *values: len(set(values)) == len(values)),
    "in": (2, 2, lambda value, members: value in members),
    "notin": (2, 2, lambda value, members: value not in members),
}
_MEANINGS: dict[str, _Meaning] = _ARITHMETIC | _TESTS
_MEANINGS |= {
    "div": (2, 2, _quotient),
    "mod": (2, 2, lambda a, b: a - b * _quotient(a, b)),
    "sqr": (1, 1, lambda a: a * a),
    "pow": (2, 2, _power),
    "min": (2, math.inf, min),
    "max": (2, math.inf, max),
    "set": (0, math.inf, lambda *members: members),
    "not": (1, 1, operator.not_),
    "and": (2, math.inf, lambda *parts: all(parts)),
    "or": (2, math.inf, lambda *parts: any(parts)),
    "xor": (2, math.inf, lambda *parts: sum(map(bool, parts)) % 2),
    "iff": (2, math.inf, lambda *parts: all(parts) or not any(parts)),
    "imp": (2, 2, lambda premise, consequence: not premise or bool(consequence)),
    "if": (3, 3, lambda test, then, otherwise: then if test else otherwise),
}


def parse_tree(text: str, atom: Callable[[str], Tree]) -> Tree:
    """`atom` turns a word that is not a function into a variable or a value."""
    open_calls: list[tuple[str, list[Tree]]] = [("", [])]
    expecting = True
    for word, bracket, mark in re.findall(r"([^\s(),]+)\s*(\(?)|([(),])", text):
        if bool(word) != expecting and not (mark == ")" and not open_calls[-1][1]):
            raise FormatError(f"{excerpt(word or mark)} is out of place in {excerpt(text.strip())}")
        if bracket:
            open_calls.append((word, []))
            if len(open_calls) > MAX_NESTING:
                raise LimitError(f"an expression can be nested at most {MAX_NESTING} deep")
        elif word:
            open_calls[-1][1].append(atom(word))
        elif mark == "(" or len(open_calls) == 1:
            raise FormatError(f"{mark!r} is out of place in {excerpt(text.strip())}")
        elif mark == ")":
            call = checked_call(*open_calls.pop())
            open_calls[-1][1].append(call)
        expecting = bool(bracket) or mark == ","
    if len(open_calls) > 1 or expecting:
        raise FormatError(f"{excerpt(text.strip())} is incomplete")
    return open_calls[0][1][0]


def checked_call(function: str, arguments: list[Tree]) -> Call:
    if function not in _MEANINGS:
        raise FormatError(f"the operator {excerpt(function)} is not supported")
    least, most, _ = _MEANINGS[function]
    if not least <= len(arguments) <= most:
        raise FormatError(f"{function} cannot take {len(arguments)} operands")
    for index, argument in enumerate(arguments):
        is_set = isinstance(argument, Call) and argument.function == "set"
        if is_set != (function in ("in", "notin") and index == 1):
            raise FormatError("set(...) goes second in in(...) and notin(...), and nowhere else")
        if _is_symbolic(argument) and function not in ("eq", "ne", "in", "notin", "set"):
            raise FormatError(f"{function} needs integers, and {argument} is symbolic")
    return Call(function, tuple(arguments))


def _is_symbolic(tree: Tree) -> bool:
    return isinstance(tree, str) or (isinstance(tree, Variable) and not tree.domain.is_integer)


def as_constraint(tree: Tree) -> Condition:
    if _is_symbolic(tree) or (isinstance(tree, Call) and tree.function == "set"):
        raise FormatError(f"{tree} is not true or false")
    scope = _scope(tree)
    try:
        return _as_test(_closed(tree))
    except (TypeError, ValueError, LimitError):
        if not scope:
            return as_condition(bool(_evaluate(tree, {})))
        return Predicate(scope[0], scope[-1], _Evaluator(tree, scope))


def _scope(tree: Tree) -> Scope:
    if isinstance(tree, Call):
        return reduce(joint_scope, map(_scope, tree.arguments), ())
    return (tree,) if isinstance(tree, Variable) else ()


def _closed(tree: Tree) -> Value:
    """The tree in the model's own terms. Raises TypeError or ValueError if it has none."""
    if not isinstance(tree, Call):
        return tree
    function, arguments = tree
    if function == "set":
        return list(map(_closed, arguments))
    if not _scope(tree):
        try:
            return _evaluate(tree, {})
        except ZeroDivisionError:
            raise ValueError from None
    parts = list(map(_closed, arguments))
    if function in _TESTS and any(isinstance(part, Condition) for part in parts):
        raise TypeError
    if function in _ARITHMETIC or function in _ORDERS:
        return _MEANINGS[function][2](*parts)
    match function, parts:
        case "min" | "max", _:
            return (maximum if function == "max" else minimum)(parts)
        case "div" | "mod", [a, int(divisor)] if divisor > 0 and _is_natural(a):
            return a // divisor if function == "div" else a % divisor
        case "eq", _:
            return _joined("&", [a == b for a, b in pairwise(parts)])
        case "ne", _ if len(parts) <= 4:
            return _joined("&", [a != b for a, b in combinations(parts, 2)])
        case "in" | "notin", [Expression() as a, members] if all(
            type(m) is int for m in members
        ) and not _is_symbolic(arguments[0]):
            return a.isin(members) if function == "in" else ~a.isin(members)
        case "in" | "notin", [a, members] if not any(isinstance(m, Condition) for m in members):
            inside = _joined("|", [a == member for member in members] or [False])
            return inside if function == "in" else ~inside
        case "not", [part]:
            return ~_as_test(part)
        case "and" | "or", _:
            return _joined("&" if function == "and" else "|", parts)
        case "imp", [premise, consequence]:
            return _as_test(premise).implies(_as_test(consequence))
        case "iff", [a, b]:
            return as_condition(_as_test(a) == _as_test(b))
        case "xor", [a, b]:
            return _as_test(a) ^ _as_test(b)
    raise TypeError


def _as_test(part: Value) -> Condition:
    return as_condition(part != 0 if isinstance(part, Expression | int) else part)


def _joined(connective: str, parts: list[Value]) -> Condition:
    return joined(connective, map(_as_test, parts))


def _is_natural(term: Value) -> bool:
    """Whether it is plainly never negative, so that rounding towards zero is rounding down."""
    if not isinstance(term, Expression):
        return False
    scope, _ = measure([term])
    shape = piecewise(term, {x.position for x in scope})
    ends = {x.position: (x.domain[0], x.domain[-1]) for x in scope}
    return bool(_least(shape, ends) >= 0)


def _least(shape: Piecewise, ends: dict[int, tuple[int, int]]) -> Value:
    if isinstance(shape, Extreme):
        return (max if shape.greatest else min)(_least(part, ends) for part in shape.parts)
    terms = [(atom, int(factor)) for atom, factor in shape.terms.items()]
    return shape.constant + extremes(terms, ends)[0]


def _evaluate(tree: Tree, values: dict[int, Value]) -> Value:
    if not isinstance(tree, Call):
        return tree.evaluate(values) if isinstance(tree, Variable) else tree
    function, arguments = tree
    if function == "if":
        return _evaluate(arguments[1 if _evaluate(arguments[0], values) else 2], values)
    try:
        value = _MEANINGS[function][2](*(_evaluate(argument, values) for argument in arguments))
    except ZeroDivisionError:
        if function not in _TESTS:
            raise
        return False
    if isinstance(value, int) and value.bit_length() > MAX_BITS:
        raise LimitError(f"a value of {excerpt(str(tree))} has more than {MAX_BITS} bits")
    return value


@dataclass(frozen=True, eq=False)
class _Evaluator:
    """A class and not a closure, so that the problem pickles."""

    tree: Tree
    scope: Scope

    def __call__(self, a: Value, b: Value) -> bool:
        try:
            return bool(
                _evaluate(self.tree, {self.scope[0].position: a, self.scope[-1].position: b})
            )
        except ZeroDivisionError:
            return False

    def __str__(self) -> str:
        return str(self.tree)
