"""What is polynomial gets an answer and a proof, and a refusal gives the true reason."""

import json
from datetime import date, timedelta
from itertools import combinations, pairwise
from unittest.mock import patch

import numpy as np
import pytest
from scipy.optimize import isotonic_regression

import crc_fast
import crc_ref
from crc_fast import cost, maximum, minimum
from crc_fast.engine.flow import descent
from crc_fast.engine.flow.closure import Closure
from crc_fast.lowering import Ledger
from crc_fast.optimize.least_sum import LeastSum
from tests.support.problems import problem_with

HUGE = range(10**9 + 1)


def proved(p, goal):
    """Return the least of the goal, once a Solver agrees and its proof has been checked."""
    best = crc_fast.solve(p, minimize=goal)
    proof = json.loads(json.dumps(crc_fast.explain(p, minimize=goal)))
    crc_fast.check_optimum(p, best.solution, proof, minimize=goal)
    assert crc_fast.Solver(p).solve(minimize=goal).objective == best.objective
    return best.objective


def triangle(domain):
    p, x, y, z = problem_with("xyz", domain)
    for a, b in combinations((x, y, z), 2):
        p.add(a + b >= 3, name=f"{a}{b}")
    return p, x, y, z


def test_any_costs_with_convex_terms_on_lags_are_a_cut(solve):
    p, x, y, z = problem_with("xyz", range(4))
    goal = cost(x, [3, 0, 4, 1]) + cost(y, [0, 5, 5, 1]) + cost(z, [2, 5, 0, 1])
    goal += abs(x - y) + abs(y - z)
    assert solve(p, minimize=goal).objective == proved(p, goal) == 3
    assert crc_fast.solve(p, minimize=goal).stats.method == "flow"


def test_any_sum_on_a_tree_goes_by_elimination(solve):
    p, x, y, z = problem_with("xyz", range(10))
    p.add([(a + b >= 6) & (abs(a - b) <= 2) for a, b in pairwise((x, y, z))])
    assert solve(p, minimize=x + y + z).objective == proved(p, x + y + z) == 8
    assert crc_fast.solve(p, minimize=x + y + z).stats.method == "elimination"


def test_the_sum_of_all_variables_of_a_sparse_random_problem():
    for seed in range(10):
        p = crc_fast.random_problem(8, 6, 9, 0.6, seed=seed, planted=True)
        goal = sum(p.variables)
        assert proved(p, goal) == crc_fast.solve(p, "cpsat", minimize=goal).objective


@pytest.mark.parametrize("domain", [range(20), HUGE])
@pytest.mark.parametrize(("terms", "least"), [(10, 25), (11, 30), (15, 56)])
def test_a_sum_of_one_variable_may_have_any_number_of_terms(domain, terms, least):
    p, x, _, _ = triangle(domain)
    assert proved(p, sum(abs(x - k) for k in range(terms))) == least


def test_a_long_sum_of_one_variable_need_not_be_convex():
    p, *xs = problem_with(range(40), range(20))
    p.add([a + b >= 3 for a, b in combinations(xs, 2)])
    assert proved(p, sum(minimum(abs(xs[0] - k), 3) for k in range(11))) == 24


@pytest.mark.parametrize(
    ("write", "text", "least", "greatest"),
    [
        (lambda x, y: (x - 5) ** 2, "(x - 5) ** 2", 0, 25),
        (lambda x, y: -((y - x - 5) ** 2) + x, "-(y - x - 5) ** 2 + x", -16, 4),
        (lambda x, y: maximum(x - 5, 0) ** 2 + y, "maximum(x - 5, 0) ** 2 + y", 1, 18),
        (lambda x, y: 3 * (x >= 4), "3 * (x >= 4)", 0, 3),
        (lambda x, y: 3 * (x >= 4) + 5 * (y - x < 2), "3 * (x >= 4) + 5 * (y - x < 2)", 0, 8),
        (lambda x, y: sum([x == 2, ~(y == 3)]) - x, "0 + (x == 2) + ~(y == 3) - x", -7, 1),
    ],
)
@pytest.mark.parametrize("suffix", ["json", "xml"])
def test_squares_and_conditions_are_terms(command, write, text, least, greatest, suffix, tmp_path):
    p, x, y = problem_with("xy", range(10))
    p.add(x < y)
    goal = write(x, y)
    assert str(goal) == text
    assert (proved(p, goal), -proved(p, -goal)) == (least, greatest)
    assert crc_fast.Solver(p).bounds_of(goal) == (least, greatest)
    assert crc_fast.solve(p, "cpsat", minimize=goal).objective == least
    source, saved = tmp_path / "plain.json", tmp_path / f"with_goal.{suffix}"
    source.write_text(
        json.dumps(
            {"variables": dict.fromkeys("xy", "0..9"), "constraints": ["x < y"], "maximize": text}
        )
    )
    assert command("convert", source, saved)[0] == 0
    assert json.loads(command("solve", saved, "--json")[1])["objective"] == greatest


def test_a_condition_is_a_goal_by_itself_and_a_table_can_be_counted(solve):
    p, size, colour = problem_with(["size", "colour"], ["a", "b", "c"])
    p.add(size >= "b")
    liked = crc_fast.table(size, colour, ["aa", "cb"])
    assert solve(p, maximize=liked).solution == {"size": "c", "colour": "b"}
    assert proved(p, (size == "c") + (colour != "a") - 3 * liked) == -1


def test_squares_and_counts_may_stand_in_constraints(crc):
    p, x, y = problem_with("xy", range(-9, 10))
    p.add([x**2 + y**2 <= 25, (x >= 4) + (y >= 3) >= 2])
    assert list(crc.solutions(p)) == [{"x": 4, "y": 3}]


def test_the_square_of_a_lag_is_a_closed_form():
    p, x, y = problem_with("xy", HUGE)
    p.add([(y - x - 20) ** 2 <= 50, x <= 0])
    assert crc_fast.bounds(p)["y"] == (13, 27)


def test_a_time_has_no_square_until_it_is_a_number():
    p, a, b = problem_with("ab", crc_fast.Domain.grid(date(2027, 3, 1), date(2027, 6, 1)))
    p.add(b - a >= timedelta(days=4))
    with pytest.raises(TypeError, match=r"/ timedelta\(days=1\)\) \*\* 2"):
        _ = (b - a) ** 2
    assert proved(p, sum(((x - date(2027, 4, 1)) / timedelta(days=1)) ** 2 for x in (a, b))) == 8


@pytest.mark.parametrize("places", [2, 17])
def test_isotonic_regression_is_within_a_step_of_scipys(places):
    data = (np.linspace(0, 5, 442) + np.random.default_rng(0).normal(size=442)).round(places)
    p = crc_fast.Problem()
    fit = p.add_array("fit", len(data), crc_fast.Domain.grid(-10, 10, 0.01))
    p.add(fit[:-1] <= fit[1:])
    goal = ((fit - data) ** 2).sum()
    found = crc_fast.solve(p, minimize=goal).value(fit)
    assert abs(found - isotonic_regression(data).x).max() <= 0.005 + 1e-12
    assert proved(p, goal) == pytest.approx(((found - data) ** 2).sum())


def test_arrays_of_costs_and_of_conditions_build_no_elements():
    p = crc_fast.Problem()
    x, costs = p.add_array("x", (20, 20), range(4)), np.arange(1600).reshape(20, 20, 4) % 7 / 2
    goal = cost(x, costs).sum() + (2 * (x >= 2)).sum() + abs(x[1:] - x[:-1]).sum()
    least = proved(p, goal)
    with patch.object(
        crc_fast.Variable, "__init__", autospec=True, side_effect=crc_fast.Variable.__init__
    ) as made:
        q = crc_fast.Problem()
        y = q.add_array("x", (20, 20), range(4))
        again = cost(y, costs).sum() + (2 * (y >= 2)).sum() + abs(y[1:] - y[:-1]).sum()
        assert crc_fast.solve(q, minimize=again).objective == least
    assert made.call_count < 10 and type(least) is float


@pytest.mark.parametrize(
    ("term", "least"),
    [
        (lambda x: x // 60, 3),
        (lambda x: 7 * (x >= 4), 3),
        (lambda x: minimum(x, 9) + abs(x + 1), 4),
    ],
)
def test_a_cost_that_only_rises_needs_no_list_of_values(term, least):
    p, x, y, z = problem_with("xyz", HUGE)
    p.add([x < y, y < z])
    assert proved(p, term(x) + y + z) == least


def test_a_few_bends_on_small_domains_are_not_multiplied_out():
    p, x, y = problem_with("xy", range(10))
    p.add(x <= y)
    goal = abs(x - 3) + abs(y - 5) + abs(x + y - 7) + minimum(x, y, 4)
    with patch.object(Ledger, "links_of", side_effect=AssertionError("a limit was tried")):
        assert proved(p, goal) == 3


def test_a_maximum_of_minima_on_small_domains_is_not_multiplied_out():
    p, x, y = problem_with("xy", range(10))
    p.add(x <= y)
    goal = maximum(minimum(x - k, y + k, 2 * k - x, k - y) for k in range(5))
    least = crc_ref.solve(p, minimize=goal).objective
    with patch.object(Ledger, "links_of", side_effect=AssertionError("a limit was tried")):
        assert proved(p, goal) == least


def calls_for(owner, name, write, count):
    p, *xs = problem_with(range(count + 2), range(10**6))
    p.add([a < b for a, b in pairwise(xs)])
    with patch.object(owner, name, autospec=True, side_effect=getattr(owner, name)) as counted:
        crc_fast.solve(p, minimize=[write(*xs[k : k + 3]) for k in range(count)])
    return counted.call_count


def test_a_list_of_goals_takes_work_in_proportion_to_its_length():
    assert calls_for(Ledger, "links_of", lambda x, y, z: -x, 100) <= 5 * 100
    assert calls_for(LeastSum, "__init__", lambda x, y, z: x - 2 * y + z, 20) <= 2 * 20


@pytest.mark.parametrize(
    ("rule", "goal", "causes"),
    [
        (lambda x, y: x <= y, lambda x, y, z: z - abs(x - y) + y // 2, "pairs of values.*degree 1"),
        (
            lambda x, y: 2 * x <= y,
            lambda x, y, z: abs(x - y) + z,
            "only bounds, and lags.*by one.*GB",
        ),
        (lambda x, y: x <= y, lambda x, y, z: abs(x - y) + z + y % 2, "not take the term y % 2"),
        (lambda x, y: x <= y, lambda x, y, z: abs(x + y - 9) + z, r"y\) and the term abs\(x \+"),
        (
            lambda x, y: x <= y,
            lambda x, y, z: abs(x + y - z) + z,
            "more than two variables.*gree 2",
        ),
    ],
)
def test_a_limit_of_ours_is_not_passed_off_as_hardness(rule, goal, causes):
    p, x, y, z = problem_with("xyz", HUGE)
    p.add(rule(x, y))
    with pytest.raises(crc_fast.LimitError, match=f'{causes}.*method="cpsat"') as refusal:
        crc_fast.solve(p, minimize=goal(x, y, z))
    assert "our limit" in str(refusal.value) and "NP-hard" not in str(refusal.value)


def test_a_refusal_names_the_triangle_and_the_degree():
    p, x, y, z = triangle(HUGE)
    p.add(p.add_variable("w", HUGE) >= x, name="aside")
    with pytest.raises(crc_fast.LimitError, match=r'"xy".*"xz".*"yz".*degree 2') as refusal:
        crc_fast.solve(p, minimize=x + y + z)
    assert "aside" not in str(refusal.value) and "NP-hard" not in str(refusal.value)


def test_only_a_class_that_is_np_hard_is_called_so():
    p, *xs = problem_with(range(40), [False, True])
    p.add([a | b for a, b in combinations(xs, 2)])
    with pytest.raises(crc_fast.LimitError, match=r"degree is over 28.*NP-hard.*vertex cover"):
        crc_fast.solve(p, minimize=sum(xs))


def test_a_term_that_is_not_submodular_is_named():
    p, *xs = problem_with(range(12), range(9))
    with pytest.raises(crc_fast.LimitError, match=r"`0` != `1` is not submodular.*degree 11"):
        crc_fast.solve(p, minimize=sum(a != b for a, b in combinations(xs, 2)))


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_a_time_limit_stops_elimination(seconds):
    p, *xs = problem_with(range(9), range(9))
    with pytest.raises(crc_fast.TimeLimitError):
        crc_fast.solve(p, minimize=sum(a != b for a, b in combinations(xs, 2)), time_limit=seconds)


def test_the_square_of_an_absolute_value_is_a_square():
    p, x, y, z = problem_with("xyz", HUGE)
    p.add([y - x >= 1, z - y >= 1])
    one_by_one = abs(x - 5) ** 2 + abs(y - 5) ** 2 + abs(z - 5) ** 2
    for goal in (one_by_one, (abs(crc_fast.array([x, y, z]) - 5) ** 2).sum()):
        assert crc_fast.solve(p, minimize=goal).solution == {"x": 4, "y": 5, "z": 6}


@pytest.mark.parametrize(
    "square",
    [
        lambda x: (x - 5) ^ 2,
        lambda x: crc_fast.array([x]) ^ 2,
        lambda x: crc_fast.array([x]) @ crc_fast.array([x]),
    ],
)
def test_other_ways_to_write_a_square_are_shown_this_one(square):
    _, x = problem_with("x", range(9))
    with pytest.raises(TypeError, match=r"square.*\*\* 2"):
        square(x)


def test_a_proof_writes_a_half_as_a_decimal():
    p, x, y = problem_with("xy", range(9))
    p.add(y - x >= 1)
    assert str(crc_fast.explain(p, minimize=y / 2)).startswith(
        "the objective cannot be less than 0.5:"
    )


def test_a_cut_with_too_many_arcs_does_not_blame_memory():
    p, x, y, z = problem_with("xyz", range(10**10))
    p.add([2 * y >= 3 * x, 3 * z >= 2 * y])
    with pytest.raises(crc_fast.LimitError, match="needs over 2,147,483,646 arcs"):
        crc_fast.solve(p, minimize=y + z - 4 * x, memory_limit=1e18)


def test_a_refusal_names_the_variable_whose_values_are_uneven():
    calendar = crc_fast.Domain.from_intervals([(0, 10**8), (2 * 10**8, 10**9)])
    p, x, y = problem_with("xy", calendar)
    wait = crc_fast.elapsed(x, y, calendar)
    p.add(wait >= 3)
    with pytest.raises(crc_fast.LimitError, match="the values of y are not evenly spaced"):
        crc_fast.solve(p, minimize=abs(wait - 5) + crc_fast.elapsed(0, x, calendar) * 2 - y)


def test_a_descent_makes_no_move_that_saves_nothing():
    p, w, x, y, z = problem_with("wxyz", range(10**18))
    p.add([y <= z, y <= x + 10**18 // 2])
    # Raising w, y and z together is free, and in 64 bits it may be rounded to a saving.
    goal = 10**6 * (x - 5) ** 2 + 2 * maximum(w, y, z) - w - y
    cuts = [Closure] * 2000
    with patch.object(descent, "Closure", side_effect=lambda *graph: cuts.pop()(*graph)):
        assert proved(p, goal) == 0


def test_a_later_goal_leaves_an_earlier_sum_its_flow():
    p, x, y, z = problem_with("xyz", range(50))
    p.add([y - x >= 2, z - y >= 1, z - x <= 9])
    goals = [abs(z - x - 5) + abs(y - x - 3), 3 * x - 2 * y + maximum(y - 20, x - 10)]
    slower = {"_by_cut": None, "_by_buckets": None}
    with patch.multiple(LeastSum, **slower):
        assert proved(p, goals) == [0, -16]


@pytest.mark.parametrize(
    ("write", "least"),
    [
        (lambda a, b, x, y: [abs(a - 3) + abs(b - 5), x + y, x % 7 - y], [0, 1, -1]),
        (lambda a, b, x, y: [abs(x - 5) + abs(y - 9), x % 3 + y % 4], [0, 3]),
    ],
)
def test_a_goal_is_bisected_if_a_later_one_needs_the_narrower_domains(write, least):
    p, a, b, x, y = problem_with("abxy", HUGE)
    p.add([a < b, x < y])
    assert proved(p, write(a, b, x, y)) == least


def test_a_refusal_shows_no_digits_that_a_float_made_up():
    p, x, y, z = problem_with("xyz", range(10**18))
    p.add([x <= y, y <= z])
    with pytest.raises(crc_fast.LimitError, match=r"weigh 3e\+18 values .* needs \S{1,8} TB"):
        crc_fast.solve(p, minimize=x % 7 - y % 5 + z)
