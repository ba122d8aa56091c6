"""Files, by name and by the number that a script opens them under.

`failure` says what trouble does: "raise" makes it an error, "report" returns False, -1
or empty text, and "as_chosen" is an error unless `disk.raise_failures` has said not.
"""

from __future__ import annotations

import errno
import os
import re
import shutil
from collections.abc import Callable
from typing import TypeVar

from .capture import capture
from .errors import ScriptError, errors
from .system import lower

Result = TypeVar("Result")
_OPEN_FLAGS = {
    "existing": os.O_RDWR,
    "create": os.O_RDWR | os.O_CREAT | os.O_TRUNC,
    "append": os.O_RDWR | os.O_CREAT,
    "update": os.O_RDWR | os.O_CREAT,
    "read_only": os.O_RDONLY,
    "write_only": os.O_WRONLY | os.O_CREAT | os.O_TRUNC,
    "append_only": os.O_WRONLY | os.O_CREAT | os.O_APPEND,
}


def os_path(path: str) -> bytes:
    return path.encode("latin-1") or b"."


def os_error(number: int) -> OSError:
    return OSError(number, os.strerror(number))


def names_in(folder: str) -> list[str]:
    return sorted(name.decode("latin-1") for name in os.listdir(os_path(folder)))


class Disk:
    """How the latest work on files went."""

    worked = False
    ran_out = False  # The latest read failed, or found too little.
    holds_failure = False
    holds_failures = False

    def raise_failures(self, on: bool) -> None:
        self.holds_failures, self.holds_failure = not on, False

    def take_failure(self) -> bool:
        held, self.holds_failure = self.holds_failure, False
        return held


disk = Disk()


class OpenFile:
    def __init__(self, path: str, access: str) -> None:
        self.path, self.access = path, access
        self.record = 1  # The bytes that a unit of a position or a count stands for.
        self.met_end = False
        self.end: int | None = None  # Where the text ends, if padding follows it.
        self.appends = access in ("append", "append_only")
        try:
            self.descriptor = os.open(os_path(path), _OPEN_FLAGS[access], 0o666)
        except PermissionError:
            if access not in ("existing", "update"):
                raise
            self.descriptor = os.open(os_path(path), os.O_RDONLY)
        self.position = self.size() if self.appends else 0

    def size(self) -> int:
        return os.fstat(self.descriptor).st_size if self.end is None else self.end

    def records(self, all: bool = False) -> int:
        """How many there are before the position, or in all."""
        return (self.size() if all else self.position) // self.record

    def peek(self, count: int) -> str:
        if self.access in ("write_only", "append_only"):
            return ""
        count = max(min(count, self.size() - self.position), 0)
        return os.pread(self.descriptor, count, self.position).decode("latin-1")

    def read(self, count: int) -> str:
        text = self.peek(count)
        self.position += len(text)
        return text

    def write(self, text: str, filler: str) -> None:
        if self.access == "read_only":
            return
        if self.end is not None:
            os.ftruncate(self.descriptor, self.end)
            self.end = None
        start = self.size() if self.appends else min(self.position, self.size())
        data = (filler * (self.position - start) + text).encode("latin-1")
        self.position = start + len(data)
        if self.access == "append_only":
            os.write(self.descriptor, data)
        elif os.pwrite(self.descriptor, data, start) < len(data):
            raise os_error(errno.ENOSPC)


class Files:
    """The system's own names. Folders are made for a new file."""

    numbers = range(1, 513)
    usual_failure = "raise"
    filler = "\0"  # What fills the gap before a write past the end.

    def __init__(self) -> None:
        self.opened: dict[int, OpenFile] = {}

    def path(self, name: str) -> str:
        if not name or "\0" in name:
            raise os_error(errno.ENOENT)
        return name

    def new_path(self, name: str) -> str:
        os.makedirs(os_path(os.path.dirname(self.path(name))), exist_ok=True)
        return self.path(name)

    def trouble(self, problem: OSError, code: int, name: str) -> ScriptError:
        return ScriptError(code, f"cannot use `{name}`: {problem.strerror}")

    def attempt(
        self,
        work: Callable[[], Result],
        otherwise: Result,
        failure: str = "",
        name: str = "",
        code: int = 11,
    ) -> Result:
        """Does the work, and then what the script asked a failure to do."""
        failure = failure or self.usual_failure
        if failure == "as_chosen" and disk.holds_failure:
            return otherwise
        # With capture:
        capture.settle()
        try:
            result = work()
        except (OSError, ScriptError) as problem:
            if failure == "report":
                disk.worked = False
                return otherwise
            if isinstance(problem, ScriptError):
                raise
            error = self.trouble(problem, code, name)
            if failure == "raise" or not disk.holds_failures:
                raise error from None
            errors.note(error)
            disk.holds_failure = True
            return otherwise
        disk.worked |= failure == "report"
        return result

    def act(
        self, work: Callable[[], object], failure: str, name: str, code: int
    ) -> bool:
        def works() -> bool:
            work()
            return True

        return self.attempt(works, False, failure, name, code)

    def get(self, number: int) -> OpenFile:
        self._check(number)
        if number not in self.opened:
            raise ScriptError(23, f"file {number} is not open")
        return self.opened[number]

    def open(self, number: int, name: str, access: str, failure: str = "") -> bool:
        def work() -> None:
            self._check(number)
            if number in self.opened:
                raise ScriptError(21, f"file {number} is already open")
            self.opened[number] = self.open_file(name, access)

        return self.act(work, failure, name, 22)

    def open_file(self, name: str, access: str) -> OpenFile:
        exists = access in ("existing", "read_only")
        return OpenFile(self.path(name) if exists else self.new_path(name), access)

    def reopen(self, number: int, name: str, access: str, failure: str = "") -> bool:
        self.close(number, "report")
        return self.open(number, name, access, failure)

    def close(self, number: int, failure: str = "") -> bool:
        def work() -> None:
            os.close(self.get(number).descriptor)
            del self.opened[number]

        return self.act(work, failure, "", 11)

    def close_all(self) -> None:
        while self.opened:
            os.close(self.opened.popitem()[1].descriptor)

    def is_open(self, number: int) -> bool:
        return number in self.opened

    def at_end(self, number: int) -> bool:
        """Whether the latest read met the end."""
        return self.get(number).met_end

    def read_line(
        self, number: int, end: str = "kept", limit: int = 0, failure: str = ""
    ) -> str:
        """A line ends with a line feed that is "kept", a "line_feed", or "either"."""

        def work() -> str:
            disk.ran_out, file, size = True, self.get(number), 256
            if end == "either":
                found = re.match(r"(?:[^\r\n]*(?:\r\n?|\n))?", file.peek(limit + 1))
                size = found.end() if found else 0
                is_within = size and len(file.peek(size).rstrip("\r\n")) < limit
                text = file.read(size if is_within else limit)
            else:
                while "\n" not in (text := file.peek(size)) and len(text) == size:
                    size *= 4
                text = file.read(text.find("\n") + 1 or len(text))
            is_unreadable = file.access in ("write_only", "append_only")
            has_line = text.endswith("\n") or is_unreadable if end == "kept" else text
            disk.ran_out = file.met_end = not has_line
            if end == "kept":
                return text
            return text.removesuffix("\n").removesuffix("\r")[:limit]

        return self.attempt(work, "", failure, code=9)

    def read(self, number: int, count: int, failure: str = "") -> str:
        def work() -> str:
            disk.ran_out, file = True, self.get(number)
            text = file.read(count * file.record)
            disk.ran_out = file.met_end = len(text) < count * file.record
            return text

        return self.attempt(work, "", failure, code=9)

    def write(self, number: int, text: str, failure: str = "") -> bool:
        return self.act(
            lambda: self.get(number).write(text, self.filler), failure, "", 25
        )

    def print(self, number: int, text: str) -> None:
        """Does nothing unless the file is open."""
        if self.is_open(number):
            self.write(number, text)

    def position(self, number: int, failure: str = "") -> int:
        return self.attempt(lambda: self.get(number).records(), -1, failure)

    def length(self, number: int, failure: str = "") -> int:
        return self.attempt(lambda: self.get(number).records(all=True), -1, failure)

    def seek(self, number: int, position: int, failure: str = "") -> bool:
        """Positions count from 0, and -1 is the end."""

        def work() -> None:
            file = self.get(number)
            if position < -1:
                raise os_error(errno.EINVAL)
            file.met_end, file.appends = False, position < 0
            file.position = file.size() if position < 0 else position * file.record

        return self.act(work, failure, "", 11)

    def exists(self, name: str) -> bool:
        try:
            return os.path.exists(os_path(self.path(name)))
        except OSError:
            return False

    def size(self, name: str, failure: str = "") -> int:
        return self.attempt(lambda: self.size_of(name), -1, failure, name)

    def delete(self, name: str, failure: str = "") -> bool:
        return self.act(lambda: self.remove(name), failure, name, 27)

    def rename(self, old: str, new: str, failure: str = "") -> bool:
        return self.act(lambda: self.move(old, new), failure, old, 10)

    def copy(self, old: str, new: str, failure: str = "") -> bool:
        return self.act(lambda: self.duplicate(old, new), failure, old, 10)

    def make_folder(self, name: str, failure: str = "") -> bool:
        return self.act(lambda: self.create_folder(name), failure, name, 26)

    def change_folder(self, name: str, failure: str = "") -> bool:
        return self.act(lambda: self.enter(name), failure, name, 37)

    # The work itself, which each kind of system does in its own way.

    def size_of(self, name: str) -> int:
        return os.path.getsize(os_path(self.path(name)))

    def remove(self, name: str) -> None:
        if name and os.path.lexists(os_path(self.path(name))):
            remove_path(self.path(name))

    def move(self, old: str, new: str) -> None:
        if self.exists(old):
            os.replace(os_path(self.path(old)), os_path(self.new_path(new)))

    def duplicate(self, old: str, new: str) -> None:
        if self.exists(old):
            shutil.copyfile(os_path(self.path(old)), os_path(self.new_path(new)))

    def create_folder(self, name: str) -> None:
        os.makedirs(os_path(self.path(name)), exist_ok=True)

    def enter(self, name: str) -> None:
        os.chdir(os_path(self.path(name)))

    def _check(self, number: int) -> None:
        if number not in self.numbers:
            low, high = self.numbers[0], self.numbers[-1]
            raise ScriptError(
                20, f"a file number is from {low} to {high}, not {number}"
            )


def remove_path(path: str) -> None:
    is_folder = os.path.isdir(os_path(path)) and not os.path.islink(os_path(path))
    (os.rmdir if is_folder else os.remove)(os_path(path))


def resolve(folder: str, name: str, separators: str) -> str:
    """The path for a name in any letter case, which may not leave the current folder."""
    if "\0" in name or len(name) > 4096:
        raise os_error(errno.EINVAL)
    parts = re.split(f"[{re.escape(separators)}]", name)
    path, root = folder if parts[0] or not name else "", os.path.realpath(b".")
    for part in parts:
        if part == ".." and not path:
            raise os_error(errno.EACCES)
        if part == "..":
            path = os.path.dirname(path)
        elif part not in ("", "."):
            names = names_in(path) if os.path.isdir(os_path(path)) else []
            alike = (it for it in names if lower(it) == lower(part))
            path = os.path.join(path, part if part in names else next(alike, part))
        if os.path.commonpath([root, os.path.realpath(os_path(path))]) != root:
            raise os_error(errno.EACCES)
    return path


files = Files()
