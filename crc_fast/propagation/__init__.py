"""Propagation: 2-SAT over bounds, in O(e·d) on any graph.

`decide` takes a Network and gives Satisfied or Refuted. An Explorer probes the first for optima,
bounds and values; `trace` and `minimal_core` say why the second failed.
"""

from crc_fast.propagation.box import BRANCH, CHANGE, MARKS, PAUSED
from crc_fast.propagation.core import minimal_core
from crc_fast.propagation.cycles import Argument
from crc_fast.propagation.explore import Explorer
from crc_fast.propagation.graph import ARC, Graph, build_graph, survey
from crc_fast.propagation.prober import Prober
from crc_fast.propagation.replay import Inference, Reach, trace
from crc_fast.propagation.verdict import Refuted, Satisfied, decide

__all__ = [
    "ARC",
    "BRANCH",
    "CHANGE",
    "MARKS",
    "PAUSED",
    "Argument",
    "Explorer",
    "Graph",
    "Inference",
    "Prober",
    "Reach",
    "Refuted",
    "Satisfied",
    "build_graph",
    "decide",
    "minimal_core",
    "survey",
    "trace",
]
