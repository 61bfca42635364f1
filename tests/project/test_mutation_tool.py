"""The mutation command must not take its own failures for kills."""

from tests.support.environment import ROOT, compiled_only, python

TEST = "tests/engine/test_elimination.py::test_cells_are_as_narrow_as_they_can_be"
PROGRAM = f"""
from fuzz import mutate
from fuzz.mutation import mutants, trials

def work(items):
    chosen = mutants.mutants_of("crc_fast/engine/elimination/tables.py")
    court = trials.Trials(items, trials.reach_of(items, 1), 1)
    found = court.killers(mutant for mutant in chosen if mutant.function == "cell_type")
    return sorted((m.change, bool(killer)) for m, killer in found), court.unreliable([{TEST!r}])

print(*mutate.with_tests(work, [{TEST!r}, "fuzz/__init__.py"]))
"""


@compiled_only
def test_a_harmless_mutant_survives_and_a_harmful_one_is_killed():
    run = python("-c", PROGRAM, cwd=ROOT)
    verdicts = "[('1 -> 2', False), ('max(widest, 1) -> min(widest, 1)', True)] []"
    assert run.stdout.strip().endswith(verdicts), run


STOPPING_EARLY = """
import multiprocessing, signal
from fuzz.mutation.trials import forked

for _ in forked(lambda is_endless: [is_endless and signal.pause()], [True, False], jobs=2):
    break
print(len(left := multiprocessing.active_children()))
for process in left:
    process.kill()
"""


def test_no_trial_outlives_a_run_that_stops_early():
    assert python("-c", STOPPING_EARLY, cwd=ROOT).stdout.strip() == "0"
