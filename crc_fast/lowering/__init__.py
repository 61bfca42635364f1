"""`lower` takes a Problem and gives the flat arrays of crc_fast.network, or NotCRCError.

Its Axes lead back from coordinates to the user's values.
"""

from crc_fast.lowering.axes import Axes, Axis
from crc_fast.lowering.builder import Builder
from crc_fast.lowering.driver import Lowered, extend, lower
from crc_fast.lowering.outline import Grid, outline

__all__ = ["Axes", "Axis", "Builder", "Grid", "Lowered", "extend", "lower", "outline"]
