"""The CRC test for a condition with no closed form: list its cells and trace their outline."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crc_fast.lowering.clauses import MAX_ASKED
from crc_fast.runtime import Flags, Int64s, Watch
from crc_ref.model import Constraint, LimitError, NotCRCError
from crc_ref.model.normal import AllOf, AnyOf, Formula, Inequality, Opaque, leaves
from crc_ref.model.relations import Intervals, Matrix, Predicate, Table

_SAMPLED = 300


class Outline(NamedTuple):
    """The rows that allow something, with their ends, and the columns that do. All positions."""

    rows: Int64s
    lo: Int64s
    hi: Int64s
    columns: Int64s


def outline(constraint: Constraint, formula: Formula, watch: Watch) -> Outline:
    """Raises NotCRCError unless the outline describes the constraint exactly and is convex."""
    x, y = (variable.domain for variable in constraint.variables)
    leaf = formula.condition if isinstance(formula, Opaque) else None
    if isinstance(formula, Opaque) and isinstance(leaf, Table) and leaf.allowed == formula.wanted:
        cells = np.array(sorted(leaf.cells), dtype=np.int64).reshape(-1, 2)
        return _traced(constraint, cells[:, 0], cells[:, 1])
    if x.size * y.size <= MAX_ASKED or isinstance(leaf, Matrix):
        grid = Grid(constraint, range(x.size), range(y.size), watch)
        return _traced(constraint, *np.nonzero(grid.of(formula)))
    # A part of a CRC relation is CRC, so a fault found in a sample is a real one.
    rows, columns = _sample(constraint, formula)
    down, across = np.nonzero(Grid(constraint, rows, columns, watch).of(formula))
    _traced(constraint, np.array(rows)[down], np.array(columns)[across])
    raise LimitError(
        f'constraint "{constraint.name}" ({constraint}) has no closed form in 64-bit arithmetic, '
        f"and its {x.size * y.size:,} pairs are more than the {MAX_ASKED:,} that can be listed: "
        "narrow the domains, or write it as inequalities and either-or bounds"
    )


def _traced(constraint: Constraint, down: Int64s, across: Int64s) -> Outline:
    """The outline of the allowed cells (down[k], across[k]), which come in reading order."""
    starts = np.flatnonzero(np.diff(down, prepend=-1))
    stops = np.flatnonzero(np.diff(down, append=-1)) + 1
    columns, seen_at = np.unique(across, return_index=True)
    rows, lo, hi = down[starts], across[starts], across[stops - 1]
    spanned = np.searchsorted(columns, hi, side="right") - np.searchsorted(columns, lo)
    for r in np.flatnonzero(spanned > stops - starts)[:1]:
        skipped = np.setdiff1d(columns[columns > lo[r]], across[starts[r] : stops[r]])[0]
        elsewhere = seen_at[np.searchsorted(columns, skipped)]
        cells = [starts[r], elsewhere, stops[r] - 1]
        raise NotCRCError(constraint, [(int(down[k]), int(across[k])) for k in cells])
    require_valley_and_peak(constraint, rows, lo, hi)
    return Outline(rows, lo, hi, columns)


def require_valley_and_peak(constraint: Constraint, rows: Int64s, lo: Int64s, hi: Int64s) -> None:
    for edge, sign in ((lo, 1), (hi, -1)):
        slope = sign * np.diff(edge)
        rises, falls = np.flatnonzero(slope > 0), np.flatnonzero(slope < 0)
        if len(rises) and len(falls) and rises[0] < falls[-1]:
            summit = falls[falls > rises[0]][0]
            cells = [rises[0], summit, summit + 1]
            raise NotCRCError(constraint, [(int(rows[k]), int(edge[k])) for k in cells])


class Grid:
    """Formulas as Boolean matrices over some positions of a constraint's two variables."""

    def __init__(
        self, constraint: Constraint, rows: Sequence[int], columns: Sequence[int], watch: Watch
    ) -> None:
        self.x, self.y = constraint.variables
        self.rows, self.columns, self.watch = rows, columns, watch
        self.shape = (len(rows), len(columns))
        self.whole = self.shape == (self.x.domain.size, self.y.domain.size)
        self.x_values = list(self.x.domain) if self.whole else [self.x.domain[a] for a in rows]
        self.y_values = list(self.y.domain) if self.whole else [self.y.domain[b] for b in columns]

    def of(self, formula: Formula) -> Flags:
        self.watch.check()
        if isinstance(formula, Inequality):
            return self._half_plane(formula)
        if isinstance(formula, Opaque):
            return np.equal(self._listed(formula), formula.wanted)
        grid = np.full(self.shape, isinstance(formula, AllOf))
        join = np.logical_or if isinstance(formula, AnyOf) else np.logical_and
        for part in formula.parts:
            join(grid, self.of(part), out=grid)
        return grid

    def _half_plane(self, inequality: Inequality) -> Flags:
        """Each row is cut at one place, found with Python's exact integers."""
        a, b = (inequality.terms.get(variable.position, 0) for variable in (self.x, self.y))
        slacks = [inequality.limit - (a * value if a else 0) for value in self.x_values]
        if b == 0:
            cuts = [len(self.columns) * (slack >= 0) for slack in slacks]
        elif b > 0:
            cuts = [bisect_right(self.y_values, slack // b) for slack in slacks]
        else:
            cuts = [bisect_left(self.y_values, -(slack // -b)) for slack in slacks]
        left = np.arange(len(self.columns)) < np.array(cuts)[:, None]
        return ~left if b < 0 else left

    def _listed(self, leaf: Opaque) -> Flags:
        condition = leaf.condition
        if self.whole and len(condition.scope) == 2:
            oriented = np.asarray if condition.scope[0] is self.x else np.transpose
            shape = [variable.domain.size for variable in condition.scope]
            if isinstance(condition, Matrix):
                return oriented(condition.booleans)
            if isinstance(condition, Intervals):
                across = np.arange(shape[1])
                return oriented(
                    (condition.lo[:, None] <= across) & (across <= condition.hi[:, None])
                )
            if isinstance(condition, Table):
                grid = np.full(shape, not condition.allowed)
                for cell in condition.cells:
                    grid[cell] = condition.allowed
                return oriented(grid)
        grid = np.empty(self.shape, dtype=np.bool_)
        direct = isinstance(condition, Predicate) and condition.x is self.x is not condition.y
        x, y = self.x.position, self.y.position
        for r, a in enumerate(self.x_values):
            self.watch.check()
            if direct and isinstance(condition, Predicate):
                grid[r] = [bool(condition.function(a, b)) for b in self.y_values]
            else:
                grid[r] = [condition.holds({x: a, y: b}) for b in self.y_values]
        return grid


def _sample(constraint: Constraint, formula: Formula) -> tuple[list[int], list[int]]:
    """Positions of each variable near which the formula is likely to change."""
    domains = {variable.position: variable.domain for variable in constraint.variables}
    marks = {x: [0, 2, domain.size // 2, domain.size - 2] for x, domain in domains.items()}

    def around(x: int) -> list[int]:
        near = dict.fromkeys(mark + offset for mark in marks[x] for offset in (-1, 0, 1))
        return sorted([mark for mark in near if 0 <= mark < domains[x].size][:_SAMPLED])

    for leaf in sorted(leaves(formula), key=lambda leaf: len(getattr(leaf, "terms", ()))):
        if isinstance(leaf, Opaque):
            if isinstance(leaf.condition, Table):
                for a, b in sorted(leaf.condition.cells)[:_SAMPLED]:
                    marks[leaf.condition.x.position].append(a)
                    marks[leaf.condition.y.position].append(b)
            continue
        for x, factor in leaf.terms.items():
            others = [
                b * domains[y][mark] for y, b in leaf.terms.items() if y != x for mark in around(y)
            ]
            marks[x] += [
                domains[x].count_below((leaf.limit - other) // factor) for other in others or [0]
            ]
    rows, columns = map(around, domains)
    return rows, columns
