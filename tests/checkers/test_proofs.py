"""Proofs read in the user's terms, and the checker names the fault in a bad one."""

import json
import math
from fractions import Fraction

import pytest

import crc_fast as crc
from tests.support.problems import problem_with


def house():
    p, pour, frame = problem_with(["pour", "frame"], range(100))
    p.add(pour >= 12, name="delivery")
    p.add(frame - pour >= 7, name="curing time")
    p.add(frame <= 18)
    return p


def triangle():
    p, x, y, z = problem_with("xyz", ["off", "on"])
    for condition in (x != y, y != z, z != x):
        p.add(condition)
    return p


def loop():
    p, x, y = problem_with("xy", range(10**9))
    p.add(y - x >= 3, name="after")
    p.add(y - x <= 2, name="soon")
    return p


def test_a_chain_reads_in_the_users_names_and_values():
    assert str(crc.explain(house())).splitlines() == [
        '"delivery" gives pour >= 12',
        'pour >= 12 and "curing time" give frame >= 19',
        "frame >= 19 and (frame <= 18) cannot both hold",
    ]


def test_a_cycle_reads_as_a_sum():
    assert set(str(crc.explain(loop())).splitlines()) == {
        '"after" gives x + 3 <= y',
        '"soon" gives y - 2 <= x',
        "added together these give 1 <= 0, which is impossible",
    }


def test_one_supposition_is_enough():
    lines = str(crc.explain(triangle())).splitlines()
    assert [line.startswith("suppose") for line in lines] == [True] + [False] * (len(lines) - 1)
    assert sum(", so " in line for line in lines) == 1
    assert "'on'" in lines[0] or "'off'" in lines[0]


@pytest.mark.parametrize("build", [house, triangle, loop])
def test_a_proof_survives_json(build):
    proof = crc.explain(build())
    again = crc.Proof(json.loads(json.dumps(proof)))
    assert (again, str(again)) == (proof, str(proof))
    crc.check_proof(build(), again)


@pytest.mark.parametrize(
    ("build", "index", "change", "complaint"),
    [
        (house, 1, {"gives": [1, ">=", 20]}, "step 2 is wrong: it does not follow"),
        (house, 1, {"given": [[0, ">=", 13]]}, "step 2 is wrong: a premise is not known"),
        (house, 1, {"constraint": -1}, "no real constraint"),
        (house, 1, {"gives": [7, ">=", 1]}, "no real variable"),
        (house, 1, {"gives": [1, ">", 1]}, "a bound is bad"),
        (house, 1, {"gives": 5}, "step 2 is malformed"),
        (house, 1, {"gives": [1, ">="]}, "step 2 is malformed: a bound must have 3 entries"),
        (house, 1, {"gives": [True, ">=", 1]}, "malformed: a variable must be an integer"),
        (house, 1, {"constraint": None}, 'malformed: "constraint" must be an integer'),
        (house, 1, {"text": ["so"]}, 'malformed: "text" must be a string'),
        (house, 1, {"rule": "obviously"}, "no known rule"),
        (house, 1, {"text": "trust me"}, "text does not match"),
        (house, 2, {"text": "frame >= 19 and (frame <= 1) cannot both hold"}, "does not match"),
        (house, 2, {"constraint": 0}, "step 3 is wrong: there is no contradiction"),
        (loop, 0, {"rule": "climb", "counted": True}, "only a cycle can be counted"),
        (loop, 0, {"strided": [7]}, "the stride of another variable"),
        (triangle, 0, {"rule": "cycle", "lags": [[0, 1, 0, -9, 1, 1]]}, "needs integer domains"),
        (loop, 0, {"lags": []}, "do not add up"),
        (loop, 0, {"lags": [[0, 1, 0, 3, 1, 1]]}, "the cycle is open"),
        (loop, 0, {"lags": [[0, 1, 0, 4, 1, 1], [1, 1, 1, -2, 1, 0]]}, "allows a smaller gap"),
        (loop, 0, {"lags": [[0, 1, 0, 2, 1, 1], [1, 1, 1, -2, 1, 0]]}, "do not add up"),
        (loop, 0, {"lags": [[0, 1, 0, 3, 1, 0]]}, "other variables"),
        (loop, 0, {"lags": [[0, 0, 0, 3, 0, 1], [1, 0, 1, -2, 0, 0]]}, "a factor cannot be 0"),
        (loop, 0, {"lags": [[0, 1, 0, 2.5, 1, 1], [1, 1, 1, -2, 1, 0]]}, "must hold integers"),
    ],
)
def test_a_bad_step_is_named(build, index, change, complaint):
    proof = crc.explain(build())
    proof["steps"][index] |= change
    with pytest.raises(crc.CheckError, match=complaint):
        crc.check_proof(build(), proof)


@pytest.mark.parametrize(
    ("proof", "complaint"),
    [
        (None, "a proof is a mapping"),
        ({"version": 2, "steps": []}, "version"),
        ({"version": 1, "steps": []}, "ends without a contradiction"),
        ({"version": 1, "steps": ["so"]}, "step 1 is malformed"),
    ],
)
def test_what_is_no_proof_is_refused(proof, complaint):
    with pytest.raises(crc.CheckError, match=complaint):
        crc.check_proof(house(), proof)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"weights": [1]}, "malformed: a weight must be a string"),
        ({"weights": ["1/0"]}, "malformed: a weight must be a number"),
        ({"weights": ["-1"]}, "malformed: a weight cannot be negative"),
        ({"weights": ["1", "1"]}, "malformed: it has more weights than there are sums"),
        ({"lines": [["1", 0, []]]}, "wrong: a line cites no term"),
        ({"weights": ["0"]}, "wrong: the sum does not rule out a better solution"),
    ],
)
def test_a_bad_sum_is_named(change, complaint):
    p, x, y, z = problem_with("xyz", range(3))
    proof = crc.explain(p, minimize=x + y + z)
    proof["goals"][0]["cases"][0]["steps"][-1] |= change
    with pytest.raises(crc.CheckError, match=complaint):
        crc.check_optimum(p, {x: 0, y: 0, z: 0}, proof, minimize=x + y + z)


def test_a_count_from_a_variable_to_itself_gives_no_lag_to_another():
    days = crc.Domain([0, 1, 2, 5, 6, 7])
    p, x, y = problem_with("xy", days)
    p.add((crc.elapsed(x, x, days) >= 0) & (y >= 0))
    p.add(crc.elapsed(y, x, days) >= 1)
    step = {"rule": "cycle", "counted": True, "lags": [[0, 1, 0, 0, 1, 1], [1, 1, 1, 1, 1, 0]]}
    with pytest.raises(crc.CheckError, match="allows a smaller gap"):
        crc.check_proof(p, {"version": 1, "steps": [step]})


def test_only_a_quotation_with_a_newer_operator_may_be_spelled_otherwise():
    p, t = problem_with("t", range(9))
    p.add((t >= 8) & (t % 3 == 0))
    proof = crc.explain(p)
    proof["steps"][0]["text"] = "(predicate(t, t, test)) cannot hold"
    crc.check_proof(p, proof)
    proof["steps"][0]["text"] = "(predicate(t, t, test)) can hold"
    with pytest.raises(crc.CheckError, match="does not match"):
        crc.check_proof(p, proof)


def test_remainders_that_ranges_cannot_judge_are_tried_value_by_value(monkeypatch):
    monkeypatch.setattr("crc_ref.checkers.bisection.MAX_BOXES", 1000)
    p, t = problem_with("t", range(20_000))
    p.add((t % 2 == 0) & (t % 4 == 1))
    crc.check_proof(p, crc.explain(p))


def test_a_premise_may_be_on_a_third_variable_that_has_one_value():
    p = crc.Problem()
    fixed, (x, y) = p.add_variable("fixed", [2]), p.add_variables("xy", range(4))
    p.add((abs(y - fixed) < 0) & (x > -1))
    proof = crc.explain(p)
    assert "fixed >= 2" in str(proof)
    crc.check_proof(p, proof)


@pytest.mark.parametrize(
    "impossible",
    [lambda x: (2 * x + 1).isin(range(0, 10**13, 2)), lambda x: (4 * x + 3) % 2 == 0],
    ids=["isin", "remainder"],
)
def test_adding_a_constant_keeps_the_spacing_of_a_term(impossible):
    p, x = problem_with("x", range(10**12))
    p.add(impossible(x))
    crc.check_proof(p, crc.explain(p))


AHEAD = [[a + 3 <= b for b in range(9)] for a in range(9)]
PAIRS = [(a, b) for a in range(9) for b in range(9)]


@pytest.mark.parametrize(
    "ahead",
    [
        lambda x, y: crc.predicate(x, y, lambda a, b: a + 3 <= b),
        lambda x, y: crc.predicate(x, y, lambda a, b: a + 3 <= b) & (x >= 1),
        lambda x, y: crc.matrix(x, y, AHEAD),
        lambda x, y: crc.table(x, y, [(a, b) for a, b in PAIRS if AHEAD[a][b]]),
        lambda x, y: crc.table(x, y, [(a, b) for a, b in PAIRS if a + 3 > b], allowed=False),
        lambda x, y: crc.intervals(x, y, range(3, 12), [8] * 9),
    ],
)
def test_a_proof_holds_for_the_problem_as_it_is_read_back(ahead, tmp_path):
    p = crc.Problem()
    x, y = p.add_variables("xy", range(9))
    p.add([ahead(x, y), y <= x])
    crc.write(p, tmp_path / "p.json")
    crc.check_proof(crc.read(tmp_path / "p.json"), crc.explain(p))


def test_a_cycle_is_checked_beside_a_bulk_row_whose_limit_is_minus_infinity():
    def with_last_limit(limit):
        p, x, y = problem_with("xy", range(9))
        p.add_linear(1, [x, y, x], -1, [y, x, y], [-0.5, Fraction(-1, 2), limit])
        return p

    crc.check_proof(with_last_limit(-math.inf), crc.explain(with_last_limit(5)))
