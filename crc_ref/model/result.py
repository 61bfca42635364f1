"""What solving is asked for, and what it returns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias, TypeVar

from crc_ref.model.errors import warn
from crc_ref.model.expression import Variable
from crc_ref.model.store import Store
from crc_ref.model.syntax import Node
from crc_ref.model.values import Solution, Value

Variables: TypeAlias = Variable | Iterable[Variable]


Entry = TypeVar("Entry")


class ByName(dict[Hashable, Entry]):
    """An answer by each variable's name, in which the variable itself finds its entry too."""

    __slots__ = ()

    def __missing__(self, key: Hashable) -> Entry:
        if isinstance(key, Variable):
            return self[key.name]
        advice = "is no variable: look up its variables one by one"
        raise KeyError(f"{key} {advice}" if isinstance(key, Node) else key)

    def __contains__(self, key: object) -> bool:
        return super().__contains__(name_of(key))

    def get(self, key: Hashable, default: Value = None, /) -> Value:
        return super().get(name_of(key), default)


def name_of(key: Value) -> Hashable:
    name: Hashable = key.name if isinstance(key, Variable) else key
    return name


@dataclass(frozen=True)
class Stats:
    """How an answer was found. Degree and fill are None where nothing was eliminated."""

    method: str
    time: float
    elimination_degree: int | None = None
    fill: int | None = None


@dataclass(frozen=True)
class Result:
    """`solution` maps each variable's name to its value, or is None if there is none.

    >>> import crc_fast as crc
    >>> p = crc.Problem()
    >>> x = p.add_variable("x", range(3, 9))
    >>> result = crc.solve(p, minimize=x)
    >>> result.satisfiable, result.solution, result.solution[x], result.stats.method
    (True, {'x': 3}, 3, 'propagation')
    """

    solution: Solution | None
    stats: Stats

    @property
    def satisfiable(self) -> bool:
        return self.solution is not None

    def __bool__(self) -> bool:
        return self.satisfiable


class Objective(NamedTuple):
    """Variable positions in order of priority, each to be as low (or as high) as it can."""

    positions: list[int]
    maximize: bool


def objective(store: Store, minimize: Variables | None, maximize: Variables | None) -> Objective:
    if minimize is not None and maximize is not None:
        raise ValueError("give minimize or maximize, not both")
    wanted = minimize if maximize is None else maximize
    goal = Objective([] if wanted is None else store.own_positions(wanted), maximize is not None)
    warn_if_unsorted(store, goal.positions)
    return goal


def warn_if_unsorted(store: Store, positions: Iterable[int] | None = None) -> None:
    """For a question about least and greatest values: those of `positions`, or of all."""
    if store.unsorted and (
        asked := store.unsorted.intersection(store.unsorted if positions is None else positions)
    ):
        warn(
            f"the times of {store.variable(min(asked))} were not listed in order, and least and "
            "greatest go by the order given: sort the list to have the earliest and the latest"
        )
