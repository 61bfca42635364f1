"""`solve` and a Solver take the same route to a best solution, and simple goals a cheap one."""

from unittest.mock import patch

import pytest

import crc_fast
from crc_fast.lowering import Ledger
from tests.support.problems import problem_with

BARE = {
    "none": lambda x, y, z: {},
    "least": lambda x, y, z: {"minimize": y},
    "greatest": lambda x, y, z: {"maximize": x},
    "all greatest": lambda x, y, z: {"maximize": [x, y, z]},
}
GENERAL = {
    "lag": lambda x, y, z: {"maximize": z - x},
    "sum": lambda x, y, z: {"minimize": 3 * z - x - y},
}


def chain():
    p, x, y, z = problem_with("xyz", range(10))
    p.add(x < y), p.add(y < z)
    return p, (x, y, z)


@pytest.mark.parametrize("name", BARE)
def test_bare_variables_need_no_ledger(name):
    p, variables = chain()
    with patch.object(Ledger, "__init__", side_effect=AssertionError("a Ledger was built")):
        assert crc_fast.solve(p, **BARE[name](*variables))


@pytest.mark.parametrize("name", BARE | GENERAL)
def test_a_solver_agrees_with_solve(name):
    p, variables = chain()
    objective = (BARE | GENERAL)[name](*variables)
    once, again = crc_fast.solve(p, **objective), crc_fast.Solver(p).solve(**objective)
    assert (once.objective, once.stats.method) == (again.objective, again.stats.method)


def test_a_flow_does_not_step_into_a_gap_of_a_variable_that_costs_nothing():
    p, x, y, z = problem_with("xyz", range(10))
    between = p.add_variable("between", [0, 1, 2, 7, 8, 9])
    p.add([x <= between, between <= y, y <= z])
    best = crc_fast.solve(p, minimize=abs(x - 4) + abs(y - 4) + abs(z - 4))
    assert best.objective == 2


def test_a_flow_takes_bounds_that_lie_within_one_window():
    p, x, y, z = problem_with("xyz", crc_fast.Domain.from_intervals([(0, 5), (10, 10**12)]))
    p.add([x >= 10, x < y, y < z])
    assert crc_fast.solve(p, minimize=abs(x - 50) + abs(y - 50) + abs(z - 50)).objective == 2


def test_a_flow_takes_a_maximum_whose_operands_share_a_variable():
    p, start, *ends = problem_with("sabc", range(10**12))
    p.add([end - start >= 3 + k for k, end in enumerate(ends)])
    goal = crc_fast.maximum(end - start for end in ends) + abs(start - 7) + abs(ends[0] - 20)
    assert crc_fast.solve(p, minimize=goal).objective == 13


def test_elimination_keeps_a_constraint_that_names_one_variable_twice():
    p, x, y, z = problem_with("xyz", range(9))
    p.add([x + y >= 1, y + z >= 1, x + z >= 1, (x <= 1) | (x >= 7)])
    p.add_linear(2, [y], 3, [y], 17)
    p.add(crc_fast.table(z, z, [(0, 0), (1, 1), (7, 7)]))
    best = crc_fast.solve(p, minimize=abs(x - 3) - y + abs(z - 5))
    assert (best.objective, best.stats.method) == (1, "elimination")


def test_a_variable_with_one_value_does_not_count_against_bisection():
    p, x, y, z = problem_with("xyz", range(10**9))
    fixed = p.add_variable("fixed", [7])
    p.add([x + y >= 3, y + z >= 3, x + z >= 3])
    assert crc_fast.solve(p, minimize=x + 2 * y + fixed).objective == 10


def test_a_bisected_goal_of_one_variable_may_have_two_valleys():
    p, x, y, z = problem_with("xyz", range(10**9))
    p.add([x + y >= 3, y + z >= 3, x + z >= 3])
    goal = 3 * crc_fast.minimum(abs(x - 10**8) + 10**6, abs(x - 1000)) + 2 * abs(x - 2000)
    assert crc_fast.solve(p, minimize=goal).objective == 2000
    goal = 3 * crc_fast.minimum(abs(x - 10**8), abs(x - 1000) + 10**8) + abs(x - 2000)
    assert crc_fast.solve(p, minimize=goal).objective == 10**8 - 2000
