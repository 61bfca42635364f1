"""Why a sum can be no less, and the whole numbers that flows are counted in."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from crc_fast.propagation import Line, Reach
from crc_fast.runtime import Integers
from crc_ref.model.quantities import common_unit
from crc_ref.model.values import Rational


@dataclass
class Reasons:
    """Facts, each with its weight. Take them from the sum, and what is left depends on one variable
    at a time, and is least at the optimum given the bounds of `nodes`."""

    nodes: set[int] = field(default_factory=set)
    lags: list[tuple[Rational, Line]] = field(default_factory=list)
    # The constraint, what is given, and what that gives.
    implications: list[tuple[Rational, int, Reach, Reach]] = field(default_factory=list)
    # A term's place, and the slopes by variable of a line that lies below it.
    lines: list[tuple[Rational, int, dict[int, Rational]]] = field(default_factory=list)


def in_whole_units(numbers: Integers) -> tuple[Integers, Fraction]:
    """They are of int64 if no sum of them can overflow."""
    unit: Rational = 1
    if numbers.dtype == object:
        unit = common_unit(numbers)
        numbers = numbers if unit == 1 and set(map(type, numbers)) == {int} else numbers // unit
    # Floats are near enough, and cannot wrap round.
    is_small = np.abs(numbers if numbers.dtype == object else 1.0 * numbers).sum() < 2**62
    return numbers.astype(np.int64 if is_small else object, copy=False), Fraction(unit)
