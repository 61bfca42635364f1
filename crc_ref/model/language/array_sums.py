"""Sums of an array's elements, as expressions that build none of them: whole, by axis, or by @."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property, reduce
from operator import add, itemgetter, mul
from typing import cast

import numpy as np

from crc_ref.model.language.array_nodes import ArrayNode, ListedNode, applied, as_numbers
from crc_ref.model.language.array_operands import Constants, objects
from crc_ref.model.language.expression import Arithmetic, Expression, checked


class ArraySum(Arithmetic):
    """The sum of the two or more elements of the flat node `addends`.

    To code that walks a tree, it looks like the sum of its two halves.
    """

    is_open_sum = True

    def __init__(self, addends: ArrayNode, dimension: str) -> None:
        self.operator, self.addends, self.dimension = "+", addends, dimension

    @cached_property
    def operands(self) -> tuple[Expression, ...]:  # type: ignore[override]
        addends = self.addends
        elements = (
            addends.listed if isinstance(addends, ListedNode) else objects(addends.elements())
        )
        halves = elements[: len(elements) // 2], elements[len(elements) // 2 :]
        return tuple(
            half.item(0) if len(half) == 1 else ArraySum(ListedNode(half), self.dimension)
            for half in halves
        )

    def __reduce_ex__(self, protocol: object) -> tuple[object, ...]:
        return ArraySum, (self.addends, self.dimension)


def sum_of(node: ArrayNode) -> Expression:
    """Add up all the elements. The sum of none is 0, as the built-in sum() has it."""
    if node.size > 2 and not isinstance(node, ListedNode):
        sample = cast("Expression", checked(node.sample))
        return ArraySum(as_numbers(node.flat()), (sample + sample).dimension)
    return cast("Expression", reduce(add, [*map(checked, node.elements())] or [0]))


def reduced(
    node: ArrayNode, combine: Callable[[ArrayNode], Expression], axis: int | None
) -> Expression | ArrayNode:
    """Combine the elements along one axis, or all of them if `axis` is None."""
    if isinstance(axis, tuple):
        raise TypeError(f"axis must be an integer, or None for all axes, and not {axis}")
    if axis is None or (len(node.shape) == 1 and axis in (0, -1)):
        return combine(node)
    moved = node.rearranged(lambda leaf: np.moveaxis(leaf, axis, -1))
    shape = moved.shape[:-1]
    lines = (moved.rearranged(itemgetter(index)) for index in np.ndindex(shape))
    return ListedNode(objects(map(combine, lines)).reshape(shape))


def matrix_product(
    terms: ArrayNode, weights: Constants, weights_first: bool
) -> Expression | ArrayNode:
    """Work out `weights @ terms` or `terms @ weights`. At least one of the two must be flat."""
    left, right = (weights.shape, terms.shape) if weights_first else (terms.shape, weights.shape)
    if sorted([len(left), len(right)]) not in ([1, 1], [1, 2]):
        raise ValueError(f"@ takes a flat array and a flat one or a matrix, and not {left, right}")
    if left[-1] != right[0]:
        raise ValueError(f"arrays of the shapes {left} and {right} have no product @")
    if weights.ndim == 2:
        rows = weights if weights_first else weights.T
        return ListedNode(objects(_sum_without_zeros(terms, row) for row in rows))
    by_row = terms.rearranged(np.transpose) if weights_first else terms
    return reduced(applied("*", mul, [weights, by_row]), sum_of, -1)


def _sum_without_zeros(terms: ArrayNode, weights: Constants) -> Expression:
    """Leave out terms of weight 0, so that a sparse matrix's row can be on just two variables."""
    is_kept = np.not_equal(weights, np.zeros_like(weights))
    if not is_kept.any():
        is_kept[:1] = True  # the sum is still an expression, and can be compared
    return sum_of(applied("*", mul, [weights[is_kept], terms.picked(is_kept)]))
