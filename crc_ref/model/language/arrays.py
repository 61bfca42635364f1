"""Arrays of variables, expressions and conditions, which index and broadcast as NumPy's do."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from types import EllipsisType
from typing import TYPE_CHECKING, Generic, Literal, NoReturn, Protocol, TypeAlias, cast, overload

import numpy as np
from numpy.typing import DTypeLike, NDArray
from typing_extensions import TypeVar

from crc_ref.model.language.array_conversion import (
    constants_or_node,
    node_of,
    node_of_span,
    variable_names,
)
from crc_ref.model.language.array_indexing import (
    Labels,
    columns_of,
    index_of,
    numpy_index,
    rows_by_label,
)
from crc_ref.model.language.array_nodes import (
    OPERATORS,
    ArrayNode,
    OperatorNode,
    Shape,
    applied,
    listed,
)
from crc_ref.model.language.array_operands import Constants, as_numpy, is_many, objects
from crc_ref.model.language.array_sums import matrix_product, reduced, sum_of
from crc_ref.model.language.condition import Condition, Logical
from crc_ref.model.language.expression import Expression, extreme, require_square
from crc_ref.model.language.symbolic import UFUNCS, Elementwise, refusal
from crc_ref.model.language.syntax import Node
from crc_ref.model.values import Constant, LazySequence, plain, plain_list

Element = TypeVar("Element", covariant=True, bound=Logical, default=Expression)
Item = TypeVar("Item", bound=Logical)

# One constant for all elements, or one for each.
Factors: TypeAlias = "Constant | Sequence[Factors] | _HasArray"
Operands: TypeAlias = "Array[Expression] | Expression | Sequence[Expression] | Factors"
Truths: TypeAlias = "Array[Logical] | Logical"
# What picks several elements, as in NumPy.
Picks: TypeAlias = (
    "slice | EllipsisType | Sequence[int] | Sequence[Sequence[int]] | _HasArray | None"
)
Integer: TypeAlias = int | np.integer

_ELEMENTS_SHOWN = 6
_SYMBOLS = {function: symbol for symbol, function in OPERATORS.items()}


class _HasArray(Protocol):
    """A NumPy array, a pandas column or the like. An Array is none, as it has no dtype."""

    @property
    def dtype(self) -> object: ...

    def __array__(self) -> NDArray[np.generic]: ...


class Array(Elementwise, Generic[Element]):
    """Variables, expressions or conditions, in any shape. Each operator goes element by element.

    >>> import crc_ref as crc
    >>> start = crc.Problem().add_array("start", 3, range(30))
    >>> start[1:] - start[:-1] >= [4, 7]
    array([start[1] - start[0] >= 4, start[2] - start[1] >= 7])
    >>> [2, 0, 1] @ start, start[0] + 1
    (2 * start[0] + 0 * start[1] + 1 * start[2], start[0] + 1)
    """

    __slots__ = ("labels", "node")
    __hash__ = object.__hash__
    # Above pandas's own, so that a Series on the left leaves the operation to us.
    __pandas_priority__ = 5000

    def __init__(self, node: ArrayNode, labels: Labels | None = None) -> None:
        """`labels` are those of the pandas columns that a flat array was made with."""
        self.node = node
        self.labels = labels if labels is not None and node.shape == (len(labels),) else None

    @property
    def shape(self) -> Shape:
        return self.node.shape

    @property
    def ndim(self) -> int:
        return len(self.shape)

    @property
    def size(self) -> int:
        return self.node.size

    def __len__(self) -> int:
        return self.shape[0]

    @overload
    def __getitem__(self, index: Integer | tuple[Integer, ...]) -> Element: ...
    @overload
    def __getitem__(self, index: Picks | tuple[Picks | Integer, ...]) -> Array[Element]: ...
    def __getitem__(self, index: object) -> object:
        if type(index) is int and self.ndim == 1 and -len(self) <= index < len(self):
            return self.node.element(index)
        has_labels = index_of(index) is not None
        names = variable_names(self.node) if has_labels else None
        picks, labels = numpy_index(index, self.labels, names)
        node = self.node.rearranged(lambda leaf: leaf[picks])
        return Array(node, labels) if node.shape else node.sample

    def __iter__(self) -> Iterator[Element]:
        rows = self.node.elements() if self.ndim == 1 else map(self.__getitem__, range(len(self)))
        return cast("Iterator[Element]", rows)

    def reshape(self, shape: int | Sequence[int], *more: int) -> Array[Element]:
        lengths = (*shape, *more) if isinstance(shape, Sequence) else (shape, *more)
        if not lengths:
            raise ValueError("an array needs at least one axis: for its one element, index it")
        return Array(self.node.rearranged(lambda leaf: leaf.reshape(lengths)))

    def ravel(self) -> Array[Element]:
        return Array(self.node.flat(), self.labels)

    flatten = ravel

    @property
    def T(self) -> Array[Element]:
        return Array(self.node.rearranged(np.transpose), self.labels)

    @overload
    def sum(self, axis: None = None) -> Expression: ...
    @overload
    def sum(self, axis: int) -> Array[Expression]: ...
    def sum(self, axis: int | None = None) -> object:
        return _wrapped(reduced(self.node, sum_of, axis))

    @overload
    def max(self: Array[Expression], axis: None = None) -> Expression: ...
    @overload
    def max(self: Array[Expression], axis: int) -> Array[Expression]: ...
    def max(self, axis: int | None = None) -> object:
        return _wrapped(reduced(self.node, partial(_extreme_of, "maximum"), axis))

    @overload
    def min(self: Array[Expression], axis: None = None) -> Expression: ...
    @overload
    def min(self: Array[Expression], axis: int) -> Array[Expression]: ...
    def min(self, axis: int | None = None) -> object:
        return _wrapped(reduced(self.node, partial(_extreme_of, "minimum"), axis))

    def __matmul__(self, weights: Factors) -> Expression:
        return cast("Expression", _product(self, weights, weights_first=False))

    def __rmatmul__(self, weights: Factors) -> Expression:
        """A Series on the left never gets here: pandas works out that product, by position."""
        return cast("Expression", _product(self, weights, weights_first=True))

    def __add__(self, other: Operands | Truths) -> Array[Expression]:
        return elementwise("+", self, other)

    def __radd__(self, other: Operands | Truths) -> Array[Expression]:
        return elementwise("+", other, self)

    def __sub__(self, other: Operands | Truths) -> Array[Expression]:
        return elementwise("-", self, other)

    def __rsub__(self, other: Operands | Truths) -> Array[Expression]:
        return elementwise("-", other, self)

    def __mul__(self, other: Factors) -> Array[Expression]:
        return elementwise("*", self, other)

    def __rmul__(self, other: Factors) -> Array[Expression]:
        return elementwise("*", other, self)

    def __truediv__(self, other: Factors) -> Array[Expression]:
        return elementwise("/", self, other)

    def __floordiv__(self: Array[Expression], other: Factors) -> Array[Expression]:
        return elementwise("//", self, other)

    def __mod__(self: Array[Expression], other: Factors) -> Array[Expression]:
        return elementwise("%", self, other)

    def __divmod__(
        self: Array[Expression], other: Factors
    ) -> tuple[Array[Expression], Array[Expression]]:
        return self // other, self % other

    def __pow__(self: Array[Expression], exponent: Literal[2]) -> Array[Expression]:
        return elementwise("**", self, exponent)

    def __neg__(self) -> Array[Expression]:
        return elementwise("negative", self)

    def __pos__(self: Array[Expression]) -> Array[Expression]:
        return self

    def __abs__(self: Array[Expression]) -> Array[Expression]:
        return elementwise("abs", self)

    def __lt__(self: Array[Expression], other: Operands) -> Array[Condition]:
        return elementwise("<", self, other)

    def __le__(self: Array[Expression], other: Operands) -> Array[Condition]:
        return elementwise("<=", self, other)

    def __ge__(self: Array[Expression], other: Operands) -> Array[Condition]:
        return elementwise(">=", self, other)

    def __gt__(self: Array[Expression], other: Operands) -> Array[Condition]:
        return elementwise(">", self, other)

    def __eq__(self, other: object) -> Array[Condition]:  # type: ignore[override]
        return elementwise("==", self, other)

    def __ne__(self, other: object) -> Array[Condition]:  # type: ignore[override]
        return elementwise("!=", self, other)

    def __and__(self, other: Truths) -> Array[Condition]:
        return elementwise("&", self, other)

    def __rand__(self, other: Truths) -> Array[Condition]:
        return elementwise("&", other, self)

    def __or__(self, other: Truths) -> Array[Condition]:
        return elementwise("|", self, other)

    def __ror__(self, other: Truths) -> Array[Condition]:
        return elementwise("|", other, self)

    def __xor__(self, other: Truths) -> Array[Condition]:
        return elementwise("^", self, other)

    def __rxor__(self, other: Truths) -> Array[Condition]:
        return elementwise("^", other, self)

    def __invert__(self) -> Array[Condition]:
        return elementwise("~", self)

    def implies(self, other: Truths) -> Array[Condition]:
        return elementwise("implies", self, other)

    def implied_by(self, premise: Logical) -> Array[Condition]:
        return elementwise("implies", premise, self)

    def isin(self: Array[Expression], values: Iterable[object]) -> Array[Condition]:
        """For each element, the condition that it is one of the same `values`."""
        shared = list(values) if isinstance(values, Iterator) else values
        return for_each(lambda element: element.isin(shared), self)

    def __bool__(self) -> NoReturn:
        raise TypeError(
            f"{self} has no truth value until it is solved. For and, or and not write &, | and ~, "
            "with brackets: (1 <= x) & (x <= 5). To require every element, add the whole array"
        )

    if not TYPE_CHECKING:  # hidden, so that a type checker refuses these too
        __rtruediv__ = __rfloordiv__ = __rmod__ = refusal("dividing by {0} is not linear")
        __rpow__ = refusal("{0} cannot be an exponent: use cost() for that")
        __contains__ = refusal("{0} holds no values: write x.isin([1, 3, 5])")
        __setitem__ = refusal("{0} cannot be changed: to fix an element, add x[k] == value")

    def __array__(self, dtype: DTypeLike | None = None, copy: object = None) -> NDArray[np.object_]:
        if dtype is not None and np.dtype(dtype) != object:
            raise TypeError(f"{self} has no values until it is solved: use result.value() for them")
        return objects(self.node.elements()).reshape(self.shape)

    def __array_ufunc__(
        self, ufunc: np.ufunc, method: str, *inputs: object, **named: object
    ) -> object:
        name = ufunc.__name__
        if method == "__call__" and not named:
            if name == "matmul":
                left, right = inputs
                return _product(self, right if left is self else left, left is not self)
            if name in ("maximum", "minimum"):
                return elementwise(name, *inputs)
            if name == "square":
                return elementwise("**", self, 2)
            if name in UFUNCS:
                return elementwise(_SYMBOLS[UFUNCS[name][0]], *inputs)
        raise TypeError(f"numpy.{name} cannot take {self}, which has no values yet")

    def __array_function__(
        self,
        function: Callable[..., object],
        types: object,
        arguments: Sequence[object],
        named: dict[str, object],
    ) -> object:
        """Let NumPy's functions take an Array. Most, such as concatenate, work on its elements."""
        method = function.__name__.removeprefix("a")  # amax and amin are max and min
        if arguments and arguments[0] is self:
            if method in ("sum", "max", "min"):
                return getattr(self, method)(*arguments[1:], **named)
            if function is np.diff and len(arguments) == 1 and not named:
                return elementwise("-", self._sliced(slice(1, None)), self._sliced(slice(-1)))
        named = {name: _as_objects(argument) for name, argument in named.items()}
        return _wrapped(function(*map(_as_objects, arguments), **named))

    def _sliced(self, last_axis: slice) -> Array[Element]:
        """Take a slice of the last axis, without the labels."""
        return Array(self.node.rearranged(lambda leaf: leaf[..., last_axis]))

    def __repr__(self) -> str:
        first = self.node.rearranged(lambda leaf: leaf.flat[:_ELEMENTS_SHOWN])
        shown = ", ".join(map(repr, first.elements()))
        is_cut = self.size > _ELEMENTS_SHOWN
        shape = f", shape={self.shape}" if is_cut or self.ndim > 1 else ""
        return f"array([{shown}{', ...' * is_cut}]{shape})"


@overload
def array(elements: Iterable[Item]) -> Array[Item]: ...
@overload
def array(elements: Iterable[Iterable[Item]]) -> Array[Item]: ...
def array(elements: Iterable[object]) -> Array[Logical]:
    """Make an Array of variables, expressions or conditions that exist. Lists may be nested.

    >>> import crc_ref as crc
    >>> visits = crc.array(crc.Problem().add_ranges(["scan", "talk"], [9, 13], [12, 17]))
    >>> visits + [1, 2] <= 15
    array([scan + 1 <= 15, talk + 2 <= 15])
    """
    if isinstance(elements, Array):
        return elements
    if not is_many(elements):
        raise TypeError(f"array() takes a list of variables or expressions, and not {elements!r}")
    if isinstance(elements, LazySequence) and (node := node_of_span(elements)):
        return Array(node)
    given = as_numpy(elements)
    if given.size and not any(isinstance(each, Node) for each in given.flat):
        raise TypeError(
            f"array() takes variables or expressions, and not {plain(given.flat[0])!r}: for "
            "constants use a list or NumPy's own array"
        )
    return Array(node_of(given), index_of(elements))


def elementwise(
    symbol: str, *operands: object, function: Callable[..., object] | None = None
) -> Array[Item]:
    """Apply the operator `symbol` to each element. If OPERATORS lacks it, give its function."""
    if symbol == "**":
        require_square(*operands)
        base = operands[0]
        if (
            isinstance(base, Array)
            and isinstance(node := base.node, OperatorNode)
            and node.operator == "abs"
        ):
            return elementwise("**", Array(cast("ArrayNode", node.operands[0]), base.labels), 2)
    prepared, labels = _prepared(operands)
    return Array(applied(symbol, function or OPERATORS[symbol], prepared), labels)


def for_each(function: Callable[..., Item], *operands: object) -> Array[Item]:
    """Apply any function to each element of operands that broadcast, and list what it gives."""
    prepared, labels = _prepared(operands)
    return Array(listed(function, prepared), labels)


def _prepared(operands: Sequence[object]) -> tuple[list[object], Labels | None]:
    """Turn each operand into a node, Constants or a scalar. Returns also the result's labels.

    An operand that has labels is put in the order of the first Array that has any.
    """
    arrays = [each for each in operands if isinstance(each, Array)]
    first = arrays[0]
    labels = next((each.labels for each in arrays if each.labels is not None), None)
    # To variables over labels, a tuple or a frozenset is one value.
    takes_labels = not getattr(first.node.sample, "has_amounts", True)
    prepared: list[object] = []
    for operand in operands:
        if not is_many(operand) or (takes_labels and isinstance(operand, tuple | frozenset)):
            prepared.append(plain(operand[()]) if isinstance(operand, np.ndarray) else operand)
        elif first.ndim == 1 and columns_of(operand) is not None:
            # A flat array is broadcast along each row of a DataFrame, so it meets the columns.
            prepared.append(_matched(operand, 1, labels, first.node))
        else:
            prepared.append(_matched(operand, 0, labels, first.node))
    return prepared, labels


def _matched(
    operand: object, axis: int, labels: Labels | None, partner: ArrayNode
) -> ArrayNode | Constants:
    """Convert an operand, and order one axis of it by `labels` or by the partner's variables."""
    many: ArrayNode | Constants
    if isinstance(operand, Array):
        many, own, names = operand.node, operand.labels, None
    else:
        many = constants_or_node(operand)
        own = columns_of(operand) if axis else index_of(operand)
        names = None if own is None else variable_names(partner)
    if own is None or (rows := rows_by_label(own, labels, names)) is None:
        return many
    if isinstance(many, ArrayNode):
        return many.rearranged(lambda leaf: leaf.take(rows, axis))
    return many.take(rows, axis)


def _product(terms: Array[Logical], weights: object, weights_first: bool) -> object:
    """Work out `weights @ terms` if `weights_first`, and otherwise `terms @ weights`."""
    if not is_many(weights):
        raise ValueError(f"@ takes a weight for each element: for just {weights!r}, write *")
    axis = 1 if weights_first and columns_of(weights) is not None else 0
    factors = _matched(weights, axis, terms.labels, terms.node)
    if isinstance(factors, ArrayNode):
        raise TypeError(
            f"the product of {terms} and {weights} is not linear. "
            "For a sum of squares, write (errors ** 2).sum()"
        )
    return _wrapped(matrix_product(terms.node, factors, weights_first))


def _extreme_of(operator: str, node: ArrayNode) -> Expression:
    if not node.size:
        raise ValueError(f"an empty array has no {operator}")
    return extreme(operator, *node.elements())


def _wrapped(outcome: object) -> object:
    """Make an Array of a node, or of each NumPy array of elements, and leave anything else."""
    if isinstance(outcome, list):
        return list(map(_wrapped, outcome))
    if isinstance(outcome, np.ndarray) and outcome.dtype == object:
        return array(outcome)
    return Array(outcome) if isinstance(outcome, ArrayNode) else outcome


def _as_objects(argument: object) -> object:
    """Replace each Array, even within lists, with a NumPy array of its elements.

    Floats and times are converted here too, since NumPy would make 0.10000000149 of a float32 0.1,
    and an integer of a time in nanoseconds.
    """
    if isinstance(argument, list | tuple):
        return type(argument)(map(_as_objects, argument))
    if isinstance(argument, Array):
        return argument.__array__()
    if isinstance(argument, type | np.generic) or not hasattr(argument, "__array__"):
        return plain(argument)
    given = as_numpy(argument)
    if given.dtype.kind in "fmM":
        return objects(plain_list(given.ravel())).reshape(given.shape)
    # A NumPy array is not replaced by its copy, as it may be the argument `out`.
    return argument if isinstance(argument, np.ndarray) else given
