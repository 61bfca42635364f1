"""Where the questions beyond one solution start: a problem solved and ready to be probed."""

from __future__ import annotations

from crc_fast.lowering import Lowered
from crc_fast.propagation import Satisfied, decide
from crc_fast.runtime import Watch


def solved(lowered: Lowered, watch: Watch) -> Satisfied | None:
    if lowered.impossible:
        return None
    verdict = decide(lowered.network, watch, for_probing=True)
    return verdict if isinstance(verdict, Satisfied) else None
