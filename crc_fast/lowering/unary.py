"""The positions at which a formula on one variable holds."""

from __future__ import annotations

import numpy as np

from crc_fast.lowering.runs import Runs, covered, intersection, one_run, runs_where, union
from crc_fast.runtime import Watch
from crc_ref.model import Domain, LimitError
from crc_ref.model.grids import grid, period, totals
from crc_ref.model.normal import AllOf, AnyOf, Formula, Inequality, Opaque, Stepped, Within

# The most values, or pairs of them, that are tried one by one; and the most runs made otherwise.
MAX_ASKED = 25_000_000
MAX_RUNS = 10_000_000


def allowed_runs(formula: Formula, x: int, domain: Domain, watch: Watch) -> Runs:
    match formula:
        case AnyOf(parts):
            return union([allowed_runs(part, x, domain, watch) for part in parts])
        case AllOf(parts):
            sets = [allowed_runs(part, x, domain, watch) for part in parts]
            return intersection(sets or [one_run(0, domain.size)])
        case Within(_, runs):
            first, last = np.array(runs, dtype=np.int64).reshape(-1, 2).T
            return Runs(first, last + 1)
        case Inequality(terms, limit) if terms[x] > 0:  # the one factor is 1 or -1
            return one_run(0, domain.count_below(limit + 1))
        case Inequality(_, limit):
            return one_run(domain.count_below(-limit), domain.size)
        case Stepped() if length := _cycle_length(formula, x, domain):
            return _repeated(_asked(formula, x, domain, length, watch), length, domain.size)
    return _asked(formula, x, domain, domain.size, watch)


def at_once(formula: Formula) -> int:
    """How many cases to try between two looks at the clock. A predicate calls Python for each."""
    return 1 << 12 if isinstance(formula, Opaque) and formula.relation.asks_python else 1 << 18


def _asked(formula: Formula, x: int, domain: Domain, count: int, watch: Watch) -> Runs:
    """Among the first `count` positions."""
    if count > MAX_ASKED:
        raise LimitError(
            f"would have to be asked about {count:,} values, and the limit is {MAX_ASKED:,}: "
            "write it with comparisons, or narrow the domain"
        )
    found = []
    for start in range(0, count, at_once(formula)):
        watch.check()
        positions = np.arange(start, min(start + at_once(formula), count))
        found.append(runs_where(grid(formula, {x: domain}, [positions]), start))
    return union(found)


def _cycle_length(formula: Stepped, x: int, domain: Domain) -> int | None:
    """After how many positions the formula repeats itself, as one on remainders does."""
    length = period(formula.terms.items())
    if len(domain.runs) > 1 or length >= domain.size:
        return None
    before, after = totals(formula.terms.items(), 0, {x: domain}, {x: np.array([0, length])})
    return length if before == after else None


def _repeated(cycle: Runs, length: int, size: int) -> Runs:
    if cycle.is_whole(length) or not len(cycle.starts):
        return one_run(0, size * len(cycle.starts))
    count = len(cycle.starts) * (size // length)
    if count > MAX_RUNS and size > MAX_ASKED:
        raise LimitError(
            f"leaves {count:,} separate runs of values, and the limit is {MAX_RUNS:,}: narrow the "
            "domain, or declare it with a step, as in range(2, 10**9, 7)"
        )
    shifts = np.arange(0, size, length)[:, None]
    whole = covered((shifts + cycle.starts).ravel(), (shifts + cycle.stops).ravel())
    return intersection([whole, one_run(0, size)])
