"""Add one lag, ask, and take it back, as a planner does: against unified-planning and z3."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

import numpy as np
import z3
from unified_planning.model.delta_stn import DeltaSimpleTemporalNetwork

import crc_fast as crc
from benchmarks import instances
from benchmarks.instances import Linear
from benchmarks.measuring import timed
from benchmarks.report import figure, ratio, table

# Whether after - before >= lag could be added.
Trial: TypeAlias = Callable[[int, int, int], bool]
_TRIALS, _Z3_TRIALS, _ROUNDS = 2000, 100, 5


def ours(network: Linear) -> Trial:
    problem = network.problem()
    solver, events = crc.Solver(problem), list(problem.variables)

    def trial(before: int, after: int, lag: int) -> bool:
        solver.push()
        solver.add(events[after] - events[before] >= lag)
        fits = solver.satisfiable()
        solver.pop()
        return fits

    return trial


def ours_by_assumption(network: Linear) -> Trial:
    problem = network.problem()
    solver, events = crc.Solver(problem), list(problem.variables)
    return lambda before, after, lag: solver.satisfiable(events[after] - events[before] >= lag)


def unified_planning(network: Linear) -> Trial:
    base = DeltaSimpleTemporalNetwork()
    for before, after, lag in network.lag_list() or []:
        base.add(before, after, -lag)

    def trial(before: int, after: int, lag: int) -> bool:
        copy = base.copy_stn()
        copy.add(before, after, -lag)
        return bool(copy.check_stn())

    return trial


def z3_solver(network: Linear) -> Trial:
    solver, events = z3.SolverFor("QF_IDL"), z3.IntVector("t", network.n)
    for before, after, lag in network.lag_list() or []:
        solver.add(events[after] - events[before] >= lag)
    solver.push()
    solver.check()

    def trial(before: int, after: int, lag: int) -> bool:
        solver.push()
        solver.add(events[after] - events[before] >= lag)
        fits = solver.check() == z3.sat
        solver.pop()
        return bool(fits)

    return trial


def _answers(trial: Trial, lags: list[list[int]]) -> list[bool]:
    return [trial(*lag) for lag in lags]


def _row(n: int) -> list[str]:
    network, trials = instances.near_neighbours(n, 3 * n), instances.near_neighbours(n, _TRIALS, 1)
    # As the network's own lags, but tightened by up to six events' spacing.
    tighter = np.random.default_rng(2).integers(60, size=_TRIALS)
    lags = np.column_stack([trials.xs, trials.ys, tighter - trials.c]).tolist()
    contenders = [make(network) for make in (ours, ours_by_assumption, unified_planning)]
    expected = _answers(contenders[0], lags)

    def seconds_each(trial: Trial, count: int) -> float:
        seconds, answers = timed(partial(_answers, trial, lags[:count]))
        if answers != expected[:count]:
            raise AssertionError("the contenders disagree")
        return seconds / count

    rounds = [[seconds_each(trial, _TRIALS) for trial in contenders] for _ in range(_ROUNDS)]
    step, assumed, planning = np.min(rounds, axis=0).tolist()
    smt = seconds_each(z3_solver(network), _Z3_TRIALS)
    return [
        f"{n:,}",
        f"{np.mean(expected):.0%}",
        *(figure(1e6 * each) for each in (step, assumed, planning)),
        ratio(planning, step),
        figure(1e6 * smt),
        ratio(smt, step),
    ]


def changing() -> None:
    def rows() -> Iterator[list[str]]:
        yield from map(_row, (1000, 10_000))

    headings = ["Events", "Lags that fit", "Ours, µs", "As an assumption, µs"]
    headings += ["unified-planning, µs", "÷ ours", "z3, µs", "÷ ours"]
    table("Add, ask and undo", headings, rows())
