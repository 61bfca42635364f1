"""Does a constraint allow anything in a region? Answered by ranges, not value by value."""

from __future__ import annotations

import math
from bisect import bisect_left
from operator import itemgetter
from typing import TypeAlias

import numpy as np

from crc_ref.model import Constraint, LimitError
from crc_ref.model.constraint import cited
from crc_ref.model.grids import Domains, grid
from crc_ref.model.normal import (
    AllOf,
    AnyOf,
    Formula,
    Inequality,
    Opaque,
    Stepped,
    Within,
    leaves,
    normal_form,
    variables_of,
)
from crc_ref.model.piecewise import extremes
from crc_ref.model.relations import Intervals, Matrix, Table

# For each variable's position, the positions in its domain that are in play.
Box: TypeAlias = dict[int, range]

MAX_BOXES = 200_000
MAX_PAIRS = 10**8
# Ranges say little of remainders, so a box of this many points has each of them tried.
_SMALL = 1 << 14


def allows_some(constraint: Constraint, box: Box, given: Inequality | None = None) -> bool:
    """Whether some values in `box` satisfy both `constraint` and `given`.

    A box is halved until it is ruled out as a whole or is a single point.
    """
    domains = {variable.position: variable.domain for variable in constraint.variables}
    formula = AllOf((normal_form(constraint.condition), *([given] if given else [])))
    stepped = any(isinstance(leaf, Stepped) for leaf in leaves(formula))
    pending = [box] if all(box.values()) else []
    for _ in range(MAX_BOXES):
        if not pending:
            return False
        box = pending.pop()
        if not _possible(formula, box, domains, given):
            continue
        if stepped and math.prod(_length(box[x]) for x in domains) <= _SMALL:
            if grid(formula, domains, [np.array(box[x]) for x in domains]).any():
                return True
            continue
        x = _to_split(formula, box, domains)
        if x is None:
            return True
        middle = (box[x].start + box[x].stop) // 2
        pending += [box | {x: range(middle, box[x].stop)}, box | {x: range(box[x].start, middle)}]
    raise LimitError(f"judging one step on {cited(constraint)} took over {MAX_BOXES:,} cases")


def _possible(formula: Formula, box: Box, domains: Domains, given: Inequality | None) -> bool:
    """False only if nothing in the box satisfies the formula; exact on a single point."""
    match formula:
        case AllOf(parts):
            return all(_possible(part, box, domains, given) for part in parts)
        case AnyOf(parts):
            return any(_possible(part, box, domains, given) for part in parts)
        case Opaque():
            return _some_pair(formula, box, domains)
        case Within(x, runs):
            at = bisect_left(runs, box[x].start, key=itemgetter(1))
            return at < len(runs) and runs[at][0] < box[x].stop
    if given and isinstance(formula, Inequality) and _are_opposed(formula, given, domains):
        return False
    return _extremes(formula, box, domains)[0] <= formula.limit


def _are_opposed(one: Inequality, other: Inequality, domains: Domains) -> bool:
    """Whether they hold one sum between two limits, and the domains' strides step over those."""
    common = math.gcd(*other.terms.values())
    if one.terms != {x: -factor // common for x, factor in other.terms.items()}:
        return False
    some_sum = sum(factor * domains[x].tick(0) for x, factor in one.terms.items())
    stride = math.gcd(*(factor * domains[x].step for x, factor in one.terms.items()))
    return one.limit - (one.limit - some_sum) % stride < -(other.limit // common)


def _extremes(leaf: Inequality | Stepped, box: Box, domains: Domains) -> tuple[int, int]:
    ends = {
        x: (domains[x].tick(box[x][0]), domains[x].tick(box[x][-1])) for x in variables_of(leaf)
    }
    return extremes(leaf.terms.items(), ends)


def _to_split(formula: Formula, box: Box, domains: Domains) -> int | None:
    """A variable of the simplest part that the box leaves open, or None if none is open."""
    undecided = []
    for leaf in leaves(formula):
        if isinstance(leaf, Inequality | Stepped):
            least, greatest = _extremes(leaf, box, domains)
            if not least <= leaf.limit < greatest:
                continue
        elif isinstance(leaf, Within) and not _has_edge(leaf, box[leaf.variable]):
            continue
        undecided.append(sorted(variables_of(leaf)))
    for variables in sorted(undecided, key=len):
        widest = max(variables, key=lambda x: _length(box[x]))
        if _length(box[widest]) > 1:
            return widest
    return None


def _has_edge(leaf: Within, span: range) -> bool:
    """Whether a run starts or ends inside `span`."""
    at = bisect_left(leaf.runs, span.start, key=itemgetter(1))
    return any(
        span.start < edge < span.stop for a, b in leaf.runs[at : at + 1] for edge in (a, b + 1)
    )


def _some_pair(leaf: Opaque, box: Box, domains: Domains) -> bool:
    relation, spans = leaf.relation, [box[x] for x in leaf.variables]
    if len(spans) == 2:
        down, across = (slice(span.start, span.stop) for span in spans)
        if isinstance(relation, Table):
            rows, columns = relation.down, relation.across
            inside = (down.start <= rows) & (rows < down.stop)
            listed = np.count_nonzero(inside & (across.start <= columns) & (columns < across.stop))
            if relation.allowed == leaf.wanted:
                return bool(listed > 0)
            return int(listed) < math.prod(map(_length, spans))
        if isinstance(relation, Matrix):
            return bool((relation.booleans[down, across] == leaf.wanted).any())
        if isinstance(relation, Intervals):
            lo, hi = relation.lo[down], relation.hi[down]
            if leaf.wanted:
                return bool(np.any((lo <= hi) & (lo < across.stop) & (hi >= across.start)))
            return bool(np.any((lo > across.start) | (hi < across.stop - 1)))
    if math.prod(map(_length, spans)) > MAX_PAIRS:
        raise LimitError(f"judging {relation} would mean trying over {MAX_PAIRS:,} values")
    own, rest = {x: domains[x] for x in leaf.variables}, list(map(np.array, spans[1:]))
    step = 1 + _SMALL // math.prod(map(len, rest))
    pieces = (np.array(spans[0][at : at + step]) for at in range(0, len(spans[0]), step))
    return any(grid(leaf, own, [piece, *rest]).any() for piece in pieces)


def _length(span: range) -> int:
    # len() stops at 2**63.
    return span.stop - span.start
