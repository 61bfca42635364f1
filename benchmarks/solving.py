"""One solution: our methods against each peer, on the same instance in the same run."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks import instances
from benchmarks.contenders import (
    CP_SAT_SETTINGS,
    CP_SAT_TABLES,
    ONE_BY_ONE,
    PATH_FINDERS,
    SAT_SOLVERS,
)
from benchmarks.headline import record
from benchmarks.instances import Instance
from benchmarks.measuring import Measured, measure_in_turns
from benchmarks.report import figure, megabytes, milliseconds, ratio, table

_HEADINGS = ["Instance", "Solver", "Build ms", "Solve ms", "Peak MB", "Solve ÷ ours", "Both ÷ ours"]
BEST = "CP-SAT, best"


class Case(NamedTuple):
    """The first contender is the one that ratios are taken to. `satisfiable` is if it is known."""

    name: str
    instance: Instance
    contenders: list[str]
    satisfiable: bool | None
    rounds: int = 1


def compared(case: Case) -> dict[str, Measured]:
    """Each answer is checked: a solution against the instance, and all against each other."""
    jobs = [(name, case.instance) for name in case.contenders]
    results = dict(zip(case.contenders, measure_in_turns(jobs, case.rounds), strict=True))
    answers = {result.satisfiable for result in results.values()} | {case.satisfiable}
    if len(answers - {None}) > 1:
        raise AssertionError(f"the answers on {case.name} differ: {results}")
    settings = [results[name] for name in CP_SAT_SETTINGS if name in results]
    if settings:
        results[BEST] = min(settings, key=lambda result: result.solve)
    tuned = set(CP_SAT_SETTINGS) - {"CP-SAT, defaults"}
    return {name: result for name, result in results.items() if name not in tuned}


def _rows(cases: list[Case]) -> Iterator[list[str]]:
    for case in cases:
        yield from _rows_of(case, compared(case))


def _rows_of(case: Case, results: dict[str, Measured]) -> Iterator[list[str]]:
    ours = results[case.contenders[0]]
    title = f"{case.name} ({'sat' if ours.satisfiable else 'unsat'})"
    for name, result in results.items():
        yield [title, name, *_cells(result, ours)]
        title = ""


def _cells(result: Measured, ours: Measured) -> list[str]:
    times = map(milliseconds, (result.build, result.solve))
    ratios = ratio(result.solve, ours.solve), ratio(result.total, ours.total)
    return [*times, megabytes(result.peak), *ratios]


def paper_setting() -> None:
    contenders = ["auto", "elimination", "paper", *CP_SAT_SETTINGS, *SAT_SOLVERS]
    instance = instances.random_tables(100, 100, 2475, 0.3, planted=True)
    case = Case("Planted", instance, contenders, True, rounds=3)
    results = compared(case)
    table("The paper's setting", _HEADINGS, _rows_of(case, results))
    record("2,475 tables on 100 variables of 100 values", "`add_intervals`", "auto", [results])


def listed_tables() -> None:
    instance = instances.random_tables(100, 100, 200, 0.3, planted=True)
    case = Case("200 tables of 3,000 pairs", instance, [ONE_BY_ONE, CP_SAT_TABLES], True, rounds=3)
    results = compared(case)
    table("Tables as lists of pairs", _HEADINGS, _rows_of(case, results))
    share = ratio(results[ONE_BY_ONE].total, results[CP_SAT_TABLES].build)
    print(f"\nBuilding and solving take us {share} the time that CP-SAT takes only to add them.")


def windows() -> None:
    small = Case("n = 2,000", instances.windowed(2000, 12_000, 8), ["auto", *CP_SAT_SETTINGS], True)
    results = compared(small)
    table("Eight windows a variable, and 6n lags", _HEADINGS, _rows_of(small, results))
    task = "2,000 variables of eight windows, 12,000 lags"
    record(task, "`add_ranges`, `add_linear`", "auto", [results])
    large = [instances.random_linear(10**5, 600_000, []), instances.windowed(10**5, 600_000, 8)]
    shared, own = measure_in_turns([("auto", instance) for instance in large], rounds=3)
    if not (shared.satisfiable and own.satisfiable):
        raise AssertionError("a planted solution was missed")
    rows = [
        ["One shared range", *_cells(shared, shared)],
        ["Eight windows each", *_cells(own, shared)],
    ]
    table("100,000 variables and 600,000 lags", ["Domains", *_HEADINGS[2:5], "Solve", "Both"], rows)


def tables() -> None:
    peers = [*CP_SAT_SETTINGS, *SAT_SOLVERS]
    contenders = ["auto", "elimination", *peers]
    random = instances.random_tables
    cases = [
        Case("Paper's setting, not planted", random(100, 100, 2475, 0.3, False), contenders, None),
        Case("Loose: 80%, planted", random(100, 100, 2475, 0.8, True), contenders, True),
        Case("Dense: e = 4,950, planted", random(100, 100, 4950, 0.3, True), contenders, True),
        Case("Sparse: n = 1,000, e = 2,000", random(1000, 100, 2000, 0.5, True), contenders, True),
        Case(
            "Banded: n = 2,000, d = 30, band 4",
            instances.banded_tables(2000, 30, 4, 0.5),
            contenders,
            True,
        ),
    ]
    table("Tables", _HEADINGS, _rows(cases))


def linear() -> None:
    contenders = ["auto", *CP_SAT_SETTINGS]
    random = instances.random_linear
    cases = [
        Case(
            "Differences: n = 2,000, 0..10⁹",
            random(2000, 6000, []),
            [*contenders, *PATH_FINDERS],
            True,
        ),
        Case(
            "Coefficients to ±3: n = 2,000, 0..10⁹",
            random(2000, 6000, [-3, -2, -1, 1, 2, 3]),
            contenders,
            True,
        ),
        Case(
            "Two variables, one lag",
            instances.chain(2, "forwards"),
            [*contenders, *PATH_FINDERS],
            True,
        ),
        Case("2x < 3y < 2x, 0..10⁸", instances.creeping(10**8), contenders, False),
    ]
    table("Linear constraints", _HEADINGS, _rows(cases))


def two_sat(corpus: Path) -> None:
    rows = [row for row in instances.expected(corpus / "twosat") if row["variables"] == "100000"]
    cases = [
        Case(
            Path(row["file"]).stem,
            instances.stanford_clauses(corpus / "twosat" / row["file"]),
            ["auto", *SAT_SOLVERS, *CP_SAT_SETTINGS],
            row["published"] == "SAT",
        )
        for row in rows
    ]
    runs = list(map(compared, cases))
    table("2-SAT with 100,000 variables", _HEADINGS, chain(*map(_rows_of, cases, runs)))
    record("2-SAT with 100,000 variables", "`add_linear`", "auto", runs)


def schedules(corpus: Path, every_setting: bool) -> None:
    """With presolve CP-SAT is several times slower here, so by default it runs on one file."""
    runs: list[dict[str, Measured]] = []
    peers = [BEST, "SciPy", "networkx"]

    def rows() -> Iterator[list[str]]:
        for number, (path, end) in enumerate(instances.large_schedules(corpus)):
            settings = [
                name
                for name, (presolve, _) in CP_SAT_SETTINGS.items()
                if every_setting or number == 0 or not presolve
            ]
            contenders = ["auto", ONE_BY_ONE, *settings, *PATH_FINDERS]
            for horizon in (end, end - 1, 10**9):
                instance = instances.schedule(path, horizon)
                runs.append(run := compared(Case(path.stem, instance, contenders, horizon >= end)))
                ours = [run["auto"], run[ONE_BY_ONE]]
                yield [
                    f"{path.stem}, {horizon:,}",
                    *(milliseconds(each.total) for each in ours),
                    *(" / ".join(ratio(run[p].total, each.total) for each in ours) for p in peers),
                    " / ".join(megabytes(each.peak) for each in (*ours, run[BEST])),
                ]

    headings = ["File, horizon", "Bulk, ms", "One by one, ms", *peers, "Peak MB: both, and CP-SAT"]
    table("Schedules with 1,000 activities", headings, rows())
    for ours, built_with in ((ONE_BY_ONE, "one `add` for each lag"), ("auto", "`add_linear`")):
        record("Schedules with 1,000 activities", built_with, ours, runs)
        speedups = [run[BEST].total / run[ours].total for run in runs]
        print(
            f"\nWith {built_with}, against CP-SAT at its best: {figure(geometric_mean(speedups))}× "
            f"by geometric mean, and {figure(min(speedups))}× at least."
        )
