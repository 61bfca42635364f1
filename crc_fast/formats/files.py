"""Reading and writing problems, in the format that the extension or the content shows."""

from __future__ import annotations

import gc
import operator
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crc_fast.formats import dimacs, json, lags_csv, progen, projects, xcsp3
from crc_fast.formats.document import Document, located
from crc_fast.formats.source import Source
from crc_fast.formats.storage import COMPRESSORS, write_text
from crc_ref.model import FormatError, Problem
from crc_ref.model.errors import warn, warnings_as_notes

_READERS = {"json": json.parse, "xcsp3": xcsp3.parse, "dimacs": dimacs.parse}
# These give no domains, and so take a horizon.
_TIMED_READERS = {
    "sch": progen.parse,
    "sm": projects.parse_psplib,
    "rcp": projects.parse_patterson,
    "csv": lags_csv.parse,
}
_WRITERS = {"json": json.unparse, "xcsp3": xcsp3.unparse, "dimacs": dimacs.unparse}
_EXTENSIONS = {f".{name}": name for name in _READERS | _TIMED_READERS}
_EXTENSIONS |= {".xml": "xcsp3", ".xcsp": "xcsp3", ".cnf": "dimacs", ".tsv": "csv"}
_OTHER_ARCHIVES = {".zip", ".zst", ".7z", ".tgz", ".tar", ".rar", ".lz4"}
_SIGNS = {
    "json": r"\A\s*[{\[]",
    "xcsp3": r"\A\s*<",
    "dimacs": r"^[ \t]*p[ \t]+cnf\b",
    "sch": r"\A\s*\d+([ \t]+\d+){1,4}[ \t]*\n\s*0[ \t]+\d",
    "sm": r"^[ \t]*PRECEDENCE RELATIONS",
    "rcp": r"\A\s*\d+[ \t]+\d+[ \t]*\n[\d\s]+\Z",
    "csv": r"\bfrom\b.{1,200}\bto\b|\bto\b.{1,200}\bfrom\b",
}


def read(
    path: str | os.PathLike[str],
    *,
    format: str | None = None,
    horizon: int | None = None,
    encoding: str | None = None,
) -> Problem:
    """The problem in a JSON, XCSP3, DIMACS, CSV, .sch, .sm or .rcp file, compressed or not.

    Of a project file only the lags or precedences are read, not the resources. There and in CSV,
    each variable ranges over 0..`horizon`; the default loses no feasible problem. Whatever is
    left out or assumed comes as a warning.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "lags.csv").write_text("from,to,min,max\\npour,frame,7,10")
    ...     read(Path(folder, "lags.csv"), horizon=30).constraints
    [<c0: (frame - pour >= 7) & (frame - pour <= 10)>]
    """
    document = read_document(os.fspath(path), format, horizon, encoding)
    notes = [*document.notes, document.horizon_note, document.unmet_goal]
    if document.goal:
        sense = "maximize" if document.maximize else "minimize"
        notes.append(f"a Problem holds no objective; pass {sense}={document.goal} to solve")
    for note in filter(None, notes):
        warn(f"{path}: {note}")
    return document.problem


def write(problem: Problem, path: str | os.PathLike[str], *, format: str | None = None) -> None:
    """Save as JSON, which loses nothing, or as XCSP3 or DIMACS. Writing is atomic.

    >>> import tempfile
    >>> problem = Problem()
    >>> _ = problem.add(problem.add_variable("x", range(9)) % 2 == 1)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(problem, Path(folder, "odd.json"))
    ...     read(Path(folder, "odd.json")).constraints
    [<c0: x % 2 == 1>]
    """
    write_document(Document(problem), os.fspath(path), format)


def read_document(
    path: str, format: str | None = None, horizon: int | None = None, encoding: str | None = None
) -> Document:
    if horizon is not None and operator.index(horizon) < 0:
        raise ValueError(f"the horizon cannot be negative, as {horizon} is")
    with (
        located("standard input" if path == "-" else path),
        _collector_paused(),
        warnings_as_notes() as doubts,
    ):
        source = Source(path, encoding)
        if not source.head:
            raise FormatError("the file is empty")
        format = format or _by_extension(path) or _by_content(source)
        if format in _TIMED_READERS:
            document = _TIMED_READERS[format](source, horizon)
        elif format not in _READERS:
            raise FormatError(f"the formats are {', '.join(_SIGNS)}, and not {format!r}")
        elif horizon is not None:
            raise FormatError(
                f"a horizon is for schedules and CSV; a {format} file has its own domains"
            )
        else:
            document = _READERS[format](source)
    # DIMACS has no names that an encoding could spoil.
    document.notes += [*dict.fromkeys(doubts), *(source.notes if format != "dimacs" else [])]
    return document


def write_document(document: Document, path: str, format: str | None = None) -> None:
    with located(path):
        chosen = format or _by_extension(path) or "json"
        if chosen not in _WRITERS:
            raise FormatError(
                f"{chosen} cannot hold a whole problem; write {' or '.join(_WRITERS)}"
            )
        write_text(path, _WRITERS[chosen](document))
    suffix = Path(path).suffix.lower()
    if suffix and not _by_extension(path) and (format is None or suffix in _OTHER_ARCHIVES):
        packing = "compressed" if suffix in COMPRESSORS else "plain"
        warn(f"{path}: its extension names no format that we write, so it holds {packing} {chosen}")
    if document.unmet_goal:
        warn(f"the objective is left out, because {document.unmet_goal}")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Reading makes many objects and no garbage; looking for some would double its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _by_extension(path: str) -> str | None:
    name = Path(path.lower())
    return _EXTENSIONS.get(Path(name.stem).suffix if name.suffix in COMPRESSORS else name.suffix)


def _by_content(source: Source) -> str:
    for format, sign in _SIGNS.items():
        if re.search(sign, source.head, flags=re.IGNORECASE | re.MULTILINE):
            return format
    next(source.chunks())  # it may be that the encoding is at fault
    raise FormatError(f"neither its name nor its content shows it to be {', '.join(_SIGNS)}")
