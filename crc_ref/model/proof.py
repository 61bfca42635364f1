"""A refutation as plain data, and the sentences it reads as. docs/formats.md has the format."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from crc_ref.model.constraint import default_name
from crc_ref.model.store import Store
from crc_ref.model.syntax import spell
from crc_ref.model.values import Value, escaped, label

PROOF_VERSION = 1
Step: TypeAlias = dict[str, Value]


class Bound(NamedTuple):
    """A variable is ">=" or "<=" the value at a position of its domain."""

    variable: int
    side: str
    position: int

    def opposite(self) -> Bound:
        if self.side == ">=":
            return Bound(self.variable, "<=", self.position - 1)
        return Bound(self.variable, ">=", self.position + 1)


class Lag(NamedTuple):
    """A constraint implies x_factor * x + gap <= y_factor * y."""

    constraint: int
    x_factor: int
    x: int
    gap: int
    y_factor: int
    y: int


class Proof(dict[str, Value]):
    """Why a problem has no solution. str() reads it out, and json.dumps() saves it.

    Proof(json.loads(text)) makes a saved one readable again.

    >>> import crc_fast as crc, json
    >>> p = crc.Problem()
    >>> _ = p.add(p.add_variable("x", range(5)) >= 7, name="minimum")
    >>> print(Proof(json.loads(json.dumps(crc.explain(p)))))
    "minimum" cannot hold
    """

    def __str__(self) -> str:
        return "\n".join(
            escaped(line) for step in self["steps"] for line in step["text"].split("\n")
        )


def total_of(cycle: Sequence[Lag]) -> tuple[int, int]:
    """Add the lags, each scaled so that it cancels the one before. For the first lag's x, that
    leaves factor * x + constant <= 0; these two are returned."""
    start, constant, end = cycle[0].x_factor, cycle[0].gap, cycle[0].y_factor
    for lag in cycle[1:]:
        common = math.gcd(end, lag.x_factor)
        ours, theirs = abs(lag.x_factor) // common, abs(end) // common
        start, constant, end = (
            ours * start,
            ours * constant + theirs * lag.gap,
            theirs * lag.y_factor,
        )
    return start - end, constant


def sentences(store: Store, step: Step) -> Iterator[str]:
    """What a step says, line by line, in the user's names and values."""
    if "lags" not in step:
        yield _inference(store, step)
        return
    for x in step.get("strided", []):
        domain = store.domain(x)
        yield f"{label(store.names[x])} goes in steps of {domain.step} from {domain[0]}"
    lags = []
    for lag in step["lags"]:
        lags.append(Lag(*lag))
        yield _lag(store, lags[-1])
    yield _conclusion(store, step, lags)


def _conclusion(store: Store, step: Step, lags: list[Lag]) -> str:
    first = lags[0]
    if step["rule"] == "climb":
        way = f"{'raise' if first.x_factor > 0 else 'lower'} {label(store.names[first.x])}"
        return f"with rounding these {way} by {step['periods'][0]} again and again, without end"
    scaled = any(abs(lag.x_factor) != 1 or abs(lag.y_factor) != 1 for lag in lags)
    subject = f"{'scaled and ' * scaled}added together these give"
    if step["rule"] == "limit":
        return f"{subject} {_bound(store, Bound(*step['gives']))}"
    factor, constant = total_of(lags)
    if factor == 0:
        return f"{subject} {constant} <= 0, which is impossible"
    limit = f"<= {-constant // factor}" if factor > 0 else f">= {-(constant // factor)}"
    return f"{subject} {label(store.names[first.x])} {limit}, which is outside its domain"


def _inference(store: Store, step: Step) -> str:
    premises = [_bound(store, Bound(*bound)) for bound in step.get("given", [])]
    if "constraint" in step:
        premises.append(_constraint(store, step["constraint"]))
    subject = " and ".join(premises)
    gives = _bound(store, Bound(*step["gives"])) if "gives" in step else None
    if step["rule"] == "suppose":
        return f"suppose {gives}"
    if step["rule"] == "derive":
        return f"{subject} {'give' if len(premises) > 1 else 'gives'} {gives}"
    clash = f"{subject} cannot {'both ' if len(premises) > 1 else ''}hold"
    return f"{clash}, so {gives}" if gives else clash


def _bound(store: Store, bound: Bound) -> str:
    value = store.domain(bound.variable)[bound.position]
    return f"{label(store.names[bound.variable])} {bound.side} {spell(value)}"


def _constraint(store: Store, position: int) -> str:
    constraint = store.constraint(position)
    return (
        f"({constraint})"
        if constraint.name == default_name(position)
        else f'"{escaped(constraint.name)}"'
    )


def _lag(store: Store, lag: Lag) -> str:
    x, y = _term(store, lag.x_factor, lag.x), _term(store, lag.y_factor, lag.y)
    gap = f" {'+' if lag.gap > 0 else '-'} {abs(lag.gap)}" if lag.gap else ""
    return f"{_constraint(store, lag.constraint)} gives {x}{gap} <= {y}"


def _term(store: Store, factor: int, x: int) -> str:
    return {1: "", -1: "-"}.get(factor, f"{factor} * ") + label(store.names[x])
