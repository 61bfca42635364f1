"""From a Problem to a Network, refusing on the way any constraint that is not CRC."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from crc_fast.lowering.axes import Axes
from crc_fast.lowering.builder import Builder
from crc_fast.lowering.kernels import LINKS_PER_TABLE, Filled, Rows, Tables, link_rows, link_tables
from crc_fast.lowering.outline import require_valley_and_peak
from crc_fast.network import BEYOND, LINK, NOTHING, Network
from crc_fast.runtime import QUOTA, Int32s, Int64s, Watch
from crc_ref.model import Condition, Constraint, NotCRCError, Problem
from crc_ref.model.arrays import frozen
from crc_ref.model.bulk import IntervalRows, LinearRows, Numbers
from crc_ref.model.condition import Junction
from crc_ref.model.expression import Comparison
from crc_ref.model.problem import store_of
from crc_ref.model.values import Exact

# Comparing a difference with zero: the signs under which it is "<= slack", and that slack.
_AS_AT_MOST = {
    "<=": ((1,), 0),
    "<": ((1,), -1),
    ">=": ((-1,), 0),
    ">": ((-1,), -1),
    "==": ((1, -1), 0),
}


@dataclass(frozen=True)
class Lowered:
    """`impossible` is the position of a false constraint that has no variables, if any."""

    axes: Axes
    network: Network
    impossible: int | None


def lower(problem: Problem, watch: Watch) -> Lowered:
    store = store_of(problem)
    axes = Axes(store)
    rows, intricate = _simple_comparisons(store.singles)
    batches, tables = [rows], []
    for block in store.blocks:
        constraints = np.arange(block.first, block.first + len(block.xs), dtype=np.int32)
        constraints.flags.writeable = False
        if isinstance(block, IntervalRows):
            diagonal = block.xs == block.ys
            columns = Tables(constraints, block.xs, block.ys, block.lo, block.hi)
            if diagonal.any():
                intricate += constraints[diagonal].tolist()
                columns = Tables._make(frozen(part[~diagonal], part.dtype.type) for part in columns)
            tables.append(columns)
        elif object in (block.a.dtype, block.b.dtype, block.c.dtype):
            intricate += constraints.tolist()
        else:
            batches.append(_linear_rows(constraints, block))
    network, unsafe = _with_rows(axes.empty_network(), batches)
    builder = Builder(axes, watch)
    builder.tables += tables
    constraints_left = map(store.constraint, sorted({*intricate, *unsafe}))
    return Lowered(axes, _completed(network, builder, constraints_left), builder.impossible)


def extend(lowered: Lowered, conditions: list[Condition], watch: Watch) -> Lowered:
    """The same problem with some more conditions."""
    builder = Builder(lowered.axes, watch, len(lowered.network.holes))
    builder.impossible = lowered.impossible
    assumptions = (Constraint("assumption", c, index) for index, c in enumerate(conditions))
    network = _completed(lowered.network, builder, assumptions)
    return Lowered(lowered.axes, network, builder.impossible)


def _simple_comparisons(singles: list[Constraint]) -> tuple[Rows, list[int]]:
    """Rows for the constraints made of small linear comparisons; the others' positions."""
    flat: list[Exact] = []
    intricate = []
    for single in singles:
        start = len(flat)
        if not _add_rows(flat, single.position, single.condition):
            del flat[start:]
            intricate.append(single.position)
    columns = np.array(flat, dtype=np.int64).reshape(-1, 6).T
    return Rows(*frozen(columns[:3], np.int32), *frozen(columns[3:], np.int64)), intricate


def _add_rows(flat: list[Exact], position: int, condition: Condition) -> bool:
    """Append the fields of Rows. False if the condition has a part that they cannot hold."""
    if type(condition) is Junction and condition.operator == "&":
        return all(_add_rows(flat, position, part) for part in condition.parts)
    if type(condition) is not Comparison or condition.operator == "!=":
        return False
    difference = condition.difference
    terms, constant = difference.terms, difference.constant
    x, y = condition.scope[0].position, condition.scope[-1].position
    a, b = terms.get(x, 0), 0 if x == y else terms.get(y, 0)
    if difference.absolutes or not (type(a) is type(b) is type(constant) is int):
        return False
    if not NOTHING < min(a, b, constant) <= max(a, b, constant) < BEYOND:
        return False
    signs, slack = _AS_AT_MOST[condition.operator]
    for sign in signs:
        flat += (position, x, y, sign * a, sign * b, slack - sign * constant)
    return True


def _linear_rows(constraints: Int32s, block: LinearRows) -> Rows:
    return Rows(constraints, block.xs, block.ys, *map(_floored, (block.a, block.b, block.c)))


def _floored(numbers: Numbers) -> Int64s:
    if numbers.dtype == np.int64:
        return numbers.view(np.int64)
    # No safe row's left side comes near this, so clipping changes no answer.
    far = 1.5 * BEYOND
    return frozen(np.floor(np.clip(numbers.view(np.float64), -far, far)), np.int64)


def _with_rows(network: Network, batches: list[Rows]) -> tuple[Network, list[int]]:
    """The network with links for `batches`, and the constraints too large for the kernel."""
    total = sum(len(rows.xs) for rows in batches)
    network = network._replace(links=np.empty(total, dtype=LINK))
    unsafe = np.empty(total, dtype=np.int32)
    filled = listed = 0
    for rows in batches:
        if len(rows.xs):
            filled, more = link_rows(network, filled, rows, unsafe[listed:])
            listed += more
    return network._replace(links=network.links[:filled]), unsafe[:listed].tolist()


def _completed(network: Network, builder: Builder, constraints: Iterable[Constraint]) -> Network:
    """Add `constraints` and the builder's tables. Of several refusals, raise the earliest."""
    seen: dict[int, Constraint] = {}
    refusals: list[NotCRCError] = []
    for constraint in constraints:
        builder.watch.check()
        seen[constraint.position] = constraint
        try:
            builder.add(constraint)
        except NotCRCError as refusal:
            refusals.append(refusal)
            break
    if builder.links:
        network = network._replace(
            links=np.concatenate([network.links, np.array(builder.links, dtype=LINK)]),
            holes=np.concatenate([network.holes, np.array(builder.holes, np.int64).reshape(-1, 2)]),
        )
    network, faulty = _with_tables(network, builder.tables, builder.watch)
    for tables, t in faulty:
        position = int(tables.constraints[t])
        rows = np.flatnonzero(tables.lo[t] <= tables.hi[t])
        lo, hi = (ends[t][rows].astype(np.int64) for ends in (tables.lo, tables.hi))
        try:
            culprit = seen.get(position) or builder.axes.store.constraint(position)
            require_valley_and_peak(culprit, rows, lo, hi)
        except NotCRCError as refusal:
            refusals.append(refusal)
    if refusals:
        raise min(refusals, key=lambda refusal: refusal.constraint.position)
    return network


def _with_tables(
    network: Network, batches: list[Tables], watch: Watch
) -> tuple[Network, list[tuple[Tables, int]]]:
    """The network with links for `batches`, and where in them a table is not CRC."""
    if not batches:
        return network, []
    filled = Filled(len(network.links), len(network.stairs), len(network.holes))
    rows = sum(tables.lo.size for tables in batches)
    count = sum(len(tables.xs) for tables in batches)
    ys = np.concatenate([tables.ys for tables in batches])
    widest = network.axes["size"][network.axis_of[ys]].max(initial=0)
    cell = np.promote_types(network.stairs.dtype, np.int16 if widest <= 2**15 else np.int64)
    # Sized for the worst case. The pages that stay unused are never touched.
    roomy = network._replace(
        links=np.empty(filled.links + LINKS_PER_TABLE * count, dtype=LINK),
        stairs=np.empty(filled.stairs + 2 * rows, dtype=cell),
        holes=np.empty((filled.holes + rows // 2, 2), dtype=np.int64),
    )
    roomy.links[: filled.links] = network.links
    roomy.stairs[: filled.stairs] = network.stairs
    roomy.holes[: filled.holes] = network.holes
    faulty = []
    for tables in batches:
        at_once = 1 + 8 * QUOTA // tables.lo.shape[1]
        for start in range(0, len(tables.xs), at_once):
            watch.check()
            part = Tables._make(column[start : start + at_once] for column in tables)
            used, fault = link_tables(roomy, filled, part)
            filled = Filled(*used)
            if fault >= 0:
                faulty.append((part, fault))
    holes = roomy.holes[: filled.holes].copy()
    return roomy._replace(links=roomy.links[: filled.links], holes=holes), faulty
