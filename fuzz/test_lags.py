"""Lags on ranges of any size: elimination, projection and distances, against shortest paths."""

import math
import random
from itertools import combinations, product
from unittest.mock import patch

import networkx as nx
from hypothesis import given
from hypothesis import strategies as st

import crc_fast as crc
from crc_ref.model.storage import flatten
from fuzz.support.routes import routed
from fuzz.support.seeds import SEEDS
from fuzz.support.tunings import given_any_tuning

# Each side of each width of cell, and the widest that there is.
SIZES = [9, 50, 2**14 - 1, 2**14, 2**14 + 1, 2**30 - 1, 2**30, 2**30 + 1, 2**62 + 1]


@st.composite
def networks(draw):
    """A problem, and a graph in which the path from x to y is the greatest y - x, in strides."""
    rng, size = random.Random(draw(SEEDS)), draw(st.sampled_from(SIZES))
    count, density = draw(st.integers(1, 40)), draw(st.sampled_from([1, 2, 4, 12]))
    stride = draw(st.sampled_from([1, 15])) if size < 2**40 else 1
    first = draw(st.sampled_from([0, -7, 10**25])) if size < 2**40 else -(2**61)
    problem, graph = crc.Problem(), nx.MultiDiGraph()
    hidden = [rng.choice([0, size - 1, rng.randrange(size)]) for _ in range(count)]
    for x, at in enumerate(hidden):
        least, most = rng.choice([0, 0, rng.randint(0, at)]), rng.choice([size - 1, at])
        problem.add_variable(x, range(first + stride * least, first + stride * most + 1, stride))
        graph.add_weighted_edges_from([("origin", x, most), (x, "origin", -least)])
    slacks = [0, 1, 3, size // 3, 3 * size] + [-1] * draw(st.booleans())
    for _ in range(density * count):
        x, y = rng.randrange(count), rng.randrange(count)
        most = (
            hidden[y]
            - hidden[x]
            + rng.choice(slacks if rng.random() < 2 / (density * count) else slacks[:5])
        )
        problem.add(
            problem.variables[y] - problem.variables[x] <= stride * most + rng.randrange(stride)
        )
        graph.add_edge(x, y, weight=most)
    return problem, graph, stride, rng.sample(range(count), rng.randint(1, count))


def paths(graph):
    if any(most < 0 for _, _, most in nx.selfloop_edges(graph, "weight")):
        return None
    return (
        None
        if nx.negative_edge_cycle(graph)
        else dict(nx.all_pairs_bellman_ford_path_length(graph))
    )


@given(networks(), st.sampled_from([None, "lexicographic"]))
def test_elimination_needs_no_tables(network, order):
    problem, graph, _, kept = network
    goal, satisfiable = [problem.variables[x] for x in kept[:3]], paths(graph) is not None
    with patch("crc_fast.runtime.tuning.SHRINK_ABOVE", math.inf):
        for sense in ("minimize", "maximize"):
            found = crc.solve(problem, "elimination", order, **{sense: goal}).solution
            assert (found is not None) == satisfiable
            if found:
                crc.check_solution(problem, found)
                best = crc.solve(problem, **{sense: goal}).solution
                assert [found[x] for x in goal] == [best[x] for x in goal]


@given(st.integers(2, 12), st.floats(0.1, 0.9), st.sampled_from([1, 2]), SEEDS)
def test_degree_and_fill_are_those_of_the_graph_with_or_without_tables(count, density, a, seed):
    graph, problem = nx.gnp_random_graph(count, density, seed), crc.Problem()
    variables, order = problem.add_variables(graph, range(5)), [*graph]
    for x, y in graph.edges:
        problem.add(a * variables[x] <= variables[y] + 1)
    random.Random(seed).shuffle(order)
    stats, degrees, edges = crc.solve(problem, order=order).stats, [], len(graph.edges)
    for x in order:
        degrees.append(graph.degree[x])
        graph.add_edges_from(combinations(graph[x], 2))
        graph.remove_node(x)
    assert (stats.elimination_degree, stats.fill) == (max(degrees), sum(degrees) - edges)


@given_any_tuning(networks(), st.sampled_from(["tables", "probing"]))
def test_distances_and_projections_are_shortest_paths(network, route):
    problem, graph, stride, kept = network
    lengths, variables = paths(graph), [problem.variables[x] for x in kept]
    with routed(route):
        found, projection = crc.distances(problem, variables), crc.project(problem, variables)
    if lengths is None:
        assert found is None and not crc.solve(projection).satisfiable
        return
    expected = [[stride * lengths[x][y] for y in kept] for x in kept]
    assert found.tolist() == expected == crc.distances(projection).tolist()
    assert crc.bounds(projection).items() <= crc.bounds(problem).items()
    assert all(
        flatten(c.condition, {}) or abs(c.variables[0].domain[0]) > 2**61
        for c in projection.constraints
    )
    solver = crc.Solver(problem)
    for (i, x), (j, y) in product(list(enumerate(variables))[:2], repeat=2):
        assert solver.bounds_of(y - x) == (-expected[j][i], expected[i][j])
