"""What each command does. It returns False for "unsatisfiable", and raises for everything else."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import chain, combinations, islice

import crc_fast as crc
from crc_fast.command.answers import verdict_on
from crc_fast.command.naming import Wish, named_constraints, named_variables, wish_of
from crc_fast.command.schedules import Schedule
from crc_fast.command.terminal import (
    cell_text,
    note,
    print_csv,
    print_table,
    shown,
    value_list,
    working,
)
from crc_fast.formats import (
    Document,
    dimacs,
    encode,
    read_document,
    unparse_runs,
    write_document,
)
from crc_fast.questions import describe
from crc_fast.runtime import limited_to
from crc_ref.model import Constraint, Result, Variable
from crc_ref.model.constraint import cited
from crc_ref.model.errors import warnings_as_notes
from crc_ref.model.rounding import rounding_hint
from crc_ref.model.values import Solution, Value


def carry_out(options: Namespace) -> bool:
    with limited_to(getattr(options, "time_limit", None)), warnings_as_notes() as doubts:
        succeeded: bool = globals()[options.command](options)
    for doubt in doubts:
        note(doubt)
    return succeeded


def solve(options: Namespace) -> bool:
    document = _read(options, horizon_matters=False)
    problem, wanted = document.problem, options.minimize or options.maximize
    wish = wish_of(document, options)
    if document.horizon_note and (options.all or options.limit or not _wants_the_earliest(wish)):
        note(document.horizon_note)
    if (options.json or options.csv) and options.dimacs:
        raise ValueError(f"give {'--json' if options.json else '--csv'} or --dimacs, not both")
    if options.all or options.limit:
        if wanted or options.dimacs or options.method != "auto":
            raise ValueError(
                "--all and --limit do not go with --minimize, --maximize, --method or --dimacs"
            )
        if document.goal or document.unmet_goal:
            note("all solutions are listed, whatever the file's objective")
        return _solve_all(document, options)
    if document.unmet_goal and not wanted:
        raise ValueError(f"{document.unmet_goal}. Give --minimize, or --limit 1 for any solution")
    with working():
        result = crc.solve(problem, options.method, **wish)
    best = _best(wish, result.objective)
    if options.dimacs:
        print(dimacs.answer(result.solution))
    elif result.solution is None:
        _no_solution(document, options, stats=asdict(result.stats))
    elif options.json:
        _print_json(satisfiable=True, **_saved(result), stats=asdict(result.stats))
    elif document.plan:
        schedule = Schedule(problem, document.plan)
        title = f"satisfiable: {schedule.verdict(result.solution)}{best and '; '}{best}"
        _print_rows(options, schedule.rows(result.solution), title)
    else:
        rows = [("variable", "value"), *result.solution.items()]
        _print_rows(options, rows, f"satisfiable{best and ': '}{best}")
    if options.csv and best:
        note(best)
    return result.satisfiable


def _wants_the_earliest(wish: Wish) -> bool:
    return "maximize" not in wish and _are_variables(wish)


def _are_variables(wish: Wish) -> bool:
    return all(isinstance(goal, Variable) for goals in wish.values() for goal in goals)


def _best(wish: Wish, values: list[Value] | None) -> str:
    """Nothing for variables, whose values are in the table."""
    if values is None or _are_variables(wish):
        return ""
    end = "least" if "minimize" in wish else "greatest"
    return f"the {end} objective is {', then '.join(map(cell_text, values))}"


def _saved(result: Result) -> dict[str, Value]:
    saved, values = {"solution": _keyed(result.solution or {})}, result.objective
    return saved | (
        {"objective": encode(values[0] if len(values) == 1 else tuple(values))} if values else {}
    )


def _solve_all(document: Document, options: Namespace) -> bool:
    problem = document.problem
    with working():
        found = islice(crc.solutions(problem), options.limit)
        first = next(found, None)
    if first is None:
        return _no_solution(document, options, solutions=[])
    if options.json:
        _stream_json(first, found)
        return True
    rows = chain([list(first)], (list(each.values()) for each in chain([first], found)))
    if options.csv:
        print_csv(rows)
        return True
    # Each line is printed as it is found, so the columns are sized from the domains.
    widths = [
        max(len(shown(text)) for text in (x.name, x.domain[0], x.domain[-1], *x.domain.labels))
        for x in problem.variables
    ]
    print("satisfiable\n")
    for row in rows:
        print("  ".join(map(str.ljust, map(shown, row), widths)).rstrip())
    return True


def _stream_json(first: Solution, rest: Iterator[Solution]) -> None:
    opening = json.dumps(_keyed(first))
    sys.stdout.write(f'{{"satisfiable": true, "solution": {opening}, "solutions": [\n{opening}')
    try:
        for solution in rest:
            sys.stdout.write(f",\n{json.dumps(_keyed(solution))}")
    except crc.TimeLimitError:
        print('\n], "complete": false}')
        raise
    print("\n]}")


def _no_solution(document: Document, options: Namespace, **more: Value) -> bool:
    try:
        with working():
            conflict = crc.conflict(document.problem) or []
    except (crc.TimeLimitError, crc.LimitError) as error:
        note(f"there is no solution, but its cause was not found: {error}")
        conflict = []
    except crc.NotCRCError as error:
        note(
            f"there is no solution, but no cause is given, as {cited(error.constraint)} is not CRC"
        )
        conflict = []
    hint = rounding_hint(conflict)
    if options.json:
        more |= {"hint": hint} if hint else {}
        _print_json(satisfiable=False, solution=None, conflict=_cited(conflict) or None, **more)
        return False
    cause = "these cannot all hold within the domains"
    cause = Schedule(document.problem, document.plan).cause(conflict) if document.plan else cause
    rows = [(constraint.name, constraint) for constraint in conflict]
    if options.csv:
        note("; ".join(filter(None, [f"unsatisfiable: {cause}", hint])))
        print_csv([("constraint", "text"), *rows])
    else:
        print("unsatisfiable" + f": {cause}\n" * bool(conflict))
        print_table(rows)
        print(f"\n{hint}\n" if hint else "", end="")
    return False


def values(options: Namespace) -> bool:
    document = _read(options)
    with working():
        feasible = crc.Solver(document.problem).feasible_values()
    if feasible is None:
        return _no_solution(document, options, values=None)
    if options.json:
        listed = {
            name: unparse_runs(v) if isinstance(v, crc.Domain) and not v.labels else tuple(v)
            for name, v in feasible.items()
        }
        _print_json(satisfiable=True, values=_keyed(listed))
    else:
        rows = ((x.name, value_list(feasible[x], x.domain)) for x in document.problem.variables)
        _print_rows(options, [("variable", "values"), *rows])
    return True


def bounds(options: Namespace) -> bool:
    document = _read(options)
    with working():
        ends = crc.Solver(document.problem).bounds()
    if ends is None:
        return _no_solution(document, options, bounds=None)
    schedule = document.plan and Schedule(document.problem, document.plan)
    if options.json and schedule:
        slack = {bar.name: schedule.days(bar.slack) for bar in schedule.bars(ends)}
        critical = [name for name, days in slack.items() if not days]
        _print_json(satisfiable=True, bounds=_keyed(ends), slack=slack, critical=critical)
    elif options.json:
        _print_json(satisfiable=True, bounds=_keyed(ends))
    elif schedule:
        _print_rows(options, schedule.slack_rows(ends))
    else:
        _print_rows(
            options, [("variable", "least", "greatest"), *((x, *pair) for x, pair in ends.items())]
        )
    return True


def distances(options: Namespace) -> bool:
    document = _read(options)
    problem = document.problem
    among = named_variables(problem, options.among) if options.among else problem.variables
    try:
        with working():
            greatest = crc.distances(problem, among)
    except TypeError as error:
        raise ValueError(f"{error} (--among chooses the variables)") from None
    if greatest is None:
        return _no_solution(document, options, distances=None)
    names, rows = [x.name for x in among], greatest.tolist()
    if options.json:
        _print_json(
            satisfiable=True,
            variables=encode(tuple(names)),
            distances=[list(map(encode, row)) for row in rows],
        )
        return True
    pairs = combinations(range(len(names)), 2)
    lags = ((names[i], names[j], 0 * rows[j][i] - rows[j][i], rows[i][j]) for i, j in pairs)
    _print_rows(options, chain([("from", "to", "min", "max")], lags))
    return True


def correction(options: Namespace) -> bool:
    problem = _read(options, horizon_matters=False).problem
    kept = set(named_constraints(problem, options.keep or []))
    offered = (
        named_constraints(problem, options.optional) if options.optional else problem.constraints
    )
    with working():
        given_up = crc.correction(problem, [each for each in offered if each not in kept])
    if options.json:
        _print_json(satisfiable=given_up == [], correction=given_up and _cited(given_up))
    elif given_up is None:
        (note if options.csv else print)(
            "unsatisfiable, even with every optional constraint given up"
        )
    elif options.csv:
        print_csv([("constraint", "text"), *((each.name, each) for each in given_up)])
    elif given_up:
        _print_rows(
            options, [(each.name, each) for each in given_up], "there is a solution without these"
        )
    else:
        print("satisfiable: nothing need be given up")
    return given_up is not None


def _cited(constraints: list[Constraint]) -> list[dict[str, Value]]:
    return [{"name": c.name, "position": c.position, "text": str(c)} for c in constraints]


def explain(options: Namespace) -> bool:
    document = _read(options, horizon_matters=False)
    with working():
        proof = crc.explain(document.problem)
    if proof is None and _explained_optimum(document, options):
        return True
    if options.json:
        _print_json(satisfiable=proof is None, **(proof or crc.Proof()))
    else:
        print(
            "satisfiable: there is nothing to explain"
            if proof is None
            else f"unsatisfiable\n\n{proof}"
        )
    return proof is None


def _explained_optimum(document: Document, options: Namespace) -> bool:
    """False if there is no objective, or the file's own cannot be followed."""
    wish = wish_of(document, options)
    asked = {sense: getattr(options, sense) for sense in wish if getattr(options, sense)}
    if not wish:
        return False
    try:
        with working():
            result, proof = (
                crc.solve(document.problem, **wish),
                crc.explain(document.problem, **wish),
            )
    except crc.LimitError as error:
        if asked:
            raise
        note(str(error))
        return False
    if document.horizon_note and not _wants_the_earliest(wish):
        note(document.horizon_note)
    if options.json:
        _print_json(satisfiable=True, **_saved(result), **asked, **(proof or crc.Proof()))
    else:
        print(f"satisfiable\n\n{proof}")
    return True


def verify(options: Namespace) -> bool:
    if options.file == options.answer == "-":
        raise ValueError("only one of the two files can be standard input")
    print(verdict_on(_read(options), options))
    return True


def generate(options: Namespace) -> bool:
    sizes = options.n, options.d, options.e, options.looseness
    problem = crc.random_problem(*sizes, seed=options.seed, planted=options.planted)
    write_document(Document(problem), options.output, options.to)
    return True


def convert(options: Namespace) -> bool:
    write_document(_read(options), options.output, options.to)
    return True


def info(options: Namespace) -> bool:
    problem = _read(options).problem
    with working():
        facts = describe(problem)
    if options.json:
        _print_json(**facts._asdict())
    else:
        print_table(facts.rows())
    return True


def plot(options: Namespace) -> bool:
    document = _read(options, horizon_matters=bool(options.values or options.constraint))
    from crc_fast.command import pictures, timelines  # noqa: PLC0415 - they need the plot extra

    problem = document.problem
    with working():
        if options.constraint is not None:
            named = (c for c in problem.constraints if c.name == options.constraint)
            if (constraint := next(named, None)) is None:
                raise ValueError(f"there is no constraint named {options.constraint!r}")
            figure = pictures.constraint_matrix(constraint)
        elif options.values:
            figure = timelines.feasible_bars(problem)
        elif document.plan and (ends := crc.bounds(problem)):
            figure = timelines.gantt(Schedule(problem, document.plan), ends)
        else:
            figure = pictures.constraint_graph(problem)
    pictures.save(figure, options.output)
    return True


def _read(options: Namespace, horizon_matters: bool = True) -> Document:
    """Whether there is a solution, and the earliest one, do not depend on a default horizon."""
    document = read_document(
        *(options.file, options.format, options.horizon, options.encoding, options.step),
        start=options.start,
        weekmask=options.week,
        holidays=options.holidays,
        hours=options.hours,
    )
    for message in filter(
        None, [*document.notes, document.horizon_note if horizon_matters else None]
    ):
        note(message)
    return document


def _keyed(by_name: Mapping[Hashable, Value]) -> dict[str, Value]:
    keyed = {str(name): encode(value) for name, value in by_name.items()}
    if len(keyed) < len(by_name):
        raise ValueError("two variables' names read the same, so JSON cannot tell them apart")
    return keyed


def _print_rows(options: Namespace, rows: Iterable[Sequence[object]], title: str = "") -> None:
    if options.csv:
        print_csv(rows)
    else:
        print(f"{title}\n\n" if title else "", end="")
        print_table(rows)


def _print_json(**members: Value) -> None:
    print(json.dumps(members))
