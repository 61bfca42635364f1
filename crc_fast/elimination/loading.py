"""Intersecting a network's links into the tables, in O(d) each."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from crc_fast.elimination.analysis import Analysis
from crc_fast.elimination.tables import Tables, alive_of, find, neighbours_of, width_of
from crc_fast.network import (
    NOTHING,
    STAIRS,
    Network,
    ends_of,
    implied,
    level_of,
    packed_floor,
    rank_of,
    stair,
    staircase,
)
from crc_fast.runtime import (
    QUOTA,
    VECTOR_BYTES,
    Cells,
    Flags,
    Int32s,
    Int64s,
    Record,
    Watch,
    helper,
    kernel,
    unsigned,
    wide,
)

# With this many rows it pays to finish one block, while it is in the cache, before the next.
_TALL = 500


class Column(NamedTuple):
    """Where a link lands. For each rank of its near end, up to `rows`, cells[at + rank * step]
    holds the least rank allowed to its far end, which has `size` of them."""

    cells: Cells
    at: int
    step: int
    rows: int
    size: int


def loaded_tables(analysis: Analysis, watch: Watch) -> Tables:
    """The network's own relations; those of fill edges are universal."""
    network, pattern, size = analysis.network, analysis.pattern, analysis.size
    block = np.cumulative_sum(2 * analysis.degrees * size, include_initial=True)
    first_value = np.cumulative_sum(size, include_initial=True)
    cells = np.zeros(block[-1] + VECTOR_BYTES, dtype=analysis.cell)
    alive = np.ones(first_value[-1], dtype=np.bool_)
    span = np.column_stack([np.zeros_like(size), size])
    tables = Tables(pattern.start, pattern.later, size, block, cells, first_value, alive, span)
    scratch = np.zeros(analysis.widest + 1, dtype=np.int32)
    links = network.links
    if analysis.widest > _TALL:
        owners = np.minimum(*(pattern.turn[links[end] >> 1] for end in ("source", "target")))
        links = links[np.argsort(owners, kind="stable")]
    while len(links):
        watch.check()
        rest = network._replace(links=links)
        links = links[_load(rest, pattern.turn, analysis.skipped, tables, scratch, QUOTA) :]
    return tables


@kernel
def _load(
    network: Network, turn: Int32s, skipped: Int64s, tables: Tables, scratch: Int32s, quota: int
) -> int:
    """Each link goes to the block of its variable that is eliminated first. Returns a count."""
    for loaded in range(len(network.links)):
        if quota <= 0:
            return loaded
        link = network.links[loaded]
        backward = wide(turn[link["source"] >> 1] > turn[link["target"] >> 1])
        near, far = ends_of(link, backward)
        x, j = wide(turn[near >> 1]), wide(turn[far >> 1])
        quota -= wide(tables.size[x]) + wide(tables.size[j])
        if x == j:
            _strike_out(network, link, skipped, alive_of(tables, x))
            continue
        rows, width = wide(tables.size[x]), width_of(tables, x)
        at = wide(tables.block[x]) + 2 * find(neighbours_of(tables, x), j) + (far & 1)
        top, step = (rows - 1, -width) if near & 1 else (0, width)
        column = Column(tables.cells, at + top * width, step, rows, wide(tables.size[j]))
        if link["kind"] != STAIRS:
            for rank in range(rows):
                _require(column, rank, _forced_rank(network, link, backward, skipped, rank))
        elif backward:
            _transpose_stairs(network, link, skipped, column, scratch)
        else:
            _copy_stairs(network, link, skipped, column)
    return len(network.links)


@helper
def _require(column: Column, rank: int, least: int) -> None:
    cell = unsigned(column.at + rank * column.step)
    column.cells[cell] = max(wide(column.cells[cell]), min(least, column.size))


@helper
def _forced_rank(network: Network, link: Record, backward: int, skipped: Int64s, rank: int) -> int:
    near, far = ends_of(link, backward)
    level = level_of(network, near, rank + skipped[near])
    return rank_of(network, far, implied(network, link, backward, level, NOTHING)) - wide(
        skipped[far]
    )


@helper
def _strike_out(network: Network, link: Record, skipped: Int64s, alive: Flags) -> None:
    """A link from a variable to itself bars each value that would force a higher one."""
    for rank in range(len(alive)):
        if _forced_rank(network, link, 0, skipped, rank) > rank:
            alive[len(alive) - 1 - rank if link["source"] & 1 else rank] = False


@helper
def _copy_stairs(network: Network, link: Record, skipped: Int64s, column: Column) -> None:
    near, far = ends_of(link, 0)
    stairs = staircase(network, link)
    near_floor, far_floor = packed_floor(network, near) + skipped[near], stairs.base + skipped[far]
    flat_is_free = stair(stairs, stairs.corner) <= far_floor
    for rank in range(max(stairs.corner - near_floor, 0) if flat_is_free else 0, column.rows):
        _require(column, rank, stair(stairs, near_floor + rank) - far_floor)


@helper
def _transpose_stairs(
    network: Network, link: Record, skipped: Int64s, column: Column, barred: Int32s
) -> None:
    """Count the far ranks that each near rank is the first to bar, then sum the counts.

    `barred` is all zeros before and after.
    """
    near, far = ends_of(link, 1)
    stairs = staircase(network, link)
    past_near = 1 - packed_floor(network, near) - skipped[near]
    far_top = -packed_floor(network, far) - skipped[far]
    climb = min(max(far_top - stairs.corner, 0), column.size - 1)
    for rank in range(climb + 1):
        first_to_bar = min(max(past_near - stair(stairs, far_top - rank), 0), column.rows)
        # The flat part of the stairs is barred all at once.
        barred[unsigned(first_to_bar)] += 1 if rank < climb else column.size - climb
    total = 0
    for rank in range(max(past_near - stair(stairs, far_top), 0), column.rows):
        total += wide(barred[unsigned(rank)])
        barred[unsigned(rank)] = 0
        _require(column, rank, total)
    barred[column.rows] = 0
