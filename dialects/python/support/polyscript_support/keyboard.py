"""The keys that have been typed or piped in, and not read yet."""

from __future__ import annotations

from .screen import screen
from .system import system


class Keyboard:
    def __init__(self) -> None:
        self.unread = ""
        self.pressed = ""  # Keys that the script pressed itself.
        self.closed = False
        self.held = False  # Keys are kept for the script, even while it is not reading.
        self._after_return = False

    @property
    def ended(self) -> bool:
        return self.closed and not self.unread and not self.pressed

    def fill(self) -> None:
        keys = system.read_keys()
        self.unread += keys
        self.closed = not keys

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
