"""Elimination knows how much memory it needs before it allocates any."""

import sys
from itertools import chain
from unittest.mock import patch

import networkx as nx
import pytest

import crc_fast as crc
from benchmarks.instances import random_linear
from crc_fast.engine.elimination import LagFactor
from crc_fast.engine.elimination.analysis import Budget
from crc_fast.engine.elimination.backward import new_finished
from crc_fast.engine.elimination.factor import Factor
from crc_fast.engine.network import declared_bounds, measure
from crc_fast.engine.paper import driver
from crc_fast.engine.paper.setup import set_up
from crc_fast.engine.propagation import build_graph
from crc_fast.engine.propagation.box import new_box
from crc_fast.questions import describe
from crc_fast.runtime import VECTOR_BYTES, Deadline, in_units
from fuzz.support.routes import routed
from tests.support.elimination import analysed, on_graph
from tests.support.problems import network_of


@pytest.mark.parametrize("d", [3, 300])
def test_the_estimate_counts_every_byte_of_the_tables(d):
    analysis = analysed(on_graph(nx.gnm_random_graph(30, 200, seed=1), d))
    factor = Factor(analysis, Deadline())
    forward = sum(
        array.nbytes
        for array in (*factor.tables, *factor.front, *analysis.pattern[:2], analysis.box.skipped)
    )
    backward = sum(array.nbytes for array in new_finished(factor.tables))
    # Left out: the closing entry of each list of offsets, and the slack after each set of cells.
    slack = VECTOR_BYTES * analysis.cell.itemsize
    assert forward - analysis.memory() == 3 * 8 + slack
    assert forward + backward - analysis.memory(backward=True) == 5 * 8 + 3 * slack
    csp, edges = set_up(factor.tables, Deadline()), len(analysis.pattern.later)
    temporary = driver.memory(analysis) - analysis.memory() - sum(array.nbytes for array in csp)
    assert 0 <= temporary <= 100 * edges + 32 * len(csp.succ)
    assert all(cells.ctypes.data % VECTOR_BYTES == 0 for cells in factor.front[1:7])


@pytest.mark.parametrize("has_tables", [False, True])
def test_what_is_said_of_a_problem_is_what_its_arrays_take(has_tables):
    lags = random_linear(200, 300, [])
    problem = crc.random_problem(200, 40, 300, 0.7) if has_tables else lags.problem()
    facts, network, deadline = describe(problem), network_of(problem), Deadline()
    bound = declared_bounds(network)

    def size_of(*records):
        return sum(getattr(array, "nbytes", 0) for array in chain(network, *records))

    searching = size_of(build_graph(network, deadline), new_box(bound))
    assert facts.propagation_bytes == pytest.approx(searching, rel=0.1)
    if has_tables:
        factor = Factor(analysed(problem), deadline)
        eliminating = size_of(factor.tables, factor.front)
    else:
        sums = LagFactor(network, measure(network, bound), deadline, lambda edges: None).distances
        eliminating = size_of(sums, sums.pattern)
    assert facts.elimination_bytes == pytest.approx(eliminating, rel=0.2)


def test_an_early_refusal_counts_just_the_edges_and_their_rows():
    problem = on_graph(nx.complete_graph(5), d=3)
    # Ten edges, each with a neighbour's number and two cells for each of three values.
    with pytest.raises(crc.LimitError, match=r"at least .*\(100 bytes\)"):
        crc.solve(problem, "elimination", memory_limit=99)


def test_the_early_bound_on_work_never_refuses_what_the_budget_covers():
    problem = on_graph(nx.complete_graph(9), d=50)
    work = int(analysed(problem).work.sum())
    assert analysed(problem, budget=Budget(work=work)).degree == 8
    with pytest.raises(crc.LimitError, match="steps"):
        analysed(problem, budget=Budget(work=work - 1))


def test_a_huge_domain_is_refused_with_the_memory_it_would_take():
    with pytest.raises(crc.LimitError, match="at least 16 TB"):
        crc.solve(on_graph(nx.path_graph(2), 10**12), "elimination")


@pytest.mark.parametrize(
    ("size", "text"),
    [(999, "999 bytes"), (999.5, "1 kB"), (999.7e6, "1 GB"), (1.234e12, "1.23 TB"),
     (12e15, "12,000 TB"), (2.8e38, "2.8e+26 TB")],
)  # fmt: skip
def test_only_an_astronomical_size_is_given_with_an_exponent(size, text):
    assert in_units(size) == text


def test_feasible_values_ask_for_the_memory_of_both_sweeps():
    problem = crc.random_problem(16, 30, 120, 0.9, planted=True)
    module = sys.modules["crc_fast.questions.feasible_values"]
    with (
        routed("tables"),
        patch.object(module, "require_memory") as required,
        patch.object(module, "Factor", side_effect=Factor) as made,
    ):
        crc.feasible_values(problem)
    assert required.call_args.args[0] >= made.call_args.args[0].memory(backward=True)
