"""Conflicts are minimal, proofs check, and no proof passes for a satisfiable problem."""

import copy
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import crc_fast
import crc_ref
from fuzz.huge import huge_specs
from fuzz.oracles import cp_sat_solution
from fuzz.strategies import specs
from fuzz.test_creeping import rings


def assert_minimal(spec, conflict, satisfiable):
    rules = [spec.rules[constraint.position] for constraint in conflict]
    assert not satisfiable(spec.keeping(rules))
    for dropped in range(len(rules)):
        assert satisfiable(spec.keeping(rules[:dropped] + rules[dropped + 1 :]))


def assert_proved(problem, proof):
    crc_ref.check_proof(problem, json.loads(json.dumps(proof)))
    for dropped in range(min(len(proof["steps"]), 12)):
        shorter = proof | {"steps": proof["steps"][:dropped] + proof["steps"][dropped + 1 :]}
        with pytest.raises(crc_ref.CheckError):
            crc_ref.check_proof(problem, shorter)


@given(specs())
def test_conflicts_are_minimal_and_proofs_check(spec):
    problem = spec.problem()
    conflicts, proof = (
        [crc.conflict(problem) for crc in (crc_ref, crc_fast)],
        crc_fast.explain(problem),
    )
    if spec.satisfiable():
        assert [*conflicts, proof] == [None] * 3
        return
    for conflict in conflicts:
        assert all(constraint in problem.constraints for constraint in conflict)
        assert_minimal(spec, conflict, type(spec).satisfiable)
    assert_proved(problem, proof)


@given(huge_specs())
def test_so_they_do_on_huge_domains(spec):
    problem = spec.problem()
    conflict, proof = crc_fast.conflict(problem), crc_fast.explain(problem)
    assert (conflict is None) == (proof is None) == (cp_sat_solution(problem) is not None)
    if conflict:
        assert_minimal(spec, conflict, lambda part: cp_sat_solution(part.problem()) is not None)
        assert_proved(problem, proof)


def numbers_in(data):
    """Each (container, key) that holds an integer."""
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, dict | list):
            yield from numbers_in(value)
        elif isinstance(value, int):
            yield data, key


@given(specs() | huge_specs() | rings(10**9), st.data())
def test_no_borrowed_or_altered_proof_passes_for_a_satisfiable_problem(spec, data):
    problem = spec.problem()
    conflict = crc_fast.conflict(problem)
    if conflict is None:
        assert crc_fast.solve(problem).satisfiable
        return
    # Keep every position, but make all outside the conflict and one inside it always true.
    kept = {constraint.position for constraint in conflict}
    kept.remove(data.draw(st.sampled_from(sorted(kept))))
    always = ("|", ("==", "x", "x"), ("==", "y", "y"))
    relaxed = spec.keeping(
        rule if k in kept else type(rule)("expression", rule.x, rule.y, always)
        for k, rule in enumerate(spec.rules)
    ).problem()
    crc_ref.check_solution(relaxed, crc_fast.solve(relaxed).solution)
    forged = copy.deepcopy(crc_fast.explain(problem))
    for _ in range(data.draw(st.integers(0, 3))):
        container, key = data.draw(st.sampled_from(list(numbers_in(forged["steps"]))))
        container[key] += data.draw(st.sampled_from([1, -1, 2, -2]))
    # A forger would also rewrite the sentences, so they must not be what saves the checker.
    for step in forged["steps"]:
        step["text"] = ""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("crc_ref.checkers.proofs.sentences", lambda *_: [])
        with pytest.raises(crc_ref.CheckError):
            crc_ref.check_proof(relaxed, forged)
