"""Each link as two arcs, one forward and one backward, grouped by the node they leave."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crc_fast.network import BOUND, GAP, NOTHING, UNIT, Network
from crc_fast.runtime import (
    QUOTA,
    Records,
    UInt32s,
    Watch,
    helper,
    kernel,
    prefetch,
    unsigned,
    wide,
)

# `way` is twice the link's index, plus one if it is read backward. A UNIT link's constant
# is copied to `weight`, so that the commonest arcs need no second look-up.
ARC = np.dtype([("target", np.uint32), ("way", np.uint32), ("weight", np.int64)])
NOT_UNIT = NOTHING - 1
NEITHER = 2
# Memory is asked for ahead of its use where there are more nodes than this.
LARGE = 1 << 14
_AHEAD = 16


class Graph(NamedTuple):
    """The arcs that leave a node are arcs[start[node]:start[node + 1]]."""

    start: UInt32s
    arcs: Records  # ARC
    skipped: int  # no arcs leave lower bounds if this is 0, or upper ones if it is 1


class Survey(NamedTuple):
    """What a network's links have in common."""

    # No upper bound forces a lower one. The lower bounds of a closed box are then a solution.
    least_fits: bool
    # The mirror of that.
    greatest_fits: bool
    # There are only bounds and unit coefficients, on domains with no gaps.
    octagon: bool


def survey(network: Network) -> Survey:
    least_fits, greatest_fits, only_units = _survey(network.links)
    return Survey(least_fits, greatest_fits, only_units and not network.gapped)


def build_graph(network: Network, watch: Watch, skipped: int = NEITHER) -> Graph:
    """A counting sort. Counts go two places up, so that filling slides them into place."""
    links, start = network.links, np.zeros(2 * len(network.axis_of) + 2, dtype=np.uint32)
    for piece in watch.pieces(len(links), QUOTA):
        _count(links[piece], start, skipped)
    np.add.accumulate(start, out=start)
    graph = Graph(start, np.empty(start[-1], dtype=ARC), skipped)
    for piece in watch.pieces(len(links), QUOTA):
        _fill(links[piece], piece.start, graph)
    return Graph(start[:-1], graph.arcs, skipped)


@kernel
def _survey(links: Records) -> tuple[bool, bool, bool]:
    least_fits = greatest_fits = only_units = True
    for link in links:
        from_upper, to_upper = link["source"] & 1, link["target"] & 1
        least_fits &= from_upper <= to_upper
        greatest_fits &= from_upper >= to_upper
        only_units &= (link["kind"] == UNIT) | (link["kind"] == BOUND)
    return least_fits, greatest_fits, only_units


@kernel
def _count(links: Records, start: UInt32s, skipped: int) -> None:
    for index in range(len(links)):
        link = links[index]
        if len(start) > LARGE:
            _fetch_starts(links, start, index)
        for node in (wide(link["source"]), wide(link["target"]) ^ 1):
            if node & 1 != skipped:
                start[unsigned(node + 2)] += 1


@kernel
def _fill(links: Records, first: int, graph: Graph) -> None:
    start = graph.start
    for index in range(len(links)):
        link, coming = links[index], links[min(index + _AHEAD, len(links) - 1)]
        if len(start) > LARGE:
            _fetch_starts(links, start, index)
            prefetch(graph.arcs, wide(start[coming["source"] + 1]))
            prefetch(graph.arcs, wide(start[(coming["target"] ^ 1) + 1]))
        source, target = wide(link["source"]), wide(link["target"])
        weight = link[GAP] if link["kind"] == UNIT else NOT_UNIT
        for backward in range(2):
            if source & 1 != graph.skipped:
                arc = graph.arcs[start[source + 1]]
                arc["target"], arc["weight"] = target, weight
                arc["way"] = 2 * (first + index) + backward
                start[source + 1] += 1
            source, target = target ^ 1, source ^ 1


@helper
def _fetch_starts(links: Records, start: UInt32s, index: int) -> None:
    coming = links[min(index + 2 * _AHEAD, len(links) - 1)]
    prefetch(start, wide(coming["source"]))
    prefetch(start, wide(coming["target"]))
