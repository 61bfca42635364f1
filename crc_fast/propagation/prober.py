"""Trying bounds on a box from Python, and taking them back."""

from __future__ import annotations

import numpy as np

from crc_fast.network import Network
from crc_fast.propagation.box import CLOSED, EVERY_NODE, PAUSED, RESUME, advance, new_box
from crc_fast.propagation.graph import Graph
from crc_fast.runtime import QUOTA, Int64s, Records, Watch, allowance
from crc_ref.model import LimitError


class Prober:
    """In a satisfiable problem, bounds can be met exactly when demanding them does not fail."""

    def __init__(
        self, network: Network, graph: Graph, bound: Int64s, watch: Watch, tracing: bool = False
    ) -> None:
        self.network, self.graph, self.watch = network, graph, watch
        self.bound = bound
        self.box = new_box(bound, tracing)
        # Enough for the scan of any one node.
        self.quota = QUOTA + len(graph.arcs)
        self.outcome = CLOSED

    def close(self) -> bool:
        """Propagate from every node. False if that shows there is no solution."""
        self._run(EVERY_NODE, 0)
        return self.outcome == CLOSED

    def demand(self, node: int, level: int) -> Records | None:
        """Raise `node` to `level` and close the box. The changes made, or None on failure."""
        count = self._run(node, level)
        return self.box.changes[:count].copy() if self.outcome == CLOSED else None

    def undo(self, changes: Records) -> None:
        self.bound[changes["node"]] = changes["old"]

    def clamp(self, point: Int64s) -> Int64s:
        """A solution within the box, given any solution."""
        clamped = -self.bound[1::2]
        np.minimum(clamped, point, out=clamped)
        np.maximum(clamped, self.bound[::2], out=clamped)
        return clamped

    def _run(self, node: int, level: int) -> int:
        while True:
            self.watch.check()
            self.outcome, count = advance(
                self.network, self.graph, self.box, node, level, self.quota
            )
            if self.outcome != PAUSED:
                return count
            node = RESUME
            events = self.box.events
            if len(events) and self.box.state[0]["events"] + len(self.graph.arcs) + 1 >= len(
                events
            ):
                if 3 * events.nbytes > allowance(None):
                    raise LimitError(
                        f"the proof needs more than {len(events):,} steps to be traced"
                    )
                self.box = self.box._replace(events=np.concatenate([events, np.empty_like(events)]))
