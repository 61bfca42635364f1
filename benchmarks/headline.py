"""The whole times that the README quotes, gathered from the other sections, and their chart."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from statistics import geometric_mean
from typing import NamedTuple

from matplotlib.figure import Figure

from benchmarks.measuring import Measured
from benchmarks.report import milliseconds, ratio, table

_OURS = ("auto", "elimination", "paper")
_COLOURS = ["#3b78b5", "#555555"]


class Headline(NamedTuple):
    """Seconds from the user's data to the answer, ours and the fastest peer's."""

    task: str
    built_with: str
    ours: float
    peer: str
    theirs: float


HEADLINES: list[Headline] = []


def record(task: str, built_with: str, ours: str, runs: Sequence[Mapping[str, Measured]]) -> None:
    """Over several runs, each contender's time is its geometric mean."""
    names = [name for name in runs[0] if all(name in run for run in runs)]
    whole = {name: geometric_mean(run[name].total for run in runs) for name in names}
    peer = min((name for name in names if not name.startswith(_OURS)), key=whole.__getitem__)
    HEADLINES.append(Headline(task, built_with, whole[ours], peer.partition(",")[0], whole[peer]))


def print_table() -> None:
    headings = ["Task", "Built with", "Ours, ms", "Fastest peer", "Its ms", "Times as fast"]
    rows = (
        [task, built_with, milliseconds(ours), peer, milliseconds(theirs), ratio(theirs, ours)]
        for task, built_with, ours, peer, theirs in HEADLINES
    )
    table("Whole times", headings, rows)


def draw(path: str) -> None:
    figure = Figure(figsize=(9, 1.1 + 0.62 * len(HEADLINES)), layout="constrained")
    axes = figure.subplots()
    for row, line in enumerate(HEADLINES):
        ends = [1000 * line.ours, 1000 * line.theirs]
        axes.plot(ends, [row, row], color="#bbbbbb", zorder=1)
        axes.scatter(ends, [row, row], s=70, c=_COLOURS, zorder=2)
        axes.text(ends[0], row - 0.2, "crc-csp", color=_COLOURS[0], ha="center")
        axes.text(ends[1], row + 0.2, line.peer, color=_COLOURS[1], ha="center", va="top")
    labels = [f"{line.task}\n{line.built_with.replace('`', '')}" for line in HEADLINES]
    axes.set_yticks(range(len(HEADLINES)), labels)
    axes.set(xscale="log", ylim=(len(HEADLINES) - 0.4, -0.7), xlabel="milliseconds, log scale")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.margins(x=0.1)
    axes.set_title("From the user's data to the answer, against the fastest peer")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=110)
