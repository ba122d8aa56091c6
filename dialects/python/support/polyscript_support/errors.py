"""Errors, warnings, and the events that interrupt a script."""

from __future__ import annotations

import functools
import sys
from typing import NoReturn


class ScriptError(Exception):
    """An error that a script may catch, and knows by its number."""

    def __init__(self, code: int, message: str = "") -> None:
        super().__init__(message or f"the script raised error {code}")
        self.code = code


class Stopped(Exception):
    """The end of the run, whatever the script handles."""


class Escape(Exception):
    """The Escape key was pressed."""


class Trigger(Exception):
    """The text of a trigger has arrived."""


class CarrierLoss(Exception):
    """The call has ended."""


class Errors:
    """The error that is being handled, and the events that have a handler."""

    number = 0
    message = ""
    handled: frozenset[type[Exception]] = frozenset()

    def note(self, error: ScriptError) -> None:
        self.number, self.message = error.code, str(error).partition("\n")[0]

    def clear(self) -> None:
        self.number, self.message = 0, ""


errors = Errors()


@functools.cache
def warn(message: str) -> None:
    """Shows a warning, once."""
    sys.stdout.flush()
    print(f"warning: {message}", file=sys.stderr)


def untranslated(what: str) -> NoReturn:
    """Stands where `translate --partial` left a hole."""
    raise Stopped(f"not translated: {what}")
