"""Why there is no solution: a proof, in the user's names and values."""

from __future__ import annotations

from crc_fast.lowering import Axes, lower
from crc_fast.propagation import Inference, Reach, Satisfied, UnitArc, decide, trace
from crc_fast.runtime import Watch
from crc_ref.model import Problem, Proof
from crc_ref.model.proof import PROOF_VERSION, Bound, Lag, Step, sentence


def explain(problem: Problem, *, time_limit: float | None = None) -> Proof | None:
    """A proof that there is no solution, for people and for check_proof. None if there is one.

    >>> problem = Problem()
    >>> pour, frame = problem.add_variables(["pour", "frame"], range(12, 19))
    >>> _ = problem.add(frame - pour >= 7, name="curing time")
    >>> print(explain(problem))
    pour >= 12 and "curing time" cannot both hold
    """
    watch = Watch(time_limit)
    lowered = lower(problem, watch)
    axes = lowered.axes
    steps: list[Step]
    if lowered.impossible is not None:
        steps = [{"rule": "clash", "constraint": lowered.impossible}]
    elif isinstance(verdict := decide(lowered.network, watch), Satisfied):
        return None
    else:
        inferences, cycle = trace(verdict, watch)
        steps = [_cycle(axes, cycle)] if cycle else _steps(axes, inferences)
    return Proof(
        version=PROOF_VERSION, steps=[step | {"text": sentence(axes.store, step)} for step in steps]
    )


def _steps(axes: Axes, inferences: list[Inference]) -> list[Step]:
    steps = []
    supposed = None
    for given, constraint, gives in inferences:
        step: Step = {
            "rule": "clash"
            if gives is None
            else "derive"
            if given or constraint is not None
            else "suppose"
        }
        if given:
            step["given"] = [list(_bound(axes, reach)) for reach in given]
        if constraint is not None:
            step["constraint"] = constraint
        if gives is not None:
            step["gives"] = list(_bound(axes, gives))
        if step["rule"] == "suppose":
            supposed = Bound(*step["gives"])
        elif step["rule"] == "clash" and supposed:
            step["gives"], supposed = list(supposed.opposite()), None
        steps.append(step)
    return steps


def _bound(axes: Axes, reach: Reach) -> Bound:
    variable, upper = divmod(reach.node, 2)
    if upper:
        return Bound(variable, "<=", axes[variable].domain.size - 1 - reach.rank)
    return Bound(variable, ">=", reach.rank)


def _cycle(axes: Axes, arcs: list[UnitArc]) -> Step:
    lags = []
    for constraint, source, weight, target in arcs:
        (x, x_sign), (y, y_sign) = ((node >> 1, -1 if node & 1 else 1) for node in (source, target))
        gap = weight + y_sign * (axes[y].origin or 0) - x_sign * (axes[x].origin or 0)
        lags.append(Lag(constraint, x_sign, x, gap, y_sign, y))
    if all(lag.x_sign < 0 for lag in lags):
        # The same cycle reads better without the minus signs.
        lags = [Lag(c, 1, y, gap, 1, x) for c, _, x, gap, _, y in reversed(lags)]
    first = lags.index(min(lags))
    return {"rule": "cycle", "lags": [list(lag) for lag in lags[first:] + lags[:first]]}
