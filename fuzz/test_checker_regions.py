"""What the checkers find in a box of values, by ranges, is what brute force finds in it."""

import math
from fractions import Fraction
from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

import crc_ref as crc
from crc_ref.checkers.estimates import AtMost, Region
from crc_ref.checkers.regions import allows_some
from crc_ref.model import Constraint
from crc_ref.model.comparison import COMPARE
from fuzz.made_up import NUMBERS, RANDOM, some_span
from fuzz.specs import ON_VALUES, ON_VARIABLES, Spec, evaluate
from fuzz.strategies import any_terms, domains, near_misses, specs
from fuzz.times import time_specs
from fuzz.tunings import given_any_tuning
from fuzz.values import decimal


def some_region(rng, variables):
    """A box, perhaps a limit on a sum of its two variables, and the positions that meet both."""
    box = {x.position: some_span(rng, x.domain) for x in variables}
    points = [dict(zip(box, places, strict=True)) for places in product(*box.values())]
    if sum(x.domain.in_ticks for x in variables) < 2 or rng.getrandbits(1):
        return box, None, points
    factors = dict(zip(box, rng.choice([(1, -1), (-1, 1), (1, 1), (-2, 2), (2, -3)]), strict=True))

    def total(point):
        return sum(factors[x.position] * x.domain.tick(point[x.position]) for x in variables)

    limit = total(rng.choice(points)) + rng.randint(-1, 1)
    return box, AtMost(factors, limit), [point for point in points if total(point) <= limit]


@given(st.tuples(NUMBERS, NUMBERS), st.lists(any_terms("xyz"), min_size=2, max_size=4), RANDOM)
def test_an_estimate_is_never_too_narrow_and_is_exact_at_a_point(both, trees, rng):
    x, y, fixed = Spec((*both, (3,)), ()).problem().variables
    lag, endless = ("-", "x", "y"), ("*", rng.choice([1, -1]), ("+", "x", math.inf))
    for tree in [*trees, ("-", *trees[:2]), ("+", lag, trees[0]), ("max", endless, lag)] * 4:
        box, given, points = some_region(rng, (x, y))
        if given and rng.getrandbits(1):
            own = ("+", ("*", given.factors[0], "x"), ("*", given.factors[1], "y"))
            tree = ("*", rng.choice([1, -2]), own)
        pairs = ((decimal(both[0][at[0]]), decimal(both[1][at[1]])) for at in points)
        values = [evaluate(tree, *pair, ON_VALUES, 3) for pair in pairs]
        low, high = Region((x, y), box, given).range_of(evaluate(tree, x, y, ON_VARIABLES, fixed))
        assert all(low <= value <= high for value in values)
        assert low == high or len(box[0]) * len(box[1]) > 1 or not points


def outcomes_in(constraint, box, given=None):
    ways = {True: constraint, False: Constraint("", ~constraint.condition, 0)}
    return {outcome for outcome, way in ways.items() if allows_some(way, box, given)}


@given_any_tuning(specs(most=3, far=True) | near_misses() | time_specs(), RANDOM)
def test_a_region_allows_what_brute_force_finds_in_it(spec, rng):
    for rule, constraint in zip(spec.rules, spec.problem().constraints, strict=True):
        for _ in range(6 * (len(constraint.variables) == len({rule.x, rule.y}))):
            box, given, points = some_region(rng, constraint.variables)
            pairs = ([spec.domains[x][at[x]] for x in (rule.x, rule.y)] for at in points)
            assert outcomes_in(constraint, box, given) == {rule.allows(*pair) for pair in pairs}


@given(st.sampled_from([1, 1, Fraction(1, 2), Fraction(3, 2)]), RANDOM)
def test_so_it_does_where_one_grid_is_among_another(unit, rng):
    def some_grid(most):
        first, step = rng.randint(-4, 4) * unit, rng.choice([1, 2, 2, 3, 4]) * unit
        return crc.Domain.grid(first, first + rng.randint(0, most) * step, step)

    for _ in range(10):
        problem, members, factor = crc.Problem(), some_grid(9), rng.choice([1, 1, -1, 2])
        x, shift = problem.add_variable("x", some_grid(4)), rng.randint(-2, 2) * unit
        constraint = problem.add((factor * x + shift).isin(members))
        for first, stop in combinations(range(len(x.domain) + 1), 2):
            expected = {factor * value + shift in [*members] for value in x.domain[first:stop]}
            assert outcomes_in(constraint, {0: range(first, stop)}) == expected


def some_term(rng, variables, depth):
    if not depth or rng.random() < 0.2:
        x = rng.choice(variables)
        return x if rng.random() < 0.9 else crc.cost(x, lambda _: rng.randint(-2, 2))
    a, b = (some_term(rng, variables, depth - 1) for _ in range(2))
    k = rng.choice([2, 3, -2, Fraction(3, 2)])
    return rng.choice([a + b, a - b, a + k, a * k, a // k, a % k, abs(a), crc.maximum(a, b, k)])


def some_part(rng, variables):
    x, y = rng.choices(variables, k=2)
    compare, kind = COMPARE[rng.choice([*COMPARE])], rng.randrange(7)
    pairs = [pair for pair in product(x.domain, y.domain) if rng.getrandbits(1)]
    if kind == 0:
        return crc.table(x, y, pairs, allowed=rng.getrandbits(1))
    if kind == 1:
        return crc.predicate(x, y, lambda a, b: (a, b) in pairs)
    if kind == 2:
        return crc.intervals(
            x, y, *(rng.choices(range(len(y.domain)), k=len(x.domain)) for _ in "lh")
        )
    if kind == 3 or not all(z.linear for z in variables):
        other = y if x.domain == y.domain else rng.choice(x.domain)
        return rng.choice([compare(x, other), x == y, x.isin(rng.choices(x.domain, k=2))])
    term, limit = some_term(rng, variables, 2), rng.randint(-4, 6)
    if kind == 4:
        return term.isin(rng.choice([range(limit, 9, 2), range(limit, 7), [limit, 0.5, 2]]))
    return compare(rng.choice([term, term + variables[0] - variables[1]]), limit)


@given_any_tuning(st.lists(NUMBERS | domains(), min_size=1, max_size=2), RANDOM)
def test_so_it_does_for_any_parts_however_they_are_joined(some_domains, rng):
    """Here a condition's meaning is the model's, which test_conditions.py holds to account."""
    variables = [*Spec((some_domains[0], some_domains[-1]), ()).problem().variables]
    for _ in range(8):
        p, q = (some_part(rng, variables) for _ in range(2))
        for condition in (p, rng.choice([p.implies(q), p & q, p | q, p == q, p ^ q])):
            box, given, points = some_region(rng, condition.scope)
            values = ({x: variables[x].domain[at[x]] for x in at} for at in points)
            expected = set(map(condition.holds, values))
            assert outcomes_in(Constraint("", condition, 0), box, given) == expected
