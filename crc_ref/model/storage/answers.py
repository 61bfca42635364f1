"""The value of a variable, an expression, a condition or an array of them in a solution."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from crc_ref.model.language import (
    ArrayNode,
    Condition,
    Expression,
    IrregularError,
    Valuation,
    Variable,
    VariableNode,
    amounts_of,
    constant_types,
    leaves_of,
    objects,
    require_small_denominator,
    value_of,
)
from crc_ref.model.storage.result_units import from_amount
from crc_ref.model.storage.store import Store
from crc_ref.model.values import DATE, DAY, WHOLE, Exact, Rationals

if TYPE_CHECKING:
    from crc_ref.model.storage.result import Solution

# Gives a variable's value in some solution.
Lookup: TypeAlias = Callable[[Variable], object]

_NUMPY_TYPES: dict[type, str] = {
    bool: "bool",
    int: "int64",
    float: "float64",
    date: "datetime64[D]",
    datetime: "datetime64[us]",
    timedelta: "timedelta64[us]",
}


class Point:
    """A solution that is still in a solver's own arrays, with no names and no objects."""

    store: Store

    @abstractmethod
    def covers(self, positions: int | NDArray[np.int32]) -> bool:
        """Whether it has a value for each of these variables. Later ones may have none."""

    @abstractmethod
    def value(self, position: int) -> object:
        """The value of the variable at `position`, as its user gave it."""

    @abstractmethod
    def ticks(self, positions: NDArray[np.int32]) -> NDArray[np.int64]:
        """The ticks of the values of some variables, all of which have small ticks."""

    @abstractmethod
    def solution(self) -> Solution:
        """Make the dict that has each variable's value under its name."""

    def amounts(self, positions: NDArray[np.int32], sample: Variable) -> Rationals:
        """The amounts of some variables that are all of the sample's kind."""
        if not self.covers(positions):
            raise IrregularError
        return Rationals(self.ticks(positions)) * Rationals.repeating(sample.unit)


def value_in(lookup: Lookup, point: Point | None, asked: object) -> object:
    """The value of one element, in the kind of value that its user gave."""
    if isinstance(asked, Variable):
        return lookup(asked)
    if isinstance(asked, Condition):
        return asked.holds({x.position: lookup(x) for x in asked.as_condition().scope})
    if not isinstance(asked, Expression):
        return asked
    leaves = list(leaves_of(asked))
    # Integers have no unit, so a large array of them need not be gone through.
    with_units = (x for x in leaves if not isinstance(x, VariableNode) or x.sample.dimension)
    variables = [x for leaf in with_units for x in _variables_of(leaf)]
    number = _amount_in(lookup, point, asked, leaves)
    if isinstance(number, float):
        return number
    # A count or a cost has no unit, whatever its variables have, so their type is not its type.
    domains = list(dict.fromkeys(x.domain for x in variables if x.dimension and asked.dimension))
    return from_amount(number, asked.dimension, domains, set().union(*map(constant_types, leaves)))


def _amount_in(
    lookup: Lookup, point: Point | None, asked: Expression, leaves: Sequence[object]
) -> Exact:
    has_arrays = any(isinstance(leaf, VariableNode) for leaf in leaves)
    if point is not None and has_arrays and all(map(point.store.owns_leaf, leaves)):
        try:
            return amounts_of(asked, point.amounts).sum()
        except IrregularError:
            pass
    variables = (x for leaf in leaves for x in _variables_of(leaf))
    return value_of(asked, {x.position: lookup(x) for x in variables})


def _variables_of(leaf: object) -> Sequence[Variable]:
    if isinstance(leaf, VariableNode):
        return list(leaf.elements())
    if isinstance(leaf, Valuation):
        return leaf.operands
    return [leaf] if isinstance(leaf, Variable) else []


def values_in(lookup: Lookup, point: Point | None, node: ArrayNode) -> NDArray[np.generic]:
    """The value of each element, in an array of the same shape."""
    if point is not None and node.size and all(map(point.store.owns_leaf, leaves_of(node))):
        first, flat = value_in(lookup, point, node.sample), node.flat()
        try:
            if isinstance(flat, VariableNode) and not point.store.are_plain(flat.positions):
                return _looked_up(point, flat).reshape(node.shape)
            return _calculated(point, flat, first).reshape(node.shape)
        except IrregularError:
            pass
    return typed_array([value_in(lookup, point, each) for each in node.elements()], node.shape)


def _looked_up(point: Point, variables: VariableNode) -> NDArray[np.generic]:
    """The values of variables that are not over plain integers, with no object for a variable."""
    positions = variables.positions
    if not point.covers(positions):
        raise IrregularError
    if not (variables.sample.has_small_ticks and point.store.have_one_domain(positions)):
        return typed_array(list(map(point.value, positions.tolist())), positions.shape)
    # Variables of one domain that are at the same tick have the same value.
    _, firsts, places = np.unique(point.ticks(positions), return_index=True, return_inverse=True)
    distinct = list(map(point.value, positions[firsts].tolist()))
    return typed_array(distinct, firsts.shape)[places]


def _calculated(point: Point, node: ArrayNode, first: object) -> NDArray[np.generic]:
    """Work out the values in NumPy, if they are integers or dates, as the `first` one is."""
    dimension = getattr(node.sample, "dimension", None)
    if (type(first), dimension) not in ((int, WHOLE), (date, DATE)):
        raise IrregularError
    require_small_denominator(node)
    amounts = amounts_of(node, point.amounts).spread(node.size)
    if amounts.denominator > 1 or amounts.numerators.dtype == object:
        raise IrregularError
    if dimension == WHOLE:
        return amounts.numerators.copy()  # these may be the array's own constants
    days, rest = np.divmod(amounts.numerators, DAY)
    if rest.any():
        raise IrregularError
    return days.view("datetime64[D]")


def typed_array(values: list[object], shape: tuple[int, ...]) -> NDArray[np.generic]:
    """Put values in an array of NumPy's own type for them, or of objects if that would lose any."""
    types = set(map(type, values)) or {int}
    name = _NUMPY_TYPES.get(next(iter(types))) if len(types) == 1 else None
    if types == {bool, int}:
        name = "int64"
    if name and not any(getattr(value, "tzinfo", None) for value in values):
        try:
            array = np.array(values, dtype=name)
            if array.tolist() == values:
                return array.reshape(shape)
        except OverflowError:
            pass
    return objects(values).reshape(shape)
