"""Thresholds and quotas, set so that small problems take the paths that are meant for large ones.

They decide only how an answer is reached, so every property must hold under any of them. None is
read by a kernel, which would keep the value in its compiled code.
"""

import random
import sys
from contextlib import ExitStack, contextmanager
from importlib import import_module
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from fuzz.support.seeds import SEEDS

# The quotas below are found in whichever modules are loaded, and this one loads the whole solver.
import_module("crc_fast.incremental")

KNOBS = {
    "crc_fast.runtime.tuning.SHRINK_ABOVE": [0, 2],
    "crc_fast.runtime.tuning.SHRINKING_PASSES": [0, 1],
    "crc_fast.runtime.tuning.VALUES_PER_BATCH": [0, 9],
    "crc_fast.runtime.tuning.PATH_BLOCK_BYTES": [0],
    "crc_fast.runtime.tuning.VALUES_PER_TABLE_ROW": [0, 1],
    "crc_fast.runtime.tuning.MAX_CLAUSES": [1, 2],
    "crc_fast.runtime.tuning.MAX_BENDS": [1, 2],
    "crc_fast.lowering.plane.at_once": [lambda formula: 1, lambda formula: 9],
    "crc_fast.lowering.unary.at_once": [lambda formula: 1, lambda formula: 3],
    "crc_fast.runtime.tuning.BOUNDS_REDERIVED_AT_ONCE": [1, 3],
    "crc_fast.runtime.tuning.STEPS_BEFORE_CYCLE_SEARCH": [1, 9],
    "crc_fast.runtime.tuning.PASSES_BEFORE_SORTING": [1],
    "crc_fast.runtime.tuning.FEW_VARIABLES_FOR_SCATTERING": [0],
    "crc_fast.runtime.tuning.FEW_VALUES_FOR_SCATTERING": [0],
    "crc_fast.runtime.tuning.FIRST_PRIORITY": [2],
    # Bisect whatever can be, except a goal that multiplies out so far that it would take minutes.
    "crc_fast.optimize.optimizer.Optimizer._is_quicker_as_a_sum": [
        lambda optimizer, goal, cases: sum(map(len, cases)) > 60
    ],
    "crc_fast.runtime.tuning.MANY_CASES": [0],
    "crc_fast.lowering.term_tables._CELLS_AT_ONCE": [1, 7],
    "crc_fast.engine.flow.buckets._CELLS_AT_ONCE": [0, 9],
    "crc_fast.runtime.tuning.STEPS_PER_LINK_ADDING": [0],
    "crc_fast.runtime.tuning.VARIABLES_SAMPLED": [1],
    "crc_fast.runtime.tuning.VALUES_PER_INTERVAL": [0],
    "crc_fast.runtime.tuning.FEW_DEAD_LINKS": [0],
    "crc_fast.runtime.tuning.MOST_SET_ASIDE": [0, 1],
    "crc_fast.runtime.tuning.FEWEST_ROWS_COUNTED": [0],
    "crc_fast.runtime.tuning.MOST_VALUES_SPELLED": [0],
    "crc_fast.runtime.tuning.VALUES_PER_FEASIBLE_ROW": [0, 1],
    "crc_fast.runtime.deadline.Deadline.pieces.__defaults__": [(1,), (3,)],
    "crc_ref.checkers.bisection._PAIRS_AT_ONCE": [1, 3],
    "crc_ref.model.forms.normalization._MOST_COMPARED": [0],
    "crc_ref.model.forms.normalization._MOST_LISTED": [0],
} | {
    f"{name}.{quota}": [1, 2, 7, 40]
    for name, module in sorted(sys.modules.items())
    for quota in ("QUOTA", "VECTOR_QUOTA")
    if name.startswith("crc_fast.") and "runtime" not in name and quota in vars(module)
}


def tuning_for(seed):
    """Half of the seeds change nothing. The others change about half of the knobs."""
    rng = random.Random(seed)
    return {knob: rng.choice(values) for knob, values in KNOBS.items() if seed & rng.getrandbits(1)}


TUNINGS = SEEDS.map(tuning_for)


@contextmanager
def tuned(tuning):
    with ExitStack() as stack:
        for knob, value in tuning.items():
            stack.enter_context(patch(knob, value))
        yield


def given_any_tuning(*strategies):
    """Like `given`, with a tuning drawn for each example."""

    def decorate(test):
        def run(tuning, drawn):
            with tuned(tuning):
                test(*drawn)

        # Seeded runs take their seed from the name.
        run.__name__ = run.__qualname__ = test.__name__
        return given(TUNINGS, st.tuples(*strategies))(run)

    return decorate
