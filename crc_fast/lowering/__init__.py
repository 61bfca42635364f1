"""`lower` takes a Problem and gives the flat arrays of crc_fast.network, or NotCRCError.

Its Axes lead back from coordinates to the user's values. A Growth lowers one more constraint.
"""

from crc_fast.lowering.axes import Axes, Axis
from crc_fast.lowering.driver import Lowered, lower
from crc_fast.lowering.growth import Growth
from crc_fast.lowering.outline import onward_limits, outline

__all__ = [
    "Axes",
    "Axis",
    "Growth",
    "Lowered",
    "lower",
    "onward_limits",
    "outline",
]
