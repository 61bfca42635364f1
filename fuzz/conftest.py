"""Hypothesis profiles, and the report of what the differential run covered."""

import os
import warnings
from collections import Counter, defaultdict

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.database import DirectoryBasedExampleDatabase
from hypothesis.internal.conjecture.providers import AVAILABLE_PROVIDERS

# Under its own name, Hypothesis spends most examples on slight changes to earlier ones. As a
# backend of another name it draws each afresh, and still shrinks what fails.
AVAILABLE_PROVIDERS["afresh"] = AVAILABLE_PROVIDERS["hypothesis"]
COMMON = {"backend": "afresh", "deadline": None}
COMMON |= {"suppress_health_check": list(HealthCheck)}


def examples(default):
    return int(os.environ.get("CRC_EXAMPLES", default))


settings.register_profile("quick", max_examples=examples(50), derandomize=True, **COMMON)
settings.register_profile("short", max_examples=15, derandomize=True, **COMMON)
settings.register_profile(
    "mutation",
    settings.get_profile("quick"),
    max_examples=100,
    phases=[Phase.generate],
    report_multiple_bugs=False,
)
# A failure is saved as soon as it is met, so it outlives a run that is stopped while shrinking.
settings.register_profile(
    "campaign",
    max_examples=examples(2500),
    derandomize=False,
    database=DirectoryBasedExampleDatabase(".hypothesis/examples"),
    print_blob=True,
    **COMMON,
)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def _slips_are_drawn_on_purpose():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*goes by place in the domain|no pair of this table")
        yield


def pytest_terminal_summary(terminalreporter):
    """Add up the counts that tests record under a title. The greatest count is the whole."""
    tallies = defaultdict(Counter)
    for report in terminalreporter.stats.get("passed", []):
        for title, counts in report.user_properties:
            tallies[title].update(counts)
    for title, tally in tallies.items():
        terminalreporter.section(title)
        for kind, count in tally.most_common():
            terminalreporter.line(f"{count:>8,} {count / max(tally.values()):>6.1%}  {kind}")
