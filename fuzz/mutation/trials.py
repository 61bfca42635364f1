"""Tests that are collected once, and then run in forked processes, each with a mutant of its own.

General mutation tools skip decorated functions, or start Python afresh for each mutant.
"""

import os
import resource
import signal
from collections import Counter, defaultdict
from itertools import takewhile
from multiprocessing import get_context
from multiprocessing.connection import wait
from pathlib import Path
from time import perf_counter
from typing import NamedTuple

import coverage

from fuzz.mutation.mutants import ROOT, plant

MEMORY = 6 * 2**30
# Seconds of tests, after which a mutant counts as a survivor.
PATIENCE = 100


class Reach(NamedTuple):
    """What a run with no mutant showed."""

    seconds: dict  # by test
    tests: dict  # by (path, line)


def forked(work, tasks, jobs):
    """Each task with the last thing that `work(task)` gave before it ended or died."""
    running = {}
    try:
        yield from _outcomes(work, iter(tasks), jobs, running)
    finally:
        # If the caller stops early, these would block on their pipes, and Python would not exit.
        for _, process in running.values():
            process.kill()
            process.join()


def _outcomes(work, tasks, jobs, running):
    latest = {}
    while True:
        while len(running) < jobs and (task := next(tasks, None)) is not None:
            ours, theirs = get_context("fork").Pipe(duplex=False)
            process = get_context("fork").Process(target=_serve, args=(work, task, theirs))
            process.start()
            theirs.close()
            running[ours] = task, process
        if not running:
            return
        for pipe in wait(running):
            try:
                latest[pipe] = pipe.recv()
            except EOFError:
                task, process = running.pop(pipe)
                process.join()
                if pipe not in latest:
                    raise RuntimeError(f"no test could be run for {task}") from None
                yield task, latest.pop(pipe)


def _serve(work, task, pipe):
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    for stream in (1, 2):
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream)
    for message in work(task):
        pipe.send(message)


def passes(item):
    failed_before = item.session.testsfailed
    item.ihook.pytest_runtest_protocol(item=item, nextitem=None)
    return item.session.testsfailed == failed_before


def reach_of(items, jobs):
    def record(share):
        tracer, seconds, failed = coverage.Coverage(data_file=None, branch=False), {}, []
        tracer.start()
        for item in share:
            tracer.switch_context(item.nodeid)
            started = perf_counter()
            failed += [] if passes(item) else [item.nodeid]
            seconds[item.nodeid] = perf_counter() - started
        tracer.stop()
        data = tracer.get_data()
        yield failed, seconds, {f: data.contexts_by_lineno(f) for f in data.measured_files()}

    reach = Reach({}, defaultdict(list))
    shares = [items[k :: 4 * jobs] for k in range(4 * jobs)]
    for _, (failed, seconds, files) in forked(record, shares, jobs):
        if failed:
            raise RuntimeError(f"these fail with no mutant at all: {failed}")
        reach.seconds.update(seconds)
        for file, lines in files.items():
            for line, tests in lines.items():
                reach.tests[Path(file).relative_to(ROOT).as_posix(), line] += filter(None, tests)
    return reach


class Trials:
    def __init__(self, items, reach, jobs):
        self.items, self.reach, self.jobs = {item.nodeid: item for item in items}, reach, jobs
        self.kills = Counter()

    def killers(self, mutants):
        """Each mutant with the first test that fails, crashes or hangs, or with None."""
        for mutant, test in forked(self._face, mutants, self.jobs):
            self.kills.update([test, (test, mutant.path), (test, mutant.path, mutant.function)])
            yield mutant, test

    def unreliable(self, tests):
        """Those that fail by themselves with no mutant, and whose kills so mean nothing."""
        runs = forked(self._run, ([test] for test in tests), self.jobs)
        return [test for _, test in runs if test]

    def tests_for(self, mutant):
        """All that reach its line. The order only saves time: quick ones and past killers first."""

        def cost(test):
            near = (
                self.kills[test, mutant.path] + 9 * self.kills[test, mutant.path, mutant.function]
            )
            return (self.reach.seconds[test] + 0.02) / (1 + self.kills[test] + 30 * near)

        return sorted(self.reach.tests.get((mutant.path, mutant.line), []), key=cost)

    def _face(self, mutant):
        plant(mutant)
        return self._run(self.tests_for(mutant))

    def _run(self, tests):
        deadline = perf_counter() + PATIENCE
        for test in takewhile(lambda _: perf_counter() < deadline, tests):
            yield test
            signal.alarm(int(5 + 2 * self.reach.seconds[test]))
            if not passes(self.items[test]):
                return
        yield None
