"""Proofs and conflicts speak in the user's units of time, and are checked in them."""

import json
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

import pytest

import crc_fast
from crc_fast import Domain, elapsed
from crc_ref.model.proofs.text import respelled
from tests.support.problems import problem_with, refuted
from tests.support.times import DAY, DECADE, HOUR, MARCH, MINUTE, OPENING, march


def test_a_conflict_says_that_no_whole_number_lies_between(crc):
    p, a, b = problem_with("ab", range(10**9 if crc is crc_fast else 20))
    p.add((b - a >= 6.2) & (b - a <= 6.8))
    assert crc.conflict(p) == list(p.constraints)
    assert "no whole number lies between 6.2 and 6.8" in str(crc.conflict(p))
    assert "no whole number lies between 6.2 and 6.8" in str(refuted(p))


@pytest.mark.parametrize(
    ("conditions", "hint"),
    [
        (lambda a, b: [a + 6.2 <= b, a - b >= -6.8], "no whole number lies between 6.2 and 6.8"),
        (lambda a, b: [b - a == 0.5], "no whole number equals 0.5"),
        (lambda a, b: [b - a >= 6.8, b - a <= 6.2], "6.8 is rounded to a whole number"),
        (lambda a, b: [b - a >= 7, b - a <= 6], None),
    ],
)
def test_the_hint_says_only_what_is_so(conditions, hint):
    p, a, b = problem_with("ab", range(100))
    for condition in conditions(a, b):
        p.add(condition)
    assert refuted(p).get("hint", "").partition(";")[0] == (hint or "")


def test_a_proof_speaks_in_the_users_units():
    p, a, b = problem_with("ab", Domain.grid(DECADE[0], DECADE[-1], 15 * MINUTE))
    p.add(b - a >= 80 * MINUTE, name="travel")
    p.add(b <= a + 85 * MINUTE, name="fresh")
    assert str(refuted(p)).splitlines()[:3] == [
        '"travel" gives a + 1 hour 30 minutes <= b',
        '"fresh" gives b - 1 hour 15 minutes <= a',
        "added together these give 15 minutes <= 0, which is impossible",
    ]


def test_a_date_is_scaled_in_a_proof_only_as_a_duration():
    p, days = problem_with(["days"], range(10**5))
    due = p.add_variable("due", Domain.grid(march(1), date(2500, 1, 1)))
    p.add(due - march(1) >= days * 2 * DAY + DAY, name="late")
    p.add(due - march(1) <= days * 2 * DAY, name="early")
    assert '"late" gives 2 days * days + 1 day <= (due - 2027-03-01)' in str(refuted(p))


def test_a_proof_with_the_first_releases_spellings_still_checks():
    p, x = problem_with("x", [Decimal("0.5"), Decimal("6.20")])
    span = p.add_variable("span", [-2 * HOUR, 7 * DAY])
    p.add(crc_fast.table(x, span, [(Decimal("6.20"), 7 * DAY)]), name="both")
    p.add(span <= -2 * HOUR)
    text = json.dumps(refuted(p))
    old = text.replace("-2 hours", "-1 day, 22:00:00").replace("7 days", "7 days, 0:00:00")
    old = old.replace("6.20", "Fraction(31, 5)").replace("0.5", "Fraction(1, 2)")
    assert old != text
    crc_fast.check_proof(p, json.loads(old))
    with pytest.raises(crc_fast.CheckError, match="text"):
        crc_fast.check_proof(p, json.loads(old.replace("22:00", "21:00")))


def test_a_loop_of_working_minutes_is_refuted_without_creeping(work):
    p, a, b = problem_with("ab", OPENING)
    p.add(elapsed(a, b, OPENING) >= 90, name="handover")
    p.add((elapsed(a, b, OPENING) >= 0) & (elapsed(a, b, OPENING) < 90), name="promise")
    p.add(a >= datetime(2027, 1, 2))
    proof = refuted(p)
    assert work()[0] < 1000
    assert str(proof).splitlines() == [
        '"handover" gives elapsed(a, b) >= 90',
        '"promise" gives elapsed(b, a) >= -89',
        "added together these give 1 <= 0, which is impossible",
    ]


@pytest.mark.parametrize(
    "weaker",
    [
        lambda a, b: elapsed(a, b, MARCH) >= 2,
        lambda a, b: elapsed(a, b, MARCH) <= 3,
        lambda a, b: elapsed(a, b, MARCH) != 0,
        lambda a, b: elapsed(b, a, MARCH) >= 3,
        lambda a, b: elapsed(a, b, Domain.grid(march(1), march(31))) >= 3,
        lambda a, b: elapsed(a - DAY, b, MARCH) >= 3,
        lambda a, b: (elapsed(a, b, MARCH) >= 3) | (a == b),
        lambda a, b: b - a >= 3 * DAY,
    ],
)
def test_a_counted_lag_must_follow_from_its_constraint(weaker):
    def problem(first):
        p, a, b = problem_with("ab", MARCH)
        p.add(first(a, b), name="first")
        p.add(elapsed(a, b, MARCH) <= 2, name="second")
        return p

    proof = refuted(problem(lambda a, b: elapsed(a, b, MARCH) >= 3))
    with pytest.raises(crc_fast.CheckError, match="allows a smaller gap"):
        crc_fast.check_proof(problem(weaker), proof)


def test_a_hint_is_given_for_a_rounded_lag_but_not_for_a_point_in_time():
    p, a, b = problem_with("ab", Domain.grid(DECADE[0], DECADE[-1], 15 * MINUTE))
    solver = crc_fast.Solver(p)
    assert "finer" in repr(solver.conflict(b - a == MINUTE))
    assert "finer" not in repr(solver.conflict(a == DECADE[0] + MINUTE))


def test_a_quoted_fraction_is_the_decimal_of_the_same_amount():
    assert respelled("x >= Fraction(31, 5)") == respelled("x >= 6.2") != respelled("x >= 1")


@pytest.mark.parametrize("least", [2.0, 1.5, Fraction(5, 3)])
def test_an_array_of_counted_lags_may_have_limits_that_are_not_ints(least):
    workdays = Domain.workdays(date(2027, 3, 1), date(2027, 3, 31))
    p = crc_fast.Problem()
    start = p.add_array("start", 3, workdays)
    gaps = elapsed(start[:-1], start[1:], workdays)
    p.add(gaps >= [least, least])
    best = crc_fast.solve(p, minimize=gaps.sum())
    assert best.objective == 4
    crc_fast.check_optimum(
        p, best.solution, crc_fast.explain(p, minimize=gaps.sum()), minimize=gaps.sum()
    )
    p.add(elapsed(start[2], start[0], workdays) >= 0)
    crc_fast.check_proof(p, crc_fast.explain(p))
