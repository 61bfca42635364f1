"""The Python side of long work: time limits and progress, between one kernel call and the next."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeAlias

from crc_ref.model import TimeLimitError

Progress: TypeAlias = Callable[[float], object]

# About how many steps a kernel takes before it returns, so that Ctrl-C gets its turn.
QUOTA = 1 << 21

_LISTENER: ContextVar[Progress | None] = ContextVar("progress", default=None)


@contextmanager
def reporting_to(progress: Progress) -> Iterator[None]:
    """Hear of the progress of every question asked meanwhile, also those with no such argument."""
    token = _LISTENER.set(progress)
    try:
        yield
    finally:
        _LISTENER.reset(token)


class Watch:
    def __init__(self, time_limit: float | None = None, progress: Progress | None = None) -> None:
        if time_limit is not None and not time_limit >= 0:
            raise ValueError(f"time_limit is a number of seconds, at least 0, not {time_limit}")
        if progress is not None and not callable(progress):
            raise TypeError(f"progress must be a function of the share done, not {progress!r}")
        self._time_limit = math.inf if time_limit is None else time_limit
        self._progress = _LISTENER.get() if progress is None else progress
        self._started = time.perf_counter()
        self._done = 0.0

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    def check(self, done: float = 0.0) -> None:
        """Call before each stretch of work, with the share of the whole that is `done`."""
        if self.elapsed >= self._time_limit:
            raise TimeLimitError(f"no answer within the time limit of {self._time_limit} s")
        self.report(done)

    def report(self, done: float) -> None:
        if self._progress is not None:
            self._done = max(self._done, float(done))
            self._progress(self._done)
