"""DIMACS CNF with at most two literals a clause. Variable k is named xk and is 0 or 1."""

from __future__ import annotations

import re
from itertools import islice, product

import numpy as np
from numpy.typing import NDArray

from crc_fast.formats.document import MAX_VARIABLES, Document, excerpt, located, require_at_most
from crc_ref.model import FormatError, Problem
from crc_ref.model.condition import Truth
from crc_ref.model.values import Solution

_COMMENT = re.compile(r"^[^\S\n]*[cC].*", flags=re.MULTILINE)
_HEADER = re.compile(r"\s*p[^\S\n]+cnf[^\S\n]+(\d+)[^\S\n]+(\d+)[^\S\n]*$", flags=re.I | re.M)
# The SATLIB files end with a line "%" and a stray 0.
_TRAILER = re.compile(r"%\s*(0\s*)?")


def parse(text: str) -> Document:
    text = _COMMENT.sub("", text)
    header = _HEADER.match(text)
    if header is None:
        raise FormatError(f'{_line_of(text, 0, 0)}: expected "p cnf VARIABLES CLAUSES" first')
    variables, clauses = int(header[1]), int(header[2])
    require_at_most(variables, MAX_VARIABLES, "variables")
    trailer = text.find("%")
    if trailer >= 0 and _TRAILER.fullmatch(text, trailer):
        text = text[:trailer]
    numbers = _numbers(text, header.end())
    for stray in np.flatnonzero((numbers > variables) | (numbers < -variables))[:1]:
        where = _line_of(text, header.end(), stray)
        raise FormatError(f"{where}: literal {numbers[stray]} is past the {variables} variables")
    ends = np.flatnonzero(numbers == 0)
    lengths = np.diff(ends, prepend=-1) - 1
    for long in np.flatnonzero(lengths > 2)[:1]:
        raise FormatError(
            f"{_line_of(text, header.end(), ends[long] - lengths[long])}: a clause of "
            f"{lengths[long]} literals has more than two variables, so this is not 2-SAT"
        )
    if len(ends) != clauses:
        raise FormatError(f"the header promises {clauses} clauses, but there are {len(ends)}")
    problem = Problem()
    problem.add_variables([f"x{k}" for k in range(1, variables + 1)], range(2))
    if variables:
        p, q = (np.where(lengths > 0, numbers[at], 0) for at in (ends - lengths, ends - 1))
        xs, ys = (np.maximum(np.abs(literal) - 1, 0) for literal in (p, q))
        problem.add_linear(-np.sign(p), xs, -np.sign(q), ys, (p < 0).astype(np.int64) + (q < 0) - 1)
    elif clauses:
        problem.add(Truth(False))
    return Document(problem)


def _numbers(text: str, start: int) -> NDArray[np.int64]:
    """The literals and zeros from `start` on. The last clause may lack its zero."""
    words = text[start:].split()
    try:
        if "_" in text:
            raise ValueError  # int() would read 1_0 as 10
        numbers = np.fromiter(map(int, words), dtype=np.int64, count=len(words))
    except (ValueError, OverflowError):
        bad = next(k for k, word in enumerate(words) if not re.fullmatch(r"[-+]?\d{1,18}", word))
        where = _line_of(text, start, bad)
        raise FormatError(f"{where}: {excerpt(words[bad])} is not a literal") from None
    return np.append(numbers, 0) if numbers[-1:].any() else numbers


def _line_of(text: str, start: int, word: int | np.integer) -> str:
    found = next(islice(re.compile(r"\S+").finditer(text, start), int(word), None), None)
    line = 1 + text.count("\n", 0, found.start() if found else len(text))
    return f"line {line}"


def unparse(document: Document) -> str:
    """Variables are numbered in order; comments keep the names that a number does not give."""
    problem = document.problem
    if document.goal:
        raise FormatError("DIMACS cannot hold an objective")
    comments, clauses = [], []
    for number, x in enumerate(problem.variables, start=1):
        with located(f"variable {x}"):
            require_boolean(x.domain.is_boolean)
        if x.name != f"x{number}":
            comments.append(f"c {number} is {x.name!r}")
        if len(x.domain) == 1:
            clauses.append([number if x.domain[0] else -number])
    for constraint in problem.constraints:
        scope = constraint.variables
        clauses += [
            [
                (x.position + 1) * (-1 if value else 1)
                for x, value in zip(scope, values, strict=True)
            ]
            for values in product(*(x.domain for x in scope))
            if not constraint.allows(*values)
        ]
    lines = [*comments, f"p cnf {len(problem.variables)} {len(clauses)}"]
    return "\n".join([*lines, *(" ".join(map(str, [*clause, 0])) for clause in clauses), ""])


def require_boolean(boolean: bool) -> None:
    if not boolean:
        raise FormatError("DIMACS needs every variable to be 0 or 1")


def answer(solution: Solution | None) -> str:
    """The "s" and "v" lines that SAT solvers print."""
    if solution is None:
        return "s UNSATISFIABLE"
    require_boolean(all(value in (0, 1) for value in solution.values()))
    literals = [k if value else -k for k, value in enumerate(solution.values(), start=1)] + [0]
    rows = (literals[start : start + 10] for start in range(0, len(literals), 10))
    return "\n".join(["s SATISFIABLE", *(" ".join(["v", *map(str, row)]) for row in rows)])


def parse_answer(text: str, problem: Problem) -> Solution:
    lines = re.findall(r"^v\b(.*)", text, flags=re.MULTILINE)
    literals = [int(word) for line in lines for word in line.split() if int(word)]
    if not lines or any(abs(literal) > len(problem.variables) for literal in literals):
        raise FormatError('expected JSON, or "v" lines with a literal for each variable')
    return {problem.variables[abs(literal) - 1].name: int(literal > 0) for literal in literals}
