"""PSPLIB's .sm and Patterson's .rcp, through psplib: the precedences, and not the resources.

psplib trusts its input, so what it read is held against the counts that the file declares.
"""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import TypeAlias

import numpy as np
import psplib

from crc_fast.formats.document import Document, excerpt, horizon_or_default, require_memory
from crc_fast.formats.source import Source
from crc_ref.model import FormatError, Problem

# Each job's duration, and its successors counted from 0.
Jobs: TypeAlias = list[tuple[int, list[int]]]

_ONLY_PRECEDENCES = "only the precedences are read; resources are ignored"
_STATED_HORIZON = re.compile(r"^\s*HORIZON\s*:\s*(\d{1,18})\s*$", flags=re.MULTILINE)
_RELEASE = re.compile(r"REL\.DATE.*\n\s*\d+\s+\d+\s+(\d{1,18})\b")


def parse_psplib(source: Source, horizon: int | None) -> Document:
    if "PRECEDENCE RELATIONS" not in source.head.upper():
        raise FormatError('expected a section "PRECEDENCE RELATIONS", as a PSPLIB file has')
    text = _whole(source).upper()
    jobs, _ = _jobs(text, "psplib")
    section = text.partition("PRECEDENCE RELATIONS")[2].partition("REQUESTS/DURATIONS")[0]
    declared = re.findall(r"^\s*(\d+)\s+\d+\s+(\d+)", section, flags=re.MULTILINE)
    counted = [(number, len(after)) for number, (_, after) in enumerate(jobs, start=1)]
    for (number, listed), found in zip(declared, counted, strict=False):
        if (int(number), int(listed)) != found:
            raise FormatError(
                f"expected job {found[0]} with {listed} successors, "
                f"not job {number} with {found[1]}"
            )
    total = re.search(r"^\s*JOBS.*:\s*(\d+)", text, flags=re.MULTILINE)
    durations = text.partition("REQUESTS/DURATIONS")[2].partition("AVAILABILITIES")[0]
    numbers = list(map(int, re.findall(r"^\s*(\d+)\s", durations, flags=re.MULTILINE)))
    if numbers != list(range(1, len(jobs) + 1)) or len(declared) != len(jobs):
        raise FormatError(
            f"expected precedences and then a duration for each of the jobs 1 to {len(declared)}"
        )
    if total and int(total[1]) != len(jobs):
        raise FormatError(f"{total[1]} jobs are promised, but there are {len(jobs)}")
    stated, release = _STATED_HORIZON.search(text), _RELEASE.search(text)
    return _document(jobs, horizon, stated and int(stated[1]), int(release[1]) if release else 0)


def parse_patterson(source: Source, horizon: int | None) -> Document:
    if stray := re.search(r"[^\s\d]\S*", source.head):
        raise FormatError(f"expected only whole numbers, not {excerpt(stray[0])}")
    text = _whole(source)
    jobs, resources = _jobs(text, "patterson")
    used = 2 + resources + sum(2 + resources + len(after) for _, after in jobs)
    if (count := len(text.split())) != used:
        raise FormatError(
            f"{len(jobs)} jobs are promised, which take {used} numbers and not {count}"
        )
    return _document(jobs, horizon, None, 0)


def _whole(source: Source) -> str:
    pieces, size = [], 0
    for chunk in source.chunks():
        size += len(chunk)
        require_memory(60 * size)
        pieces.append(chunk)
    return "".join(pieces)


def _jobs(text: str, format: str) -> tuple[Jobs, int]:
    """And the number of resources. psplib reads only a plain file, in the locale's encoding."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project")
        path.write_bytes(text.encode("ascii", "replace"))
        try:
            instance = psplib.parse(path, format)
        except (StopIteration, IndexError):
            raise FormatError("the file ends before its last job does") from None
    jobs = []
    for number, job in enumerate(instance.activities, start=1):
        if len(job.modes) != 1:
            raise FormatError(f"job {number} has {len(job.modes)} modes, and only one is supported")
        if not all(0 <= after < len(instance.activities) for after in job.successors):
            raise FormatError(f"job {number} has a successor that is not one of the jobs")
        if job.modes[0].duration < 0:
            raise FormatError(f"job {number} has a negative duration")
        jobs.append((job.modes[0].duration, job.successors))
    if not jobs:
        raise FormatError("there are no jobs")
    return jobs, len(instance.resources)


def _document(jobs: Jobs, horizon: int | None, stated: int | None, release: int) -> Document:
    """Job k starts at start_k. Unless the last is a dummy that all lead to, `end` is added."""
    document = Document(Problem(), notes=[_ONLY_PRECEDENCES])
    default = release + sum(duration for duration, _ in jobs) if stated is None else stated
    why = "the sum of the durations" if stated is None else "as the file states"
    horizon = horizon_or_default(document, horizon, default, why)
    names = [f"start_{number}" for number in range(1, len(jobs) + 1)]
    if jobs[-1] != (0, []) or not all(after for _, after in jobs[:-1]):
        jobs = [(duration, after or [len(jobs)]) for duration, after in jobs]
        names.append("end")
    problem = document.problem
    starts = problem.add_variables(names, range(release, max(horizon, release) + 1))
    lags = [
        (job, after, -duration)
        for job, (duration, successors) in enumerate(jobs)
        for after in successors
    ]
    before, after, limits = zip(*lags, strict=True) if lags else ((), (), ())
    problem.add_linear(1, np.array(before), -1, np.array(after), list(limits))
    if jobs[0][0] == 0 and set(after) == set(range(1, len(names))):
        problem.add(starts[0] == release, name="project start")
    if horizon < release:
        problem.add(starts[0] <= horizon, name="horizon")
    return document
