"""Conflicts are minimal, proofs check, and no proof passes for a satisfiable problem."""

import json

import pytest
from hypothesis import given

import crc_fast
import crc_ref
from fuzz.huge import huge_specs
from fuzz.oracles import cp_sat_solution
from fuzz.strategies import specs
from fuzz.tunings import given_any_tuning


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


@given_any_tuning(specs(far=True))
def test_conflicts_are_minimal_and_proofs_check(spec):
    problem = spec.problem()
    conflicts = [crc.conflict(problem) for crc in (crc_ref, crc_fast)]
    proof = crc_fast.explain(problem)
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
