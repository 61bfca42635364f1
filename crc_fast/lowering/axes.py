"""Coordinates for each domain, and the way back to the user's values.

A coordinate is the value's tick where that is small enough, the tick less an origin where the
domain is narrow but far from zero, and otherwise the value's position. A *counted* variable,
whose lags are all counted on calendars, goes by position too: on its own calendar they are then
plain lags.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from itertools import islice
from typing import NamedTuple, TypeVar

import numpy as np

from crc_fast.network import AXIS, LINK, REACH, RUN, Network
from crc_fast.runtime import Flags, Int32s, Int64s, Records, Watch
from crc_ref.model import Domain, LimitError
from crc_ref.model.domains import DOMAIN, FAR, PLAIN, flat_runs
from crc_ref.model.result import ByName
from crc_ref.model.store import Store
from crc_ref.model.values import Solution, Value, label

Entry = TypeVar("Entry")


class Axis(NamedTuple):
    """`origin` is None where coordinates are positions."""

    domain: Domain
    origin: int | None

    @classmethod
    def of(cls, domain: Domain) -> Axis:
        first, last = domain.runs[0][0], domain.runs[-1][1]
        if not domain.in_ticks or last - first > 2 * REACH:
            return cls(domain, None)
        return cls(domain, 0 if max(-first, last) <= REACH else (first + last) // 2)

    def coordinate(self, position: int) -> int:
        return position if self.origin is None else self.domain.tick(position) - self.origin

    def position(self, coordinate: int) -> int:
        if self.origin is None:
            return coordinate
        return self.domain.count_below(coordinate + self.origin)

    def value(self, coordinate: int) -> Value:
        if self.origin == 0 and self.domain.scale and not self.domain.labels:
            return self.domain.scale.value(coordinate)
        return self.domain[self.position(coordinate)]

    def reach(self) -> int:
        return max(-self.coordinate(0), self.coordinate(self.domain.size - 1), 1)


class Axes:
    """The axes of the variables that a problem has now; later ones do not reach it."""

    def __init__(self, store: Store, is_counted: Flags | None = None) -> None:
        self.store, self.is_counted = store, is_counted
        axis_of, records, runs = (
            store.domain_indices(),
            store.domains.records(),
            store.domains.runs(),
        )
        self.count = len(axis_of)
        self._made: dict[int, Axis] = {}
        self._encoded: list[int] = []
        # [variable] whether its ticks are past REACH. None if that is so of none.
        self.is_far: Flags | None = None
        if (kinds := records["kind"]).any():
            self._encoded = np.flatnonzero(kinds[axis_of] != PLAIN).tolist()
            if (kinds == FAR).any():
                self.is_far = kinds[axis_of] == FAR
                runs = self._place_the_far(records, runs, axis_of)
        if is_counted is not None:
            self._encoded = np.flatnonzero(is_counted | (kinds[axis_of] != PLAIN)).tolist()
            calendars, serials = np.unique(axis_of[is_counted], return_inverse=True)
            by_position = np.zeros(len(calendars), dtype=DOMAIN)
            by_position["size"], by_position["step"] = records["size"][calendars], 1
            by_position["last"] = by_position["size"] - 1
            axis_of[is_counted] = len(records) + serials
            records = np.concatenate([records, by_position])
        self._axis_of = axis_of
        # An AXIS is a DOMAIN with `room` in place of `kind`.
        axes = records.view(AXIS)
        axes["room"] = REACH // np.maximum(np.maximum(-axes["first"], axes["last"]), 1)
        is_gapped = axes["step"] != 1
        self.empty_network = Network(
            links=np.empty(0, dtype=LINK),
            stairs=np.empty(0, dtype=np.uint8),
            holes=np.empty((0, 2), dtype=np.int64),
            axis_of=axis_of,
            axes=axes,
            runs=runs,
            gapped=bool(is_gapped.any() and is_gapped[axis_of].any()),
        )

    def __getitem__(self, variable: int) -> Axis:
        index = self._axis_of.item(variable)
        if index not in self._made:
            domain = self.store.domain(variable)
            is_counted = self.is_counted is not None and self.is_counted[variable]
            self._made[index] = Axis(domain, None) if is_counted else Axis.of(domain)
        return self._made[index]

    def _place_the_far(self, records: Records, runs: Records, axis_of: Int32s) -> Records:
        """Fill in the records that the model could not, and return `runs` with theirs added."""
        more: list[int] = []
        for index, variable in zip(*np.unique(axis_of, return_index=True), strict=True):
            if records[index]["kind"] != FAR:
                continue
            axis = Axis.of(self.store.domain(variable))
            domain, start = axis.domain, len(runs) + len(more) // 3
            if axis.origin is None and domain.size > REACH:
                name = label(self.store.names[variable])
                raise LimitError(f"the domain of {name} spans more than 2**62: narrow it")
            step = 1 if axis.origin is None else domain.step
            if axis.origin is not None and len(domain.runs) > 1:
                step = 0
                more += flat_runs(domain, axis.origin)
            ends = axis.coordinate(0), axis.coordinate(domain.size - 1)
            records[index] = (*ends, domain.size, step, start, len(runs) + len(more) // 3, FAR)
        return np.concatenate([runs, np.array(more, dtype=np.int64).view(RUN)])

    def by_name(self, entries: Iterable[Entry], watch: Watch) -> dict[Hashable, Entry]:
        """From an entry for each variable."""
        answer: dict[Hashable, Entry] = ByName()
        pairs = zip(self.store.names, entries, strict=False)
        for piece in watch.pieces(self.count):
            answer.update(islice(pairs, piece.stop - piece.start))
        return answer

    def values(self, coordinates: Int64s, watch: Watch) -> list[Value]:
        values: list[Value] = coordinates.tolist()
        for variable in watch.over(self._encoded):
            values[variable] = self[variable].value(values[variable])
        return values

    def solution(self, coordinates: Int64s, watch: Watch) -> Solution:
        return self.by_name(self.values(coordinates, watch), watch)
