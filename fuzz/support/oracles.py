"""Asking CP-SAT, and asking every one of our solvers."""

from contextlib import nullcontext
from functools import partial

import pytest
from hypothesis import reject
from ortools.sat.python import cp_model

import crc_fast
import crc_ref
from crc_ref.cpsat import to_cp_model

FAST = {
    method: partial(crc_fast.solve, method=method) for method in ("auto", "elimination", "paper")
}
SOLVERS = {"reference": crc_ref.solve, **FAST}


def cp_solver():
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = 60
    return solver


def _decided(solver, model, callback=None):
    status = solver.solve(model, callback)
    assert status != cp_model.MODEL_INVALID, model.validate()
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE):
        # It ran out of time, as it can on huge domains. That says nothing about our answer.
        reject()
    return status == cp_model.OPTIMAL


def _solution(problem, variables, point):
    codes = ((x, point[variables[x.name].index]) for x in problem.variables)
    return {x.name: code if x.domain.is_integer else x.domain[code] for x, code in codes}


def cp_sat_solution(problem, minimize=None, maximize=None):
    model, variables = to_cp_model(problem)
    if minimize is not None:
        model.minimize(variables[minimize.name])
    if maximize is not None:
        model.maximize(variables[maximize.name])
    solver = cp_solver()
    return (
        _solution(problem, variables, solver.response_proto.solution)
        if _decided(solver, model)
        else None
    )


def cp_sat_solutions(problem):
    model, variables = to_cp_model(problem)
    return [_solution(problem, variables, point) for point in sorted(cp_sat_points(model))]


def agreed_answer(problem, solvers=SOLVERS):
    """Whether there is a solution. Fails unless all agree and every solution checks."""
    solutions = {name: solve(problem).solution for name, solve in solvers.items()}
    answers = {name: solution is not None for name, solution in solutions.items()}
    assert len(set(answers.values())) == 1, answers
    for solution in solutions.values():
        if solution is not None:
            crc_ref.check_solution(problem, solution)
    return all(answers.values())


def assert_first_broken_rule_is_named(spec, problem, values):
    broken = [k for k, r in enumerate(spec.rules) if not r.allows(values[r.x], values[r.y])]
    with pytest.raises(crc_ref.CheckError, match=f'"c{broken[0]}"') if broken else nullcontext():
        crc_ref.check_solution(problem, {f"v{k}": value for k, value in enumerate(values)})


def cp_sat_points(model):
    """Every solution of a model, as the values of all its variables."""
    found = set()

    class Collector(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self):
            found.add(tuple(self.response_proto.solution))

    solver = cp_solver()
    solver.parameters.enumerate_all_solutions = True
    _decided(solver, model, Collector())
    return found
