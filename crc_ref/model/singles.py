"""Constraints that were added one at a time, kept as flat rows wherever they have them.

Beside its rows each keeps its tokens, from which the condition is made again on request. So
what prints, and what the reference and the checkers judge, owes nothing to the rows.
"""

from __future__ import annotations

import operator
import struct
from array import array
from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from crc_ref.model.comparison import COMPARE
from crc_ref.model.condition import Condition, as_condition
from crc_ref.model.values import Value

ROW = np.dtype(
    [(name, np.int32) for name in ("constraint", "x", "y")] + [(name, np.int64) for name in "abc"]
)
_packed = struct.Struct("=iiiqqq").pack
_UNARY: dict[str, Callable[[Value], Value]] = {
    "negative": operator.neg,
    "abs": abs,
    "~": operator.invert,
}
_BINARY: dict[str, Callable[[Value, Value], Value]] = COMPARE | {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "&": operator.and_,
    "|": operator.or_,
    "implies": lambda premise, consequence: premise.implies(consequence),
}


class Singles:
    def __init__(self) -> None:
        self.positions = array("i")
        # Each ROW says a*x + b*y <= c. Of the bounds in `choices`, one in each two must hold.
        self.rows = bytearray()
        self.choices = bytearray()
        # The positions of those that have no rows. Such a condition is its own one token.
        self.intricate: list[int] = []
        self._tokens: list[Value] = []
        self._starts = array("q")

    def append(self, position: int, condition: Condition) -> None:
        packed = b""
        try:
            for x, y, a, b, c in condition.rows:
                packed += _packed(position, x, y, a, b, c)
        except struct.error:  # a number is past 64 bits
            packed = b""
        self.positions.append(position)
        self._starts.append(len(self._tokens))
        self._tokens += condition.tokens if packed else (condition,)
        if not packed:
            self.intricate.append(position)
        elif condition.either:
            self.choices += packed
        else:
            self.rows += packed

    def condition(self, position: int) -> Condition | None:
        """None if the constraint at `position` is not a single one."""
        index = bisect_left(self.positions, position)
        if index == len(self.positions) or self.positions[index] != position:
            return None
        stack: list[Value] = []
        start, stop = [*self._starts[index : index + 2], len(self._tokens)][:2]
        for token in self._tokens[start:stop]:
            if not isinstance(token, str):
                stack.append(token)
            elif token in _UNARY:
                stack[-1] = _UNARY[token](stack[-1])
            else:
                stack[-2:] = [_BINARY[token](*stack[-2:])]
        return as_condition(stack[0])
