"""When kernels are compiled, and where they are kept."""

import shutil

from crc_fast.runtime import compiler
from tests.helpers import ROOT, compiled_only, python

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
        compiler._checksum.cache_clear()
        return compiler._checksum("crc_fast.propagation.split")

    before, read_bytes = checksum(), compiler.Path.read_bytes
    with monkeypatch.context() as patch:
        patch.setattr(
            compiler.Path,
            "read_bytes",
            lambda path: read_bytes(path) + b"#" * (path.name == "network.py"),
        )
        assert checksum() != before
    assert checksum() == before
