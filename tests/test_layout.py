"""Which part of the source may import which, and what is exported."""

import ast
import inspect
from importlib import import_module

import networkx as nx

import crc_fast
import crc_ref
from crc_ref.cpsat import from_cp_model, to_cp_model
from crc_ref.model import Condition, Result, Variable
from tests.helpers import ROOT


def imports_of(package):
    for path in [*(ROOT / package).rglob("*.py"), *ROOT.glob(f"{package}.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_packages_share_only_the_model_the_checkers_and_the_generator():
    assert not [name for name in imports_of("crc_ref") if name.startswith(("crc_fast", "numba"))]
    solver = {"matrices", "network", "elimination", "questions", "solve", "solutions", "conflict"}
    borrowed = {
        name.split(".")[1] for name in imports_of("crc_fast") if name.startswith("crc_ref.")
    }
    assert "model" in borrowed
    assert not borrowed & solver


def test_the_checkers_share_no_normal_form_with_the_lowering():
    graph = nx.DiGraph()
    for path in [*ROOT.glob("crc_ref/model/[a-z]*.py"), *ROOT.glob("crc_ref/checkers/[a-z]*.py")]:
        module = f"crc_ref.{path.parent.name}.{path.stem}"
        names = imports_of(module.replace(".", "/"))
        graph.add_edges_from((module, name.rpartition(".")[0]) for name in names)
    reached = nx.descendants(graph, "crc_ref.checkers.optima")
    assert "crc_ref.checkers.estimates" in reached
    assert not reached & {f"crc_ref.model.{name}" for name in ("normal", "piecewise", "grids")}


def test_both_packages_export_the_same_interface():
    assert set(crc_fast.__all__) - set(crc_ref.__all__) == {"Solver", "explain", "read", "write"}
    for package in (crc_ref, crc_fast):
        assert all(getattr(package, name) for name in dir(package))
        assert not hasattr(package, "solve_quickly")


LAYERS = ["command", "formats", "questions", "flow", "paper", "elimination", "propagation"]
LAYERS += ["lowering", "network", "runtime"]


def test_imports_run_down_the_layers_and_only_through_entry_points():
    assert {path.stem for path in (ROOT / "crc_fast").glob("[a-z]*")} == {*LAYERS, "py"}
    crossings = 0
    for layer in LAYERS:
        for name in imports_of(f"crc_fast/{layer}"):
            package, other, *inside = [*name.split("."), None][: max(2, name.count(".") + 1)]
            if package != "crc_fast" or other == layer:
                continue
            crossings += 1
            # The command alone may stand where users do, on the package itself.
            assert LAYERS.index(other) > LAYERS.index(layer) if other else layer == "command"
            if inside and other != "network":
                assert ".".join(inside) in import_module(f"crc_fast.{other}").__all__, (layer, name)
    assert crossings > 100


def test_the_model_has_no_circle_of_imports_even_for_types():
    graph = nx.DiGraph()
    for path in (ROOT / "crc_ref" / "model").glob("[a-z]*.py"):
        for name in imports_of(f"crc_ref/model/{path.stem}"):
            if name.startswith("crc_"):
                assert name.startswith("crc_ref.model.") and name.count(".") == 3, (path, name)
                graph.add_edge(path.stem, name.split(".")[2])
    assert len(graph) > 20 and nx.is_directed_acyclic_graph(graph)


def test_a_visitor_to_the_reference_sees_four_files():
    files = {path.stem for path in (ROOT / "crc_ref").glob("[a-z]*.py")}
    assert files == {"matrices", "network", "elimination", "questions"}


def test_every_public_name_is_in_the_manual_and_has_an_example_that_runs():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    public = [(n, getattr(crc, n)) for crc in (crc_ref, crc_fast) for n in crc.__all__]
    public += [
        (kind.__name__, kind) for kind in (Condition, Result, Variable, to_cp_model, from_cp_model)
    ]
    for kind in (crc_fast.Problem, crc_fast.Solver, crc_fast.Constraint):
        members = vars(kind).items()
        public += [(n, m) for n, m in members if n[0] != "_" and not inspect.ismemberdescriptor(m)]
    public += [
        (m.__name__, m) for m in (Variable.isin, Condition.implies, crc_ref.Domain.from_intervals)
    ]
    for name, value in public:
        assert name in manual and ">>>" in (value.__doc__ or ""), name
