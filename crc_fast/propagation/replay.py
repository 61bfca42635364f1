"""Replaying a failure with every rise recorded, and keeping only the rises it needed.

Each rise has one premise, so a failure rests on two chains of them. Two bounds that clash
after a demand both follow from that demand alone, whatever else was chosen before. So the
one split whose halves both failed is the only supposition that a proof ever needs.
"""

from __future__ import annotations

from typing import NamedTuple

from crc_fast.network import BOUND, declared_bounds, ends_of, rank_of, size_of
from crc_fast.propagation.box import CYCLE, DEMANDED
from crc_fast.propagation.prober import Prober
from crc_fast.propagation.verdict import Refuted
from crc_fast.runtime import Watch


class Reach(NamedTuple):
    """A node is at or above its declared value of this rank."""

    node: int
    rank: int


class Inference(NamedTuple):
    """`given` and the constraint (if any) give `gives`, or if that is None, cannot hold."""

    given: tuple[Reach, ...]
    constraint: int | None
    gives: Reach | None


class UnitArc(NamedTuple):
    """The constraint says that the node `target` is at least the node `source` plus `gap`."""

    constraint: int
    source: int
    gap: int
    target: int


class Trace(NamedTuple):
    """Either a `cycle` or `inferences`.

    An inference from nothing is the supposition; the first contradiction then overturns it.
    """

    inferences: list[Inference]
    cycle: list[UnitArc]

    def constraints(self) -> list[int]:
        cited = [step.constraint for step in self.inferences] + [
            arc.constraint for arc in self.cycle
        ]
        return [constraint for constraint in dict.fromkeys(cited) if constraint is not None]


def trace(refuted: Refuted, watch: Watch) -> Trace:
    network, graph, split = refuted
    prober = Prober(network, graph, declared_bounds(network), watch, tracing=True)
    prober.close()
    if prober.outcome == CYCLE:
        return Trace([], _cycle(prober))
    if split is None:
        return Trace(_inferences(prober, [_last_event(prober)]), [])
    node, level = split
    at_root = prober.box.latest.copy()
    failures = []
    for half in ((node, level), (node ^ 1, 1 - level)):
        prober.box.latest[:] = at_root
        prober.demand(*half)
        failures.append(_last_event(prober))
    return Trace(_inferences(prober, failures), [])


def _last_event(prober: Prober) -> int:
    return int(prober.box.state[0]["events"]) - 1


def _cycle(prober: Prober) -> list[UnitArc]:
    culprit = node = int(prober.box.state[0]["culprit"])
    arcs: list[UnitArc] = []
    while not arcs or node != culprit:
        record = prober.box.forest[node]
        arc = prober.graph.arcs[record["arc"]]
        constraint = int(prober.network.links[arc["way"] >> 1]["constraint"])
        arcs.append(UnitArc(constraint, int(record["parent"]), int(arc["weight"]), node))
        node = int(record["parent"])
    return arcs[::-1]


def _inferences(prober: Prober, failures: list[int]) -> list[Inference]:
    network, events = prober.network, prober.box.events
    inferences: list[Inference] = []

    def reach(index: int) -> Reach:
        node, level = int(events[index]["node"]), int(events[index]["level"])
        return Reach(node, rank_of(network, node, level))

    def inference(index: int) -> tuple[Inference, int]:
        """The event's inference, and the event that it rests on, or -1."""
        arc, premise = int(events[index]["arc"]), int(events[index]["premise"])
        gives = reach(index)
        if arc == DEMANDED:
            return Inference((), None, gives), -1
        way = int(prober.graph.arcs[arc]["way"])
        link = network.links[way >> 1]
        constraint = int(link["constraint"])
        possible = gives if gives.rank < size_of(network, gives.node) else None
        if link["kind"] == BOUND and not way & 1:
            return Inference((), constraint, possible), -1
        given = reach(premise) if premise >= 0 else Reach(int(ends_of(link, way & 1)[0]), 0)
        return Inference((given,), constraint, possible), premise

    for number, failure in enumerate(failures):
        rival = -1 if inference(failure)[0].gives is None else int(events[failure]["rival"])
        needed: dict[int, Inference] = {}
        for index in (failure, rival):
            while index >= 0 and index not in needed:
                needed[index], index = inference(index)
        steps = [needed[index] for index in sorted(needed)]
        # The second half is not supposed: it is what the first one's failure proved.
        inferences += [step for step in steps if number == 0 or step.constraint is not None]
        if rival >= 0:
            inferences.append(Inference((reach(rival), reach(failure)), None, None))
    return inferences
