"""Optima by every route, against brute force and CP-SAT; and each one's proof."""

import warnings
from fractions import Fraction
from itertools import islice, product
from unittest.mock import patch

from hypothesis import given, settings
from hypothesis import strategies as st

import crc_fast
import crc_ref
from crc_fast.engine.flow import Buckets
from crc_fast.files import read_document, write_document
from crc_fast.formats import Document
from crc_ref.model.language import value_of
from fuzz.support.assertions import assert_proved_best
from fuzz.support.brute_force import best_scores, scores
from fuzz.support.objectives import (
    any_goals,
    asked,
    cases_with,
    lag_cases,
    monotone_cases,
    promised_cases,
    score,
    written,
)
from fuzz.support.specs import Spec
from fuzz.support.strategies import FAR, near_misses
from fuzz.support.tunings import given_any_tuning
from fuzz.support.values import decimal, fits_json

MANY = settings(max_examples=2 * settings().max_examples)
FEW = settings(max_examples=settings().max_examples // 2)
THIRD = Fraction(1, 3)
ONLY_LAGS = lag_cases().map(lambda case: case[0])


def assert_scores(spec, trees, wish, result, expected):
    assert result.satisfiable == (expected is not None)
    if expected is None:
        assert result.objective is None
        return
    values = list(result.solution.values())
    assert spec.solved_by(values) and scores(spec, trees, values) == expected
    for tree, reported, amount in zip(trees, result.objective, expected, strict=True):
        if tree[0] == "place":
            assert reported == values[tree[1]]
        else:
            amount = -amount if "maximize" in wish else amount
            assert reported == (float(amount) if type(reported) is float else amount)


@MANY
@given_any_tuning(promised_cases(), st.booleans())
def test_a_promised_objective_gets_the_optimum_of_brute_force_and_a_proof(case, maximize):
    spec, trees = case
    problem, expected = spec.problem(), best_scores(*case)
    wish = asked(problem, trees, maximize)
    solver = crc_fast.Solver(problem)
    before = solver.bounds()
    results = [crc_fast.solve(problem, method, **wish) for method in ("auto", "cpsat")]
    for result in [*results, crc_ref.solve(problem, **wish), solver.solve(**wish)]:
        assert_scores(spec, trees, wish, result, expected)
    assert solver.bounds() == before
    assert_proved_best(problem, results[1].solution, wish)


@given_any_tuning(cases_with(any_goals) | cases_with(any_goals, ONLY_LAGS), st.booleans())
def test_any_other_objective_on_a_small_problem_is_solved_too(case, maximize):
    spec, trees = case
    problem, expected = spec.problem(), best_scores(*case)
    wish = asked(problem, trees, maximize)
    assert_scores(spec, trees, wish, crc_fast.solve(problem, "cpsat", **wish), expected)
    result = crc_fast.solve(problem, **wish)
    assert_scores(spec, trees, wish, result, expected)
    try:
        assert_proved_best(problem, result.solution, wish)
    except crc_fast.LimitError as refusal:
        if not str(refusal).startswith("the proof would have"):
            raise


@given(lag_cases() | monotone_cases())
def test_flows_and_cuts_take_what_they_promise_with_no_help_from_elimination(case):
    spec, trees = case
    problem = spec.problem()
    with patch.object(Buckets, "__init__", side_effect=AssertionError):
        result = crc_fast.solve(problem, **asked(problem, trees[:1], False))
    assert_scores(spec, trees[:1], {}, result, best_scores(spec, trees[:1]))


@MANY
@given(lag_cases(sizes=(4, 5), steps=(1,)), st.data())
def test_a_gap_in_a_domain_is_not_taken_for_a_step(case, data):
    spec, trees = case
    gaps = [data.draw(st.sampled_from([None, *domain[1:-1]])) for domain in spec.domains]
    domains = (tuple(v for v in d if v != gap) for d, gap in zip(spec.domains, gaps, strict=True))
    spec = Spec(tuple(domains), spec.rules)
    problem = spec.problem()
    wish = asked(problem, trees, False)
    assert_scores(spec, trees, wish, crc_fast.solve(problem, **wish), best_scores(spec, trees))


@FEW
@given(near_misses().flatmap(lambda spec: st.tuples(st.just(spec), any_goals(spec.domains))))
def test_cp_sat_takes_what_is_not_crc(case):
    spec, tree = case
    problem = spec.problem()
    wish = asked(problem, [tree], False)
    result = crc_fast.solve(problem, "cpsat", **wish)
    assert_scores(spec, [tree], wish, result, best_scores(spec, [tree]))


@FEW
@given_any_tuning(lag_cases((8, 25), (2, 30, 1000)) | monotone_cases((8, 25)))
def test_larger_optima_are_cp_sats(case):
    spec, trees = case
    problem = spec.problem()
    wish = asked(problem, trees, False)
    theirs = crc_fast.solve(problem, "cpsat", time_limit=60, **wish).solution
    expected = theirs and scores(spec, trees, list(theirs.values()))
    assert_scores(spec, trees, wish, crc_fast.solve(problem, **wish), expected)
    assert_proved_best(problem, theirs, wish)


@FEW
@given(lag_cases((2, 8), (3, 10**9, 2**59), FAR), st.sampled_from([1, 10**30, Fraction(1, 3**50)]))
def test_huge_ranges_and_weights_stay_exact(case, factor):
    spec, trees = case
    trees = [tree if tree[0] == "place" else ("*", factor, tree) for tree in trees]
    problem = spec.problem()
    wish = asked(problem, trees, False)
    result = crc_fast.solve(problem, **wish)
    assert_scores(spec, trees, wish, result, scores(spec, trees, list(result.solution.values())))
    assert_proved_best(problem, result.solution, wish)


@given(
    lag_cases(steps=(1, 3, 2**30)) | monotone_cases(),
    st.sampled_from([(2**35, 1), (2**59, 1), (2**59, THIRD), (10**25, THIRD)]),
)
def test_a_light_sum_is_not_rounded_away_beside_a_heavy_one(case, factors):
    spec, trees = case
    sums = [tree for tree in trees if tree[0] == "sum"]
    trees = [("+", ("*", factors[0], sums[0]), ("*", factors[1], sums[-1]))]
    problem = spec.problem()
    wish = asked(problem, trees, False)
    result = crc_fast.solve(problem, **wish)
    assert_scores(spec, trees, wish, result, best_scores(spec, trees))
    assert_proved_best(problem, result.solution, wish)


@FEW
@given_any_tuning(promised_cases(), st.data())
def test_a_solver_optimises_what_holds_now(case, data):
    spec, trees = case
    problem, cut = spec.problem(), data.draw(st.integers(0, len(spec.rules)))
    solver, wish = crc_fast.Solver(problem), asked(problem, trees, False)
    solver.push()
    for constraint in problem.constraints[cut:]:
        solver.remove(constraint)
    fewer = spec.keeping(spec.rules[:cut])
    assumed = [constraint.condition for constraint in problem.constraints[cut:]]
    assert_scores(fewer, trees, wish, solver.solve(**wish), best_scores(fewer, trees))
    assert_scores(spec, trees, wish, solver.solve(assumed, **wish), best_scores(spec, trees))
    solver.pop()
    assert_scores(spec, trees, wish, solver.solve(**wish), best_scores(spec, trees))


@FEW
@given(lag_cases(), st.data())
def test_the_bounds_of_a_linear_sum_are_its_two_optima(case, data):
    spec, trees = case
    tree = next(tree for tree in trees if tree[0] == "sum")[1]
    problem = spec.problem()
    amounts = [score(tree, values, spec.domains) for values in spec.brute_force()]
    found = crc_fast.Solver(problem).bounds_of(written(tree, problem.variables))
    assert list(map(float, found)) == [float(decimal(end(amounts))) for end in (min, max)]


@FEW
@given(cases_with(any_goals) | lag_cases(), st.booleans(), st.sampled_from(["json", "xcsp3"]))
def test_an_objective_keeps_its_meaning_in_a_file(tmp_path_factory, case, maximize, format):
    spec, trees = case
    problem, path = spec.problem(), str(tmp_path_factory.getbasetemp() / "objective")
    goals = [written(tree, problem.variables) for tree in trees]
    try:
        with warnings.catch_warnings(action="ignore"):
            write_document(Document(problem, goals, maximize), path, format)
    except crc_fast.FormatError:
        assert format == "xcsp3" or not all(map(fits_json, spec.domains))
        return
    again = read_document(path, format)
    assert (again.maximize, len(again.goal)) == (maximize, len(trees))
    for values in islice(product(*spec.domains), 0, 2000, 37):
        found = [value_of(goal, dict(enumerate(values))) for goal in again.goal]
        expected = [("v", tree[1]) if tree[0] == "place" else tree for tree in trees]
        assert found == scores(spec, expected, values)
