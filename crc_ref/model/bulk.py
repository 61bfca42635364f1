"""Many constraints of one form, kept as arrays. A row becomes an object only on request."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from crc_ref.model.arrays import frozen
from crc_ref.model.condition import Condition
from crc_ref.model.expression import Expression, Variable
from crc_ref.model.relations import Intervals
from crc_ref.model.values import Number, as_written, coefficient, exact, plain

# int64, float64 (constants only), or Python numbers where those cannot hold them exactly.
Numbers: TypeAlias = NDArray[np.generic]
VariableAt: TypeAlias = Callable[[int], Variable]


@dataclass(frozen=True)
class LinearRows:
    """a*x + b*y <= c, row by row. Each of a, b and c may be one entry that all rows share."""

    first: int
    xs: NDArray[np.int32]
    ys: NDArray[np.int32]
    a: Numbers
    b: Numbers
    c: Numbers

    def condition(self, row: int, variable_at: VariableAt) -> Condition:
        a, b, c = (plain(column[row % len(column)]) for column in (self.a, self.b, self.c))
        left = _term(a, variable_at(int(self.xs[row])))
        y = variable_at(int(self.ys[row]))
        return (left - _term(-b, y) if b < 0 else left + _term(b, y)).__le__(c)


@dataclass(frozen=True)
class IntervalRows:
    """intervals(x, y, lo[row], hi[row]), row by row."""

    first: int
    xs: NDArray[np.int32]
    ys: NDArray[np.int32]
    lo: NDArray[np.signedinteger]
    hi: NDArray[np.signedinteger]

    def condition(self, row: int, variable_at: VariableAt) -> Condition:
        x, y = variable_at(int(self.xs[row])), variable_at(int(self.ys[row]))
        return Intervals(x, y, self.lo[row], self.hi[row])


Rows: TypeAlias = LinearRows | IntervalRows


def _term(factor: Number, variable: Variable) -> Expression:
    if factor == 1:
        return variable
    return -variable if factor == -1 else variable.__rmul__(factor)


def coefficients(values: ArrayLike | Number) -> Numbers:
    array = _unrounded(values)
    if _fits_int64(array):
        return frozen(array, np.int64)
    if array.dtype.kind == "f" and ((np.abs(array) < 2**53) & (array == np.floor(array))).all():
        return frozen(array, np.int64)
    return _narrowest([coefficient(value) for value in array])


def constants(values: ArrayLike | Number) -> Numbers:
    array = _unrounded(values)
    if _fits_int64(array):
        return frozen(array, np.int64)
    if array.dtype.kind == "f" and array.itemsize <= 8 and not np.isnan(array).any():
        if array.itemsize < 8:  # each keeps the decimal that it prints as
            array = np.where(array == np.floor(array), array, array.astype(str).astype(np.float64))
        return frozen(array, np.float64)
    numbers = [as_written(value) for value in array]
    for number in numbers:
        exact(number)
    return _narrowest(numbers)


def _unrounded(values: ArrayLike | Number) -> Numbers:
    array = np.asarray(values)
    # NumPy rounds the large integers of a list that also holds a float.
    mixed = values if array.dtype.kind == "f" and isinstance(values, list | tuple) else ()
    if any(isinstance(value, int | np.integer) and abs(int(value)) > 2**53 for value in mixed):
        array = np.array(values, dtype=object)
    if array.ndim > 1:
        raise ValueError(f"expected a number or a flat array, not the shape {array.shape}")
    return np.atleast_1d(array)


def _fits_int64(array: Numbers) -> bool:
    if array.dtype == np.uint64:
        return bool(array.max(initial=0) < 2**63)
    return array.dtype.kind in "biu" or array.size == 0


def _narrowest(numbers: list[Number]) -> Numbers:
    fit = all(type(number) is int and abs(number) < 2**63 for number in numbers)
    array = np.array(numbers, dtype=object)
    return frozen(array, np.int64) if fit else frozen(array, np.object_)
