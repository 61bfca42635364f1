"""The lists, NumPy arrays and pandas columns that stand beside an Array in an operation."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from typing import TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from crc_ref.model.language.dataframes import columns_if_mixed
from crc_ref.model.values import plain, plain_list

# A constant for each element of an Array. It is a private copy, and has no NaN or NaT.
Constants: TypeAlias = NDArray[np.generic]

_OWN_TYPES: dict[type, type[np.generic]] = {int: np.int64, float: np.float64, bool: np.bool_}


def is_many(data: object) -> bool:
    """Whether it is several values, and not one number, time, word or expression."""
    is_collection = isinstance(data, Iterable) and not isinstance(data, str | bytes)
    return is_collection and getattr(data, "ndim", 1) > 0


def may_hold_objects(data: object) -> bool:
    """Whether it is a list or the like, and not an array of plain numbers or times."""
    return getattr(getattr(data, "dtype", None), "kind", "O") == "O"


def as_numpy(data: object) -> NDArray[np.generic]:
    """Copy a list of lists, an array or a pandas column to an array, and change no value."""
    if isinstance(data, Mapping | Set):
        raise TypeError(f"expected a list or an array, whose items have an order, and not {data!r}")
    if np.ma.is_masked(data):
        raise ValueError(
            "this array has masked entries: fill them in, or index both sides by ~mask"
        )
    if columns := columns_if_mixed(data):
        return _side_by_side([as_numpy(column) for column in columns])
    if hasattr(data, "__array__"):
        array = np.array(data)
        # Times are read later as raw integers, which takes this machine's order of bytes.
        array = array.astype(array.dtype.newbyteorder("="), copy=False)
        if array.dtype in (np.float16, np.float32):  # each keeps the decimal that it prints as
            return np.where(array == np.floor(array), array, array.astype(str).astype(np.float64))
        if array.dtype == object:
            return _narrowest(array.ravel().tolist()).reshape(array.shape)
        return array
    items = list(cast("Iterable[object]", data))
    if not items or not is_many(items[0]):
        return _narrowest(items)
    rows = [as_numpy(row) if is_many(row) else np.empty(()) for row in items]
    if len({row.shape for row in rows}) > 1:
        raise ValueError("the rows of an array must all have one length")
    if len({row.dtype for row in rows}) > 1:
        rows = [objects(plain_list(row.ravel())).reshape(row.shape) for row in rows]
    return np.stack(rows)


def _side_by_side(columns: list[NDArray[np.generic]]) -> NDArray[np.generic]:
    """Join columns that `as_numpy` has read: as numbers if that rounds nothing, else as objects."""
    return np.column_stack(columns) if all(map(_fits_a_float, columns)) else as_numpy(columns).T


def _fits_a_float(column: NDArray[np.generic]) -> bool:
    if column.dtype.kind in "iu":
        return bool((np.abs(column.astype(np.float64)) < 2**53).all())
    return column.dtype.kind == "f"


def _narrowest(items: list[object]) -> NDArray[np.generic]:
    """Put items of one type in an array of NumPy's type for them, and any others in one of objects.

    NumPy itself would round a mixture of numbers to floats.
    """
    types = set(map(type, items))
    if any(issubclass(each, np.generic) for each in types):
        items = list(map(plain, items))
        types = set(map(type, items))
    try:
        if len(types) == 1 and (own := _OWN_TYPES.get(types.pop())):
            return np.array(items, dtype=own)
    except OverflowError:
        pass
    return objects(items)


def objects(items: Iterable[object]) -> NDArray[np.object_]:
    """A flat array of these very objects, even if they are sequences."""
    return np.fromiter(items, dtype=object)


def require_present(constants: Constants) -> None:
    """Refuse NaN and NaT, and say where the first one is."""
    if constants.dtype.kind in "fmM" and (is_missing := np.isnan(constants)).any():
        word = "NaN" if constants.dtype.kind == "f" else "NaT"
        raise ValueError(
            f"entry {np.argwhere(is_missing)[0].tolist()} is {word}, which cannot be part of a "
            "constraint or a goal: fill it in, or leave those elements out with a mask"
        )
