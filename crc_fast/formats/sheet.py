"""A CSV file as spreadsheets save it: titles above the headings, any separator, blank rows."""

from __future__ import annotations

import csv
import difflib
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from crc_fast.formats.document import excerpt, located
from crc_fast.formats.source import Source
from crc_fast.runtime import Int64s
from crc_ref.model import FormatError

MAX_LINE = 10**6
_TITLE_LINES = 50


class Rows(NamedTuple):
    """Rows that are not blank, each with a cell for every heading, and the lines they end on.

    Their `numbers` count from the headings as a spreadsheet does: a row of empty cells has one.
    """

    cells: list[list[str]]
    lines: list[int]
    numbers: list[int]


class Sheet:
    """Of the headings in `one_of`, one at least must be there, and each row must reach one.

    A heading that has `synonyms` is the first of them that is there.
    """

    def __init__(
        self,
        source: Source,
        required: Sequence[str],
        one_of: Sequence[str],
        optional: Sequence[str],
        synonyms: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._synonyms = synonyms or {}
        self.notes: list[str] = []
        self._required, self._one_of = required, one_of
        self._lines = source.lines(MAX_LINE)
        self._skipped, self._delimiter, self.headings = self._header()
        known = [*required, *one_of, *optional]
        if any(self.headings.count(heading) > 1 for heading in known):
            raise FormatError(f"line {self._skipped}: each heading must be there once")
        others = [heading for heading in self.headings if heading and heading not in known]
        for missing in (heading for heading in one_of if heading not in self.headings):
            if slips := [h for h in others if _resembles(h, missing)]:
                raise FormatError(
                    f"line {self._skipped}: the heading {missing} is missing; "
                    f"is {slips[0]!r} meant for it?"
                )
            self.notes.append(f"there is no {missing} column, so no row has a {missing}")
        if others:
            names = ", ".join(map(repr, others))
            self.notes.append(
                f"the columns {names} are ignored"
                if others[1:]
                else f"the column {names} is ignored"
            )

    def runs(
        self, most: int, is_next_table: Callable[[list[str]], bool] | None = None
    ) -> Iterator[Rows]:
        reader = csv.reader(
            self._unpadded(self._lines),
            delimiter=self._delimiter,
            skipinitialspace=True,
            strict=True,
        )
        width, rows, number = len(self.headings), Rows([], [], []), 0
        unnamed = [at for at, heading in enumerate(self.headings) if not heading]
        try:
            for cells in reader:
                line, number = self._skipped + reader.line_num, number + (len(cells) > 1)
                if is_next_table and is_next_table(cells):
                    self.notes.append(f"the second table, from line {line} on, is ignored")
                    break
                if len(cells) != width or not cells[0].strip():
                    if not "".join(cells).strip():
                        continue
                    self._fit(cells, line)
                if unnamed and any(cells[at].strip() for at in unnamed):
                    self.notes.append(f"cells under no heading are ignored, as in line {line}")
                    unnamed = []
                rows.cells.append(cells)
                rows.lines.append(line)
                rows.numbers.append(number)
                if len(rows.cells) == most:
                    yield rows
                    rows = Rows([], [], [])
        except csv.Error as error:
            raise FormatError(
                f"line {self._skipped + reader.line_num}: {error}; check the quotes"
            ) from None
        if rows.cells:
            yield rows

    def column(self, rows: Rows, heading: str) -> list[str]:
        if heading not in self.headings:
            return [""] * len(rows.cells)
        return list(map(_clean, map(itemgetter(self.headings.index(heading)), rows.cells)))

    def reader(
        self, headings: Sequence[str], meaning: Callable[[str], int]
    ) -> Callable[[Rows], Int64s]:
        """Gives [row, heading] the meaning of each cell, which is asked for once for each text."""
        meanings: dict[str, int] = {}

        def read(rows: Rows) -> Int64s:
            cells = [""] * (len(headings) * len(rows.cells))
            for k, heading in enumerate(headings):
                if heading in self.headings:
                    cells[k :: len(headings)] = map(
                        itemgetter(self.headings.index(heading)), rows.cells
                    )
            for cell in dict.fromkeys(cells):
                if cell not in meanings:
                    try:
                        meanings[cell] = meaning(_clean(cell))
                    except FormatError:
                        with located(f"line {rows.lines[cells.index(cell) // len(headings)]}"):
                            raise
            flat = np.fromiter(map(meanings.__getitem__, cells), dtype=np.int64, count=len(cells))
            return flat.reshape(-1, len(headings))

        return read

    def _fit(self, cells: list[str], line: int) -> None:
        width = len(self.headings)
        if "".join(cells[width:]).strip():
            raise FormatError(f"line {line}: there are {len(cells)} cells under {width} headings")
        if not set(self._one_of) & set(self.headings[: len(cells)]):
            raise FormatError(f"line {line}: the row ends before {' and '.join(self._one_of)}")
        cells[:] = [*cells, *[""] * width][:width]

    def _header(self) -> tuple[int, str, list[str]]:
        """The header's line number, the delimiter that splits it, and its headings."""
        wanted = [*self._required, *self._one_of]
        titles: list[str] = []
        closest: tuple[int, int, list[str]] = (0, 0, [])
        for number, line in enumerate(islice(self._lines, _TITLE_LINES), start=1):
            for delimiter in ",;\t|":
                found = set(
                    self._named(cell.strip(" \xa0\t\n\"'#") for cell in line.split(delimiter))
                )
                missing = [heading for heading in self._required if heading not in found]
                missing += [" or ".join(self._one_of)] * found.isdisjoint(self._one_of)
                if not missing:
                    if titles:
                        self.notes.append(
                            f"the lines above the headings are ignored: {excerpt(titles[0])}"
                        )
                    self._delimiter = delimiter
                    cells = next(
                        csv.reader(
                            self._unpadded([line]), delimiter=delimiter, skipinitialspace=True
                        )
                    )
                    headings = self._named(_clean(cell).strip("'# ") for cell in cells)
                    if set(self._required) <= set(headings) and set(self._one_of) & set(headings):
                        return number, delimiter, headings
                    self.notes.clear()
                closest = max(closest, (len(found.intersection(wanted)), -number, missing))
            if line.strip(' \t\n,;|"') and not line.lower().startswith("sep="):
                titles.append(line.strip())
        count, number, missing = closest
        if count and missing:
            raise FormatError(
                f"line {-number}: the heading {' and the heading '.join(missing)} is missing"
            )
        raise FormatError(
            f"none of the first {_TITLE_LINES} lines has the headings "
            f"{', '.join(wanted[:-1])} and {wanted[-1]}"
        )

    def _named(self, cells: Iterable[str]) -> list[str]:
        headings = [cell.casefold() for cell in cells]
        spaced = [" ".join(heading.replace("_", " ").split()) for heading in headings]
        for heading, synonyms in self._synonyms.items():
            for synonym in [each for each in synonyms if each in spaced][:1]:
                at = spaced.index(synonym)
                headings[at], spaced[at] = heading, ""
        return headings

    def _unpadded(self, lines: Iterable[str]) -> Iterator[str]:
        """Strictness catches an unclosed quote, but would refuse a space after a closed one."""
        padded = re.compile(rf'" +(?={re.escape(self._delimiter)}|$)')
        return (padded.sub('"', line) if '" ' in line else line for line in lines)


def _clean(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip())


def _resembles(heading: str, wanted: str) -> bool:
    close = difflib.get_close_matches(heading, [wanted], cutoff=0.6)
    return bool(close or re.search(rf"(?<![a-z]){wanted}", heading))
