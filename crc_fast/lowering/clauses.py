"""Closed forms: conditions that become links without a look at each value."""

from __future__ import annotations

from itertools import product
from typing import NamedTuple, TypeAlias

from crc_fast.runtime import Watch
from crc_ref.model import Domain, LimitError
from crc_ref.model.domain import Run, merged
from crc_ref.model.normal import AllOf, AnyOf, Formula, Inequality, Opaque, leaves
from crc_ref.model.relations import Table

MAX_CLAUSES = 4096
MAX_ASKED = 25_000_000

Domains: TypeAlias = dict[int, Domain]


class Clause(NamedTuple):
    """True if a variable is at a position in its `runs`, or one of `inequalities` holds."""

    runs: dict[int, list[Run]]
    inequalities: tuple[Inequality, ...] = ()


def closed_form(formula: Formula, domains: Domains, watch: Watch) -> list[Clause] | None:
    """The formula as clauses that are each plainly CRC, or None if it has no such form.

    Those are: any set of values of one variable, one inequality, and a choice between a
    range of one variable and a range of the other.
    """
    clauses = _clauses(formula, domains, watch)
    for runs, inequalities in clauses or []:
        if inequalities and (runs or len(inequalities) > 1):
            return None
        if len(runs) == 2 and any(len(allowed) > 1 for allowed in runs.values()):
            return None
    return clauses


def _clauses(formula: Formula, domains: Domains, watch: Watch) -> list[Clause] | None:
    """Conjunctive normal form, with each part on one variable worked out as a set."""
    mentioned = {x for leaf in leaves(formula) for x in _variables(leaf)}
    if len(mentioned) == 1:
        (x,) = mentioned
        return _simplified([Clause({x: allowed_runs(formula, domains[x], watch)})], domains)
    if isinstance(formula, Opaque):
        return None
    if isinstance(formula, Inequality):
        ends = [
            [factor * domains[x][end] for end in (0, -1)] for x, factor in formula.terms.items()
        ]
        if sum(map(max, ends)) <= formula.limit:
            return []
        return [Clause({}, (formula,) if sum(map(min, ends)) <= formula.limit else ())]
    clauses = [] if isinstance(formula, AllOf) else [Clause({})]
    for part in formula.parts:
        more = _clauses(part, domains, watch)
        if more is None:
            return None
        if isinstance(formula, AllOf):
            clauses += more
        elif len(clauses) * len(more) > MAX_CLAUSES:
            return None
        else:
            clauses = _simplified([_either(*pair) for pair in product(clauses, more)], domains)
    return clauses


def _variables(leaf: Inequality | Opaque) -> list[int]:
    if isinstance(leaf, Inequality):
        return list(leaf.terms)
    return [variable.position for variable in leaf.condition.scope]


def _either(left: Clause, right: Clause) -> Clause:
    runs = {x: merged(left.runs.get(x, []) + right.runs.get(x, [])) for x in left.runs | right.runs}
    added = tuple(part for part in right.inequalities if part not in left.inequalities)
    return Clause(runs, left.inequalities + added)


def _simplified(clauses: list[Clause], domains: Domains) -> list[Clause]:
    """Without the clauses that always hold, and without the literals that never do."""
    return [
        Clause({x: allowed for x, allowed in runs.items() if allowed}, inequalities)
        for runs, inequalities in clauses
        if all(allowed != [(0, domains[x].size - 1)] for x, allowed in runs.items())
    ]


def allowed_runs(formula: Formula, domain: Domain, watch: Watch) -> list[Run]:
    """The positions at which a formula on one variable holds."""
    match formula:
        case AnyOf(parts):
            return merged(run for part in parts for run in allowed_runs(part, domain, watch))
        case AllOf(parts):
            barred = (complement(allowed_runs(part, domain, watch), domain.size) for part in parts)
            return complement(merged(run for runs in barred for run in runs), domain.size)
        case Inequality(terms, limit):
            # The one factor is 1 or -1.
            if sum(terms.values()) > 0:
                return complement([(domain.count_below(limit + 1), domain.size)], domain.size)
            return complement([(0, domain.count_below(-limit) - 1)], domain.size)
    condition, wanted = formula.condition, formula.wanted
    if isinstance(condition, Table):
        listed = [a for a, b in condition.cells if a == b]
        wanted = wanted == condition.allowed
    elif domain.size > MAX_ASKED:
        raise LimitError(
            f"{condition} would have to be asked about {domain.size:,} values, and the limit is "
            f"{MAX_ASKED:,}: write it with comparisons, or narrow the domain"
        )
    else:
        listed = []
        for position, value in enumerate(domain):
            if position % 1024 == 0:
                watch.check()
            if condition.allows(value):
                listed.append(position)
    runs = merged((position, position) for position in listed)
    return runs if wanted else complement(runs, domain.size)


def complement(runs: list[Run], size: int) -> list[Run]:
    """The positions below `size` that the sorted `runs` leave out."""
    starts = [0, *(last + 1 for _, last in runs)]
    stops = [*(first for first, _ in runs), size]
    return [(start, stop - 1) for start, stop in zip(starts, stops, strict=True) if start < stop]
