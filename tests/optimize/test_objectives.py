"""Objectives as people write them get the right value and a proof, or a clear refusal."""

import pickle
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from functools import reduce

import numpy as np
import pandas as pd
import pytest

import crc_fast
from benchmarks import instances, objectives
from crc_fast.runtime import jit
from tests.support.environment import compiled_only
from tests.support.problems import problem_with
from tests.support.times import BERLIN, march


def house():
    p, dig, pour, frame = problem_with(["dig", "pour", "frame"], range(30))
    p.add(dig >= 2, name="permit")
    p.add(pour - dig >= 3, name="digging")
    p.add(frame - pour >= 7, name="curing")
    return p, dig, pour, frame


def triangle():
    p, a, b, c = problem_with("abc", [False, True])
    for either in (a | b, b | c, a | c):
        p.add(either)
    return p, a + b + c


@pytest.mark.parametrize(
    ("goal", "least", "greatest"),
    [
        (lambda d, p, f: f + 4, 16, 33),
        (lambda d, p, f: f - d, 10, 27),
        (lambda d, p, f: 3 * d - 2 * p + f, -9, 42),
        (lambda d, p, f: crc_fast.weighted_sum([d, p, f], np.array([3, -2, 1])), -9, 42),
        (lambda d, p, f: crc_fast.weighted_sum([d, d + 1], 2), 10, 78),
        (lambda d, p, f: crc_fast.maximum(d + 3, p + 2, f + 4), 16, 33),
        (lambda d, p, f: abs(f - p - 9), 0, 15),
        (lambda d, p, f: 0.1 * f + 0.2 * p - 0.1 * d, 2.0, 7.1),
        (lambda d, p, f: Decimal("0.1") * f + d + p, Decimal("8.2"), Decimal("43.9")),
        (lambda d, p, f: f / 8, Fraction(3, 2), Fraction(29, 8)),
        (lambda d, p, f: [f - d, -d], [10, -19], [27, -2]),
        (lambda d, p, f: [d, d], [2, 2], [19, 19]),
        (lambda d, p, f: 0 * (f % 3) + d, 2, 19),
        (lambda d, p, f: sum([]), 0, 0),
    ],
)
def test_the_objective_comes_back_in_the_kind_that_went_in(solve, goal, least, greatest):
    p, *variables = house()
    for sense, expected in (("minimize", least), ("maximize", greatest)):
        found = solve(p, **{sense: goal(*variables)}).objective
        assert (found, type(found)) == (expected, type(expected))


def test_there_is_no_objective_without_a_goal_or_a_solution(solve):
    p, dig, _, frame = house()
    assert solve(p).objective is None
    p.add(frame <= 5)
    assert solve(p, minimize=dig + frame).objective is None


def test_the_cheapest_configuration(crc):
    p = crc.Problem()
    size, light = p.add_variable("size", ["S", "M", "L"]), p.add_variable("light", [False, True])
    p.add(light.implies(size >= "M"))
    for prices in (
        {"S": 3, "M": 5, "L": 4, "XL": 0},
        [3, 5, 4],
        pd.Series({"L": 4, "M": 5, "S": 3}),
    ):
        best = crc.solve(p, minimize=[crc.cost(size, prices) - 2 * light, size])
        assert (best.solution, best.objective) == ({"size": "L", "light": True}, [2, "L"])
    p.add(crc.cost(size, {"L": 9}, default=0) + light <= 5)
    assert crc.feasible_values(p)["size"] == ["S", "M"]


def test_the_least_span_and_lateness_in_working_days(crc):
    march = crc.Domain.workdays(date(2027, 3, 1), date(2027, 3, 19))
    p, a, b, c = problem_with("abc", march)
    p.add(crc.elapsed(a, b, march) >= 3)
    p.add(c - b >= timedelta(days=4))
    assert crc.solve(p, minimize=crc.maximum(a, b, c)).objective == date(2027, 3, 8)
    span = crc.maximum(a, b, c) - crc.minimum(a, b, c)
    assert crc.solve(p, minimize=span).objective == timedelta(days=7)
    off = sum(abs(x - date(2027, 3, 13)) for x in (a, b, c))
    assert crc.solve(p, minimize=off).objective == timedelta(days=8)


def test_dates_that_were_listed_out_of_order_are_weighed_by_date(crc):
    p, a, b = problem_with("ab", [date(2028, 2, day) for day in (25, 22, 23, 24)])
    assert crc.solve(p, minimize=b - a).objective == timedelta(days=-3)


def test_a_goal_whose_limit_is_past_64_bits_is_proved_as_a_sum():
    p, x, y = problem_with("xy", range(2**59))
    p.add(x <= 0)
    goal = 2 * y - x / 3
    crc_fast.check_optimum(p, {x: 0, y: 0}, crc_fast.explain(p, minimize=goal), minimize=goal)


def test_what_the_goal_leaves_free_is_as_early_as_it_can_be():
    p, dig, pour, frame = house()
    span = crc_fast.maximum(dig, pour, frame) - crc_fast.minimum(dig, pour, frame)
    assert crc_fast.solve(p, minimize=span).solution == {"dig": 2, "pour": 5, "frame": 12}


def test_parts_take_different_routes_and_one_that_is_not_monotone_does_no_harm():
    p, _ = triangle()
    x, y = p.add_variables("xy", range(10**15))
    size, start = p.add_variable("size", ["S", "M", "L"]), p.add_variable("t", range(0, 10**12, 7))
    slot = p.add_variable("slot", crc_fast.Domain.from_intervals([(5, 10**9), (10**10, 10**11)]))
    p.add(x + y <= 1000)
    p.add(start >= slot)
    goal = abs(x - 900) + 2 * abs(y - 300) + crc_fast.cost(size, [3, 1, 2]) + start + abs(slot - 2)
    best = crc_fast.solve(p, minimize=goal)
    assert (best.objective, best.stats.method) == (211, "flow")
    crc_fast.check_optimum(p, best.solution, crc_fast.explain(p, minimize=goal), minimize=goal)


def test_cp_sat_takes_any_objective():
    p, goal = triangle()
    best = crc_fast.solve(p, "cpsat", minimize=goal)
    assert (best.objective, best.stats.method) == (2, "cpsat")
    assert {type(value) for value in best.solution.values()} == {bool}


@pytest.mark.parametrize(
    ("rule", "least"), [(lambda x, y: x != y, 1), (lambda x, y: x % 7 == 2, 2)]
)
def test_each_refusal_of_a_constraint_names_cp_sat(rule, least):
    p, x, y = problem_with("xy", range(10**9))
    p.add(rule(x, y))
    with pytest.raises(crc_fast.CRCError, match='method="cpsat"'):
        crc_fast.solve(p)
    assert crc_fast.solve(p, "cpsat", minimize=x + y).objective == least


def test_the_memory_limit_holds_for_a_cut():
    p, x, y, z = problem_with("xyz", range(1000))
    p.add(2 * x <= y)
    assert crc_fast.solve(p, minimize=y - 3 * x + z).objective == -499
    with pytest.raises(crc_fast.LimitError, match="our limit is 1 kB"):
        crc_fast.solve(p, memory_limit=1000, minimize=y - 3 * x + z)


@pytest.mark.parametrize(
    ("kind", "message", "call"),
    [
        (TypeError, r"problem.variable\('x'\)", lambda crc, p, x, w: crc.solve(p, minimize="x")),
        (ValueError, "infinite", lambda crc, p, x, w: crc.solve(p, minimize=x + float("inf"))),
        (ValueError, "another problem", lambda crc, p, x, w: crc.solve(house()[0], minimize=x + 1)),
        (ValueError, "no cost for w = 'b'", lambda crc, p, x, w: crc.cost(w, {"a": 1})),
        (ValueError, "none of the keys", lambda crc, p, x, w: crc.cost(w, {"A": 1}, default=0)),
        (ValueError, "one for each of the 2", lambda crc, p, x, w: crc.cost(w, [1])),
        (ValueError, "must be finite", lambda crc, p, x, w: crc.cost(w, [1, float("inf")])),
        (TypeError, "a number or a time", lambda crc, p, x, w: crc.cost(w, ["1", 2])),
        (TypeError, "a variable first", lambda crc, p, x, w: crc.cost(x + 1, [1, 2, 3])),
        (ValueError, "2 variables, and 1", lambda crc, p, x, w: crc.weighted_sum([x, x], [1])),
        (TypeError, "not names or pos", lambda crc, p, x, w: crc.weighted_sum([0, 1], [1, 2])),
        (TypeError, "finite numbers", lambda crc, p, x, w: crc.weighted_sum([x, x, w], 1)),
        (TypeError, "go in a list", lambda crc, p, x, w: crc.weighted_sum([x], {x: 1})),
        (ValueError, "NaN", lambda crc, p, x, w: crc.weighted_sum([x] * 3, np.full(3, np.nan))),
        (
            crc_fast.LimitError,
            "nested at most",
            lambda crc, p, x, w: crc.solve(p, minimize=reduce(crc.maximum, [x] * 2000)),
        ),
    ],
)
def test_a_slip_is_named(crc, kind, message, call):
    p, x = problem_with("x", range(3))
    with pytest.raises(kind, match=message):
        call(crc, p, x, p.add_variable("w", ["a", "b"]))


def test_a_long_built_in_sum_solves_prints_and_pickles():
    p, *xs = problem_with(range(3000), range(2, 5))
    p, goal = pickle.loads(pickle.dumps((p, sum(xs))))
    assert crc_fast.solve(p, minimize=goal).objective == 6000 and str(goal).count("+") == 3000
    crc_fast.check_optimum(
        p, dict.fromkeys(xs, 2), crc_fast.explain(p, minimize=goal), minimize=goal
    )


def priced(route):
    lags = instances.stiff_band(60) if route == "flow" else instances.layered(60, 300, 4)
    return instances.Priced(lags, np.random.default_rng(0).integers(-9, 10, size=60))


@pytest.mark.parametrize("route", ["flow", "cut"])
def test_a_flow_pauses_for_progress_and_ctrl_c_and_leaves_a_solver_whole(route, monkeypatch):
    monkeypatch.setattr(jit, "QUOTA", 1)
    (p, _, goal), shares = priced(route).stated(), []
    expected = objectives.by_highs(priced(route), "highs")
    assert crc_fast.solve(p, progress=shares.append, minimize=goal).objective == expected
    assert shares == sorted(shares) and len(set(shares)) > 20 and shares[-1] == 1
    solver, work = crc_fast.Solver(p), jit.run_one_quota

    def interrupted(*arguments):
        work(*arguments)
        raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):  # noqa: PT012
        for module in ("simplex", "pseudoflow"):
            patch.setattr(f"crc_fast.engine.flow.{module}.run_one_quota", interrupted)
        solver.solve(p.variables[0] <= 0, minimize=goal)
    assert solver.solve(minimize=goal).objective == expected


@compiled_only
def test_the_time_limit_stops_a_flow_and_a_search():
    p = instances.chain(200_000, "forwards").problem()
    goal = crc_fast.weighted_sum(p.variables, np.random.default_rng(0).integers(-9, 10, 200_000))
    with pytest.raises(crc_fast.TimeLimitError):
        crc_fast.solve(p, time_limit=0.3, minimize=goal)
    p, *marks = problem_with(range(60), range(10**4))
    for i, x in enumerate(marks):
        for j, y in enumerate(marks[:i]):
            p.add(abs(x - y) >= 1 + i * j % 17)
    with pytest.raises(crc_fast.TimeLimitError):
        crc_fast.solve(p, "cpsat", time_limit=1, minimize=sum(marks))


@pytest.mark.parametrize("route", ["flow", "cut"])
def test_floats_with_many_digits_stay_on_the_compiled_path(route, monkeypatch):
    p, weights = priced(route).lags.problem(), np.random.default_rng(0).normal(size=60) ** 5
    goal = crc_fast.weighted_sum(p.variables, weights)
    monkeypatch.setattr(jit.inspect, "unwrap", None)
    solution, proof = crc_fast.solve(p, minimize=goal).solution, crc_fast.explain(p, minimize=goal)
    monkeypatch.undo()
    crc_fast.check_optimum(p, solution, proof, minimize=goal)


def test_a_proof_is_for_one_objective_and_its_best_solutions():
    p, dig, pour, frame = house()
    goal = 2 * abs(frame - 10) + abs(pour - 6) + dig
    best, proof = crc_fast.solve(p, minimize=goal).solution, crc_fast.explain(p, minimize=goal)
    for message, solution, shown, wish in [
        ("the solution has 9", best | {"frame": 13}, proof, {"minimize": goal}),
        ("is broken", best | {"frame": 10}, proof, {"minimize": goal}),
        ("must say .* cannot be more", best, proof, {"maximize": goal}),
        ("another number", best, proof, {"minimize": [goal, dig]}),
        ('list of "goals"', best, None, {"minimize": goal}),
        ("version", best, proof | {"version": 2}, {"minimize": goal}),
    ]:
        with pytest.raises(crc_fast.CheckError, match=message):
            crc_fast.check_optimum(p, solution, shown, **wish)
    with pytest.raises(crc_fast.CheckError, match="give it to check_optimum"):
        crc_fast.check_proof(p, proof)
    with pytest.raises(ValueError, match="give minimize or maximize"):
        crc_fast.check_optimum(p, best, proof)
    proof["goals"][0]["cases"][0]["steps"][-1]["text"] += " at all"
    with pytest.raises(crc_fast.CheckError, match="text does not match"):
        crc_fast.check_optimum(p, best, proof, minimize=goal)


@pytest.mark.parametrize(
    ("extreme", "slopes", "message"),
    [(crc_fast.minimum, [[1, "1"]], "not convex"), (crc_fast.maximum, [[-1, "0"]], "no real var")],
)
def test_a_line_must_lie_below_a_convex_term_on_real_variables(extreme, slopes, message):
    p, x, y = problem_with("xy", range(5))
    step = {"rule": "sum", "weights": ["1"], "lines": [["1", 0, slopes]], "text": ""}
    argument = {
        "by": "sum",
        "text": "the objective cannot be less than 0:",
        "cases": [{"steps": [step]}],
    }
    proof, goal = {"version": 1, "goals": [argument]}, extreme(x, y, x) - y
    with pytest.raises(crc_fast.CheckError, match=message):
        crc_fast.check_optimum(p, {x: 0, y: 0}, proof, minimize=goal)


@compiled_only
def test_a_large_schedule_has_the_optimum_of_highs(corpus):
    path, end = instances.large_schedules(corpus)[0]
    case = instances.Priced(instances.schedule(path, 2 * end), np.arange(1002) * 7 % 19 - 9)
    (p, _, goal), expected = case.stated(), objectives.by_highs(case, "highs")
    best = crc_fast.solve(p, minimize=goal)
    assert best.objective == expected
    crc_fast.check_optimum(p, best.solution, crc_fast.explain(p, minimize=goal), minimize=goal)


def test_a_goal_that_could_be_bisected_leaves_the_flow_open_to_a_later_one():
    p, a, b, c, d = problem_with("abcd", range(5))
    p.add_linear(1, [3, 0, 3], -1, [0, 3, 2], [1, 2, 0])
    goals = [c - a - b, 2 * crc_fast.maximum(a + 1, d) - 3 * c, abs(c - b) + abs(a - d - 1) - 2 * c]
    best = crc_fast.solve(p, minimize=goals)
    assert best.objective == crc_fast.solve(p, "cpsat", minimize=goals).objective
    proof = crc_fast.explain(p, minimize=goals)
    crc_fast.check_optimum(p, best.solution, proof, minimize=goals)


@pytest.mark.parametrize("domain", [range(2), range(9), [0, 1, 5]])
def test_a_term_whose_variables_cancel_out_is_still_accounted_for(domain):
    p, x, y, z = problem_with("xyz", domain)
    wish = {"minimize": x + y + z + abs(0 * (x - y) + 2) + crc_fast.maximum(z - z, y - y)}
    crc_fast.check_optimum(p, dict.fromkeys("xyz", 0), crc_fast.explain(p, **wish), **wish)


def test_cp_sat_optimises_a_variable_whose_values_it_could_not_hold():
    p, x = problem_with("x", [1e-300, 0.1 + 0.2, 1e22, 1e23])
    p.add(x <= 1e22)
    assert crc_fast.solve(p, "cpsat", maximize=[x]).objective == [1e22]


@pytest.mark.parametrize("microseconds", [1, 2, 3])
def test_an_objective_in_whole_microseconds_is_pythons_own_time(microseconds):
    length, p = timedelta(microseconds=microseconds), crc_fast.Problem()
    start = p.add_variable("start", [datetime(2027, 1, 1, tzinfo=BERLIN)])
    found = crc_fast.solve(p, minimize=[start + length, start - start + length]).objective
    assert list(map(repr, found)) == [repr(start.domain[0] + length), repr(length)]


def test_times_out_of_order_are_pointed_out_among_other_goals_too():
    p, day = problem_with(["day"], [march(2), march(1)])
    with pytest.warns(UserWarning, match="not listed in order"):
        crc_fast.solve(p, minimize=[p.add_variable("n", range(2)) + 1, day])


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
def test_objectives_go_in_order_of_priority(solve, sense):
    p, x, y, z = problem_with("xyz", range(3))
    p.add(x + y == 2)
    p.add(y == z)
    best, worst = (0, 2) if sense == "minimize" else (2, 0)
    assert solve(p, **{sense: [x, y]}).solution == {"x": best, "y": worst, "z": worst}
    assert solve(p, **{sense: [z, x, y]}).solution == {"x": worst, "y": best, "z": best}


@pytest.mark.parametrize("windows", [[(0, 5), (10, 99)], [(10, 99), (200, 205)]])
def test_a_proof_cites_the_bounds_within_which_a_domain_has_no_gap(windows):
    """The checker takes abs(y - x) as convex only where the values are evenly spaced."""
    p, x, y, z = problem_with("xyz", range(999))
    a, b = p.add_variables("ab", crc_fast.Domain.from_intervals(windows))
    p.add([a >= 10, a <= 99, b >= 10, b <= 99, y - x >= 2, z - y >= 3])
    goal = abs(a - x) + abs(b - z) + 2 * abs(a - b)
    best, proof = crc_fast.solve(p, minimize=goal), crc_fast.explain(p, minimize=goal)
    assert best.objective == 5
    crc_fast.check_optimum(p, best.solution, proof, minimize=goal)


@pytest.mark.parametrize("count", [2, 3, 40])
@pytest.mark.parametrize("place", [0, -1])
def test_a_weighted_sum_of_two_problems_variables_is_refused(crc, count, place):
    (p, *ours), (_, *theirs) = (problem_with(range(count), range(5)) for _ in range(2))
    ours[place] = theirs[place]
    with pytest.raises(ValueError, match=r"another problem|different problems"):
        crc.solve(p, minimize=crc.weighted_sum(ours, range(1, count + 1)))


@pytest.mark.parametrize("half", [Fraction(1, 2), Decimal("0.5")])
@pytest.mark.parametrize(
    "write", [lambda x: 0.1 * (x >= 0), lambda x: crc_fast.cost(x, [0.1, 0.3])]
)
def test_the_value_of_a_goal_has_the_type_of_the_objective(solve, half, write):
    p, x = problem_with("x", [half, 3 * half])
    best = solve(p, minimize=write(x))
    assert repr(best.value(write(x))) == repr(best.objective)
