"""How time and memory grow when a problem does."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from benchmarks import instances
from benchmarks.instances import Instance
from benchmarks.measuring import measure_in_turns
from benchmarks.report import megabytes, milliseconds, ratio, table


def _linear(factors: list[int], n: int) -> Instance:
    return instances.random_linear(n, 3 * n, factors)


_MILLION = (10**5, 10**6)
_FAMILIES: list[tuple[str, str, Callable[[int], Instance], tuple[int, int]]] = [
    (
        "d, at the paper's setting",
        "elimination",
        lambda d: instances.random_tables(100, d, 2475, 0.3, True),
        (200, 2000),
    ),
    (
        "n, with band 4 and d = 20",
        "elimination",
        lambda n: instances.banded_tables(n, 20, 4, 0.5),
        (10**4, 10**5),
    ),
    ("n, with 3n differences", "auto", partial(_linear, []), _MILLION),
    ("n, with 3n sums and differences", "auto", partial(_linear, [-1, 1]), _MILLION),
    (
        "n, with 3n rows of coefficients to ±3",
        "auto",
        partial(_linear, [-3, -2, -1, 1, 2, 3]),
        _MILLION,
    ),
    *(
        (f"n, a chain numbered {way}", "auto", partial(instances.chain, numbering=way), _MILLION)
        for way in ("forwards", "backwards", "random")
    ),
    ("n, with failing halves that reach far", "auto", instances.failing_halves, _MILLION),
    ("n, a long grid", "auto", instances.long_grid, _MILLION),
    (
        "n, deep and acyclic, with near lags",
        "auto",
        partial(instances.deep_acyclic, reach=20),
        _MILLION,
    ),
    (
        "n, deep and acyclic, with far lags",
        "auto",
        lambda n: instances.deep_acyclic(n, n),
        _MILLION,
    ),
    ("n, a long contradictory cycle", "auto", instances.long_cycle, _MILLION),
    ("horizon, the contradictory 2x < 3y < 2x", "auto", instances.creeping, (1000, 10**12)),
    ("horizon, a contradictory cycle of 2", "auto", partial(instances.cycle, 2), (1000, 10**9)),
    (
        "horizon, a contradictory cycle of 10,000",
        "auto",
        partial(instances.cycle, 10_000),
        (1000, 10**9),
    ),
]


def growth() -> None:
    def rows() -> Iterator[list[str]]:
        for name, method, make, sizes in _FAMILIES:
            small, large = measure_in_turns([(method, make(size)) for size in sizes], rounds=3)
            if {small.satisfiable, large.satisfiable} != {"contradictory" not in name}:
                raise AssertionError(f"a wrong answer, or none, on {name}")
            yield [
                f"{name}: {sizes[0]:,} to {sizes[1]:,}",
                method,
                f"{milliseconds(small.total)} to {milliseconds(large.total)}",
                ratio(large.solve, small.solve),
                ratio(large.total, small.total),
                megabytes(large.peak),
                ratio(large.peak, small.peak) if small.peak > 2e6 else "–",
            ]

    headings = [
        "What grows",
        "Method",
        "Build and solve, ms",
        "Solve",
        "Both",
        "Larger peak, MB",
        "Memory",
    ]
    table("Growth", headings, rows())
