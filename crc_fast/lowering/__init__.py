"""`lower` takes a Problem and gives the flat arrays of crc_fast.network, or NotCRCError.

Its Axes lead back from coordinates to the user's values.
"""

from crc_fast.lowering.axes import Axes, Axis
from crc_fast.lowering.driver import Lowered, extended, lower, lower_assumptions
from crc_fast.lowering.outline import onward_limits, outline

__all__ = [
    "Axes",
    "Axis",
    "Lowered",
    "extended",
    "lower",
    "lower_assumptions",
    "onward_limits",
    "outline",
]
