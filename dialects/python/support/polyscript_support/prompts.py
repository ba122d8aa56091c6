"""Questions for the person at the keyboard."""

from __future__ import annotations

import re
import sys

from .keyboard import keyboard
from .link import link
from .screen import screen
from .settings import settings
from .system import lower, system
from .terminal import COMPLETE, term


class Prompts:
    _typed = ""
    _has_polled = False

    def read_line(
        self,
        timeout: float = 0,
        limit: int = 0,
        hidden: bool = False,
        discard: bool = False,
    ) -> str:
        """Reads up to Enter. With `discard`, waits miss what the host said meanwhile."""

        def attempt() -> bool:
            self._let_arrive(discard)
            return self._edit(limit, hidden)

        self._typed = ""
        wanted = "a line from the keyboard"
        term.until(attempt, max(timeout, 0), wanted, line=False, keys=True)
        return self._typed

    def read_key(self, timeout: float = 0, discard: bool = False) -> str:
        def attempt() -> str:
            self._let_arrive(discard)
            return link.next_key()

        return term.until_text(attempt, timeout, "a key", line=False, keys=True)

    def poll_key(self) -> str:
        keyboard.held = True
        # Keys in a pipe count as typed ahead, so its writer gets time to start.
        is_first = not (self._has_polled or system.has_keyboard or keyboard.unread)
        if is_first and system.sleep(system.elapsed() + 0.3, [], True):
            keyboard.fill()
        self._has_polled = True
        keyboard.spell_as_pc()
        key = link.next_key()
        if not key:
            term.poll(keys=True)
            keyboard.spell_as_pc()
            key = link.next_key()
        if key:
            link.idle_polls = 0
        else:
            term.give_up_polling("a key", line=False)
        return key

    def either_line(self, timeout: float = 0, limit: int = 0) -> str:
        """Reads a line from the keyboard or the host, whichever speaks."""
        hears_keys, was_typed = not settings.key_lock, False

        def attempt() -> bool:
            nonlocal was_typed
            for byte in iter(term.take_byte, ""):
                if byte in "\b\x7f":
                    self._typed = self._typed[:-1]
                elif byte != "\r":
                    self._typed += byte
                if byte == "\r" or 0 < limit <= len(self._typed):
                    return True
            was_typed |= bool(keyboard.unread or keyboard.pressed)
            is_done = hears_keys and was_typed and self._edit(limit, hidden=False)
            if is_done and settings.remote_echo:
                term.send_direct(self._typed + "\r")
            return is_done

        self._typed = ""
        term.until(attempt, max(timeout, 0), "a line of text", keys=hears_keys)
        return self._typed

    def either_key(self, timeout: float = 0) -> str:
        hears_keys = not settings.key_lock

        def attempt() -> str:
            return term.take_byte() or (link.next_key() if hears_keys else "")

        return term.until_text(attempt, timeout, "a character", keys=hears_keys)

    def press(self, keys: str) -> None:
        """Acts as if these keys were typed."""
        if link.has_line and not keyboard.held and not settings.key_lock:
            term.send(keys)
        else:
            keyboard.pressed += keys

    def release(self) -> None:
        """Lets keys go to the host again."""
        keyboard.held, keyboard.pressed = False, ""
        if system.has_keyboard:
            keyboard.unread = ""

    def alarm(self, message: str, timeout: float = 0) -> bool:
        """Shows a message until Enter (true), or Escape or the timeout."""

        def attempt() -> str:
            self._let_arrive(discard=False)
            answers = (key for key in iter(keyboard.pop, "") if key in "\r\x1b")
            return next(answers, "\x1b" if keyboard.closed else "")

        screen.notice("\a" + message.replace("\n", "\r\n"))
        return term.until_text(attempt, timeout, "Enter", line=False, keys=True) == "\r"

    def ask(self, question: str, *buttons: str, timeout: float = 0) -> int:
        """Returns which button was chosen, from 1. A `^` marks the default."""
        default = next((n for n, it in enumerate(buttons, 1) if it.startswith("^")), 0)
        names = [_worded(button.removeprefix("^")) for button in buttons]
        choices = [
            f"[{number}] {name}" + (" (default)" if number == default else "")
            for number, name in enumerate(names, 1)
        ]
        names = [lower(name) for name in names]
        initials = [name[:1] for name in names]
        distinct = (n for n, it in enumerate(initials, 1) if initials.count(it) == 1)
        at_timeout = default or next(distinct, 0)
        screen.notice(_worded(question))
        while True:
            screen.print("  ".join(choices) + ": ")
            typed = lower(self.read_line(timeout if at_timeout else 0, 256).strip())
            if term.ending != COMPLETE:
                screen.print_line()
                return at_timeout or 1
            begun = [n for n, name in enumerate(names, 1) if name.startswith(typed)]
            if default and not typed:
                return default
            if typed.isdecimal() and 1 <= int(typed) <= len(names):
                return int(typed)
            if typed in names or len(begun) == 1:
                return names.index(typed) + 1 if typed in names else begun[0]

    def _let_arrive(self, discard: bool) -> None:
        """An answer from a pipe takes no time, so nothing arrives during it."""
        if system.has_keyboard:
            link.let_all_arrive(discard)

    def _edit(self, limit: int, hidden: bool) -> bool:
        """Adds the keys that have been typed, and says whether the line is whole."""
        while (key := link.next_key()) != "\r":
            shown = ""
            if not key and keyboard.ended and self._typed:
                break
            if not key:
                return False
            if system.has_keyboard and key in "\b\x7f\x15":
                count = len(self._typed) if key == "\x15" else len(self._typed[-1:])
                self._typed = self._typed[: len(self._typed) - count]
                shown = "\b \b" * count
            elif system.has_keyboard and key == "\x04" and not self._typed:
                keyboard.closed = True
            elif limit <= 0 or len(self._typed) < limit:
                self._typed, shown = self._typed + key, key
            if not hidden:
                screen.print(shown)
        screen.print_line()
        return True


def _worded(text: str) -> str:
    """`#0` to `#6` stand for the usual words."""
    usual = ["OK", "Cancel", "Yes", "No", "Try Again", "Quit", "Continue"]
    meanings = {"##": "#", "**": "*", **{f"#{n}": it for n, it in enumerate(usual)}}
    return re.sub(r"#[0-6#]|\*[0-9*]", lambda it: meanings.get(it[0], ""), text)


user = Prompts()


def read_input(count: int | None = None) -> str:
    """So many bytes of standard input, or else a line with its line feed."""
    while True:
        end = keyboard.unread.find("\n") + 1 if count is None else max(count, 0)
        if (
            (count is not None and count <= 0)
            or 0 < end <= len(keyboard.unread)
            or keyboard.closed
        ):
            break
        system.release_keyboard()
        sys.stdout.flush()
        keyboard.fill()
    end = end if end or count is not None else len(keyboard.unread)
    text, keyboard.unread = keyboard.unread[:end], keyboard.unread[end:]
    return text
