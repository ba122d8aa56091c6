"""The names in a folder, read once and handed out one at a time."""

from __future__ import annotations

import os

from .errors import ScriptError
from .files import files, names_in, os_path
from .formats import patterns
from .values import Value, to_int

# An option is on when its bit is clear, since scripts combine them with AND.
_OPTIONS = ["folders", "dots", "recursive", "st_size", "st_ctime", "st_atime"]
_OPTIONS += ["st_mtime", "by_name", "by_path", "full_path", "ascending"]


class Listings:
    def __init__(self) -> None:
        self._names: dict[int, list[str]] = {}
        self._next: dict[int, int] = {}

    def allot(self, number: Value) -> int | None:
        """The number, or the lowest free one in place of 0."""
        free = (it for it in files.numbers if it not in self._names)
        return None if number is None else to_int(number) or next(free, 0)

    def open(self, number: int, folder: str, pattern: str, options: int) -> None:
        if number in self._names:
            raise ScriptError(21, f"listing {number} is already open")
        self._check(number)
        chosen = [it for bit, it in enumerate(_OPTIONS) if not options >> bit & 1]
        nothing: list[str] = []
        self._names[number] = files.attempt(
            lambda: self._list(folder, pattern, chosen), nothing, name=folder, code=33
        )
        self._next[number] = 0

    def next_name(self, number: int) -> str | None:
        if self.ended(number):
            return None
        self._next[number] += 1
        return self._names[number][self._next[number] - 1]

    def ended(self, number: int) -> bool:
        self._check(number)
        if number not in self._names:
            raise ScriptError(23, f"listing {number} is not open")
        return self._next[number] == len(self._names[number])

    def rewind(self, number: int) -> None:
        self.ended(number)
        self._next[number] = 0

    def close(self, number: int) -> None:
        self._names.pop(number, None)

    def _check(self, number: int) -> None:
        if number not in files.numbers:
            raise ScriptError(20, f"a listing number is from 1 to 512, not {number}")

    def _list(self, folder: str, pattern: str, chosen: list[str]) -> list[str]:
        top, names, waiting = files.path(folder), [], [""]
        while waiting:
            inner = waiting.pop()
            names += [os.path.join(inner, it) for it in (".", "..") if "dots" in chosen]
            for base in names_in(os.path.join(top, inner)):
                name, path = (
                    os.path.join(inner, base),
                    os_path(os.path.join(top, inner, base)),
                )
                if (
                    "recursive" in chosen
                    and os.path.isdir(path)
                    and not os.path.islink(path)
                ):
                    waiting.append(name)
                is_like = not pattern or patterns.like(base, pattern)
                if is_like and ("folders" in chosen or not os.path.isdir(path)):
                    names.append(name)
        names.sort()
        if key := next((it for it in chosen if it.startswith(("st_", "by_"))), ""):
            if key == "by_name":
                names.sort(key=os.path.basename)
            elif key != "by_path":
                names.sort(
                    key=lambda it: int(getattr(os.lstat(os_path(f"{top}/{it}")), key))
                )
            names = names if "ascending" in chosen else names[::-1]
        return (
            [os.path.join(folder, it) for it in names]
            if "full_path" in chosen
            else names
        )


listings = Listings()
