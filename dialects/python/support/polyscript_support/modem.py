"""The phone book, and a Hayes modem in software that reaches the lines in it."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path

from .errors import warn
from .lines import Line, open_line
from .settings import settings
from .system import encoded, system

_FON_RECORD = (
    r"(?P<name>.{30})(?P<password>.{15}).(?P<script>.{8}).(?P<log>.{8}).(?P<number>.{20})"
    r".(?P<port_settings>.{9})..(?P<calls>.{5})..(?P<last_call>.{8}).{19}\n"
)
_STRING = r""" "(?:\\.|[^"\\\n])*" | '[^'\n]*' """
_TOML_PIECE = rf"""(?x) [\s,\]}}]+ | \#.* | \[\[?\s*(\w+) | ({{)
    | (?:entry|secrets) \s*=\s* \[ (?:\s*,?\s*(?:{_STRING}))*
    | ([\w-]+|{_STRING}) \s*=\s* ({_STRING}|-?\d+) | (.)"""


def toml_pairs(text: str) -> Iterator[tuple[str, str]]:
    """Each key with its text or number. A table begins with no key and its name.

    Python 3.9 has no reader for TOML, and phone books and settings use little of it.
    """

    def plain(word: str) -> str:
        escaped = word[1:-1].encode("latin-1", "backslashreplace")
        return escaped.decode("unicode_escape") if word[0] == '"' else word.strip("'")

    for piece in re.finditer(_TOML_PIECE, text):
        table, brace, key, value, stray = piece.groups()
        if stray:
            number = text.count("\n", 0, piece.start()) + 1
            raise ValueError(f'line {number} should be like `key = "value"`')
        if key or table or brace:
            yield (plain(key), plain(value)) if key else ("", table or "entry")


class PhoneBook:
    """Entries count from 1, and 0 is none."""

    entries: tuple[dict[str, str], ...] = ()
    current = 0
    calls = 0  # How many calls the software modem has put through.

    def load(self, path: str, is_trusted: bool = True) -> None:
        """Reads a `.FON` file or TOML."""
        data = Path(path).read_bytes()
        if re.fullmatch(rb"(.{130}\n)+\x1a?", data):
            records = re.finditer(_FON_RECORD, data.decode("latin-1"))
            fields = (record.groupdict().items() for record in records)
            self.entries = tuple({k: v.strip() for k, v in it} for it in fields)
            return
        entries: list[dict[str, str]] = []
        for key, value in toml_pairs(data.decode("utf-8-sig")):
            if (key, value) == ("", "entry"):
                entries.append({})
            elif not key or not entries:
                raise ValueError(f"`{key or value}` should be [[entry]], or follow it")
            elif key == "password_env" and is_trusted:
                entries[-1]["password"] = encoded(os.environ.get(value, ""))
            else:
                entries[-1][key] = value if key == "line" else encoded(value)
        self.entries = tuple(entries)

    def replace(self, path: str) -> bool:
        """Loads a book that the script names. The modem keeps the user's routes."""
        try:
            self.load(os.fsdecode(path.encode("latin-1")), is_trusted=False)
        except (OSError, ValueError):
            return False
        return True

    def has(self, entry: int) -> bool:
        return 0 < entry <= len(self.entries)

    def field(self, entry: int, name: str) -> str:
        return self.entries[entry - 1].get(name, "") if self.has(entry) else ""

    def find(self, name: str) -> int:
        names = [entry.get("name", "").lower() for entry in self.entries]
        wanted = name.strip().lower()
        return names.index(wanted) + 1 if wanted and wanted in names else 0

    def find_number(self, number: str) -> int:
        numbers = [_digits(entry.get("number", "")) for entry in self.entries]
        wanted = _digits(number)
        return numbers.index(wanted) + 1 if wanted and wanted in numbers else 0


book = PhoneBook()


def _digits(number: str) -> str:
    """Punctuation and the dialling modifiers do not count."""
    return re.sub(r"[\W_TPRW]", "", number.upper())


class Modem(Line):
    has_modem = True
    _COMMAND = r"D(.*)|S(\d*)(?:=(\d*)|(\?))?|([&\\%]?[A-Z])(\d*)|\+.*|(.)"

    def __init__(self, callers: Line) -> None:
        self._callers, self._call, self.dead = callers, Line(), callers.dead
        self._routes = {_digits(it.get("number", "")): it for it in book.entries[::-1]}
        self._mode = "commands"  # Or "dialling", or "data".
        self._typed = self._output = self._held = self._last_number = ""
        self._since = self._next_ring = 0.0  # The first is the latest dial or send.
        self._pluses = self._rings = 0
        self._reset()

    def receive(self) -> str:
        if any(system.elapsed() >= due for due in self._deadlines()):
            self._act_on_time()
        if self._mode == "data":
            self._output += self._call.receive()
            if not self._call.online:
                self.hang_up()
        elif self._is_idle():
            # What a caller says before the answer is kept for it.
            self._held = (self._held + self._callers.receive())[-65536:]
            if not self._callers.online:
                self._held, self._rings = "", 0
        text, self._output = self._output, ""
        self.dead = self._is_idle() and self._callers.dead
        return text

    def send(self, text: str) -> None:
        now = system.elapsed()
        for at, key in enumerate(text):
            if self._mode == "commands":
                self._type(key)
            elif key == "\n" and (at or self._mode == "dialling"):
                continue  # The end of the command that made the call.
            elif self._mode == "data":
                self._call.send(text[at:])
                goes_on = self._pluses or now - self._since >= self._registers[12] / 50
                is_escape = goes_on and set(text) == {"+"}
                self._pluses = self._pluses + len(text) if is_escape else 0
                self._since = now
                return
            elif now >= self._since + 0.125:
                self.hang_up()

    def watch(self) -> tuple[list[int], list[float]]:
        heard = self._callers if self._is_idle() else Line()
        sources, times = (self._call if self._mode == "data" else heard).watch()
        return sources, [0] if self._output else times + self._deadlines()

    def hang_up(self) -> None:
        self._typed = ""
        if not self._is_idle():
            self._end_call()
            self._report("NO CARRIER")

    def send_break(self) -> None:
        self._call.send_break()

    def set_binary(self, on: bool) -> None:
        self._call.set_binary(on)

    def _is_idle(self) -> bool:
        return self._mode == "commands" and not self.online

    def _reset(self) -> None:
        self._flags = {"E": 1, "Q": 0, "V": 1, "X": 4}
        usual = [0, 0, 43, 13, 10, 8, 2, 50, 2, 6, 14, 95, 50]
        self._registers = dict(enumerate(usual))

    def _deadlines(self) -> list[float]:
        if self._mode == "dialling":
            return [self._since + max(self._registers[7], 1)]
        if self._mode == "data" and self._pluses == 3:
            return [self._since + self._registers[12] / 50]
        return [self._next_ring] if self._is_idle() and self._callers.online else []

    def _act_on_time(self) -> None:
        if self._mode == "dialling":
            self.hang_up()
        elif self._mode == "data":
            self._mode = "commands"
            self._report("OK")
        else:
            self._rings, self._next_ring = self._rings + 1, system.elapsed() + 3
            self._report("RING")
            if 0 < self._registers[0] <= self._rings:
                self._connect(self._callers)

    def _type(self, key: str) -> None:
        if self._flags["E"]:
            self._output, self.dead = self._output + key, False
        if key == "\r":
            _, prefix, commands = self._typed.upper().partition("AT")
            self._typed = ""
            if prefix:
                self._obey(commands.replace(" ", ""))
        else:
            self._typed = self._typed[:-1] if key == "\b" else self._typed[-300:] + key

    def _obey(self, commands: str) -> None:
        for found in re.finditer(self._COMMAND, commands):
            number, register, value, query, letter, digits, unknown = found.groups()
            if unknown or (self.online and (number is not None or letter == "A")):
                return self._report("ERROR")
            if number is not None:
                return self._dial(self._last_number if number == "L" else number)
            if letter in ("A", "O"):
                return self._connect(self._callers if letter == "A" else self._call)
            if query:
                self._report(f"{self._registers.get(int(register or 0), 0):03}")
            elif value is not None:
                self._registers[int(register or 0)] = int(value or 0)
            elif letter in self._flags:
                self._flags[letter] = int(digits or 0)
            elif letter == "I":
                self._report("polyscript modem")
            if letter == "Z" or (letter == "H" and not int(digits or 0)):
                self._end_call()
            if letter in ("Z", "&F"):
                self._reset()
        return self._report("OK")

    def _dial(self, number: str) -> None:
        self._last_number = number
        try:
            if not _digits(number) or _digits(number) not in self._routes:
                raise ValueError("the phone book does not list the number")
            book.current, book.calls = book.find_number(number), book.calls + 1
            self._call = open_line(self._routes[_digits(number)].get("line", ""))
        except (OSError, ValueError) as problem:
            warn(f"cannot call {number.lstrip('TP')}: {problem}")
            return self._report("NO CARRIER")
        self._mode, self._since, self.dead = "dialling", system.elapsed(), False
        if self._call.online:
            self._connect(self._call)

    def _connect(self, call: Line) -> None:
        if not call.online:
            return self._report("NO CARRIER")
        self._call, self._mode, self.online = call, "data", True
        self._since, self._pluses, self._rings = system.elapsed(), 0, 0
        has_speed = self._flags["X"] and settings.baud > 300
        self._report(f"CONNECT {settings.baud}" if has_speed else "CONNECT")
        if call is self._callers:
            self._output, self._held = self._output + self._held, ""

    def _end_call(self) -> None:
        if not self._is_idle():
            self._call.hang_up()
            self._next_ring = system.elapsed() + 3
        self._call, self._mode, self.online = Line(), "commands", False

    def _report(self, result: str) -> None:
        codes = {"OK": 0, "CONNECT": 1, "RING": 2, "NO CARRIER": 3, "ERROR": 4}
        speeds = {1200: 5, 2400: 10, 4800: 11, 9600: 12, 14400: 13, 19200: 14}
        codes[f"CONNECT {settings.baud}"] = speeds.get(settings.baud, 1)
        if self._flags["Q"] == 1 and result in codes:
            return
        terse = f"{codes[result]}\r" if result in codes else f"{result}\r\n"
        self._output += f"\r\n{result}\r\n" if self._flags["V"] else terse
        self.dead = False
