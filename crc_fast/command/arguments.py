"""The crc-csp command: its arguments, and what becomes of each error."""

from __future__ import annotations

import argparse
import gc
import io
import os
import re
import sys
from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import NoReturn

from crc_ref.model import CheckError, LimitError, TimeLimitError
from crc_ref.model.values import escaped

SUCCESS, NO, BAD_INPUT, LIMIT = range(4)
_INTERNAL_ERROR, _INTERRUPTED, _PIPE_CLOSED = 70, 130, 141
_READ = ["json", "xcsp3", "dimacs", "sch", "sm", "rcp", "csv"]


def run() -> NoReturn:
    # Collecting Numba's many objects, on the way in and out, would outlast a small solve.
    gc.disable()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    status = main()
    with suppress(OSError):
        sys.stdout.flush()
        sys.stderr.flush()
    os._exit(status)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    try:
        from crc_fast.command import commands  # noqa: PLC0415 - --help stays quick

        succeeded = commands.carry_out(options)
        sys.stdout.flush()
    except BrokenPipeError:
        return _PIPE_CLOSED
    except KeyboardInterrupt:
        return _fail("interrupted", _INTERRUPTED)
    except CheckError as error:
        return _fail(f"the check failed: {error}", NO)
    except (LimitError, TimeLimitError, MemoryError) as error:
        return _fail(str(error) or "out of memory", LIMIT)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else error, BAD_INPUT)
    except (ValueError, ModuleNotFoundError) as error:
        return _fail(error, BAD_INPUT)
    except Exception as error:
        return _fail(f"internal error, please report it: {error!r}", _INTERNAL_ERROR)
    return SUCCESS if succeeded else NO


def _fail(message: object, status: int) -> int:
    print(f"crc-csp: {escaped(message)}", file=sys.stderr)
    return status


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number, at least 1, not {text!r}")
    return int(text)


def _number(text: str) -> object:
    """Or the text itself, which may be a date."""
    if re.fullmatch(r"\s*[-+]?[\d_]+\s*", text):
        return int(text)
    if re.fullmatch(r"-?\d*\.\d+", text):
        return float(text) if len(text) <= 15 else Decimal(text)
    return Fraction(text) if re.fullmatch(r"\d+/[1-9]\d*", text) else text


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="crc-csp",
        description="Solve time lags, two-variable inequalities, 2-SAT and convex tables.",
        epilog="Exit status: 0 satisfiable or done, 1 unsatisfiable or a failed check, "
        "2 bad input, 3 a limit was reached.",
    )
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(
        name: str, summary: str, reads: bool = True, answers: bool = False
    ) -> argparse.ArgumentParser:
        sub = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if reads:
            sub.add_argument("file", help="JSON, XCSP3, DIMACS, CSV, .sch, .sm or .rcp; - is stdin")
            sub.add_argument("--format", choices=_READ, help="default: by extension or content")
            sub.add_argument("--encoding", help="default: as marked, else UTF-8 or Windows-1252")
            sub.add_argument(
                "--horizon", type=_number, help="for schedules and CSV: the latest time"
            )
            sub.add_argument("--step", type=_number, help="for a CSV file of lags, as in 0.1")
            tasks = sub.add_argument_group("for a task list")
            tasks.add_argument(
                "--start", metavar="DATE", help="the first day; answers are then dates"
            )
            tasks.add_argument("--week", metavar="DAYS", help="the working days; default: Mon-Fri")
            tasks.add_argument(
                "--holidays",
                action="append",
                metavar="DATES",
                help="as in 2027-03-26,2027-12-24..2027-12-31",
            )
            tasks.add_argument("--hours", help="the working hours; default: 8-12,13-17")
        if answers:
            style = sub.add_mutually_exclusive_group()
            style.add_argument("--json", action="store_true", help="print one JSON object")
            if name not in ("explain", "info"):
                style.add_argument("--csv", action="store_true", help="print for a spreadsheet")
            sub.add_argument("--time-limit", type=float, metavar="SECONDS", help="reading included")
        return sub

    solve = command("solve", "print a solution, or the constraints that conflict", answers=True)
    solve.add_argument("--all", action="store_true", help="print every solution")
    solve.add_argument("--limit", type=_count, metavar="N", help="print at most N solutions")
    solve.add_argument(
        "--method",
        choices=["auto", "propagation", "elimination", "paper", "cpsat"],
        default="auto",
        help="cpsat searches, and takes what is not CRC",
    )
    solve.add_argument(
        "--dimacs", action="store_true", help='print "s" and "v" lines, as SAT solvers do'
    )
    command("values", "print the values that each variable has in some solution", answers=True)
    command("bounds", "print each variable's least and greatest value, or slack", answers=True)
    distances = command("distances", "print how far apart each two variables can be", answers=True)
    distances.add_argument(
        "--among", action="append", metavar="NAME", help="repeat, or use commas; default: all"
    )
    correction = command("correction", "print what to give up, to have a solution", answers=True)
    correction.add_argument(
        "--optional",
        action="append",
        metavar="NAME",
        help="a constraint that may go, the dearest first; * stands for any text; default: all",
    )
    correction.add_argument(
        "--keep", action="append", metavar="NAME", help="a constraint that must stay"
    )
    explain = command("explain", "prove that there is no solution, or no better one", answers=True)
    verify = command("verify", "check a saved solution or proof against its problem")
    verify.add_argument("answer", help="what solve or explain printed with --json or --dimacs")
    for sub in (solve, explain, verify):
        goal = sub.add_mutually_exclusive_group()
        for sense in ("--minimize", "--maximize"):
            advice = "a name, or as in 'end - start'; repeat in order of priority"
            goal.add_argument(sense, action="append", metavar="GOAL", help=advice)
    generate = command("generate", "write a random problem, as in the paper", reads=False)
    for name, meaning in (("n", "variables"), ("d", "values for each"), ("e", "constraints")):
        generate.add_argument(name, type=int, help=f"the number of {meaning}")
    generate.add_argument("looseness", type=float, help="the share of pairs allowed, from 0 to 1")
    generate.add_argument("--seed", type=int, default=0)
    generate.add_argument("--planted", action="store_true", help="hide a solution in it")
    generate.add_argument("-o", "--output", default="-", help="default: standard output")
    convert = command("convert", "write a problem in another format")
    convert.add_argument("output", help="the file to write; - is standard output")
    for writer in (generate, convert):
        writer.add_argument("--to", choices=_READ[:3], help="default: by extension, else json")
    command("info", "print size, CRC or not, elimination degree and memory needed", answers=True)
    plot = command(
        "plot", "draw the constraint graph or a Gantt chart, feasible values, or a constraint"
    )
    plot.add_argument("-o", "--output", required=True, help="a .png, .svg or .pdf file")
    picture = plot.add_mutually_exclusive_group()
    picture.add_argument("--values", action="store_true", help="each variable's feasible values")
    picture.add_argument("--constraint", metavar="NAME", help="that constraint's matrix")
    return parser
