"""Does a constraint allow anything in a region? Answered by ranges, not value by value."""

from __future__ import annotations

import math
from itertools import product
from typing import TypeAlias

import numpy as np

from crc_ref.model import Constraint, Domain, LimitError
from crc_ref.model.normal import AllOf, AnyOf, Formula, Inequality, Opaque, leaves, normal_form
from crc_ref.model.relations import Intervals, Matrix, Table

# For each variable's position, the positions in its domain that are in play.
Box: TypeAlias = dict[int, range]

MAX_BOXES = 200_000
MAX_PAIRS = 10**8


def allows_some(constraint: Constraint, box: Box, given: Inequality | None = None) -> bool:
    """Whether some values in `box` satisfy both `constraint` and `given`.

    A box is halved until it is ruled out as a whole or is a single point.
    """
    domains = {variable.position: variable.domain for variable in constraint.variables}
    formula = AllOf((normal_form(constraint.condition), *([given] if given else [])))
    pending = [box] if all(box.values()) else []
    for _ in range(MAX_BOXES):
        if not pending:
            return False
        box = pending.pop()
        if not _possible(formula, box, domains, given):
            continue
        x = _to_split(formula, box, domains)
        if x is None:
            return True
        middle = (box[x].start + box[x].stop) // 2
        pending += [box | {x: range(middle, box[x].stop)}, box | {x: range(box[x].start, middle)}]
    raise LimitError(f'judging one step on "{constraint.name}" took over {MAX_BOXES:,} cases')


def _possible(
    formula: Formula, box: Box, domains: dict[int, Domain], given: Inequality | None
) -> bool:
    """False only if nothing in the box satisfies the formula; exact on a single point."""
    match formula:
        case AllOf(parts):
            return all(_possible(part, box, domains, given) for part in parts)
        case AnyOf(parts):
            return any(_possible(part, box, domains, given) for part in parts)
        case Opaque():
            return _some_pair(formula, box)
    reverse = {x: -factor for x, factor in formula.terms.items()}
    if given and given.terms == reverse and given.limit + formula.limit < 0:
        return False
    return _extremes(formula, box, domains)[0] <= formula.limit


def _extremes(inequality: Inequality, box: Box, domains: dict[int, Domain]) -> tuple[int, int]:
    ends = [
        [factor * domains[x][box[x][end]] for end in (0, -1)]
        for x, factor in inequality.terms.items()
    ]
    return sum(map(min, ends)), sum(map(max, ends))


def _to_split(formula: Formula, box: Box, domains: dict[int, Domain]) -> int | None:
    """A variable of the simplest part that the box leaves open, or None if none is open."""
    undecided = []
    for leaf in leaves(formula):
        if isinstance(leaf, Opaque):
            undecided.append([variable.position for variable in leaf.condition.scope])
        else:
            least, greatest = _extremes(leaf, box, domains)
            if least <= leaf.limit < greatest:
                undecided.append(list(leaf.terms))
    for variables in sorted(undecided, key=len):
        widest = max(variables, key=lambda x: _length(box[x]))
        if _length(box[widest]) > 1:
            return widest
    return None


def _some_pair(leaf: Opaque, box: Box) -> bool:
    condition = leaf.condition
    if isinstance(condition, Table):
        rows, columns = box[condition.x.position], box[condition.y.position]
        diagonal = condition.x is condition.y
        listed = sum(
            a in rows and b in columns and (a == b or not diagonal) for a, b in condition.cells
        )
        if condition.allowed == leaf.wanted:
            return listed > 0
        return listed < _length(rows) * (1 if diagonal else _length(columns))
    spans = [box[variable.position] for variable in condition.scope]
    if leaf.wanted and len(spans) == 2 and isinstance(condition, Matrix | Intervals):
        down, across = (slice(span.start, span.stop) for span in spans)
        if isinstance(condition, Matrix):
            return bool(condition.booleans[down, across].any())
        lo, hi = condition.lo[down], condition.hi[down]
        return bool(np.any((lo <= hi) & (lo < across.stop) & (hi >= across.start)))
    if math.prod(map(_length, spans)) > MAX_PAIRS:
        raise LimitError(f"judging {condition} would mean trying over {MAX_PAIRS:,} values")
    values = (
        x.domain[span.start : span.stop] for x, span in zip(condition.scope, spans, strict=True)
    )
    return any(condition.allows(*point) == leaf.wanted for point in product(*values))


def _length(span: range) -> int:
    # len() stops at 2**63.
    return span.stop - span.start
