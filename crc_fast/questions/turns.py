"""One call at a time on a Ledger, each of which happens whole or not at all."""

from __future__ import annotations

import copy
from collections.abc import Callable
from threading import RLock
from typing import TypeVar

from crc_fast.questions.ledger import Frame, Ledger
from crc_fast.runtime import Watch
from crc_ref.model import CRCError
from crc_ref.model.values import Value

Answer = TypeVar("Answer")

_SECONDS_BETWEEN_LOOKS = 0.02


class Turns:
    """Undoing is left to the start of the next call, so that nothing can cut it short unseen."""

    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.frames = ledger, list[Frame]()
        # What to restore before the next call, and what to if this one succeeds.
        self._due: Frame | None = None
        self._passing: Frame | None = None
        # False from the start of a piece of work until it ends, or stops where it meant to.
        self._is_whole = True
        self._lock, self._is_busy = RLock(), False

    def take(self, watch: Watch, work: Callable[..., Answer], *arguments: Value) -> Answer:
        """What `work` does to the ledger stays, unless it raises or calls `for_this_turn`."""
        while not self._lock.acquire(timeout=_SECONDS_BETWEEN_LOOKS):
            watch.check()
        was_busy = self._is_busy
        try:
            if was_busy:
                raise RuntimeError("a Solver cannot be called from within one of its own calls")
            self._is_busy = True
            return self._carry_out(watch, work, arguments)
        finally:
            self._is_busy = was_busy
            self._lock.release()

    def for_this_turn(self) -> None:
        """What follows will be undone."""
        self._due = self._passing = self.ledger.frame()

    def push(self, watch: Watch) -> None:
        self.ledger.prepare_for_trials(watch)
        self.frames.append(self.ledger.frame())

    def pop(self) -> None:
        with self._lock:
            if not self.frames:
                raise ValueError("there is no push for this pop to match")
            self._due = self.frames[-1]
            del self.frames[-1]

    def _carry_out(
        self, watch: Watch, work: Callable[..., Answer], arguments: tuple[Value, ...]
    ) -> Answer:
        ledger, was_whole = self.ledger, self._is_whole
        if watch.is_limited:
            watch.check()
        self._is_whole = False
        if self._due:
            ledger.restore(self._due, was_whole)
        self._due = self._passing = None
        ledger.wake(watch)
        self._due = ledger.frame()
        try:
            answer = work(*arguments)
        except (CRCError, ValueError, TypeError):
            self._is_whole = True
            raise
        self._due, self._is_whole = self._passing, True
        if not (self.frames or self._due):
            ledger.commit()
        return answer

    def __getstate__(self) -> dict[str, Value]:
        """A copy, since another thread may go on while this is being written out."""
        with self._lock:
            shared = [self.ledger.store, *self.ledger.constraints_held_anywhere()]
            return copy.deepcopy(vars(self) | {"_lock": None}, {id(each): each for each in shared})

    def __setstate__(self, state: dict[str, Value]) -> None:
        vars(self).update(state, _lock=RLock())
