"""Which part of the source may import which, and what is exported."""

import ast
from importlib import import_module

import crc_fast
import crc_ref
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


def test_both_packages_export_the_same_interface():
    assert set(crc_fast.__all__) - set(crc_ref.__all__) == {"Solver", "explain", "read", "write"}
    for package in (crc_ref, crc_fast):
        assert all(getattr(package, name) for name in dir(package))
        assert not hasattr(package, "solve_quickly")


LAYERS = ["command", "formats", "questions", "paper", "elimination", "propagation"]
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
