"""The checkers from the other side: whatever they accept, brute force must agree with."""

from contextlib import suppress
from functools import reduce
from itertools import islice, product
from operator import and_

from hypothesis import given, settings
from hypothesis import strategies as st

import crc_fast
import crc_ref
from crc_ref.checkers.estimates import AtMost
from crc_ref.checkers.proofs import Checker
from crc_ref.checkers.regions import allows_some
from crc_ref.model.problem import store_of
from fuzz.forgery import forged, loops, loosened, wording_ignored
from fuzz.goals import promised_cases
from fuzz.huge import huge_specs
from fuzz.specs import ARITHMETIC, Rule, Spec
from fuzz.strategies import ORDERS, domains, memberships, near_misses, specs
from fuzz.test_creeping import rings
from fuzz.test_objectives import asked, best_scores, scores
from fuzz.times import time_specs
from fuzz.tunings import given_any_tuning
from fuzz.values import POOLS, listed

MANY = settings(max_examples=2 * settings().max_examples)


def is_accepted(problem, proof):
    with wording_ignored(), suppress(crc_ref.CheckError):
        crc_ref.check_proof(problem, proof)
        return True
    return False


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


@settings(max_examples=4 * settings().max_examples)
@given_any_tuning(specs(most=3, far=True) | near_misses() | time_specs() | lone_parts(), st.data())
def test_a_region_allows_what_brute_force_finds_in_it(spec, data):
    for rule, constraint in zip(spec.rules, spec.problem().constraints, strict=True):
        box, given, ends = {}, None, {x.position: x.domain for x in constraint.variables}
        for x in {rule.x, rule.y}:
            first = data.draw(st.integers(0, len(spec.domains[x]) - 1))
            box[x] = range(first, data.draw(st.integers(first + 1, len(spec.domains[x]))))
        points = [dict(zip(box, places, strict=True)) for places in product(*box.values())]
        if len(ends) == 2 and all(d.in_ticks for d in ends.values()) and data.draw(st.booleans()):
            factors = {x: data.draw(st.sampled_from([1, -1, 1, -1, 2, -3])) for x in ends}
            sums = [sum(k * ends[x].tick(point[x]) for x, k in factors.items()) for point in points]
            given = AtMost(factors, data.draw(st.sampled_from(sums)) - data.draw(st.integers(0, 1)))
            points = [
                point for point, total in zip(points, sums, strict=True) if total <= given.limit
            ]
        pairs = ([spec.domains[x][point[x]] for x in (rule.x, rule.y)] for point in points)
        if ends.keys() == box.keys():
            assert allows_some(constraint, box, given) == any(rule.allows(*pair) for pair in pairs)


@given(specs() | huge_specs() | rings(10**9), st.data())
def test_no_borrowed_or_altered_proof_passes_for_a_satisfiable_problem(spec, data):
    conflict = crc_fast.conflict(spec.problem())
    if conflict is None:
        assert crc_fast.solve(spec.problem()).satisfiable
        return
    # Keep every position, but make all outside the conflict and one inside it always true.
    kept = {constraint.position for constraint in conflict}
    kept.remove(data.draw(st.sampled_from(sorted(kept))))
    always = ("|", ("==", "x", "x"), ("==", "y", "y"))
    relaxed = spec.keeping(
        rule if k in kept else Rule("expression", rule.x, rule.y, always)
        for k, rule in enumerate(spec.rules)
    ).problem()
    crc_ref.check_solution(relaxed, crc_fast.solve(relaxed).solution)
    assert not is_accepted(relaxed, data.draw(forged(crc_fast.explain(spec.problem()))))


@given(specs(most=4), st.data())
def test_a_proof_passes_for_a_neighbouring_problem_only_if_that_has_no_solution(spec, data):
    proof = crc_fast.explain(spec.problem())
    assert (proof is None) == spec.satisfiable()
    for _ in range(4 if proof else 0):
        near = data.draw(loosened(spec))
        assert not (is_accepted(near.problem(), data.draw(forged(proof))) and near.satisfiable())


@MANY
@given(loops(), st.data())
def test_a_made_up_argument_from_true_lags_passes_only_if_it_is_right(spec, data):
    problem, solutions = spec.problem(), list(spec.brute_force())
    lags = [[k, r.data[0], r.x, -r.data[2], -r.data[1], r.y] for k, r in enumerate(spec.rules)]
    periods = [data.draw(st.sampled_from([1, 2, 6])) for _ in lags]
    for step in ({"rule": "cycle"}, {"rule": "climb", "periods": periods}):
        proof = {"version": 1, "steps": [step | {"lags": lags}]}
        assert not (is_accepted(problem, proof) and solutions)
    for side, (at, value) in product((">=", "<="), enumerate(spec.domains[0])):
        checker = Checker(store_of(problem))
        with wording_ignored(), suppress(crc_ref.CheckError):
            checker.take({"rule": "limit", "lags": lags, "gives": [0, side, at]})
            assert all(ARITHMETIC[side](values[0], value) for values in solutions)


COUNTS = st.tuples(
    st.sampled_from(["xy", "yx", "xy", "xx", "yy"]),
    st.sampled_from([*ORDERS, "==", "!="]),
    st.integers(-3, 3),
)


@given(st.lists(COUNTS, min_size=1, max_size=2), st.booleans())
def test_a_counted_lag_passes_only_if_its_constraint_implies_it(counts, is_own_calendar):
    problem, days = crc_ref.Problem(), crc_ref.Domain([0, 1, 2, 3, 4, 7, 8, 9, 10, 11])
    x, y = problem.add_variables("xy", days)
    calendar = days if is_own_calendar else crc_ref.Domain(range(12))
    parts = (
        ARITHMETIC[operator](crc_ref.elapsed(*map(problem.variable, ends), calendar), limit)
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
        except crc_ref.CheckError:
            assert not (is_implied and is_plain and a == b != 2)
        else:
            assert is_implied


def nudged(tree, draw):
    """The same objective with some numbers changed."""
    match tree:
        case ("cost", k, costs):
            return "cost", k, tuple(c + draw(st.sampled_from([0, 0, 0, -2])) for c in costs)
        case ("weighted", ks, weights):
            return "weighted", ks, tuple(w + draw(st.sampled_from([0, 0, 1, -1])) for w in weights)
        case ("abs" | "max" | "min" as operator, *parts) if draw(st.integers(0, 5)) == 0:
            return {"abs": "neg", "max": "min", "min": "max"}[operator], *parts
        case (str(operator), *parts) if operator not in ("v", "place"):
            return operator, *(nudged(part, draw) for part in parts)
    return tree


@MANY
@given(promised_cases(), st.data())
def test_an_accepted_optimum_is_one(case, data):
    spec, trees = case
    problem = spec.problem()
    proof = crc_fast.explain(problem, **asked(problem, trees, False))
    change = data.draw(st.integers(0, 2))
    if change == 1 and "cost" not in repr(trees):
        spec = data.draw(loosened(spec))
    elif change:
        trees = [nudged(tree, data.draw) for tree in trees]
    problem, expected = spec.problem(), best_scores(spec, trees)
    wish, proof = asked(problem, trees, False), data.draw(forged(proof))
    # The nearest misses are the likeliest to slip through.
    by_score = {tuple(scores(spec, trees, values)): values for values in spec.brute_force()}
    for found, values in islice(sorted(by_score.items()), 3):
        solution = {f"v{k}": value for k, value in enumerate(values)}
        with wording_ignored(), suppress(crc_ref.CheckError):
            crc_ref.check_optimum(problem, solution, proof, **wish)
            assert list(found) == expected
