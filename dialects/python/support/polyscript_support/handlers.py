"""The handlers of languages in which an error jumps to a label."""

from __future__ import annotations

from .errors import CarrierLoss, Escape, ScriptError, Trigger, errors

# All that a handler can be chosen for. Running out of memory counts as error 1.
EVENTS = ScriptError, Escape, Trigger, CarrierLoss, MemoryError, RecursionError


class Handlers:
    """Which handler one call of a procedure has chosen for each kind of event."""

    def __init__(self) -> None:
        self._chosen: dict[type[Exception], tuple[str, bool, bool]] = {}
        self._to_resume = 0

    def on(
        self, kind: type[Exception], name: str, once: bool = False, clear: bool = False
    ) -> None:
        """With `clear`, the error is forgotten and there is nothing to resume."""
        self._chosen[kind] = name, once, clear
        errors.handled.add(kind)

    def off(self, kind: type[Exception]) -> None:
        self._chosen.pop(kind, None)
        errors.handled.discard(kind)

    def enter(self, event: Exception) -> str:
        """Returns the name of the event's handler, or raises the event again."""
        if isinstance(event, (MemoryError, RecursionError)):
            event = ScriptError(1, "out of memory")
        if type(event) not in self._chosen:
            raise event
        name, once, clear = self._chosen[type(event)]
        if once:
            self.off(type(event))
            self._to_resume = 0
        if clear:
            errors.clear()
        else:
            self._to_resume += 1
            if isinstance(event, ScriptError):
                errors.note(event)
        return name

    def resume(self) -> None:
        if not self._to_resume:
            raise ScriptError(30, "there is nothing to resume")
        self._to_resume -= 1
        errors.clear()
