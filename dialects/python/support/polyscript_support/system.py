"""The clock, chance, and standard input and output."""

from __future__ import annotations

import atexit
import os
import random
import select
import sys
import termios
import time
import tty
from typing import Any


class System:
    has_keyboard = os.isatty(0)
    has_screen = os.isatty(1)
    code_page = ""
    arguments: tuple[str, ...] = ()
    _began = time.monotonic()
    _key_mode: list[Any] | None = None

    def elapsed(self) -> float:
        return time.monotonic() - self._began

    def now(self) -> float:
        return time.time()

    def random(self, most: int) -> int:
        """A number from 1 to `most`."""
        return random.randint(1, max(most, 1))

    def sleep(self, until: float | None, sources: list[int], keys: bool) -> bool:
        """Ends at a time or when there is input, and says whether keys have come."""
        sys.stdout.flush()
        if keys and self.has_keyboard and self._key_mode is None:
            self._key_mode = termios.tcgetattr(0)
            tty.setcbreak(0, termios.TCSANOW)
            atexit.register(self.release_keyboard)
        seconds = None if until is None else min(max(until - self.elapsed(), 0), 3600)
        return 0 in select.select(sources + [0] * keys, [], [], seconds)[0]

    def read_keys(self) -> str:
        """Empty at the end of the input."""
        return os.read(0, 65536).decode("latin-1")

    def release_keyboard(self) -> None:
        """Lets the user's terminal edit and echo lines again."""
        if self._key_mode is not None:
            termios.tcsetattr(0, termios.TCSANOW, self._key_mode)
            self._key_mode = None


system = System()


def write(text: str) -> None:
    """Writes bytes to standard output as they are."""
    sys.stdout.buffer.write(text.encode("latin-1"))
    if system.has_screen:
        sys.stdout.flush()


def encoded(text: str) -> str:
    """The bytes for a text, in the script's code page."""
    return text.encode(system.code_page, "replace").decode("latin-1")


def lower(text: str) -> str:
    """Unlike `str.lower`, it leaves the bytes above 127 alone."""
    return text.encode("latin-1").lower().decode("latin-1")


def upper(text: str) -> str:
    return text.encode("latin-1").upper().decode("latin-1")
