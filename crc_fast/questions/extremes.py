"""The least and greatest value of an expression: a limit on it is one more constraint to try."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from crc_fast.propagation import Live
from crc_fast.questions.ledger import Ledger
from crc_ref.model import Constraint, NotCRCError
from crc_ref.model.arithmetic import measure
from crc_ref.model.comparison import General, value_of
from crc_ref.model.expression import Expression
from crc_ref.model.flat import reduced, rows_of
from crc_ref.model.piecewise import Piecewise, Sum, piecewise
from crc_ref.model.quantities import common_unit
from crc_ref.model.values import Rational, Value


class Extremes:
    """Of an expression on at most two variables, in amounts. `live` has the solutions."""

    def __init__(self, ledger: Ledger, live: Live, expression: Expression) -> None:
        self._ledger, self._live, self._expression = ledger, live, expression
        self._scope, self._depth = measure([expression])
        self._variables = [x.position for x in self._scope]
        numbers = list(_numbers_in(piecewise(expression, self._variables)))
        if any(isinstance(number, float) for number in numbers):
            raise ValueError(
                f"bounds_of needs finite numbers, and {expression} has an infinite one"
            )
        # Every value that it can have is a multiple of this.
        self._unit = common_unit(numbers)

    def greatest(self, sign: int = 1) -> Rational:
        """Of `sign` times the expression. Strides double from a good guess until one fails."""
        best, ceiling, stride = self._guess(sign), None, 1
        while ceiling is None or best < ceiling:
            goal = best + stride if ceiling is None else (best + ceiling + 1) // 2
            found, stride = self._at_least(sign, goal), 2 * stride
            best, ceiling = (best, goal - 1) if found is None else (found, ceiling)
        return best * self._unit

    def _guess(self, sign: int) -> int:
        """Each variable in turn goes as far as it can towards the best corner of the box.

        Among lags, that is already the answer for a difference.
        """
        live = self._live
        live.close_upper()
        corners = product(*((2 * x, 2 * x + 1) for x in self._variables))
        best = max(
            corners,
            key=lambda nodes: self._units(
                sign, [(-1) ** (node & 1) * live.bound.item(node) for node in nodes]
            ),
        )
        mark = live.mark()
        for node in best:
            live.hold(node, live.least(node))
        guess = self._units(sign, list(map(live.coordinate, self._variables)))
        live.rewind(mark)
        return guess

    def _at_least(self, sign: int, goal: int) -> int | None:
        """What some solution comes to that reaches the goal, if one does."""
        live, growth = self._live, self._ledger.growth
        live.watch.check()
        limit = Constraint("a limit to try", self._limit(sign, sign * goal * self._unit), 0)
        filled, mark = growth.filled, live.mark()
        try:
            links, found = self._ledger.links_of(limit, live.watch), None
        except NotCRCError as error:
            raise ValueError(
                f"the bounds of {self._expression} are found by trying limits on it, and {limit} "
                "is not CRC: ask about each of its linear parts, such as y - x for abs(y - x)"
            ) from error
        if links is not None and live.extend(links, mark):
            found = self._units(sign, list(map(live.coordinate, self._variables)))
            live.rewind(mark)
        growth.filled = filled
        return found

    def _limit(self, sign: int, amount: Rational) -> Value:
        """An amount is no date, so among times this bypasses the operators' test of dimensions."""
        expression, operator = self._expression, ">=" if sign > 0 else "<="
        if not expression.dimension:
            return expression >= amount if sign > 0 else expression <= amount
        limit = General(operator, (expression, amount), self._scope, self._depth)
        if expression.linear:
            x, a, y, b, c, _ = expression.linear
            y = x if y is None else y
            rows = rows_of(x.position, y.position, a * x.unit, b * y.unit, operator, amount - c)
            limit.rows = tuple(map(reduced, rows))
        return limit

    def _units(self, sign: int, coordinates: list[int]) -> int:
        axes, places = self._ledger.axes, zip(self._variables, coordinates, strict=True)
        amount = value_of(self._expression, {x: axes[x].value(at) for x, at in places})
        return int(sign * amount // self._unit)


def _numbers_in(shape: Piecewise) -> Iterator[Value]:
    if isinstance(shape, Sum):
        yield from (*shape.terms.values(), shape.constant)
    else:
        for part in shape.parts:
            yield from _numbers_in(part)
