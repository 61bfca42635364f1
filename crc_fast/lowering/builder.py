"""Gathering links one condition at a time, in exact arithmetic."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from crc_fast.lowering.axes import Axes
from crc_fast.lowering.clauses import Clause, closed_form, complement
from crc_fast.lowering.kernels import Tables
from crc_fast.lowering.outline import Outline, outline
from crc_fast.network import BEYOND, BOUND, CLAUSE, HOLES, LINEAR, NOTHING, REACH, UNIT
from crc_fast.runtime import Cells, Watch
from crc_ref.model import Constraint
from crc_ref.model.arrays import frozen, narrow
from crc_ref.model.domain import Run, merged
from crc_ref.model.normal import Inequality, normal_form
from crc_ref.model.relations import Intervals

# The fields of LINK, in order.
Link: TypeAlias = tuple[int, int, int, int, int, int, int]
# A node and a level: the statement that the node is at least that level.
Literal: TypeAlias = tuple[int, int]

# A table with far fewer rows than its variable has values is kept as clauses.
_SPARSE = 64


class Builder:
    """`holes` will follow the `holes_before` that a network already has."""

    def __init__(self, axes: Axes, watch: Watch, holes_before: int = 0) -> None:
        self.axes, self.watch, self.holes_before = axes, watch, holes_before
        self.links: list[Link] = []
        self.holes: list[Run] = []
        self.tables: list[Tables] = []
        # A false constraint on no variable, which no link can express.
        self.impossible: int | None = None

    def add(self, constraint: Constraint) -> None:
        condition, owner = constraint.condition, constraint.position
        domains = {variable.position: variable.domain for variable in condition.scope}
        if isinstance(condition, Intervals) and len(domains) == 2:
            self._table(owner, list(domains), condition.lo, condition.hi)
            return
        formula = normal_form(condition)
        clauses = closed_form(formula, domains, self.watch)
        if clauses is None or not all(self._fits(part) for c in clauses for part in c.inequalities):
            self._outline(owner, list(domains), outline(constraint, formula, self.watch))
            return
        for clause in clauses:
            self._clause(owner, list(domains), clause)

    def _clause(self, owner: int, scope: list[int], clause: Clause) -> None:
        if clause.inequalities:
            self._inequality(owner, clause.inequalities[0])
        elif len(clause.runs) == 2:
            left, right = (self._ends(x, *runs[0]) for x, runs in clause.runs.items())
            for either in left:
                for other in right:
                    self._either(owner, either, other)
        elif scope:
            self._restrict(owner, *next(iter(clause.runs.items()), (scope[0], [])))
        elif self.impossible is None:
            self.impossible = owner

    def _fits(self, inequality: Inequality) -> bool:
        return all(
            self.axes[x].origin is not None and abs(factor) * self.axes[x].reach() <= REACH
            for x, factor in inequality.terms.items()
        )

    def _inequality(self, owner: int, inequality: Inequality) -> None:
        (x, a), (y, b) = inequality.terms.items()
        limit = inequality.limit - a * (self.axes[x].origin or 0) - b * (self.axes[y].origin or 0)
        kind = UNIT if abs(a) == abs(b) else LINEAR
        self.links.append((kind, 2 * x + (a < 0), 2 * y + (b > 0), owner, abs(a), abs(b), -limit))

    def _ends(self, x: int, first: int, last: int) -> list[Literal]:
        """The bounds that keep x within these positions, less those that say nothing."""
        axis = self.axes[x]
        lower = [(2 * x, axis.coordinate(first))] if first > 0 else []
        upper = [(2 * x + 1, -axis.coordinate(last))] if last < axis.domain.size - 1 else []
        return lower + upper

    def _either(self, owner: int, left: Literal, right: Literal) -> None:
        self.links.append((CLAUSE, left[0] ^ 1, right[0], owner, 1 - left[1], 0, right[1]))

    def _restrict(self, owner: int, x: int, runs: list[Run]) -> None:
        for node, level in self._ends(x, runs[0][0], runs[-1][1]) if runs else [(2 * x, BEYOND)]:
            self.links.append((BOUND, node, node, owner, NOTHING, 0, level))
        if len(runs) > 1:
            start = self.holes_before + len(self.holes)
            self.holes += [hole for hole in complement(runs, runs[-1][1]) if hole[0] > 0]
            stop = self.holes_before + len(self.holes)
            self.links.append((HOLES, 2 * x, 2 * x, owner, start, stop, 0))

    def _outline(self, owner: int, scope: list[int], shape: Outline) -> None:
        x, y = scope
        self._restrict(owner, y, merged((b, b) for b in shape.columns.tolist()))
        size = self.axes[x].domain.size
        if size <= _SPARSE * len(shape.rows):
            lo, hi = np.ones(size, dtype=np.int64), np.zeros(size, dtype=np.int64)
            lo[shape.rows], hi[shape.rows] = shape.lo, shape.hi
            self._table(owner, scope, *narrow(lo, hi))
            return
        self._restrict(owner, x, merged((a, a) for a in shape.rows.tolist()))
        # From each row on, either way, y stays within what the remaining rows allow.
        for side, way in enumerate((1, -1)):
            lo = np.minimum.accumulate(shape.lo[::-way])[::-1]
            hi = np.maximum.accumulate(shape.hi[::-way])[::-1]
            for row, first, last in np.column_stack([shape.rows[::way], lo, hi]).tolist():
                short_of_row = (2 * x + 1 - side, 1 - way * self.axes[x].coordinate(row))
                for end in self._ends(y, first, last):
                    self._either(owner, short_of_row, end)

    def _table(self, owner: int, scope: list[int], lo: Cells, hi: Cells) -> None:
        constraints, xs, ys = frozen(np.array([owner, *scope]), np.int32).reshape(3, 1)
        self.tables.append(Tables(constraints, xs, ys, lo[None], hi[None]))
