"""The phone book, and a Hayes modem in software that reaches the lines in it."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from .errors import errors
from .lines import Line, open_line
from .screen import encoded
from .settings import settings
from .system import system

_FON_FIELDS = {
    "name": (0, 30),
    "password": (30, 45),
    "script": (46, 54),
    "log": (55, 63),
    "number": (64, 84),
    "port_settings": (85, 94),
    "calls": (96, 101),
    "last_call": (103, 111),
}
_STRING = r""" "(?:\\.|[^"\\\n])*" | '[^'\n]*' """
_TOML_PIECE = re.compile(
    rf"""[\s,\]}}]+ | \#.* | \[\[?\s*(\w+) | ({{) | (?:entry|secrets)\s*=\s*\[(?:\s*,?\s*(?:{_STRING}))*
    | ([\w-]+|{_STRING}) \s*=\s* ({_STRING}|-?\d+) | (.)""",
    re.VERBOSE,
)


def toml_pairs(text: str) -> Iterator[tuple[str, str]]:
    """Each key with its text or number. A table begins with no key and its name.

    Python 3.9 has no reader for TOML, and phone books and settings use little of it.
    """

    def plain(word: str) -> str:
        if word[0] == '"':
            return (
                word[1:-1]
                .encode("latin-1", "backslashreplace")
                .decode("unicode_escape")
            )
        return word.strip("'")

    for piece in _TOML_PIECE.finditer(text):
        table, brace, key, value, stray = piece.groups()
        if stray:
            number = text.count("\n", 0, piece.start()) + 1
            raise ValueError(f'line {number} should be like `key = "value"`')
        if key or table or brace:
            yield (plain(key), plain(value)) if key else ("", table or "entry")


class PhoneBook:
    """Entries count from 1, and 0 is none."""

    def __init__(self) -> None:
        self.entries: list[dict[str, str]] = []
        self.current = 0
        self.calls = 0  # How many calls the software modem has put through.

    def load(self, path: str, is_trusted: bool = True) -> None:
        """Reads a `.FON` file or TOML."""
        data = Path(path).read_bytes()
        records = re.findall("[^\n]{130}\n", data.decode("latin-1"))
        if records and 131 * len(records) == len(data.removesuffix(b"\x1a")):
            self.entries = [
                {key: record[a:b].strip() for key, (a, b) in _FON_FIELDS.items()}
                for record in records
            ]
            return
        entries: list[dict[str, str]] = []
        for key, value in toml_pairs(data.decode("utf-8-sig")):
            if (key, value) == ("", "entry"):
                entries.append({})
            elif not key or not entries:
                raise ValueError(
                    f"`{key or value}` should be [[entry]], or come after it"
                )
            elif key == "password_env":
                entries[-1]["password"] = encoded(
                    os.environ.get(value, "") * is_trusted
                )
            else:
                entries[-1][key] = value if key == "line" else encoded(value)
        self.entries = entries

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
        return self._first("name", name.strip(), str.lower)

    def find_number(self, number: str) -> int:
        """Punctuation and the dialling modifiers do not count."""
        return self._first(
            "number", number, lambda it: re.sub(r"[\W_TPRW]", "", it.upper())
        )

    def _first(self, field: str, wanted: str, plain: Callable[[str], str]) -> int:
        values = [plain(entry.get(field, "")) for entry in self.entries]
        return (
            values.index(plain(wanted)) + 1 if wanted and plain(wanted) in values else 0
        )


book = PhoneBook()


class Modem(Line):
    has_modem = True
    _RESULT_CODES = ("OK", "CONNECT", "RING", "NO CARRIER", "ERROR")
    _COMMAND = re.compile(r"D(.*)|S(\d*)(?:=(\d*)|(\?))?|([&\\%]?[A-Z])(\d*)|\+.*|(.)")

    def __init__(self) -> None:
        self._call: Line | None = None
        self._mode = "commands"  # Or "dialling", or "data".
        self._typed = self._output = self._last_number = ""
        self._dialled_at = self._last_sent = 0.0
        self._pluses = 0
        self._routes = PhoneBook()
        self._routes.entries = book.entries
        self._reset()

    def receive(self) -> str:
        due = self._deadline()
        if due is not None and system.elapsed() >= due:
            if self._mode == "dialling":
                self.hang_up()
            else:
                self._mode = "commands"
                self._report("OK")
        if self._call and self._mode == "data":
            self._output += self._call.receive()
            if not self._call.online:
                self.hang_up()
        text, self._output = self._output, ""
        self.dead = self._call is None
        return text

    def send(self, text: str) -> None:
        now = system.elapsed()
        for at, key in enumerate(text):
            if self._call and self._mode == "data":
                if at and key == "\n":  # The end of the command that made the call.
                    continue
                self._call.send(text[at:])
                goes_on = self._pluses or now - self._last_sent >= self._guard_time()
                is_escape = goes_on and set(text) == {"+"}
                self._pluses = self._pluses + len(text) if is_escape else 0
                self._last_sent = now
                return
            if self._mode != "dialling":
                self._type(key)
            elif now >= self._dialled_at + 0.125 and key != "\n":
                self.hang_up()

    def sources(self) -> list[int]:
        return self._call.sources() if self._call and self._mode == "data" else []

    def wake_time(self) -> float | None:
        times = [0 if self._output else self._deadline()]
        if self._call and self._mode == "data":
            times.append(self._call.wake_time())
        return min((time for time in times if time is not None), default=None)

    def hang_up(self) -> None:
        self._typed = ""
        if self._call:
            self._end_call()
            self._report("NO CARRIER")

    def send_break(self) -> None:
        if self._call:
            self._call.send_break()

    def set_binary(self, on: bool) -> None:
        if self._call:
            self._call.set_binary(on)

    def _reset(self) -> None:
        self._flags = {"E": 1, "Q": 0, "V": 1, "X": 4}
        self._registers = dict(
            enumerate([0, 0, 43, 13, 10, 8, 2, 50, 2, 6, 14, 95, 50])
        )

    def _guard_time(self) -> float:
        return self._registers[12] / 50

    def _deadline(self) -> float | None:
        if self._mode == "dialling":
            return self._dialled_at + max(self._registers[7], 1)
        is_escaping = self._mode == "data" and self._pluses == 3
        return self._last_sent + self._guard_time() if is_escaping else None

    def _type(self, key: str) -> None:
        if self._flags["E"]:
            self._output += key
            self.dead = False
        if key == "\r":
            _, prefix, commands = self._typed.upper().partition("AT")
            self._typed = ""
            if prefix:
                self._report(self._obey(commands.replace(" ", "")))
        else:
            self._typed = self._typed[:-1] if key == "\b" else self._typed[-300:] + key

    def _obey(self, commands: str) -> str:
        """Returns the result code, if there is one yet."""
        for found in self._COMMAND.finditer(commands):
            number, register, value, query, letter, digits, unknown = found.groups()
            if unknown or (self.online and (number is not None or letter == "A")):
                return "ERROR"
            if number is not None:
                return self._dial(self._last_number if number == "L" else number)
            if query:
                self._inform(f"{self._registers.get(int(register or 0), 0):03}")
            elif value is not None:
                self._registers[int(register or 0)] = int(value or 0)
            elif letter in self._flags:
                self._flags[letter] = int(digits or 0)
            elif letter in ("A", "O"):
                return self._connect() if self.online else "NO CARRIER"
            elif letter == "I":
                self._inform("polyscript modem")
            if letter == "Z" or (letter == "H" and not int(digits or 0)):
                self._end_call()
            if letter in ("Z", "&F"):
                self._reset()
        return "OK"

    def _dial(self, number: str) -> str:
        self._last_number, entry = number, self._routes.find_number(number)
        if not entry:
            errors.warn(
                f"the phone book does not list the number {number.lstrip('TP')}"
            )
            return "NO CARRIER"
        book.current, book.calls = book.find_number(number), book.calls + 1
        try:
            self._call = open_line(self._routes.field(entry, "line"))
        except (OSError, ValueError) as problem:
            errors.warn(f"cannot call {number.lstrip('TP')}: {problem}")
            return "NO CARRIER"
        self._mode, self._dialled_at, self.dead = "dialling", system.elapsed(), False
        return self._connect() if self._call.online else ""

    def _connect(self) -> str:
        self._mode, self.online = "data", True
        self._last_sent, self._pluses = system.elapsed(), 0
        has_speed = self._flags["X"] and settings["baud"] > 300
        return f"CONNECT {settings['baud']}" if has_speed else "CONNECT"

    def _end_call(self) -> None:
        if self._call:
            self._call.hang_up()
        self._call, self._mode, self.online = None, "commands", False

    def _report(self, result: str) -> None:
        if not result or self._flags["Q"] == 1:
            return
        if self._flags["V"]:
            self._inform(result)
        else:
            code = self._RESULT_CODES.index(result.rstrip(" 0123456789"))
            speeds = {1200: 5, 2400: 10, 4800: 11, 9600: 12, 14400: 13, 19200: 14}
            has_speed = result[-1].isdigit()
            self._output += (
                f"{speeds.get(settings['baud'], 1) if has_speed else code}\r"
            )
            self.dead = False

    def _inform(self, text: str) -> None:
        self._output += f"\r\n{text}\r\n" if self._flags["V"] else f"{text}\r\n"
        self.dead = False
