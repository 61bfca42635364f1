"""What each command does. It returns False for "unsatisfiable", and raises for everything else."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from itertools import chain, combinations, islice

import crc_fast as crc
from crc_fast.command.naming import named_constraints, named_variables, names_by_text
from crc_fast.command.schedules import Schedule
from crc_fast.command.terminal import note, print_csv, print_table, shown, value_list, working
from crc_fast.formats import (
    Document,
    Source,
    decode,
    dimacs,
    encode,
    load,
    located,
    read_document,
    unparse_runs,
    write_document,
)
from crc_fast.questions import describe
from crc_fast.runtime import limited_to
from crc_ref.model import Constraint, Problem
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
    document = _read(
        options, horizon_matters=bool(options.all or options.limit or options.maximize)
    )
    problem, wanted = document.problem, options.minimize or options.maximize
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
    goal = named_variables(problem, wanted) if wanted else document.goal
    highest = bool(options.maximize) if wanted else document.maximize
    with working():
        result = crc.solve(
            problem,
            options.method,
            minimize=None if highest else goal,
            maximize=goal if highest else None,
        )
    if options.dimacs:
        print(dimacs.answer(result.solution))
    elif result.solution is None:
        _no_solution(document, options, stats=asdict(result.stats))
    elif options.json:
        _print_json(satisfiable=True, solution=_keyed(result.solution), stats=asdict(result.stats))
    elif document.plan:
        schedule = Schedule(problem, document.plan)
        _print_rows(
            options,
            schedule.rows(result.solution),
            f"satisfiable: {schedule.verdict(result.solution)}",
        )
    else:
        _print_rows(options, [("variable", "value"), *result.solution.items()], "satisfiable")
    return result.satisfiable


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
    problem = _read(options, horizon_matters=False).problem
    with working():
        proof = crc.explain(problem)
    if options.json:
        _print_json(satisfiable=proof is None, **(proof or crc.Proof()))
    else:
        print(
            "satisfiable: there is nothing to explain"
            if proof is None
            else f"unsatisfiable\n\n{proof}"
        )
    return proof is None


def verify(options: Namespace) -> bool:
    if options.file == options.answer == "-":
        raise ValueError("only one of the two files can be standard input")
    problem = _read(options).problem
    with located(options.answer):
        source = Source(options.answer)
        answer = load(source) if source.head.lstrip().startswith("{") else None
        if answer is None:
            solutions = [dimacs.parse_answer(source, problem)]
        elif isinstance(answer.get("steps"), list) and "version" in answer:
            solutions = []
        else:
            solutions = _saved_solutions(answer, problem)
    if not solutions:
        crc.check_proof(problem, answer)
        print("the proof holds: there is no solution")
        return True
    for solution in solutions:
        crc.check_solution(problem, solution)
    print("the solution holds" if len(solutions) == 1 else f"all {len(solutions)} solutions hold")
    return True


def _saved_solutions(answer: dict[str, Value], problem: Problem) -> list[Solution]:
    names = names_by_text(problem)
    saved = [answer]
    if "solution" in answer and ("satisfiable" in answer or "solution" not in names):
        saved = [answer["solution"], *answer.get("solutions", [])[1:]]
        if answer.get("solutions", saved)[:1] != saved[:1]:
            saved += answer["solutions"][:1]
    if not all(isinstance(solution, dict) for solution in saved):
        raise ValueError('it holds no solution; to check "unsatisfiable", save explain --json')
    return [{names.get(key, key): decode(value) for key, value in each.items()} for each in saved]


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
