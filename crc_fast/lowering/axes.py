"""Coordinates for each domain, and the way back to the user's values.

A coordinate is the value itself where that is small enough, the value less an origin where
the domain is narrow but far from zero, and otherwise the value's position.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from crc_fast.network import AXIS, LINK, REACH, RUN, Network
from crc_fast.runtime import Int64s
from crc_ref.model import Domain, LimitError
from crc_ref.model.store import Store
from crc_ref.model.values import Solution, Value, label


class Axis(NamedTuple):
    """`origin` is None where coordinates are positions."""

    domain: Domain
    origin: int | None

    @classmethod
    def of(cls, domain: Domain) -> Axis:
        first, last = domain.runs[0][0], domain.runs[-1][1]
        if not domain.is_integer or last - first > 2 * REACH:
            return cls(domain, None)
        return cls(domain, 0 if max(-first, last) <= REACH else (first + last) // 2)

    def coordinate(self, position: int) -> int:
        return position if self.origin is None else int(self.domain[position]) - self.origin

    def position(self, coordinate: int) -> int:
        if self.origin is None:
            return coordinate
        return self.domain.count_below(coordinate + self.origin)

    def value(self, coordinate: int) -> Value:
        return self.domain[self.position(coordinate)]

    def reach(self) -> int:
        return max(-self.coordinate(0), self.coordinate(self.domain.size - 1), 1)


class Axes:
    """The axes of the variables that a problem has now; later ones do not reach it."""

    def __init__(self, store: Store) -> None:
        self.store = store
        self._axis_of = store.domain_indices()
        self._axes = [Axis.of(domain) for domain in store.domains]
        self.count = len(self._axis_of)
        for index, axis in enumerate(self._axes):
            if axis.origin is None and axis.domain.size > REACH and index in self._axis_of:
                name = store.names[int(np.argmax(self._axis_of == index))]
                raise LimitError(f"the domain of {label(name)} spans more than 2**62: narrow it")
        encoded = [axis.origin != 0 or bool(axis.domain.labels) for axis in self._axes]
        self._encoded: list[int] = (
            np.flatnonzero(np.array(encoded)[self._axis_of]).tolist() if any(encoded) else []
        )

    def __getitem__(self, variable: int) -> Axis:
        return self._axes[int(self._axis_of[variable])]

    def empty_network(self) -> Network:
        records = []
        runs: list[tuple[int, int, int]] = []
        for axis in self._axes:
            domain, origin, start = axis.domain, axis.origin, len(runs)
            size = min(domain.size, REACH) if origin is None else domain.size
            step = 1 if origin is None else domain.step
            if origin is not None and len(domain.runs) > 1:
                step = position = 0
                for first, last in domain.runs:
                    runs.append((first - origin, last - origin, position))
                    position += last - first + 1
            room = REACH // axis.reach() if origin == 0 else -1
            ends = axis.coordinate(0), axis.coordinate(size - 1)
            records.append((*ends, size, step, start, len(runs), room))
        axes = np.array(records, dtype=AXIS)
        return Network(
            links=np.empty(0, dtype=LINK),
            stairs=np.empty(0, dtype=np.int16),
            holes=np.empty((0, 2), dtype=np.int64),
            axis_of=self._axis_of,
            axes=axes,
            runs=np.array(runs, dtype=RUN),
            gapped=bool((axes["step"] != 1).any()),
        )

    @property
    def names(self) -> list[Hashable]:
        names = self.store.names
        return names if len(names) == self.count else names[: self.count]

    def values(self, coordinates: Int64s) -> list[Value]:
        values: list[Value] = coordinates.tolist()
        for variable in self._encoded:
            values[variable] = self[variable].value(values[variable])
        return values

    def solution(self, coordinates: Int64s) -> Solution:
        return dict(zip(self.names, self.values(coordinates), strict=True))
