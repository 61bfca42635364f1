import os
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import crc_ref
from crc_fast.formats import read_document
from crc_fast.lowering import lower
from crc_fast.runtime import Watch
from crc_fast.runtime.jit import CHECKED, INTERPRETED

ROOT = Path(__file__).parent.parent

compiled_only = pytest.mark.skipif(INTERPRETED or CHECKED, reason="needs the compiled kernels")


def problem_with(names, domain):
    problem = crc_ref.Problem()
    return problem, *problem.add_variables(names, domain)


def all_solutions(crc, problem):
    return sorted(tuple(solution.values()) for solution in crc.solutions(problem))


def document_in(text, extension):
    """As read from a file that holds `text`."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"a.{extension}")
        path.write_text(text, encoding="utf-8")
        return read_document(str(path))


def python(*arguments, environment=None, **options):
    """A fresh interpreter that finds this checkout."""
    variables = os.environ | {"PYTHONPATH": str(ROOT)} | (environment or {})
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(
        command, env=variables, capture_output=True, text=True, check=False, **options
    )


def network_of(problem):
    return lower(problem, Watch()).network
