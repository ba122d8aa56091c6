"""The keys that have been typed or piped in, and not read yet."""

from __future__ import annotations

import re

from .screen import screen
from .system import system

_ALT_KEYS = (
    (16, "qwertyuiop"),
    (30, "asdfghjkl"),
    (44, "zxcvbnm"),
    (120, "1234567890-="),
)
_FUNCTION_KEYS = [*"PQRS", "15", "17", "18", "19", "20", "21", "11", "12", "13", "14"]
_NAMED_KEYS = dict(zip("ABCDHF123456", b"HPMKGOGRSOIQ"))


class Keyboard:
    unread = ""
    pressed = ""  # Keys that the script pressed itself.
    closed = False
    held = False  # Keys are kept for the script, even while it is not reading.
    _after_return = False

    @property
    def ended(self) -> bool:
        if self.pressed:
            return False
        return self.closed and not self.unread

    def fill(self) -> None:
        keys = system.read_keys()
        self.unread += keys
        self.closed = not keys

    def is_escape(self, key: str) -> bool:
        """Whether the key is Escape itself, and not the start of a named key."""
        return key == "\x1b" and not (system.has_keyboard and self.unread)

    def spell_as_pc(self) -> None:
        """Turns a named key, or one with Alt, into a zero and its scan code."""
        pattern = r"\x1b(?:[\[O](\d*)(?:;(\d))?([A-DFHP-S~])|([\w=-]))"
        found = re.match(pattern, self.unread)
        if not found or self.pressed or system.code_page != "cp437":
            return
        number, modifiers, last, letter = found.groups("")
        name = number if last == "~" else last
        letter = letter.lower() or "?"
        codes = [at + row.find(letter) for at, row in _ALT_KEYS if letter in row]
        if name in _FUNCTION_KEYS:
            first = {"2": 84, "5": 94, "3": 104}.get(modifiers, 59)
            codes = [first + _FUNCTION_KEYS.index(name) % 10]
        elif name in _NAMED_KEYS:
            codes = [_NAMED_KEYS[name]]
        if codes:
            self.unread, self.pressed = self.unread[found.end() :], "\0" + chr(codes[0])

    def pop(self) -> str:
        """The next key in the script's code page, or nothing. Any line end is Enter."""
        if self.pressed:
            key, self.pressed = self.pressed[0], self.pressed[1:]
            return key
        key, length = self.unread[:1], 1
        if key > "\x7f" and screen.characters != "utf-8":
            character = self.unread[:4].encode("latin-1").decode(errors="replace")[0]
            if character != "\ufffd":
                key = character.encode(screen.characters, "replace").decode("latin-1")
                length = len(character.encode())
        self.unread = self.unread[length:]
        if key:
            after_return, self._after_return = self._after_return, key == "\r"
            if key == "\n":
                return self.pop() if after_return and not system.has_keyboard else "\r"
        return key


keyboard = Keyboard()
