"""A schedule as a person or another tool would write it in each format."""

from __future__ import annotations

import json
from collections.abc import Callable

from benchmarks.instances import Linear


def _csv(schedule: Linear) -> str:
    return "from,to,min,max\n" + "".join(f"s{x},s{y},{lag},\n" for x, y, lag in _lags(schedule))


def _json(schedule: Linear) -> str:
    variables = {f"s{k}": f"0..{schedule.d - 1}" for k in range(schedule.n)}
    constraints = [f"s{y} - s{x} >= {lag}" for x, y, lag in _lags(schedule)]
    return json.dumps({"variables": variables, "constraints": constraints}, indent=1)


def _intensions(schedule: Linear) -> str:
    lags = (
        f"<intension> le(add(s[{x}],{lag}),s[{y}]) </intension>" for x, y, lag in _lags(schedule)
    )
    return _instance(schedule, "\n".join(lags))


def _group(schedule: Linear) -> str:
    rows = "\n".join(f"<args> s[{x}] {lag} s[{y}] </args>" for x, y, lag in _lags(schedule))
    return _instance(schedule, f"<group><intension> le(add(%0,%1),%2) </intension>{rows}</group>")


def _instance(schedule: Linear, constraints: str) -> str:
    array = f'<array id="s" size="[{schedule.n}]"> 0..{schedule.d - 1} </array>'
    sections = f"<variables>{array}</variables><constraints>{constraints}</constraints>"
    return f"<instance>{sections}</instance>"


def _lags(schedule: Linear) -> list[list[int]]:
    return schedule.lag_list() or []


# Each contender's extension, and its text.
FROM_FILE: dict[str, tuple[str, Callable[[Linear], str]]] = {
    "auto, from CSV": ("csv", _csv),
    "auto, from JSON text": ("json", _json),
    "auto, from XCSP3, an element a lag": ("xml", _intensions),
    "auto, from XCSP3, as one group": ("xml", _group),
}
