"""Maximum cardinality search (Tarjan and Yannakakis), in O(n + e).

Its order is a perfect elimination order exactly when the graph is chordal.
"""

from __future__ import annotations

import numpy as np

from crc_fast.elimination.graph import NONE, Buckets, Graph, new_buckets, put, take
from crc_fast.runtime import Int32s, kernel, wide


def cardinality_order(graph: Graph) -> Int32s:
    order = np.empty(len(graph.start) - 1, dtype=np.int32)
    _search(graph, new_buckets(len(order)), order)
    return order


@kernel
def _search(graph: Graph, buckets: Buckets, order: Int32s) -> None:
    """Fill `order` from its end, always with a variable that has the most neighbours placed."""
    for variable in range(len(order)):
        put(buckets, variable, 0)
    most = 0
    for turn in range(len(order) - 1, -1, -1):
        while buckets.first[most] == NONE:
            most -= 1
        variable = order[turn] = wide(buckets.first[most])
        take(buckets, variable)
        for k in range(graph.start[variable], graph.start[variable + 1]):
            neighbour = wide(graph.adjacent[k])
            placed = wide(buckets.key[neighbour])
            if placed != NONE:
                take(buckets, neighbour)
                put(buckets, neighbour, placed + 1)
        most += 1
