"""Writing goes by the extension, and a write that fails leaves the old file."""

import math

import pytest

import crc_fast
import crc_fast as crc
from crc_fast import elapsed
from crc_fast.formats import atomic_write
from tests.support.problems import all_solutions, problem_with
from tests.support.times import DECADE


def test_other_formats_refuse_times_and_list_counts(tmp_path):
    p, *_ = problem_with("a", DECADE)
    with pytest.raises(crc_fast.FormatError, match="integers or identifiers"):
        crc_fast.write(p, tmp_path / "a.xml")
    p, a, b = problem_with("ab", range(9))
    p.add(elapsed(a, b, [1, 2, 6]) >= 3)
    for name in ("a.xml", "a.json"):
        crc_fast.write(p, tmp_path / name)
        assert crc_fast.bounds(crc_fast.read(tmp_path / name)) == {"a": (0, 1), "b": (7, 8)}


def test_bzip2_is_written_and_an_unknown_extension_is_noted(tmp_path):
    p, x, y = problem_with("xy", range(2))
    p.add(x < y)
    crc.write(p, tmp_path / "a.cnf.bz2")
    assert (tmp_path / "a.cnf.bz2").read_bytes().startswith(b"BZh")
    assert all_solutions(crc, crc.read(tmp_path / "a.cnf.bz2")) == [(0, 1)]
    for name, format, holds in (
        ("a.cnf.zst", None, "plain json"),
        ("a.zip", "dimacs", "plain dimacs"),
        ("a.gz", None, "compressed json"),
    ):
        with pytest.warns(UserWarning, match=f"holds {holds}"):
            crc.write(p, tmp_path / name, format=format)


@pytest.mark.parametrize(
    ("name", "domain", "cause"),
    [
        ("a.json", [object()], "JSON cannot hold"),
        ("a.xml", [0.5], "integers or identifiers"),
        ("a.cnf", [2], "0 or 1"),
        ("a.csv", [1], "cannot hold a whole problem"),
    ],
)
def test_a_refused_write_leaves_the_old_file(name, domain, cause, tmp_path):
    (tmp_path / name).write_text("old")
    with pytest.raises(crc.FormatError, match=cause):
        crc.write(problem_with("x", domain)[0], tmp_path / name)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_write_that_fails_half_way_leaves_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "a.json").write_text("old")
    monkeypatch.setattr(atomic_write.os, "fsync", disk_full)
    with pytest.raises(OSError, match=r"No space .*a\.json"):
        crc.write(crc.Problem(), tmp_path / "a.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "add_rows",
    [
        lambda p, xs, ys: p.add_linear(1, xs, -1, ys, [math.inf, -1, -0.5]),
        lambda p, xs, ys: p.add_intervals(xs, ys, [[1, 2, 1]] * 3, [[2, 2, 0]] * 3),
    ],
)
@pytest.mark.parametrize("removed", [0, 1])
def test_bulk_rows_keep_their_names_after_a_solver_drops_a_constraint(tmp_path, add_rows, removed):
    p, x, _ = problem_with("xy", range(3))
    p.add(x >= 0)
    add_rows(p, [0, 0, 1], [1, 1, 0])
    solver = crc.Solver(p)
    solver.remove(p.constraints[removed])
    held = solver.problem()
    crc.write(held, tmp_path / "held.json")
    again = crc.read(tmp_path / "held.json")
    assert list(map(repr, again.constraints)) == list(map(repr, held.constraints))
    crc.check_proof(again, crc.explain(held))
