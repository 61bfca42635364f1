"""A refutation as plain data, and the sentences it reads as. docs/formats.md has the format."""

from __future__ import annotations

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
    """A constraint implies x_sign * x + gap <= y_sign * y, where each sign is 1 or -1."""

    constraint: int
    x_sign: int
    x: int
    gap: int
    y_sign: int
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


def sentence(store: Store, step: Step) -> str:
    """What a step says, in the user's names and values."""
    if step["rule"] == "cycle":
        lags = [_lag(store, Lag(*lag)) for lag in step["lags"]]
        total = sum(Lag(*lag).gap for lag in step["lags"])
        return "\n".join([*lags, f"added together these give {total} <= 0, which is impossible"])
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
    x = "-" * (lag.x_sign < 0) + label(store.names[lag.x])
    y = "-" * (lag.y_sign < 0) + label(store.names[lag.y])
    gap = f" {'+' if lag.gap > 0 else '-'} {abs(lag.gap)}" if lag.gap else ""
    return f"{_constraint(store, lag.constraint)} gives {x}{gap} <= {y}"
