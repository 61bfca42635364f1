"""The proof of a large sum is written and checked with no object for each lag or term."""

from unittest.mock import patch

import numpy as np
import pytest

import crc_fast as crc
from crc_ref.checkers import buckets, optima
from crc_ref.checkers.lagrangian import Lagrangian
from crc_ref.model.storage import Store

COUNT = 200
WEIGHTS = np.random.default_rng(0).integers(1, 10, COUNT)
GOALS = {
    "linear": lambda s: (WEIGHTS - 5) @ s,
    "due dates": lambda s: (WEIGHTS * crc.maximum(s - 99 * WEIGHTS, 0) + abs(s - 700)).sum(),
    "variation": lambda s: 3 * abs(s - 99 * WEIGHTS).sum() + abs(s[1:] - s[:-1]).sum(),
}


def chain(way):
    p = crc.Problem()
    s = p.add_array("start", COUNT, range(10**6))
    before, lags = np.arange(COUNT - 1), WEIGHTS[1:] - 4
    if way == "add_linear":
        p.add_linear(1, before, -1, before + 1, -lags)
    else:
        p.add(s[before + 1] - s[before] >= lags, name="lag" if way == "named" else None)
    return p, s


@pytest.mark.parametrize("way", ["add_linear", "named", "unnamed"])
@pytest.mark.parametrize("kind", GOALS)
def test_nothing_is_taken_one_by_one(way, kind):
    p, s = chain(way)
    goal = GOALS[kind](s)
    solution = crc.solve(p, minimize=goal).solution
    with (
        patch.object(Store, "condition", side_effect=AssertionError),
        patch.object(Lagrangian, "_least_for", side_effect=AssertionError),
        patch.object(Lagrangian, "_height_of", side_effect=AssertionError),
    ):
        crc.check_optimum(p, solution, crc.explain(p, minimize=goal), minimize=goal)


@pytest.mark.parametrize("way", ["add_linear", "named", "unnamed"])
def test_a_gap_that_is_one_too_great_is_refused(way):
    p, s = chain(way)
    goal = GOALS["linear"](s)
    proof = crc.explain(p, minimize=goal)
    _, lag = proof["goals"][0]["cases"][0]["steps"][-1]["lags"][-1]
    lag[3] += 1
    with pytest.raises(crc.CheckError, match="allows a smaller gap"):
        crc.check_optimum(p, crc.solve(p, minimize=goal).solution, proof, minimize=goal)


def test_a_table_past_the_checkers_limit_is_refused_before_it_is_made():
    p = crc.Problem()
    x, y, z = p.add_variables("xyz", range(30))
    p.add([x + 2 * y >= 9, y + z >= 9, x + z >= 9])
    goal = x % 7 - y % 5 + 3 * y + z % 3 + z
    solution, proof = crc.solve(p, minimize=goal).solution, crc.explain(p, minimize=goal)
    with (
        patch.object(buckets, "MAX_CELLS", 100),
        patch.object(optima, "amount_table", side_effect=AssertionError),
        pytest.raises(crc.LimitError, match="checking a sum would take a table of over 100 cells"),
    ):
        crc.check_optimum(p, solution, proof, minimize=goal)
