"""Variable elimination as a sparse factorisation, in O(n·σ²·d).

`analyse` takes a Network and a box, and gives an Analysis: order, fill, memory and work.
A Factor takes that, eliminates, and gives solutions, living values and relations.
"""

from crc_fast.elimination.analysis import MAX_WINDOW, Analysis, Budget, analyse, measured, windows
from crc_fast.elimination.factor import Factor, coordinates
from crc_fast.elimination.graph import constraint_graph
from crc_fast.elimination.loading import loaded_tables
from crc_fast.elimination.pattern import Order, choose_order, with_fill
from crc_fast.elimination.tables import Tables, alive_of, neighbours_of, width_of

__all__ = [
    "MAX_WINDOW",
    "Analysis",
    "Budget",
    "Factor",
    "Order",
    "Tables",
    "alive_of",
    "analyse",
    "choose_order",
    "constraint_graph",
    "coordinates",
    "loaded_tables",
    "measured",
    "neighbours_of",
    "width_of",
    "windows",
    "with_fill",
]
