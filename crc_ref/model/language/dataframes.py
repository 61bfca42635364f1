"""Pairs, matrices and columns as people hand them in: lists, arrays and data frames.

No library of data frames is imported. Their objects are known by the attributes that they have.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from typing import Protocol, TypeAlias, TypeGuard, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crc_ref.model.language.expression import Variable
from crc_ref.model.values import DATE, TIMES, dimension_of, key_of, plain, plain_list, shown, warn

Column: TypeAlias = Sequence[object] | NDArray[np.generic]


class _Series(Protocol):
    def to_numpy(self) -> NDArray[np.generic]: ...

    def __iter__(self) -> Iterator[object]: ...


class _Frame(Protocol):
    columns: Iterable[object]

    def __getitem__(self, column: tuple[slice, int]) -> _Series: ...


def pair_columns(x: Variable, y: Variable, pairs: Iterable[object]) -> tuple[Column, Column]:
    """Split the pairs of a table into the values of x and the values of y."""
    if _is_frame(pairs):
        return _frame_columns(x, y, pairs)
    if isinstance(pairs, np.ndarray) and pairs.shape[1:] == (2,):
        return np.asarray(pairs)[:, 0], np.asarray(pairs)[:, 1]
    rows = pairs.tolist() if isinstance(pairs, np.ndarray) else list(pairs)
    if not set(map(type, rows)) <= {tuple, list}:
        rows = [_pair(x, y, row) for row in rows]
    if isinstance(pairs, Mapping) and not all(pairs.values()):
        warn("a table takes every key of a dict, whatever its value: list just the pairs meant")
    sequences = cast("list[Sequence[object]]", rows)
    try:
        return [a for a, _ in sequences], [b for _, b in sequences]
    except ValueError:
        raise _not_a_pair(next(row for row in sequences if len(row) != 2)) from None


def matrix_rows(x: Variable, y: Variable, booleans: ArrayLike) -> NDArray[np.generic]:
    """Convert a matrix to an array whose rows and columns are in the order of the domains."""
    array, row_labels = np.asarray(booleans), labels_of(booleans)
    if row_labels is None or not _is_frame(booleans):
        warn_if_reordered("a matrix", x, y)
        return array
    labels = [row_labels, plain_list(booleans.columns)]
    for turned, (x_labels, y_labels) in ((array, labels), (array.T, labels[::-1])):
        rows, columns = places_among(x_labels, x.domain), places_among(y_labels, y.domain)
        if rows is not None and columns is not None:
            return turned[np.ix_(rows, columns)]
    for axis, (variable, side) in enumerate(zip((x, y), labels, strict=True)):
        if (order := places_among(side, variable.domain)) is not None:
            array = array.take(order, axis=axis)
        elif is_default_index(side):
            warn_if_reordered("a matrix", variable)
        elif any(label in variable.domain for label in side):
            raise ValueError(f"the labels {side} must hold each value of {variable} once")
        else:
            warn(f"the labels {side} are not values of {variable}, so only their order counts")
    return array


def warn_if_reordered(what: str, *variables: Variable) -> None:
    """Warn that `what` goes by positions, if sorting a variable's numbers has changed those."""
    for variable in variables:
        if variable.position in variable.owner.reordered:
            warn(
                f"the numbers of {variable} were not given in rising order, but {what} goes by "
                "that order: declare them sorted, or use table() or a labelled DataFrame"
            )
            return


def warn_if_other_times(variable: Variable, values: Iterable[object]) -> None:
    """Warn of a value that cannot be in the domain, because it is another kind of time."""
    if variable.dimension in TIMES:
        for value in values:
            if (kind := dimension_of(plain(value))) and kind != variable.dimension:
                advice = ": convert it with .date()" if variable.dimension == DATE else ""
                warn(
                    f"{shown(value)} is ignored, because it is {kind} and {variable} is "
                    f"{variable.dimension}{advice}"
                )
                return


def labels_of(data: object) -> list[object] | None:
    """The labels of the rows of a pandas Series or DataFrame, or None for anything else."""
    return plain_list(getattr(data, "index", ())) if hasattr(data, "iloc") else None


def is_default_index(labels: Sequence[object]) -> bool:
    return list(map(key_of, labels)) == list(range(len(labels)))


def places_among(labels: Sequence[object], wanted: Iterable[object]) -> list[int] | None:
    """Where each wanted value stands among `labels`. None if one is missing, or labels repeat."""
    place_of = {key_of(label): place for place, label in enumerate(labels)}
    if len(place_of) < len(labels):
        return None
    places = []
    for value in wanted:
        # Headings that were read from a file are text, even where they are numbers.
        place = place_of.get(key_of(value), place_of.get(str(value)))
        if place is None:
            return None
        places.append(place)
    return places


def by_word_labels(data: ArrayLike, wanted: Iterable[object]) -> ArrayLike:
    """Put the rows of a Series or DataFrame in the `wanted` order, if those are its labels.

    Integer labels do not count, because sorting or filtering a frame leaves such labels behind.
    """
    labels = labels_of(data)
    if labels is None or all(type(plain(label)) is int for label in labels):
        return data
    places = places_among(labels, wanted)
    return data if places is None else np.asarray(data)[places]


def columns_if_mixed(data: object) -> list[Column] | None:
    """Return the columns of a frame if they differ in type, and None for anything else.

    NumPy would convert such a frame to a single type, which can round its numbers.
    """
    if not _is_frame(data) or len(set(map(str, getattr(data, "dtypes", ())))) < 2:
        return None
    return [_column_at(data, place) for place, _ in enumerate(data.columns)]


def _is_frame(data: object) -> TypeGuard[_Frame]:
    return hasattr(data, "columns") and hasattr(data, "to_numpy")


def _frame_columns(x: Variable, y: Variable, frame: _Frame) -> tuple[Column, Column]:
    """Take the columns that are named after the variables, or else the only two in their order."""
    headings = list(frame.columns)
    if headings == [0, 1]:  # pandas numbered these itself
        places = [0, 1]
    elif x is not y and headings.count(x.name) == headings.count(y.name) == 1:
        places = [headings.index(x.name), headings.index(y.name)]
    elif len(headings) == 2:
        is_swapped = x is not y and (headings[0] == y.name or headings[1] == x.name)
        places = [1, 0] if is_swapped else [0, 1]
    else:
        raise ValueError(
            f"a table holds pairs of values, so needs two columns or those named {x.name!r} and "
            f"{y.name!r}, and not {headings}"
        )
    return _column_at(frame, places[0]), _column_at(frame, places[1])


def _column_at(frame: _Frame, place: int) -> Column:
    """Only numbers become an array. Anything else might lose by it, as a time would its zone."""
    by_place: _Frame = getattr(frame, "iloc", frame)
    series = by_place[:, place]
    array = series.to_numpy()
    return array if array.dtype.kind in "biuf" else list(series)


def _pair(x: Variable, y: Variable, row: object) -> tuple[object, ...]:
    """A dict, a set or a word would unpack into two things, but not into the two meant."""
    if isinstance(row, Mapping) and x.name in row and y.name in row:
        return row[x.name], row[y.name]
    if isinstance(row, str) and _has_letters(x) and _has_letters(y):
        return tuple(row)
    if isinstance(row, str | Mapping | Set) or not isinstance(row, Iterable):
        raise _not_a_pair(row)
    return tuple(row)


def _has_letters(variable: Variable) -> bool:
    return any(isinstance(value, str) and len(value) == 1 for value in variable.domain.labels)


def _not_a_pair(row: object) -> ValueError:
    return ValueError(f"a table holds pairs of values, such as (0, 1), and not {row!r}")
