"""From a file to its answer, in a warm process."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean

import numpy as np
from pysat.formula import CNF

import crc_fast as crc
from benchmarks import instances
from benchmarks.contenders import CP_SAT_SETTINGS
from benchmarks.instances import Linear
from benchmarks.measuring import best_times_in_turns, measure_in_turns
from benchmarks.report import milliseconds, ratio, table
from benchmarks.schedule_files import FROM_FILE
from benchmarks.solving import BEST, Case, compared


def reading(corpus: Path) -> None:
    settings = [name for name, (presolve, _) in CP_SAT_SETTINGS.items() if not presolve]
    schedules = [
        (path.stem, instances.schedule(path, end))
        for path, end in instances.large_schedules(corpus)
    ]
    runs = [compared(Case(name, each, [*FROM_FILE, *settings], True)) for name, each in schedules]
    small = schedules[0][1]

    def rows() -> Iterator[list[str]]:
        for name in FROM_FILE:
            speedups = [run[BEST].total / run[name].total for run in runs]
            one, ten = measure_in_turns([(name, small), (name, _side_by_side(small, 10))], rounds=3)
            yield [
                name.removeprefix("auto, from "),
                milliseconds(geometric_mean(run[name].total for run in runs)),
                ratio(geometric_mean(speedups), 1),
                ratio(min(speedups), 1),
                ratio(ten.total, one.total),
                ratio(ten.peak, one.peak),
            ]

    headings = ["File", "ms", "CP-SAT ÷ ours", "At least", "Ten times the file: time", "Memory"]
    table("From a schedule's file to its answer", headings, rows())
    _dimacs()


def _side_by_side(one: Linear, copies: int) -> Linear:
    shifts = np.repeat(np.arange(copies) * one.n, len(one.xs))
    a, xs, b, ys, c = (np.tile(column, copies) for column in (one.a, one.xs, one.b, one.ys, one.c))
    return replace(one, n=copies * one.n, a=a, xs=xs + shifts, b=b, ys=ys + shifts, c=c)


def _dimacs(size: int = 100_000) -> None:
    rng = np.random.default_rng(0)
    literals = rng.integers(1, size + 1, size=(size, 2)) * rng.choice([-1, 1], size=(size, 2))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "problem.cnf")
        path.write_text(
            f"p cnf {size} {size}\n" + "".join(f"{p} {q} 0\n" for p, q in literals.tolist())
        )
        if len(crc.read(path).constraints) != size:
            raise AssertionError("clauses were lost")
        ours, peer = best_times_in_turns(partial(crc.read, path), partial(CNF, from_file=str(path)))
    times = f"{milliseconds(ours)} ms; python-sat takes {ratio(peer, ours)} that"
    print(f"\nReading {size:,} DIMACS clauses takes {times}.")
