"""Checking a lag that is counted in positions of a calendar.

Where a calendar is the domain of both x and y, elapsed(x, y, calendar) is the position of y less
that of x. So such lags add up as those between integers do.
"""

from __future__ import annotations

import math

from crc_ref.model import Condition, Variable
from crc_ref.model.language import COMPARE, Comparison, Elapsed, Junction
from crc_ref.model.proofs import Lag
from crc_ref.model.values import amount, is_number


def implies_counted_lag(condition: Condition, lag: Lag) -> bool:
    """Whether the condition, or a part that it joins with &, limits elapsed() as the lag says."""
    if isinstance(condition, Junction) and condition.operator == "&":
        return any(implies_counted_lag(part, lag) for part in condition.operands)
    has_unit_factors = (lag.x_factor, lag.y_factor) in ((1, 1), (-1, -1))
    if not (isinstance(condition, Comparison) and has_unit_factors):
        return False
    elapsed, written_limit = condition.operands
    if not (isinstance(elapsed, Elapsed) and is_number(written_limit)):
        return False
    if isinstance(limit := amount(written_limit), float):  # an infinity, which gives no lag
        return False
    ends = [
        end.position
        for end in elapsed.operands
        if isinstance(end, Variable) and end.domain == elapsed.calendar
    ]
    if set(ends) != {lag.x, lag.y}:
        return False
    # The lag says that sign * elapsed >= gap, so every number below the gap breaks it. A
    # comparison changes its outcome only at its limit, so three of those numbers stand for all.
    sign = lag.x_factor if ends[0] == lag.x else -lag.x_factor
    greatest = lag.gap - 1
    nearest_to_limit = math.floor(min(greatest, sign * limit))
    breaking = (greatest, nearest_to_limit, nearest_to_limit - 1)
    return not any(COMPARE[condition.operator](sign * number, limit) for number in breaking)
