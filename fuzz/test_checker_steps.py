"""Steps of a proof that no solver wrote: the checker takes just those that are valid."""

import copy
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from itertools import product
from operator import and_

from hypothesis import given
from hypothesis import strategies as st

import crc_ref as crc
from crc_ref.checkers.proofs import Checker
from crc_ref.model.proofs import Bound, Lag
from crc_ref.model.storage.problem import store_of
from fuzz.support.forged_proofs import wording_ignored
from fuzz.support.made_up_steps import all_positions, loops, meets, positions_allowed, some_bound
from fuzz.support.seeds import RANDOM
from fuzz.support.specs import ARITHMETIC
from fuzz.support.strategies import ORDERS, near_misses, specs

RULES = ["suppose", "derive", "derive", "clash", "clash"]


def after(checker, step):
    """A checker that has taken the step too, or None if it is refused."""
    trial = copy.copy(checker)
    trial.known, trial.suppositions = checker.known.copy(), copy.deepcopy(checker.suppositions)
    with suppress(crc.CheckError):
        trial.take(step)
        return trial
    return None


def test_what_is_true_of_every_value_follows_from_a_constraint_on_other_variables():
    problem = crc.Problem()
    _, y = problem.add_variables("xy", range(3))
    problem.add(y != 1)
    step = {"rule": "derive", "constraint": 0, "given": [], "gives": Bound(0, ">=", 0)}
    with wording_ignored():
        assert after(Checker(store_of(problem)), step)


@given(specs(most=3) | near_misses(), RANDOM)
@wording_ignored()
def test_an_inference_is_taken_just_if_it_follows_from_what_is_known(spec, rng):
    checker, everywhere = Checker(store_of(spec.problem())), range(len(spec.domains))
    points = all_positions(spec)
    allowed = positions_allowed(spec)
    # What is known outside all suppositions, and then each supposition with what follows from it.
    known = [[]]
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


def lags_round(spec):
    """The lags of a loop's constraints, and whether each leads into the next."""
    lags = [Lag(k, r.data[0], r.x, -r.data[2], -r.data[1], r.y) for k, r in enumerate(spec.rules)]
    return lags, all(lags[k - 1].y_factor * lag.x_factor > 0 for k, lag in enumerate(lags))


def rests(spec, lags, value, rounds):
    return lags[0].x_factor * (once_round(spec, lags, value, rounds) - value) <= 0


def is_a_clash(spec, step):
    """If it is, it refutes the problem or else overturns the latest supposition."""
    checker, supposition = Checker(store_of(spec.problem())), Bound(0, ">=", 1)
    if not (taken := after(checker, step)):
        return False
    assert taken.refuted and not spec.satisfiable()
    checker.take({"rule": "suppose", "gives": supposition})
    checker.take(step | {"gives": supposition.opposite()})
    assert not checker.refuted and checker.known == {supposition.opposite()}
    return True


@given(loops())
@wording_ignored()
def test_a_loop_of_lags_gives_just_what_they_add_up_to(spec):
    (lags, is_closed), grid = lags_round(spec), spec.domains[0]
    left = [(at,) for at, value in enumerate(grid) if rests(spec, lags, value, rounds=False)]
    assert is_a_clash(spec, {"rule": "cycle", "lags": lags}) == (is_closed and not left)
    checker = Checker(store_of(spec.problem()))
    for gives in product((0, 1), (">=", "<="), range(len(grid)) if left else ()):
        taken = after(checker, {"rule": "limit", "lags": lags, "gives": gives})
        is_valid = is_closed and gives[0] == 0 and all(meets(at, gives) for at in left)
        assert (taken is not None) == is_valid


@given(loops())
@wording_ignored()
def test_a_climb_is_taken_just_if_rounding_never_lets_it_rest(spec):
    lags, is_closed = lags_round(spec)
    keeps_lags = is_closed and all(abs(lag.x_factor) == abs(lag.y_factor) for lag in lags)
    for first, period in product(range(len(lags)), [1, 2, 6, -6, 0, 6.0]):
        turned, grid = lags[first:] + lags[:first], spec.domains[first]
        fits = (
            type(period) is int and period > 0 and all(period % d.step == 0 for d in spec.domains)
        )
        starts = (grid.start + grid.step * k for k in range(6))
        is_endless = not any(rests(spec, turned, value, rounds=True) for value in starts)
        step = {"rule": "climb", "lags": turned, "periods": [period] * len(lags)}
        assert is_a_clash(spec, step) == (keeps_lags and fits and is_endless)


@given(loops(), st.data())
@wording_ignored()
def test_a_climb_with_a_period_for_each_lag_passes_only_if_there_is_no_solution(spec, data):
    lags, _ = lags_round(spec)
    periods = [data.draw(st.sampled_from([1, 2, 6])) for _ in lags]
    step = {"rule": "climb", "lags": lags, "periods": periods}
    assert not (is_a_clash(spec, step) and spec.satisfiable())


COUNTS = st.tuples(
    st.sampled_from(["xy", "yx", "xy", "xx", "yy"]),
    st.sampled_from([*ORDERS, "==", "!="]),
    st.integers(-3, 3) | st.sampled_from([2.0, 1.5, -0.5, Fraction(-7, 3)]),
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
        try:
            checker.check_lag(Lag(0, a, first, gap, b, 1 - first), is_counted=True)
        except crc.CheckError:
            assert not (is_implied and is_plain and a == b != 2)
        else:
            assert is_implied
