"""The handlers of languages in which an error jumps to a label."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from .errors import CarrierLoss, Escape, ScriptError, Trigger, errors

# All that a handler can be chosen for. Running out of memory counts as error 1.
EVENTS = ScriptError, Escape, Trigger, CarrierLoss, MemoryError, RecursionError


class Handlers:
    """Which handler one call of a procedure has chosen for each kind of event."""

    def __init__(self) -> None:
        self._chosen: dict[type[Exception], tuple[Any, bool, bool]] = {}
        self._to_resume = 0

    def on(
        self,
        kind: type[Exception],
        handler: Any,
        once: bool = False,
        clear: bool = False,
    ) -> None:
        """The handler is a function or a name. With `clear`, the error is forgotten."""
        self._chosen[kind] = handler, once, clear
        errors.handled |= {kind}

    def off(self, kind: type[Exception]) -> None:
        self._chosen.pop(kind, None)
        errors.handled -= {kind}

    def enter(self, event: Exception) -> Any:
        """Returns the event's handler, or raises the event again."""
        if isinstance(event, (MemoryError, RecursionError)):
            event = ScriptError(1, "out of memory")
        if type(event) not in self._chosen:
            raise event
        handler, once, clear = self._chosen[type(event)]
        if once:
            self.off(type(event))
            self._to_resume = 0
        if clear:
            errors.clear()
        else:
            self._to_resume += 1
            if isinstance(event, ScriptError):
                errors.note(event)
        return handler

    @contextlib.contextmanager
    def guard(self, afterwards: Callable[[], object] = lambda: None) -> Iterator[None]:
        """An event in the `with` block calls its handler, and ends the block."""
        try:
            yield
        except EVENTS as event:
            self.enter(event)()
            afterwards()

    def attempts(self) -> Iterator[contextlib.AbstractContextManager[None]]:
        """Guards for a block, one after another, until no event interrupts it."""
        due = [True]
        while due and due.pop():
            yield self.guard(lambda: due.append(True))

    def resume(self) -> None:
        if not self._to_resume:
            raise ScriptError(30, "there is nothing to resume")
        self._to_resume -= 1
        errors.clear()
