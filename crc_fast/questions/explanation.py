"""Why there is no solution: a proof, in the user's names and values."""

from __future__ import annotations

from crc_fast.lowering import Axes, lower
from crc_fast.network import BEYOND
from crc_fast.propagation import Argument, Inference, Reach, Satisfied, decide, trace
from crc_fast.runtime import Watch
from crc_ref.model import Problem, Proof
from crc_ref.model.proof import PROOF_VERSION, Bound, Lag, Step
from crc_ref.model.rounding import rounding_hint
from crc_ref.model.sentences import sentences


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
    if lowered.impossible:
        steps = [{"rule": "clash", "constraint": lowered.impossible[0]}]
    elif isinstance(verdict := decide(lowered.network, watch), Satisfied):
        return None
    else:
        steps = _steps(axes, trace(verdict, watch), watch)
    for step in watch.over(steps):
        step["text"] = "\n".join(watch.over(sentences(axes.store, step)))
    cited = [lag[0] for step in steps for lag in step.get("lags", [])]
    cited += [step["constraint"] for step in steps if "constraint" in step]
    hint = rounding_hint(map(axes.store.constraint, watch.over(dict.fromkeys(cited))))
    return Proof(version=PROOF_VERSION, steps=steps, **({"hint": hint} if hint else {}))


def _steps(axes: Axes, inferences: list[Inference], watch: Watch) -> list[Step]:
    steps = []
    supposed = None
    for given, constraint, gives, argument in watch.over(inferences):
        step: Step
        if argument:
            rule = "limit" if gives else "climb" if argument.periods else "cycle"
            step = {"rule": rule, **_lags(axes, argument, rule, watch)}
        elif gives:
            step = {"rule": "derive" if given or constraint is not None else "suppose"}
        else:
            step = {"rule": "clash"}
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


def _lags(axes: Axes, argument: Argument, rule: str, watch: Watch) -> Step:
    lags = []
    for constraint, near, source, gap, far, target in watch.over(argument.lines):
        x, y = source >> 1, target >> 1
        a, b = -near if source & 1 else near, -far if target & 1 else far
        gap += b * (axes[y].origin or 0) - a * (axes[x].origin or 0)
        lags.append(Lag(constraint, a, x, gap, b, y))
    if rule != "climb" and all(lag.x_factor < 0 for lag in lags):
        # The same cycle reads better without the minus signs.
        lags = [Lag(c, -b, y, gap, -a, x) for c, a, x, gap, b, y in reversed(lags)]
    if rule == "cycle" and argument.level == BEYOND:
        first = lags.index(min(lags))
        lags = lags[first:] + lags[:first]
    step: Step = {"lags": list(map(list, lags))}
    if axes[lags[0].x].origin is None:
        return step | {"counted": True}
    if argument.periods:
        step["periods"] = list(argument.periods)
    if strided := [x for x in dict.fromkeys(lag.x for lag in lags) if axes[x].domain.step > 1]:
        step["strided"] = strided
    return step
