"""Living in a process: limits, progress, Ctrl-C, pools, imports and the kernel cache."""

import ast
import pickle
import shutil
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context

import pytest

import crc_fast
import crc_ref
from crc_fast import jit
from tests.helpers import ROOT, compiled_only, problem_with, python


@pytest.mark.parametrize("method", ["propagation", "elimination", "paper"])
def test_running_out_of_time_is_an_error_and_progress_rises_to_one(method, monkeypatch):
    problem = crc_ref.random_problem(8, 8, 20, 0.6, planted=True)
    with pytest.raises(crc_fast.TimeLimitError, match="time limit of 0 s"):
        crc_fast.solve(problem, method, time_limit=0)
    monkeypatch.setattr("crc_fast.elimination.factor.QUOTA", 1)
    shares = []
    assert crc_fast.solve(problem, method, progress=shares.append).satisfiable
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)
    assert method == "propagation" or len(set(shares)) > 4
    with pytest.raises(TypeError, match="progress must be a function"):
        crc_fast.solve(problem, method, progress=True)


@compiled_only
def test_the_time_limit_stops_bounds_that_creep():
    p, x, y = problem_with("xy", range(10**15))
    p.add(2 * x < 3 * y)
    p.add(3 * y < 2 * x)
    for question in (crc_fast.solve, crc_fast.conflict, crc_fast.Solver):
        with pytest.raises(crc_fast.TimeLimitError):
            question(p, time_limit=0.05)


INTERRUPTED = """
import os, signal, sys, threading, time
import numpy as np
import crc_fast as crc

method = sys.argv[1]
def problem(n, d):
    p = crc.Problem()
    x, y, *_ = p.add_variables(range(n), range(d))
    if method == "propagation":
        p.add(2 * x < 3 * y), p.add(3 * y < 2 * x)
    else:
        xs, ys = np.triu_indices(n, 1)
        p.add_linear(1, xs, -1, ys, d)
    return p

signal.signal(signal.SIGINT, signal.default_int_handler)
small = problem(3, 300)
expected = crc.solve(small, method).solution
sizes = {"propagation": (2, 10**15), "elimination": (900, 300), "paper": (300, 300)}
long = problem(*sizes[method])
sent, calls, timers = [], [], []
def interrupt():
    sent.append(len(calls))
    os.kill(os.getpid(), signal.SIGINT)
def pause(done):
    calls.append(done)
    # Tables are being swept once there is progress; creeping bounds never report any.
    if not timers and len(calls) > 3 and (done > 0 or method == "propagation"):
        timers.append(threading.Timer(0.05, interrupt))
        timers[0].start()
try:
    while True:
        crc.solve(long, method, progress=pause)
except KeyboardInterrupt:
    print("pauses after the signal:", len(calls) - sent[0] <= 1, "; before it:", sent[0] > 3)
print("works again:", crc.solve(small, method).solution == expected)
"""


@compiled_only
@pytest.mark.parametrize("method", ["propagation", "elimination", "paper"])
def test_ctrl_c_ends_a_long_solve_at_its_next_pause(method):
    finished = python("-c", INTERRUPTED, method, timeout=200)
    assert finished.stdout.count("True") == 3, finished


@compiled_only
@pytest.mark.parametrize(
    "pool", [ThreadPoolExecutor, lambda n: ProcessPoolExecutor(n, get_context("spawn"))]
)
def test_batches_run_on_pools(pool):
    problems = [crc_ref.random_problem(20, 20, 60, 0.2, seed, seed % 2) for seed in range(8)]
    expected = [crc_fast.solve(problem).solution for problem in problems]
    with pool(2) as executor:
        assert [result.solution for result in executor.map(crc_fast.solve, problems)] == expected
    assert None in expected


def test_a_problem_pickles_with_its_variables():
    p, x, y = problem_with("xy", range(5))
    p.add(abs(x - y) <= 1, name="near")
    q, twin = pickle.loads(pickle.dumps((p, y)))
    q.add(twin >= 4)
    assert crc_fast.bounds(q) == {"x": (3, 4), "y": (4, 4)}
    assert len(p.constraints) == 1


def imports_of(package):
    for path in (ROOT / package).rglob("*.py"):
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


COMPILING = """
import sys
import crc_fast as crc
assert "numba" not in sys.modules
from numba.core.event import install_recorder
with install_recorder("numba:compile") as importing:
    [getattr(crc, name) for name in crc.__all__]
with install_recorder("numba:compile") as solving:
    p = crc.Problem()
    x, y = p.add_variables("xy", range(2))
    p.add(x < y)
    assert crc.solve(p).solution == {"x": 0, "y": 1}
assert "crc_ref.matrices" not in sys.modules
print(bool(importing.buffer), bool(solving.buffer))
"""


@compiled_only
def test_importing_compiles_nothing_and_a_second_process_compiles_nothing_at_all(tmp_path):
    runs = [
        python("-c", COMPILING, environment={"NUMBA_CACHE_DIR": str(tmp_path)}) for _ in range(2)
    ]
    assert [run.stdout for run in runs] == ["False True\n", "False False\n"], runs


@compiled_only
def test_solving_works_where_no_folder_is_writable(tmp_path):
    """A file stands where each cache folder would go, which stops even the superuser."""
    for package in ("crc_ref", "crc_fast"):
        shutil.copytree(
            ROOT / package, tmp_path / package, ignore=shutil.ignore_patterns("__pycache__")
        )
    for init in list(tmp_path.rglob("__init__.py")):
        (init.parent / "__pycache__").touch()
    blocked = str(tmp_path / "crc_fast" / "__pycache__")
    environment = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], blocked)
    run = python(
        "-c", COMPILING, environment=environment | {"PYTHONPATH": str(tmp_path)}, cwd=tmp_path
    )
    assert run.stdout == "False True\n", run
    assert not list(tmp_path.rglob("*.nbi"))


def test_editing_a_helper_renews_the_cache_of_kernels_in_other_files(monkeypatch):
    def checksum():
        jit._checksum.cache_clear()
        return jit._checksum("crc_fast.propagation.split")

    before, read_bytes = checksum(), jit.Path.read_bytes
    with monkeypatch.context() as patch:
        patch.setattr(
            jit.Path,
            "read_bytes",
            lambda path: read_bytes(path) + b"#" * (path.name == "prefetching.py"),
        )
        assert checksum() != before
    assert checksum() == before


def test_no_kernel_returns_a_named_tuple():
    """Making one runs Python code, where a pending Ctrl-C would crash the process."""
    returned = {
        name.id
        for path in (ROOT / "crc_fast").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.FunctionDef) and "kernel" in map(ast.unparse, node.decorator_list)
        for name in ast.walk(node.returns)
        if isinstance(name, ast.Name)
    }
    assert returned == {"bool", "int", "tuple"}
