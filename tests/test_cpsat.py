import operator
from itertools import product

import pytest

import crc_ref
from crc_ref.cpsat import to_cp_model
from fuzz.oracles import cp_sat_solution, cp_sat_solutions
from tests.helpers import problem_with


@pytest.mark.parametrize(
    "never", [lambda x: x != x, lambda x: x - x < -7, lambda x: 0 * x == 0.5, lambda x: ~(x == x)]
)
def test_a_false_comparison_whose_terms_cancel_stays_false(never):
    p, x = problem_with("x", range(3))
    p.add(never(x))
    assert cp_sat_solution(p) is None


def test_a_problem_that_is_not_crc_is_taken():
    p, x, y, z = problem_with("xyz", range(3))
    for condition in (x != y, y != z, x != z):
        p.add(condition)
    assert len(cp_sat_solutions(p)) == 6


@pytest.mark.parametrize("domain", [[0, 2**62], range(2**61)])
def test_numbers_that_cp_sat_cannot_hold_are_refused(domain):
    p, x, y = problem_with("xy", domain)
    p.add(3 * x < 5 * y)
    with pytest.raises(crc_ref.LimitError, match="CP-SAT cannot hold"):
        to_cp_model(p)


@pytest.mark.parametrize("compare", [operator.lt, operator.eq, operator.ge])
@pytest.mark.parametrize(
    "domains", [([0.5, 2, 7.5], range(4)), (range(4), [0.5, 2, 7.5]), ([0.5, 2.5], [1.5, 2.5])]
)
def test_listed_numbers_compare_by_size_with_each_other_and_with_integers(compare, domains):
    p = crc_ref.Problem()
    p.add(compare(*map(p.add_variable, "xy", domains)))
    found = sorted(tuple(solution.values()) for solution in cp_sat_solutions(p))
    assert found == [pair for pair in product(*domains) if compare(*pair)]
