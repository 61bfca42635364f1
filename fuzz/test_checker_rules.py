"""Each rule of the checkers, on steps that no solver wrote: it takes just those that are valid."""

import copy
import math
import random
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import and_

from hypothesis import given, settings
from hypothesis import strategies as st

import crc_ref as crc
from crc_ref.checkers.estimates import AtMost, Region
from crc_ref.checkers.proofs import Checker
from crc_ref.checkers.regions import allows_some
from crc_ref.checkers.sums import Remainder
from crc_ref.model import Constraint
from crc_ref.model.comparison import value_of
from crc_ref.model.limits import Narrowed
from crc_ref.model.problem import store_of
from crc_ref.model.proof import Bound, Lag
from crc_ref.model.terms import terms_of, variables_in
from fuzz.forgery import loops, wording_ignored
from fuzz.goals import WEIGHTS, any_goals, lag_cases, written
from fuzz.specs import ARITHMETIC, ON_VALUES, ON_VARIABLES, Rule, Spec, evaluate
from fuzz.strategies import ORDERS, any_terms, domains, memberships, near_misses, specs
from fuzz.times import time_specs
from fuzz.tunings import given_any_tuning
from fuzz.values import AMOUNTS, POOLS, decimal, listed

RULES = ["suppose", "derive", "derive", "clash", "clash"]
RANDOM = st.integers(0, 2**32).map(random.Random)
NUMBERS = domains(labels=False) | st.builds(
    listed, st.sampled_from(AMOUNTS), st.sets(st.integers(0, 6), min_size=1, max_size=4)
)


def after(checker, step):
    """A checker that has taken the step too, or None if it is refused."""
    trial = copy.copy(checker)
    trial.known, trial.suppositions = checker.known.copy(), copy.deepcopy(checker.suppositions)
    with suppress(crc.CheckError):
        trial.take(step)
        return trial
    return None


def some_span(rng, domain):
    first = rng.randrange(len(domain)) * rng.getrandbits(1)
    return range(first, rng.choice([len(domain), rng.randint(first + 1, len(domain))]))


def some_bound(rng, all_domains, among):
    x = rng.choice(among)
    return Bound(x, rng.choice([">=", "<="]), rng.randrange(len(all_domains[x])))


def meets(places, *bounds):
    return all(ARITHMETIC[side](places[x], position) for x, side, position in bounds)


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
        pairs = ((decimal(both[0][at[0]]), decimal(both[1][at[1]])) for at in points)
        values = [evaluate(tree, *pair, ON_VALUES, 3) for pair in pairs]
        low, high = Region((x, y), box, given).range_of(evaluate(tree, x, y, ON_VARIABLES, fixed))
        assert all(low <= value <= high for value in values)
        assert low == high or len(box[0]) * len(box[1]) > 1 or not points


@st.composite
def lone_parts(draw):
    """One membership, or one equality between values of any kinds."""
    if draw(st.booleans()):
        both = tuple(draw(domains(least=2, most=9, labels=False)) for _ in range(2))
        return Spec(both, (Rule("expression", 0, 1, draw(memberships())),))
    pool = draw(st.sampled_from(POOLS))
    both = tuple(listed(pool, draw(st.sets(st.integers(0, 6), min_size=2))) for _ in range(2))
    tree = (draw(st.sampled_from(["==", "!="])), "x", "y")
    return Spec(both, (Rule("expression", 0, 1, draw(st.sampled_from([tree, ("~", tree)]))),))


@settings(max_examples=2 * settings().max_examples)
@given_any_tuning(specs(most=3, far=True) | near_misses() | time_specs() | lone_parts(), RANDOM)
def test_a_region_allows_what_brute_force_finds_in_it(spec, rng):
    for rule, constraint in zip(spec.rules, spec.problem().constraints, strict=True):
        opposite = Constraint("", ~constraint.condition, 0)
        for _ in range(6 * (len(constraint.variables) == len({rule.x, rule.y}))):
            box, given, points = some_region(rng, constraint.variables)
            pairs = ([spec.domains[x][at[x]] for x in (rule.x, rule.y)] for at in points)
            outcomes = {rule.allows(*pair) for pair in pairs}
            assert allows_some(constraint, box, given) == (True in outcomes)
            assert allows_some(opposite, box, given) == (False in outcomes)


@given(specs(most=3) | near_misses(), RANDOM)
def test_an_inference_is_taken_just_if_it_follows_from_what_is_known(spec, rng):
    checker, everywhere = Checker(store_of(spec.problem())), range(len(spec.domains))
    points = list(product(*(range(len(domain)) for domain in spec.domains)))
    allowed = [
        [at for at in points if r.allows(spec.domains[r.x][at[r.x]], spec.domains[r.y][at[r.y]])]
        for r in spec.rules
    ]
    # What is known outside all suppositions, and then each supposition with what follows from it.
    known = [[]]
    with wording_ignored():
        for _ in range(40):
            facts, step = [fact for level in known for fact in level], {}
            possible, among = points, everywhere
            if spec.rules and rng.random() < 0.8:
                at = step["constraint"] = rng.randrange(len(spec.rules))
                possible, among = allowed[at], [spec.rules[at].x, spec.rules[at].y]
            given = rng.sample([*facts, some_bound(rng, spec.domains, among)], bool(facts) + 1)
            gives, rule = some_bound(rng, spec.domains, among), rng.choice(RULES)
            if rule == "clash" and known[1:] and rng.random() < 0.8:
                gives = known[-1][0].opposite()
            possible = [at for at in possible if meets(at, *given)]
            is_valid = {
                "suppose": True,
                "derive": all(meets(at, gives) for at in possible),
                "clash": not possible and (not known[1:] or gives == known[-1][0].opposite()),
            }[rule]
            is_valid &= all(b in facts or all(meets(at, b) for at in points) for b in given)
            is_valid &= gives.position in range(len(spec.domains[gives.variable]))
            taken = after(checker, step | {"rule": rule, "given": given, "gives": gives})
            assert (taken is not None) == is_valid
            if taken and rule == "clash" and not known[1:]:
                assert taken.refuted and not spec.satisfiable()
                assert after(taken, {"rule": "suppose", "gives": gives}) is None
            elif taken:
                assert not taken.refuted
                known = {"suppose": [*known, []], "derive": known, "clash": known[:-1]}[rule]
                known[-1].append(gives)
                checker = taken


def once_round(spec, lags, value, rounds):
    """Where a value of the first variable pushes that very variable, on grids with no ends."""
    for lag in lags:
        level = Fraction(lag.x_factor * value + lag.gap, abs(lag.y_factor))
        sign, grid = (1 if lag.y_factor > 0 else -1), spec.domains[lag.y]
        value = sign * (level + rounds * ((sign * grid.start - level) % grid.step))
    return value


@given(loops(), st.sampled_from([1, 6, 12, -6, 0, 6.0]))
def test_a_loop_of_lags_gives_just_what_they_add_up_to(spec, period):
    lags = [Lag(k, r.data[0], r.x, -r.data[2], -r.data[1], r.y) for k, r in enumerate(spec.rules)]
    is_closed = all(lags[k - 1].y_factor * lag.x_factor > 0 for k, lag in enumerate(lags))
    checker, grid = Checker(store_of(spec.problem())), spec.domains[0]

    def rests(value, rounds):
        return lags[0].x_factor * (once_round(spec, lags, value, rounds) - value) <= 0

    left = [(at,) for at, value in enumerate(grid) if rests(value, rounds=False)]
    keeps_lags = all(abs(lag.x_factor) == abs(lag.y_factor) for lag in lags)
    is_period = (
        type(period) is int and period > 0 and not any(period % d.step for d in spec.domains)
    )
    is_endless = not any(rests(grid.start + grid.step * k, rounds=True) for k in range(12))
    climb = {"rule": "climb", "periods": [period] * len(lags)}
    clashes = [({"rule": "cycle"}, not left), (climb, keeps_lags and is_period and is_endless)]
    supposition = Bound(0, ">=", 1)
    with wording_ignored():
        supposing = after(checker, {"rule": "suppose", "gives": supposition})
        for step, is_valid in clashes:
            taken = after(checker, step | {"lags": lags})
            assert bool(taken and taken.refuted) == (is_closed and is_valid)
            if taken:
                assert not spec.satisfiable()
                taken = after(supposing, step | {"lags": lags, "gives": supposition.opposite()})
                assert not taken.refuted and taken.known == {supposition.opposite()}
        for gives in product((0, 1), (">=", "<="), range(len(grid)) if left else ()):
            taken = after(checker, {"rule": "limit", "lags": lags, "gives": gives})
            is_valid = is_closed and gives[0] == 0 and all(meets(at, gives) for at in left)
            assert (taken is not None) == is_valid


COUNTS = st.tuples(
    st.sampled_from(["xy", "yx", "xy", "xx", "yy"]),
    st.sampled_from([*ORDERS, "==", "!="]),
    st.integers(-3, 3),
)


@given(st.lists(COUNTS, min_size=1, max_size=2), st.booleans())
def test_a_counted_lag_passes_only_if_its_constraint_implies_it(counts, is_own_calendar):
    problem, days = crc.Problem(), crc.Domain([0, 1, 2, 3, 4, 7, 8, 9, 10, 11])
    x, y = problem.add_variables("xy", days)
    calendar = days if is_own_calendar else crc.Domain(range(12))
    parts = (
        ARITHMETIC[operator](crc.elapsed(*map(problem.variable, ends), calendar), limit)
        for ends, operator, limit in counts
    )
    constraint = problem.add(reduce(and_, parts, x + y >= 0))
    allowed = [
        at for at in product(range(10), repeat=2) if constraint.allows(days[at[0]], days[at[1]])
    ]
    is_plain = is_own_calendar and len(counts) == 1 and counts[0][0] in ("xy", "yx")
    checker = Checker(store_of(problem))
    for first, a, b, gap in product((0, 1), (1, -1, 2), (1, -1, 2), range(-4, 5)):
        is_implied = all(a * at[first] + gap <= b * at[1 - first] for at in allowed)
        step = {"rule": "cycle", "counted": True, "lags": [[0, a, first, gap, b, 1 - first]]}
        try:
            checker.lags(step)
        except crc.CheckError:
            assert not (is_implied and is_plain and a == b != 2)
        else:
            assert is_implied


@st.composite
def sums(draw):
    """Three variables at most, and any objective on them."""
    if draw(st.booleans()):
        spec, trees = draw(lag_cases(counts=(2, 3)))
        trees = [tree for tree in trees if tree[0] != "place"]
    else:
        spec = Spec((draw(NUMBERS),) * 2 + (draw(NUMBERS),), ())
        trees = [draw(any_goals(spec.domains))]
    problem = spec.keeping([]).problem()
    variables, calendar = list(problem.variables), problem.variables[0].domain
    goal = written(trees[0], variables)
    ends = st.sampled_from([*variables, variables[0] + 1, calendar[0], 1, 3])
    for x, end in draw(st.lists(st.tuples(st.sampled_from(variables), ends), max_size=2)):
        count = crc.elapsed(*draw(st.permutations([x, end])), calendar)
        goal += draw(st.sampled_from(WEIGHTS)) * draw(st.sampled_from([count, abs(count - 1)]))
    return problem, terms_of(goal)


class Weighing:
    """A Remainder, and beside it what is truly left of the sum at each point of a box."""

    def __init__(self, problem, terms, rng):
        self.domains, self.rng = [x.domain for x in problem.variables], rng
        self.among = range(len(self.domains))
        spans = {x: some_span(rng, self.domains[x]) for x in self.among}
        self.points = {
            at: {x: self.domains[x][at[x]] for x in self.among} for at in product(*spans.values())
        }
        self.left = {at: terms.at(values) for at, values in self.points.items()}
        self.remainder = Remainder(Narrowed(store_of(problem), []), terms, spans)

    def take_some_lag(self, weight):
        (x, y), is_counted = self.rng.sample(self.among, 2), self.rng.getrandbits(1)
        a, b, gap = self.rng.choices([1, -1, 2, -3], k=3)
        self.remainder.take_lag(weight, Lag(0, a, x, gap, b, y), is_counted)
        for at in self.points:
            start, end = (at[z] if is_counted else self.domains[z].tick(at[z]) for z in (x, y))
            self.left[at] -= weight * (b * end - a * start - gap)

    def take_some_implication(self, weight):
        given, gives = (some_bound(self.rng, self.domains, self.among) for _ in range(2))
        self.remainder.take_implication(weight, given, gives)
        for at in self.points:
            self.left[at] -= weight * (meets(at, gives) - meets(at, given))

    def take_some_tangent(self, share, place, weight, term):
        own = {at: weight * value_of(term, values) for at, values in self.points.items()}
        at = self.rng.choice(list(own))
        onward = {x: (*at[:x], at[x] + 1, *at[x + 1 :]) for x in self.among}
        slopes = {x: own[there] - own[at] for x, there in onward.items() if there in own}
        self.remainder.take_line(share, place, slopes)
        above = {at: own[at] - sum(k * at[x] for x, k in slopes.items()) for at in own}
        lowest = min(above.values())
        for at in self.points:
            self.left[at] -= share * (above[at] - lowest)


@given(sums(), RANDOM)
def test_a_sum_less_any_facts_is_bounded_as_brute_force_bounds_it(case, rng):
    problem, terms = case
    free = {x.position for x in problem.variables if x.domain.size > 1}
    joint = [k for k, (_, t) in enumerate(terms.others) if len(free & {*variables_in(t)}) > 1]
    for _ in range(4):
        # Only a term on several variables, or a line for one, may be refused.
        with suppress(*[crc.CheckError] * bool(joint)):
            weighing = Weighing(problem, terms, rng)
            for take in (weighing.take_some_lag, weighing.take_some_implication):
                for _ in range(rng.choice([0, 0, 1, 2])):
                    take(rng.choice([1, 2, 3, Fraction(1, 2)]))
            for place in joint:
                for share in rng.choice([[1], [Fraction(1, 3), Fraction(2, 3)]]):
                    weighing.take_some_tangent(share, place, *terms.others[place])
            least, truly = weighing.remainder.least(), min(weighing.left.values())
            assert least <= truly if joint else least == truly
