"""The front: one variable's living rows, summarised so that any image takes O(1).

The least of a valley over rows l..u is max(suffix[l], prefix[u]), the minima from l down and
from u up. With hi counted from the top, that one rule composes both ends of every interval.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from crc_fast.elimination.tables import Tables, alive_of, find, neighbours_of, width_of
from crc_fast.runtime import (
    VECTOR_BYTES,
    Cells,
    Int32s,
    Int64s,
    helper,
    lanes_of,
    lesser,
    tighten,
    unsigned,
    wide,
)

# The columns of a front's `stretches`, and of its `plan`.
MINE, THEIRS, _LENGTH = range(3)
_ROW, _SUFFIX, _PREFIX = range(3)
# The suffix and the prefix minima of the relations that are composed through.
Minima: TypeAlias = tuple[Cells, Cells]
# So many rows stay in the nearest cache while all their stretches are done.
_TILE = 32


class Front(NamedTuple):
    """The four cell arrays have the columns of x's block, padded to `stride_of` the width."""

    rows: Int64s  # the positions of x's living rows; the arrays below count only those
    prefix: Cells  # [row, column] the minimum up to this row
    suffix: Cells  # [row, column] the minimum from this row on
    first: Cells  # [value, column] the first row whose cell is at most `value`
    last: Cells  # [value, column] the last such row, counted up from the bottom
    sizes: Int32s  # [neighbour] its size
    plan: Int64s  # [k, 3] for the k-th row to tighten: where it, its suffix and its prefix begin
    stretches: Int64s  # [k, 3] a first column in MINE and in THEIRS, and how many follow


def front_shape(size: Int64s, width: Int64s, tallest: Int64s, itemsize: int) -> tuple[int, int]:
    """The cells in prefix or suffix, and in first or last. `tallest` is of each x's neighbours."""
    lanes = VECTOR_BYTES // itemsize
    stride = (-(-width // lanes) | 1) * lanes
    return int((size * stride).max(initial=0)) + lanes, int((tallest * stride).max(initial=0))


@helper
def stride_of(tables: Tables, x: int) -> int:
    """Whole vectors, and an odd number of them, so that a column uses every cache set."""
    lanes = lanes_of(tables.cells)
    return ((width_of(tables, x) + lanes - 1) // lanes | 1) * lanes


@helper
def summarise(tables: Tables, front: Front, x: int) -> int:
    """Drop the values of x that have an empty row, and fill the front from the rest.

    Returns how many are left.
    """
    neighbours, alive = neighbours_of(tables, x), alive_of(tables, x)
    width, stride, cells = width_of(tables, x), stride_of(tables, x), tables.cells
    tallest = count = 0
    for k in range(len(neighbours)):
        front.sizes[k] = tables.size[neighbours[k]]
        tallest = max(tallest, wide(front.sizes[k]))
    for a in range(len(alive)):
        if alive[a]:
            alive[a] = _has_no_empty_interval(
                cells[tables.block[x] + a * width :], front.sizes[: len(neighbours)]
            )
            front.rows[count] = a
            count += alive[a]
    if count == 0:
        return 0
    for column in range(0, width, lanes_of(cells)):
        at = tables.block[x] + column
        top, bottom = at + front.rows[0] * width, at + front.rows[count - 1] * width
        lesser(front.prefix, column, cells, top, cells, top)
        lesser(front.suffix, (count - 1) * stride + column, cells, bottom, cells, bottom)
        for r in range(1, count):
            down, up = r * stride + column, (count - 1 - r) * stride + column
            lesser(
                front.prefix, down, front.prefix, down - stride, cells, at + front.rows[r] * width
            )
            lesser(
                front.suffix,
                up,
                front.suffix,
                up + stride,
                cells,
                at + front.rows[count - 1 - r] * width,
            )
    _transpose(tables, front, x, count, tallest)
    return count


@helper
def _has_no_empty_interval(row: Cells, sizes: Int32s) -> bool:
    empty = False
    for k in range(len(sizes)):
        empty |= np.int32(np.int32(row[2 * k]) + np.int32(row[2 * k + 1])) >= sizes[k]
    return not empty


@helper
def _transpose(tables: Tables, front: Front, x: int, count: int, tallest: int) -> None:
    """Scatter each row's number to the value in each of its cells, then take running minima."""
    width, stride = width_of(tables, x), stride_of(tables, x)
    first, last = front.first[: tallest * stride], front.last[: tallest * stride]
    for cell in range(len(first)):
        first[cell] = last[cell] = count
    for r in range(count - 1, -1, -1):
        downward = tables.cells[tables.block[x] + front.rows[r] * width :]
        upward = tables.cells[tables.block[x] + front.rows[count - 1 - r] * width :]
        for k in range(width // 2):
            # All four loads come before the stores, whose addresses they would else wait for.
            lo, hi = wide(downward[2 * k]) * stride, wide(downward[2 * k + 1]) * stride + 1
            up_lo, up_hi = wide(upward[2 * k]) * stride, wide(upward[2 * k + 1]) * stride + 1
            first[unsigned(lo + 2 * k)] = first[unsigned(hi + 2 * k)] = r
            last[unsigned(up_lo + 2 * k)] = last[unsigned(up_hi + 2 * k)] = r
    for at in range(stride, len(first), lanes_of(first)):
        lesser(first, at, first, at, first, at - stride)
        lesser(last, at, last, at, last, at - stride)


@helper
def support(
    front: Front, stride: int, count: int, k: int, value: int, size: int
) -> tuple[int, int]:
    """The first and last of the `count` living rows that allow `value` of the k-th neighbour,
    which has `size` values."""
    lo = unsigned(value * stride + 2 * k)
    hi = unsigned((size - 1 - value) * stride + 2 * k + 1)
    first = max(wide(front.first[lo]), wide(front.first[hi]))
    return first, count - 1 - max(wide(front.last[lo]), wide(front.last[hi]))


@helper
def plan_row(front: Front, k: int, row: int, suffix: int, prefix: int) -> None:
    entry = front.plan[unsigned(k)]
    entry[_ROW], entry[_SUFFIX], entry[_PREFIX] = row, suffix, prefix


@helper
def tighten_planned(
    cells: Cells, side: int, minima: Minima, front: Front, planned: int, cuts: int
) -> int:
    """Compose and intersect, a stretch of relations at once, in the rows `planned` so far.

    `side` says whether `cells` has the columns of MINE or of THEIRS. Returns the work done.
    """
    suffix, prefix = minima
    for top in range(0, planned, _TILE):
        tile = front.plan[top : min(top + _TILE, planned)]
        for s in range(cuts):
            stretch = front.stretches[s]
            into, source, length = stretch[side], stretch[1 - side], stretch[_LENGTH]
            for k in range(len(tile)):
                down, up = tile[k, _SUFFIX] + source, tile[k, _PREFIX] + source
                tighten(cells, tile[k, _ROW] + into, suffix, down, prefix, up, length)
    return planned * cuts


@helper
def line_up(tables: Tables, front: Front, mine: Int32s, skip: int, theirs: Int32s) -> int:
    """Cut `mine`, but for its entry `skip`, into stretches that are unbroken in `theirs` too
    and fit a vector. Returns how many there are."""
    count = k = 0
    while k < len(mine):
        length = 1
        if k != skip:
            at = find(theirs, wide(mine[k]))
            most = min(lanes_of(tables.cells) // 2, len(mine) - k, len(theirs) - at)
            while length < most and mine[k + length] == theirs[at + length]:
                length += 1
            stretch = front.stretches[count]
            stretch[MINE], stretch[THEIRS], stretch[_LENGTH] = 2 * k, 2 * at, 2 * length
            count += 1
        k += length
    return count
