"""Files as an Apple IIgs catalog describes them, and the dialogs that pick one."""

from __future__ import annotations

import contextlib
import os
import time
from collections.abc import Iterator

from .errors import ScriptError
from .files import disk, names_in, os_path
from .gsos import gsos
from .prompts import user
from .screen import screen

_ABBREVIATIONS = {0x04: "TXT", 0x06: "BIN", 0x0F: "DIR", 0x1A: "AWP", 0x50: "GWP"}
_ABBREVIATIONS |= {0xB0: "SRC", 0xB3: "S16", 0xE0: "LBR", 0xFC: "BAS", 0xFF: "SYS"}


class Catalogs:
    def __init__(self) -> None:
        self._open: dict[int, Iterator[str]] = {}

    def describe(self, name: str, long_years: bool = False) -> str:
        """The name, type, length, access and dates, in fixed columns."""
        return gsos.attempt(
            lambda: self._row(gsos.path(name), long_years), "", name=name
        )

    def listing(self, name: str) -> str:
        def work() -> str:
            return "".join(self._row(it, False)[:58] + "\r" for it in self._paths(name))

        return gsos.attempt(work, "", name=name)

    def open(self, number: int, name: str) -> None:
        def work() -> None:
            if number in self._open or number not in range(10):
                raise ScriptError(
                    21, f"catalog {number} is open, or is not from 0 to 9"
                )
            self._open[number] = iter(self._paths(name))

        gsos.act(work, "", name, 11)

    def read(self, number: int, long_years: bool = False) -> str:
        """Describes the next entry. After the last it returns empty text."""

        def work() -> str:
            if number not in self._open:
                raise ScriptError(23, f"catalog {number} is not open")
            path = next(
                (it for it in self._open[number] if os.path.exists(os_path(it))), ""
            )
            disk.ran_out = not path
            return path and self._row(path, long_years)

        return gsos.attempt(work, "")

    def close(self, number: int) -> None:
        self._open.pop(number, None)

    def close_all(self) -> None:
        self._open.clear()

    def _paths(self, name: str) -> list[str]:
        folder = gsos.path(name, "folder")
        return [os.path.join(folder, it) for it in names_in(folder)]

    def _row(self, path: str, long_years: bool) -> str:
        found, is_folder = os.stat(os_path(path)), os.path.isdir(os_path(path))
        kind, auxiliary = (0x0F, 0) if is_folder else gsos.types_of(path)
        size = 0 if is_folder else min(found.st_size, 99_999_999)
        layout = "%Y%m%d%H%M" if long_years else "%y%m%d%H%M"
        times = min(found.st_ctime, found.st_mtime), found.st_mtime
        columns = [
            os.path.basename(path)[:31].ljust(31),
            _ABBREVIATIONS.get(kind, f"${kind:02X}"),
            f"{size:8}",
            "DNBWR" if found.st_mode & 0o222 else "    R",
            f"{kind:02X} {auxiliary:04X}",
        ]
        return " ".join(columns) + "".join(
            time.strftime(layout, time.localtime(it)) for it in times
        )


catalogs = Catalogs()


def pick_file(prompt: str, kind: str) -> str:
    """The name of a file that exists, or empty text. Prefix 8 becomes its folder."""
    screen.notice(prompt)
    return _go_to(_pick(kind, "File (Enter cancels): "))


def pick_files(prompt: str, kind: str) -> str:
    screen.notice(prompt)
    paths = iter(lambda: _pick(kind, "File (Enter ends the list): "), "")
    return "".join(gsos.spell(path, "as_file") + "\r" for path in paths)


def name_file(prompt: str, suggestion: str) -> str:
    screen.notice(prompt)
    while name := _answer(f'Name (= takes "{suggestion}", Enter cancels): '):
        try:
            path = gsos.path(suggestion if name == "=" else name)
        except OSError:
            screen.notice("There is no such folder.")
            continue
        if not os.path.isdir(os_path(path)):
            return _go_to(path)
        screen.notice("That is a folder.")
    return ""


def _answer(prompt: str) -> str:
    screen.print(prompt)
    return user.read_line(limit=256).strip()


def _pick(kind: str, prompt: str) -> str:
    kinds = {"text": (1,), "text_or_teach": (1, 2), "documents": (1, 2, 3)}

    def path_of(name: str) -> str:
        with contextlib.suppress(OSError):
            path = gsos.path(name, "file")
            return path if gsos.kind_at(path) in kinds.get(kind, range(4)) else ""
        return ""

    while (name := _answer(prompt)) and not path_of(name):
        choices = filter(path_of, names_in(gsos.prefixes[8]))
        screen.notice("No such file. Here are: " + ", ".join(choices))
    return path_of(name)


def _go_to(path: str) -> str:
    if path:
        gsos.prefixes[8], gsos.last_used = os.path.dirname(path), path
    return os.path.basename(path)
