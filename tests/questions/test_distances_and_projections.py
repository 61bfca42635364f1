"""Distances, projections and corrections come in the user's own units and forms."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from unittest.mock import patch

import numpy as np
import pytest

import crc_fast
import crc_ref
from benchmarks.instances import near_neighbours
from fuzz.support.routes import routed
from tests.support.problems import all_solutions, problem_with

both = pytest.mark.parametrize("crc", [crc_ref, crc_fast])
HOUR = timedelta(hours=1)


def pair(crc, domain, lag):
    problem = crc.Problem()
    x, y = problem.add_variables("xy", domain)
    problem.add(y - x >= lag)
    return problem


@both
@pytest.mark.parametrize(
    ("domain", "lag", "most", "kind"),
    [
        (range(0, 100, 15), 30, 90, "int64"),
        ([0, 10**30, 2 * 10**30], 10**30, 2 * 10**30, "object"),
        ([0.0, 0.1, 0.3], 0.1, 0.3, "float64"),
        ([Decimal("0.5"), Decimal("1.75")], Decimal("1.25"), Decimal("1.25"), "object"),
        ([date(2027, 3, 1), date(2027, 3, 4)], 72 * HOUR, 72 * HOUR, "timedelta64[D]"),
        ([datetime(2027, 3, 1, h) for h in (1, 2, 6)], HOUR, 5 * HOUR, "timedelta64[us]"),
    ],
)
def test_distances_come_in_the_users_units(crc, domain, lag, most, kind):
    found = crc.distances(pair(crc, domain, lag))
    assert found.dtype == kind and found.tolist() == [[0 * lag, most], [-lag, 0 * lag]]


@both
def test_distances_need_variables_of_one_kind(crc):
    problem = pair(crc, range(5), 1)
    size = problem.add_variable("size", ["S", "M"])
    day = problem.add_variable("day", [date(2027, 3, 1), date(2027, 3, 2)])
    x, y = problem.variables[:2]
    with pytest.raises(TypeError, match="size"):
        crc.distances(problem, [x, size])
    with pytest.raises(TypeError, match="no distance between x and day"):
        crc.distances(problem, [x, day])
    assert crc.distances(problem, [y, x, y]).tolist() == [[0, -1, 0], [4, 0, 4], [0, -1, 0]]


def test_distances_that_would_not_fit_are_refused_before_solving():
    problem = crc_fast.Problem()
    problem.add_variables(range(10**6), range(9))
    with (
        patch("crc_fast.questions.distances.Ledger", side_effect=AssertionError),
        pytest.raises(crc_fast.LimitError, match="1,000,000 variables need 24 TB"),
    ):
        crc_fast.distances(problem)


def test_distances_beyond_lags_on_huge_ranges():
    problem = crc_fast.Problem()
    x, y = problem.add_variables("xy", range(10**12))
    problem.add(3 * x <= 2 * y), problem.add(x + y <= 10**9), problem.add(x >= 7)
    assert crc_fast.distances(problem).tolist() == [[0, 10**9 - 14], [-4, 0]]


@pytest.mark.parametrize("size", [10, 10**9, 2**62])
def test_a_projection_of_lags_prints_as_lags(size):
    problem = crc_fast.Problem()
    x, y, z = problem.add_variables("xyz", range(size))
    problem.add(x < y), problem.add(y < z)
    assert list(map(str, crc_fast.project(problem, [x, z]).constraints)) == ["z - x >= 2"]
    assert crc_fast.solve(problem, "elimination", minimize=z).solution[z] == 2


def test_a_fixed_origin_among_slots_needs_no_tables():
    problem = crc_fast.Problem()
    origin = problem.add_variable("origin", [0])
    a, b = problem.add_variables("ab", range(0, 10**12, 15))
    problem.add(a - origin >= 20), problem.add(b - a >= 20), problem.add(b - origin <= 10**11)
    assert crc_fast.solve(problem, "elimination", minimize=b).solution[b] == 60
    assert crc_fast.distances(problem)[:, 0].tolist() == [0, -30, -60]
    assert crc_fast.bounds(crc_fast.project(problem, [origin, b]))["b"] == (60, 10**11 - 10)


def test_a_projection_in_times_speaks_of_durations():
    problem = crc_fast.Problem()
    slots = crc_fast.Domain.grid(datetime(2027, 1, 1), datetime(2037, 1, 1), HOUR / 4)
    a, b, c = problem.add_variables("abc", slots)
    problem.add(b - a >= HOUR / 3), problem.add(c - b >= HOUR)
    (lag,) = crc_fast.project(problem, [a, c]).constraints
    assert str(lag) == str(c - a >= 1.5 * HOUR)


def test_a_projection_in_working_days_counts_them():
    problem, week = crc_fast.Problem(), crc_fast.Domain.workdays(date(2027, 1, 1), date(2999, 1, 1))
    a, b, c = problem.add_variables("abc", week)
    problem.add(crc_fast.elapsed(a, b, week) >= 3), problem.add(crc_fast.elapsed(b, c, week) >= 4)
    (lag,) = crc_fast.project(problem, [a, c]).constraints
    assert str(lag) == str(crc_fast.elapsed(a, c, week) >= 7)


def test_few_feasible_values_in_a_huge_domain_project_and_save(tmp_path):
    problem = crc_fast.Problem()
    x, y, z = problem.add_variables("xyz", range(10**12))
    problem.add(2 * x == 3 * y), problem.add(z == y + 10**11), problem.add(x <= 9)
    projection = crc_fast.project(problem, [x, z])
    crc_fast.write(projection, tmp_path / "kept.json")
    for each in (projection, crc_fast.read(tmp_path / "kept.json")):
        found = sorted(tuple(solution.values()) for solution in crc_fast.solutions(each))
        assert found == [(3 * k, 10**11 + 2 * k) for k in range(4)]


def test_one_variable_of_sums_projects_to_its_bounds():
    problem = crc_fast.Problem()
    x, y = problem.add_variables("xy", range(10**12))
    problem.add(x + y <= 10**11), problem.add(y - x >= 10), problem.add(x >= 3)
    assert crc_fast.bounds(crc_fast.project(problem, y)) == {"y": (13, 10**11 - 3)}


def test_a_variable_that_keeps_every_value_projects_to_no_constraint():
    problem = crc_fast.Problem()
    x, y = problem.add_variables(["x", "y"], range(1, 4))
    problem.add(x + y <= 4)
    assert not crc_fast.project(problem, [x]).constraints


def test_distances_are_probed_where_elimination_would_cost_more():
    problem = near_neighbours(60, 180).problem()
    with patch("crc_fast.runtime.tuning.EDGES_PER_LINK", 0):
        probed = crc_fast.distances(problem)
    assert np.array_equal(probed, crc_fast.distances(problem))


def test_elimination_of_lags_keeps_to_the_memory_limit():
    with pytest.raises(crc_fast.LimitError, match="memory"):
        crc_fast.solve(near_neighbours(300, 900).problem(), "elimination", memory_limit=1000)


def test_a_projection_onto_many_keeps_their_distances():
    problem = near_neighbours(200, 600).problem()
    kept = list(problem.variables)[::4]
    projection = crc_fast.project(problem, kept)
    assert np.array_equal(crc_fast.distances(projection), crc_fast.distances(problem)[::4, ::4])
    assert len(projection.constraints) < 10 * len(kept)


def test_enumerating_some_variables(crc):
    p, x, y, z = problem_with("xyz", range(4))
    p.add(x < y)
    p.add(y < z)
    assert all_solutions(crc, crc.project(p, [x, z])) == [(0, 2), (0, 3), (1, 3)]


@both
def test_a_correction_keeps_earlier_constraints_first(crc):
    problem = crc.Problem()
    x = problem.add_variable("x", range(9))
    assert crc.correction(problem) == []
    high, low, lower = (problem.add(each) for each in (x >= 5, x <= 3, x <= 2))
    assert crc.correction(problem) == [low, lower]
    assert crc.correction(problem, [low, high, lower]) == crc.correction(problem, high) == [high]
    assert crc.correction(problem, [low]) is None
    with pytest.raises(ValueError, match="not a constraint of this problem"):
        crc.correction(problem, pair(crc, range(3), 1).constraints)
    with pytest.raises(TypeError, match="expected a constraint"):
        crc.correction(problem, ["high"])


@pytest.mark.parametrize("last", [3, 99])
@pytest.mark.parametrize("names", ["wxy", "xwy", "xyw"])
def test_two_equal_variables_do_not_both_lose_their_bound(names, last):
    p, *_ = problem_with(names, range(100))
    w, x, y = map(p.variable, "wxy")
    hidden = p.add_variable("hidden", range(9))
    p.add([x == y, x <= hidden, w <= last])
    with routed("tables"):
        bounds = crc_fast.bounds(crc_fast.project(p, list(map(p.variable, names))))
    assert dict(bounds) == {"w": (0, last), "x": (0, 8), "y": (0, 8)}
