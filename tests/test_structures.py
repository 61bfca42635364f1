"""What the solvers build on the way. A fault here would cost time or memory, not the answer."""

import math
from importlib import import_module
from unittest.mock import patch

import networkx as nx
import numpy as np
import pytest

import crc_fast as crc
from benchmarks.instances import chain, failing_halves, random_linear, random_tables
from crc_fast.elimination import degree, loading
from crc_fast.elimination import factor as sweeps
from crc_fast.elimination.analysis import Budget
from crc_fast.elimination.backward import new_finished
from crc_fast.elimination.factor import Factor
from crc_fast.lowering import driver as lowering
from crc_fast.lowering.kernels import Rows
from crc_fast.network import BOUND, CLAUSE, HOLES, LINEAR, REACH, STAIRS, UNIT, declared_bounds
from crc_fast.paper import driver
from crc_fast.paper.setup import set_up
from crc_fast.propagation import box, core, graph, split
from crc_fast.propagation.prober import Prober
from crc_fast.propagation.split import scattering_stride, start_at_centre
from crc_fast.propagation.verdict import decide
from crc_fast.runtime.instructions import VECTOR_BYTES
from crc_fast.runtime.watch import Watch
from tests.helpers import compiled_only, network_of, problem_with
from tests.test_elimination import analysed, on_graph


def rows(lo, hi):
    return lambda x, y: crc.intervals(x, y, lo, hi)


@pytest.mark.parametrize(
    ("condition", "kinds"),
    [
        (lambda x, y: x < y, [UNIT]),
        (lambda x, y: 2 * x == 2 * y + 4, [UNIT, UNIT]),
        (lambda x, y: 2 * x <= 3 * y, [LINEAR]),
        (lambda x, y: abs(x - y) <= 1, [UNIT, UNIT]),
        (lambda x, y: abs(x - y) <= 3, []),
        (lambda x, y: (x - y <= -4) | (x >= 1), [BOUND]),
        (lambda x, y: (x - y <= -3) | (x - y <= -3), [UNIT]),
        (lambda x, y: (x <= 1) | (y >= 3), [CLAUSE]),
        (lambda x, y: (x == 1) | (y == 2), [CLAUSE] * 4),
        (lambda x, y: (x <= 3) | (y >= 3), []),
        (lambda x, y: x != 0, [BOUND]),
        (lambda x, y: x != 2, [HOLES]),
        (rows([0] * 4, [3] * 4), []),
        (rows([1] * 4, [3] * 4), [STAIRS]),
        (rows([0, 0, 1, 2], [3] * 4), [STAIRS]),
        (rows([2, 2, 1, 1], [3] * 4), [STAIRS]),
        (rows([1, 0, 0, 1], [2, 3, 3, 2]), [STAIRS] * 4),
        (rows([1, 0, 0, 0], [0, 3, 3, 3]), [BOUND]),
        (rows([0, 1, 0, 1], [3, 0, 3, 0]), [BOUND, HOLES]),
        (lambda x, y: crc.predicate(x, y, lambda a, b: a <= b), [STAIRS]),
    ],
)
def test_a_constraint_makes_just_the_links_it_needs(condition, kinds):
    p, x, y = problem_with("xy", range(4))
    p.add(condition(x, y))
    assert network_of(p).links["kind"].tolist() == kinds


@pytest.mark.parametrize("factors", [(1, 1), (1, -1), (-1, 1), (-1, -1)])
def test_safe_rows_stay_in_the_kernel_and_unsafe_ones_leave_it(factors):
    p, _, _ = problem_with("xy", range(5))
    room, (a, b) = REACH // 4, np.array([[0, 0, 1], [0, 1, 0]])
    columns = [[0, 1, 2], [0] * 3, [1] * 3], [(room + a) * factors[0], (room + b) * factors[1], [7]]
    batch = Rows(*(np.array(c, np.int32) for c in columns[0]), *map(np.array, columns[1]))
    assert lowering._with_rows(network_of(p), [batch])[1] == [1, 2]


def test_simple_comparisons_and_bulk_rows_need_no_builder(monkeypatch):
    monkeypatch.delattr(lowering.Builder, "add")
    p, x, y = problem_with("xy", range(-(2**61), 2**61 + 1))
    for condition in (x < y, x <= 2**62, y > -(2**62), (x - y == 3) & (x + y >= 0)):
        p.add(condition)
    p.add_linear(1, 0, -1, 1, [0.5, math.inf])
    assert len(network_of(p).links) == 8


@pytest.mark.parametrize(("size", "itemsize"), [(2**15, 2), (2**15 + 1, 8)])
def test_stairs_are_narrow_while_positions_fit(size, itemsize):
    p, _ = problem_with("x", range(2))
    p.add_variable("y", range(size))
    p.add_intervals([0], [1], [[0, size - 1]], [[0, size - 1]])
    assert network_of(p).stairs.nbytes == 4 * itemsize
    assert sorted(s["y"] for s in crc.solutions(p)) == [0, size - 1]


@pytest.mark.parametrize("step", [1, 4])
def test_the_widest_domain_is_taken_and_the_next_refused(step):
    widest = range(2**62 + 1) if step == 1 else range(0, 2**61 * step, step)
    p, x = problem_with("x", widest)
    assert crc.solve(p, maximize=x).solution == {"x": widest[-1]}
    with pytest.raises(crc.LimitError):
        crc.solve(problem_with("x", range(0, widest[-1] + step + 1, step))[0])


@pytest.mark.parametrize(
    ("conditions", "survey", "arcs"),
    [
        (lambda x, y: [x < y, x <= 5], (True, True, True), 2),
        (lambda x, y: [x + y <= 5], (True, False, True), 2),
        (lambda x, y: [x + y >= 5], (False, True, True), 2),
        (lambda x, y: [x + y >= 5, 2 * x + y <= 9], (False, False, False), 4),
    ],
)
def test_the_survey_spares_arcs_and_splits(conditions, survey, arcs):
    p, x, y = problem_with("xy", range(9))
    for condition in conditions(x, y):
        p.add(condition)
    verdict = decide(network_of(p), Watch())
    assert (verdict.survey, len(verdict.graph.arcs)) == (survey, arcs)


def test_the_stride_visits_every_link_and_keeps_its_visits_apart():
    for count in range(1, 300):
        visits = np.arange(count) * scattering_stride(count) % count
        assert sorted(visits) == list(range(count))
    # The golden ratio leaves no stretch unvisited for long, at any stage.
    for visited in (10, 100, 1000):
        visits = np.sort(np.arange(visited) * scattering_stride(10**6) % 10**6)
        assert np.diff(visits).max() < 3 * 10**6 / visited


@pytest.mark.parametrize(
    "instance",
    [
        chain(60, "backwards"),
        random_linear(40, 160, [-2, -1, 1, 3]),
        random_tables(9, 40, 30, 0.3, True),
        failing_halves(30),
    ],
)
def test_a_box_is_closed_and_clean_after_every_probe(instance, monkeypatch):
    monkeypatch.setattr(box, "RESTLESS", 1)
    monkeypatch.setattr(box, "_LARGE", 0)
    network = network_of(instance.problem())
    arcs = graph.build_graph(network)
    prober = Prober(network, arcs, declared_bounds(network), Watch())
    assert prober.close()
    for node in range(len(prober.bound)):
        before = prober.bound.copy()
        changes = prober.demand(node, int(before[node] - before[node ^ 1] + 1) // 2)
        moved = np.flatnonzero(prober.bound != before)
        assert sorted([] if changes is None else changes["node"]) == moved.tolist()
        state = prober.box.state[0]
        assert (state["queued"], state["parked"], state["changes"]) == (0, 0, 0)
        assert not any(
            prober.box.marks[mark].any() for mark in ("rises", "queued", "parked", "planted")
        )
        again = Prober(network, arcs, prober.bound.copy(), Watch())
        assert again.close()
        assert again.box.state[0]["work"] == 0


@pytest.mark.parametrize("d", [3, 300])
def test_the_estimate_counts_every_byte_of_the_tables(d):
    analysis = analysed(on_graph(nx.gnm_random_graph(30, 200, seed=1), d))
    factor = Factor(analysis, Watch())
    forward = sum(
        array.nbytes
        for array in (*factor.tables, *factor.front, *analysis.pattern[:2], analysis.skipped)
    )
    backward = sum(array.nbytes for array in new_finished(factor.tables))
    # Left out: the closing entry of each list of offsets, and the slack after each set of cells.
    slack = VECTOR_BYTES * analysis.cell.itemsize
    assert forward - analysis.memory() == 3 * 8 + slack
    assert forward + backward - analysis.memory(backward=True) == 5 * 8 + 3 * slack
    csp, edges = set_up(factor.tables, Watch()), len(analysis.pattern.later)
    temporary = driver.memory(analysis) - analysis.memory() - sum(array.nbytes for array in csp)
    assert 0 <= temporary <= 100 * edges + 32 * len(csp.succ)
    assert all(cells.ctypes.data % VECTOR_BYTES == 0 for cells in factor.front[1:5])


@pytest.mark.parametrize("n", [19, pytest.param(40, marks=compiled_only)])
def test_both_sweeps_agree_with_probing_past_one_vector_of_neighbours(n):
    problem = crc.random_problem(n, 4, n * (n - 1) // 2, 0.9, planted=True)
    factor, solver = Factor(analysed(problem), Watch()), crc.Solver(problem)
    assert factor.eliminate()
    factor.keep_only_feasible()
    for x in problem.variables:
        assert [x.domain[a] for a in factor.living(x.position)] == [
            a for a in x.domain if solver.solve(x == a)
        ]
    # The relations are minimal too: each end of a row, among living values, has a solution.
    x = problem.variables[int(factor.analysis.pattern.order[0])]
    for row, a in enumerate(factor.living(x.position)):
        bounds = solver.bounds(x == x.domain[a])
        for j, lo, hi in factor.relations(x.position):
            y = problem.variables[j]
            values = [y.domain[b] for b in factor.living(j) if lo[row] <= b <= hi[row]]
            assert bounds[y.name] == (values[0], values[-1])


@pytest.mark.parametrize(
    ("module", "kernel", "method"),
    [
        ("lowering.driver", "link_tables", "propagation"),
        ("propagation.prober", "advance", "propagation"),
        ("elimination.degree", "_advance", "elimination"),
        ("elimination.pattern", "_walk", "elimination"),
        ("elimination.loading", "_load", "elimination"),
        ("elimination.factor", "sweep_forward", "elimination"),
        ("paper.setup", "_fill_arcs", "paper"),
        ("paper.driver", "compose_around", "paper"),
        ("paper.driver", "remove_values", "paper"),
    ],
)
def test_each_kernel_returns_to_python_when_its_quota_is_spent(module, kernel, method, monkeypatch):
    home = import_module(f"crc_fast.{module}")
    problem = random_tables(10, 12, 20, 0.3, planted=True).problem()
    problem.add(problem.variables[0] == crc.solve(problem).solution[0])
    # These two creep towards their first common value.
    u = problem.add_variable("u", range(0, 1200, 31))
    problem.add(u == problem.add_variable("v", range(30, 1200, 30)))
    original, events = getattr(home, kernel), []
    monkeypatch.setattr(
        home, kernel, lambda *arguments: events.append("call") or original(*arguments)
    )
    monkeypatch.setattr("crc_fast.elimination.analysis.SHRINK_ABOVE", 99)
    calls = []
    for quota in (sweeps.QUOTA, 1):
        monkeypatch.setattr(home, "QUOTA", quota)
        events.clear()
        assert crc.solve(problem, method, progress=lambda _: events.append("pause")).satisfiable
        calls.append(events.count("call"))
        assert "call call" not in " ".join(events)
    assert calls[0] <= 12 and calls[0] < calls[1]


def test_the_first_point_leans_to_the_side_that_forces_less():
    p, x, y, z = problem_with("xyz", range(2))
    for condition in (x + y >= 1, x + z >= 1, y + z <= 1, y <= z):
        p.add(condition)
    network = network_of(p)
    arcs, point = graph.build_graph(network), np.empty(3, dtype=np.int64)
    start_at_centre(network, arcs, box.new_box(declared_bounds(network)), point, True)
    assert point.tolist() == [1, 0, 1]


@pytest.mark.parametrize("backwards", [False, True])
def test_rotation_settles_a_chain_from_its_middle_in_either_direction(backwards):
    links = chain(9, "backwards" if backwards else "forwards", horizon=7)
    network = network_of(links.problem())
    network = network._replace(links=network.links[:8])
    # Two runs that share a value, so only the lag between them is broken.
    point = np.array([0, 1, 2, 3, 3, 4, 5, 6, 7])[:: -1 if backwards else 1]
    for way, settled in enumerate([[4, 5, 6, 7], [0, 1, 2]]):
        necessary = np.arange(8) == 3
        core._rotate(network, *core._indexed(network, 8), point.copy(), 3, way, necessary)
        assert np.flatnonzero(necessary).tolist() == sorted([3, *settled])


def test_the_backward_sweep_pauses_inside_a_variable_too(monkeypatch):
    pauses = []
    factor = Factor(analysed(on_graph(nx.complete_graph(6), 3)), Watch(progress=pauses.append))
    assert factor.eliminate()
    pauses.clear()
    monkeypatch.setattr(sweeps, "QUOTA", 1)
    factor.keep_only_feasible()
    assert len(pauses) == 6 + 15


def test_an_early_refusal_counts_just_the_edges_and_their_rows():
    problem = on_graph(nx.complete_graph(5), d=3)
    # Ten edges, each with a neighbour's number and two cells for each of three values.
    with pytest.raises(crc.LimitError, match=r"at least .*\(100 bytes\)"):
        crc.solve(problem, "elimination", memory_limit=99)


@pytest.mark.parametrize(("size", "scattered"), [(8, False), (9, True)])
def test_links_are_visited_in_order_only_where_ranges_are_narrow(size, scattered, monkeypatch):
    passes = []
    monkeypatch.setattr(
        "crc_fast.propagation.verdict.new_pass",
        lambda *given, **named: passes.append(split.new_pass(*given, **named)) or passes[-1],
    )
    p, x, y = problem_with("xy", range(size))
    for k in range(10):
        p.add((2 * x + y >= 3) & (x + 2 * y <= 12 + k))
    assert crc.solve(p).satisfiable
    assert (passes[0]["stride"] > 1) == scattered
    assert passes[0]["done"] == 20
    # Each node has ten arcs, and a first try should have room for several scans.
    assert passes[0]["allowance"] >= 8 * 10


@pytest.mark.parametrize("bits", [20, 40])
def test_a_link_that_did_not_mend_at_its_first_split_is_bisected(bits):
    p, x, y = problem_with("xy", range(2**bits))
    p.add(x <= y)
    network = network_of(p)
    arcs, bounds = graph.build_graph(network), box.new_box(declared_bounds(network))
    turn, point = split.new_pass(network, arcs, narrow=True), np.array([2**bits - 1, 0])
    turn["split"] = 1
    assert split._next_split(network, bounds, point, turn[0])
    assert (turn["node"], turn["level"]) == (0, 2 ** (bits - 1))


def test_memory_is_asked_for_where_it_is_then_used(monkeypatch):
    network, asked = network_of(chain(40, "random").problem()), []
    monkeypatch.setattr(graph, "prefetch", lambda array, index: asked.append((array.dtype, index)))
    monkeypatch.setattr(graph, "_fill", getattr(graph._fill, "py_func", graph._fill))
    arcs = graph.build_graph(network).arcs
    slots = {index for dtype, index in asked if dtype == graph.ARC}
    # Links far enough from the start, whose nodes no link before them has left.
    early = np.flatnonzero((arcs["way"] >> 1 >= graph._AHEAD) & (arcs["way"] >> 1 < 39))
    assert set(early) <= slots


def test_a_node_joins_the_forest_only_when_it_has_risen_often():
    bounds = box.new_box(np.zeros(2, dtype=np.int64))
    for rises in range(1, 2 * box.RESTLESS):
        box._touch(bounds, 1)
        assert bounds.marks[1]["rises"] == min(rises, box.RESTLESS)


def test_holes_are_only_those_between_allowed_values():
    p, x = problem_with("x", range(9))
    p.add((x == 2) | (x == 5))
    assert network_of(p).holes.tolist() == [[3, 4]]


def test_the_early_bound_on_work_never_refuses_what_the_budget_covers():
    problem = on_graph(nx.complete_graph(9), d=50)
    work = int(analysed(problem).work.sum())
    assert analysed(problem, budget=Budget(work=work)).degree == 8
    with pytest.raises(crc.LimitError, match="steps"):
        analysed(problem, budget=Budget(work=work - 1))


def test_compacting_leaves_just_the_living_cliques():
    tally = np.zeros(1, dtype=degree.TALLY)
    tally["placed"], tally["pooled"] = 3, 7
    quotient = degree.Quotient(*[None] * 10)._replace(
        start=np.array([0, 2, 5]),
        clique_size=np.array([2, degree.SWALLOWED, 2], dtype=np.int32),
        pool=np.array([4, 5, 9, 9, 9, 6, 7], dtype=np.int32),
        order=np.arange(3, dtype=np.int32),
        tally=tally,
    )
    with patch.object(degree, "_members", getattr(degree._members, "py_func", degree._members)):
        degree._compact(quotient)
    assert quotient.pool[: tally["pooled"][0]].tolist() == [4, 5, 6, 7]
    assert quotient.start[[0, 2]].tolist() == [0, 2]


def test_a_huge_domain_is_refused_with_the_memory_it_would_take():
    with pytest.raises(crc.LimitError, match="at least 16 TB"):
        crc.solve(problem_with("x", range(10**12))[0], "elimination")


def test_each_stage_of_looking_ahead_fetches_what_the_next_will_read(monkeypatch):
    network, asked = network_of(chain(60, "forwards").problem()), set()
    arcs, bounds = graph.build_graph(network), box.new_box(declared_bounds(network))
    bounds.queue[:] = np.arange(len(bounds.queue))
    monkeypatch.setattr(box, "prefetch", lambda array, index: asked.add((id(array), int(index))))
    box._look_ahead(arcs, bounds)
    near, middle, far = (stage * box._AHEAD for stage in (1, 2, 3))
    targets = arcs.arcs["target"][arcs.start[near] : arcs.start[near + 1]].tolist()
    assert asked == {
        (id(arcs.start), far),
        *((id(arcs.arcs), at) for at in range(arcs.start[middle], arcs.start[middle + 1])),
        *((id(array), node) for array in (bounds.bound, bounds.marks) for node in (far, *targets)),
    }


def test_tall_tables_are_loaded_one_block_after_another(monkeypatch):
    analysis, owners = analysed(on_graph(nx.gnm_random_graph(12, 30, seed=0), 501)), []

    def record(network, turn, *_):
        owners.extend(min(turn[s >> 1], turn[t >> 1]) for _, s, t, *_ in network.links.tolist())

    monkeypatch.setattr(loading, "_load", record)
    loading.loaded_tables(analysis, Watch())
    assert len(owners) == 30
    assert owners == sorted(owners)
