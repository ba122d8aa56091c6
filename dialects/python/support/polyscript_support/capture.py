"""The recording of what arrives: in memory, or in a file while one is open."""

from __future__ import annotations

import re
from typing import BinaryIO

from .screen import ESCAPE_SEQUENCE, UNFINISHED_SEQUENCE

_MOST_CAPTURED = 2 << 20


def as_shown(text: str) -> str:
    """Without escape sequences, and with backspaces applied."""
    unseen = rf"{ESCAPE_SEQUENCE}|[\0\a\x0e\x0f\x7f]"
    first, *rest = re.sub(unseen, "", text).split("\b")
    for part in rest:
        first = (first if first.endswith(("\r", "\n")) else first[:-1]) + part
    return first


class Capture:
    # Any of recording, host_control, filtered, scrollback and raw_scrollback.
    switches = frozenset({"scrollback"})
    overflow = ""  # The file that takes a recording when memory is full.
    history = ""
    _text = ""
    _unsettled = ""  # The last line of filtered text, which may yet change.
    _file: BinaryIO | None = None
    _host_records = False

    def set(self, switch: str, on: bool) -> None:
        self.settle()
        self.switches = self.switches | {switch} if on else self.switches - {switch}
        self._host_records &= switch != "recording"

    def is_on(self, switch: str) -> bool:
        return switch in self.switches

    def open(self, path: str, append: bool) -> bool:
        self.close()
        try:
            mode = "ab" if append else "wb"
            self._file = open(path.encode("latin-1"), mode, 0)  # type: ignore[assignment]  # noqa: SIM115
        except (OSError, ValueError):
            return False
        return True

    def close(self) -> None:
        self.settle()
        if self._file:
            self._file.close()
        self._file = None

    def text(self) -> str:
        return self._text if self._file else self._text + as_shown(self._unsettled)

    def size(self) -> int:
        return len(self.text())

    def replace(self, text: str = "") -> None:
        self.settle()
        self._text = text

    def record(self, text: str) -> None:
        """Adds text, even while the recording is off."""
        self.settle()
        self._store(text)

    def settle(self) -> None:
        text, self._unsettled = self._unsettled, ""
        self._store(as_shown(re.sub(UNFINISHED_SEQUENCE, "", text)))

    def scrollback(self) -> str:
        return self.history if self.is_on("raw_scrollback") else as_shown(self.history)

    def arrive(self, text: str) -> None:
        # With capture.history:
        if self.is_on("scrollback"):
            self.history = (self.history + text)[-65536:]
        if self.is_on("recording"):
            self._hear(text)
        elif self.is_on("host_control"):
            for part in re.split("([\x12\x14])", text):
                if part in ("\x12", "\x14"):
                    self._host_records = part == "\x12"
                elif self._host_records:
                    self._hear(part)

    def _hear(self, text: str) -> None:
        if not self.is_on("filtered"):
            self.record(text)
            return
        text = self._unsettled + text
        end = max(text.rfind("\r") + 1, text.rfind("\n") + 1, len(text) - 4096)
        self._unsettled = text[end:]
        self._store(as_shown(text[:end]))

    def _store(self, text: str) -> None:
        if self._file:
            self._file.write(text.encode("latin-1"))
            return
        self._text += text
        if self.overflow and len(self._text) > _MOST_CAPTURED:
            with open(self.overflow.encode("latin-1"), "ab") as file:
                file.write(self._text.encode("latin-1"))
            self._text = ""
        if len(self._text) > _MOST_CAPTURED:
            self._text = self._text[-_MOST_CAPTURED // 2 :]


capture = Capture()
