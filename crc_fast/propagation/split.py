"""From a closed box to a solution, by splitting ranges. No split is ever taken back.

A point is clamped into the box as the box shrinks. Clamping is a median, and CRC relations
are closed under medians, so a link that the point satisfies stays satisfied. One pass over
the links therefore suffices: while a link is broken, split the range of its source.

If one half of a range propagates without failure, the problem has a solution only if that
half has one. The two halves take turns with doubling budgets, so the work wasted on a half
that fails is at most a constant times the work that is kept.
"""

from __future__ import annotations

import math

import numpy as np

from crc_fast.network import BEYOND, Network, implied, snapped
from crc_fast.propagation.box import CLOSED, EMPTY, PAUSED, Box, demand, propagate, release
from crc_fast.propagation.graph import Graph
from crc_fast.runtime import Int64s, Record, Records, fields, helper, kernel, wide

# The pass has checked `done` links and is at `link`, which it has `split` so many times.
# While `racing`, the half "node >= level" is being tried until the work reaches `deadline`.
PASS = fields("done link stride allowance split racing node level budget deadline")


def scattering_stride(count: int) -> int:
    """A step that visits 0..count-1 modulo count, each visit far from the recent ones.

    Walking a long chain in order would push a bound down the whole of it at every step.
    """
    stride = max(1, round(count * (math.sqrt(5) - 1) / 2))
    while math.gcd(stride, count) != 1:
        stride += 1
    return stride


def new_pass(network: Network, graph: Graph, narrow: bool) -> Records:
    """Where ranges are `narrow` no bound can move often, and going in order suits the cache."""
    progress = np.zeros(1, dtype=PASS)
    progress["stride"] = 1 if narrow else scattering_stride(len(network.links))
    # Enough for a half to scan some typical nodes.
    progress["allowance"] = 16 * (1 + len(graph.arcs) // len(graph.start))
    return progress


@kernel
def start_at_centre(network: Network, graph: Graph, box: Box, point: Int64s, octagon: bool) -> None:
    """The centre of a closed box satisfies every linear link, but for rounding.

    In an `octagon` the integers next to the centre form a closed box, which replaces this one.
    """
    for variable in range(len(point)):
        lower, upper = 2 * variable, 2 * variable + 1
        twice = box.bound[lower] - box.bound[upper]
        arcs_up, arcs_down = (
            graph.start[upper] - graph.start[lower],
            graph.start[upper + 1] - graph.start[upper],
        )
        centre = (twice + (arcs_up < arcs_down)) >> 1
        point[variable] = snapped(network, lower, centre) if network.gapped else centre
        if octagon:
            box.bound[lower], box.bound[upper] = twice >> 1, -twice >> 1


@kernel
def repair(
    network: Network, graph: Graph, box: Box, point: Int64s, progress: Records, quota: int
) -> int:
    """CLOSED once the clamped point is a solution; EMPTY if both halves of a split fail."""
    state, turn = box.state[0], progress[0]
    work_limit = state["work"] + quota
    while turn["racing"] or _next_split(network, box, point, turn):
        outcome = propagate(network, graph, box, min(work_limit, turn["deadline"]))
        if outcome == PAUSED and work_limit < turn["deadline"]:
            return PAUSED
        release(box, outcome == CLOSED)
        if outcome == CLOSED:
            turn["racing"] = False
        elif turn["deadline"] == BEYOND:
            return EMPTY
        else:
            turn["node"], turn["level"] = turn["node"] ^ 1, 1 - turn["level"]
            turn["budget"] *= 2
            turn["deadline"] = state["work"] + turn["budget"] if outcome == PAUSED else BEYOND
            demand(network, box, turn["node"], turn["level"])
    return CLOSED


@helper
def clamped(box: Box, point: Int64s, node: int) -> int:
    level = -point[node >> 1] if node & 1 else point[node >> 1]
    return int(min(max(level, box.bound[node]), -box.bound[node ^ 1]))


@helper
def _next_split(network: Network, box: Box, point: Int64s, turn: Record) -> bool:
    """Start a race at the next broken link. False if none is left."""
    count = len(network.links)
    while turn["done"] < count:
        link = network.links[turn["link"]]
        source = wide(link["source"])
        level, held = clamped(box, point, source), clamped(box, point, wide(link["target"]))
        if implied(network, link, 0, level, held) > held:
            # Holding the source where it is mends the link at once. Failing that, bisect.
            if turn["split"]:
                level -= (level - box.bound[source]) >> 1
            turn["node"], turn["level"], turn["racing"] = source, level, True
            turn["split"] += 1
            turn["budget"] = turn["allowance"]
            turn["deadline"] = box.state[0]["work"] + turn["budget"]
            return demand(network, box, source, level)
        following = turn["link"] + turn["stride"]
        turn["link"] = following - count if following >= count else following
        turn["done"] += 1
        turn["split"] = 0
    return False
