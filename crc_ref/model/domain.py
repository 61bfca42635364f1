"""The ordered values that a variable may take."""

from __future__ import annotations

import math
import operator
import re
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import SupportsIndex, TypeAlias

from numpy.typing import NDArray

from crc_ref.model.errors import warn
from crc_ref.model.syntax import Node
from crc_ref.model.values import Exact, Value, exact, is_number, plain

# Whole numbers from the first to the last, both included.
Run: TypeAlias = tuple[int, int]


def merged(runs: Iterable[Run]) -> list[Run]:
    """The same integers as sorted runs that neither touch nor overlap."""
    joined: list[Run] = []
    for first, last in sorted(runs):
        if joined and first <= joined[-1][1] + 1:
            joined[-1] = (joined[-1][0], max(joined[-1][1], last))
        else:
            joined.append((first, last))
    return joined


class Domain(Sequence[Value]):
    """A finite, ordered, immutable set of values; a value's index is called its position.

    Numbers are sorted and other values keep the order given. Integers are kept as `runs`,
    in strides of `step`, so a range costs the same whatever its length. Values that are not
    plain ints are listed in `labels`; unless they are integers, the runs count positions.

    >>> opening_hours = Domain.from_intervals([(480, 720), (780, 1020)])
    >>> len(opening_hours), opening_hours[241], 750 in opening_hours
    (482, 780, False)
    """

    __slots__ = (
        "is_integer", "is_numeric", "label_positions", "labels", "offsets", "run_table", "runs",
        "size", "step", "was_reordered",
    )  # fmt: skip

    def __init__(self, values: Iterable[Value]) -> None:
        self.is_integer = self.is_numeric = True
        self.labels: tuple[Value, ...] = ()
        self.label_positions: dict[Value, int] = {}
        # The runs as arrays, which lookups.py makes when it first needs them.
        self.run_table: NDArray[Value] | None = None
        if isinstance(values, range):
            rising = values if values.step > 0 else values[::-1]
            self._keep([(rising[0], rising[-1])] if rising else [], rising.step)
            self.was_reordered = values.step < 0 and self.size > 1
            return
        given = list(dict.fromkeys(map(plain, values)))
        self.is_numeric = all(map(is_number, given))
        unordered = isinstance(values, set | frozenset)
        if unordered and not self.is_numeric:
            raise TypeError("a set has no order: give values that are not numbers as a list")
        listed = _by_size(given) if self.is_numeric else given
        self.was_reordered = not unordered and listed != given
        self.is_integer = all(isinstance(value, int) for value in listed)
        if any(type(value) is not int for value in listed):
            self.labels = tuple(listed)
            self.label_positions = {value: position for position, value in enumerate(listed)}
        if self.is_integer:
            self._keep(merged((int(value), int(value)) for value in listed), 1)
        else:
            self._keep([(0, len(listed) - 1)], 1)

    @classmethod
    def from_intervals(cls, intervals: Iterable[Iterable[SupportsIndex]]) -> Domain:
        """The integers in any of the (first, last) pairs, both ends included.

        >>> Domain.from_intervals([(7, 8), (0, 1), (2, 3)])
        Domain.from_intervals([(0, 3), (7, 8)])
        """
        runs = [(operator.index(first), operator.index(last)) for first, last in intervals]
        for first, last in runs:
            if first > last:
                raise ValueError(f"the interval ({first}, {last}) ends before it starts")
        domain = cls(range(1))
        domain._keep(merged(runs), 1)
        return domain

    def _keep(self, runs: list[Run], step: int) -> None:
        """Store the runs in one canonical form, so that equal domains have equal fields."""
        if not runs:
            raise ValueError("a domain must hold at least one value")
        if all(first == last for first, last in runs):
            strides = {after[0] - before[0] for before, after in pairwise(runs)} or {1}
            if len(strides) == 1:
                runs, step = [(runs[0][0], runs[-1][1])], strides.pop()
        self.runs, self.step = tuple(runs), step
        self.offsets = [0, *accumulate((last - first) // step + 1 for first, last in runs)]
        # Unlike len(), this can pass 2**63.
        self.size = self.offsets.pop()

    def count_below(self, integer: int) -> int:
        """How many of an integer domain's values are less than `integer`."""
        run = bisect_right(self.runs, integer, key=operator.itemgetter(0)) - 1
        if run < 0:
            return 0
        first, last = self.runs[run]
        return self.offsets[run] - (first - min(integer, last + 1)) // self.step

    def position(self, value: object) -> int | None:
        """Where `value` stands, or None if it is not in the domain."""
        value = plain(value)
        try:
            if self.labels:
                return self.label_positions.get(value)
            position = self.count_below(int(value)) if is_number(value) else self.size
        except (TypeError, ValueError, OverflowError):  # unhashable, NaN or infinite
            return None
        return position if position < self.size and self[position] == value else None

    @property
    def is_boolean(self) -> bool:
        return self.is_integer and self.runs[0][0] >= 0 and self.runs[-1][1] <= 1

    def between(self, first: int, last: int) -> Sequence[Value]:
        """The values from position `first` to position `last`, in this domain's order."""
        if self.labels:
            return list(self.labels[first : last + 1])
        least, greatest = self[first], self[last]
        if len(self.runs) == 1:
            return Domain(range(least, greatest + 1, self.step))
        clipped = ((max(start, least), min(end, greatest)) for start, end in self.runs)
        return Domain.from_intervals(run for run in clipped if run[0] <= run[1])

    def __getitem__(self, position: int | slice) -> Value:
        if isinstance(position, slice):
            return [self[index] for index in range(self.size)[position]]
        position = range(self.size)[position]
        if self.labels:
            return self.labels[position]
        run = bisect_right(self.offsets, position) - 1
        return self.runs[run][0] + (position - self.offsets[run]) * self.step

    def __iter__(self) -> Iterator[Value]:
        if self.labels:
            return iter(self.labels)
        return chain.from_iterable(range(first, last + 1, self.step) for first, last in self.runs)

    def __len__(self) -> int:
        return self.size

    def __bool__(self) -> bool:
        return True

    def __contains__(self, value: object) -> bool:
        if isinstance(value, Node):
            raise TypeError(f"{value} has no value yet: write ({value}).isin(domain)")
        return self.position(value) is not None

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Domain) and self._key() == other._key())

    def __hash__(self) -> int:
        return hash((self.runs, self.step, self.labels[:1]))

    def _key(self) -> tuple[object, ...]:
        # 1, 1.0 and True are equal, but each must come back as it went in.
        return self.runs, self.step, self.labels, tuple(map(repr, self.labels))

    def __repr__(self) -> str:
        if self.labels:
            return f"Domain({list(self.labels)})"
        if len(self.runs) == 1:
            return f"Domain({range(self[0], self[-1] + 1, self.step)})"
        return f"Domain.from_intervals({list(self.runs)})"


def _by_size(numbers: list[Value]) -> list[Value]:
    if any(number != number for number in numbers):
        raise ValueError("NaN cannot be a value of a domain")
    # Beside a fraction, a float's place is that of the decimal that it prints as.
    return sorted(numbers, key=exact if len(set(map(type, numbers)) - {int}) > 1 else None)


def declared(values: Iterable[Value]) -> range | Domain:
    """A variable's domain as a user gave it, with a warning if it looks meant as a range."""
    if isinstance(values, Domain) or (isinstance(values, range) and values.step > 0):
        return values
    if not isinstance(values, Iterable):
        raise TypeError(
            f"a domain is a list of values, or a range such as range(10), not {values!r}"
        )
    domain = Domain(values)
    if isinstance(values, str) and domain.size > 1:
        ends = re.fullmatch(r"\D*?(-?\d+) *(?:\.\.+|[-:,]|to) *(-?\d+)\D*", values)
        whole = _range_text(int(ends[1]), int(ends[2])) if ends else "range(10)"
        warn(f"the domain {values!r} is its characters: write a list of values, or {whole}")
    elif isinstance(values, tuple | list) and domain.is_numeric and len(values) == domain.size == 2:
        first, last = map(exact, values)
        endless = isinstance(first, float) or isinstance(last, float)
        if endless or (isinstance(values, tuple) and domain.is_integer and last - first > 1):
            warn(
                f"the domain {values!r} is just those two values. For all the integers between "
                f"write {_range_text(first, last)}; for the two, Domain({list(values)})"
            )
    return domain


def _range_text(first: Exact, last: Exact) -> str:
    start = "-10**9" if isinstance(first, float) else math.ceil(first)
    return f"range({start}, {'10**9' if isinstance(last, float) else math.floor(last) + 1})"
