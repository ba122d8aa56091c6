"""The Apple IIgs's names and prefixes, and the texts that a script edits.

A `name` is as a script wrote it, such as `:Hard:Notes` or `21:X`. A `path` is resolved.
"""

from __future__ import annotations

import errno
import os
import re
import shutil
from pathlib import Path

from .capture import capture
from .errors import ScriptError
from .files import Files, disk, os_error, os_path, remove_path, resolve
from .system import lower
from .terminal import term
from .text import within

_TROUBLES = {
    errno.EINVAL: (0x40, "invalid name"),
    errno.ENOTDIR: (0x44, "folder not found"),
    errno.ENOENT: (0x46, "file not found"),
    errno.EEXIST: (0x47, "the name is taken"),
    errno.ENOSPC: (0x48, "the disk is full"),
    errno.EISDIR: (0x4B, "this is a folder, not a file"),
    errno.ENOTEMPTY: (0x4E, "the folder is not empty"),
    errno.EACCES: (0x4E, "access not allowed"),
    errno.EBUSY: (0x50, "the file is open"),
}


def _file_at(path: str) -> Path:
    return Path(os.fsdecode(os_path(path)))


class Gsos(Files):
    numbers = range(10)
    usual_failure = "as_chosen"
    filler = "\r"
    last_used = ""
    trouble_code = "$0000"

    def __init__(self) -> None:
        super().__init__()
        self.prefixes = [""] * 32  # A name without a folder starts at prefix 8.
        self._types: dict[str, tuple[int, int]] = {}  # Until the run ends.

    def path(self, name: str, what: str = "place") -> str:
        """The name must be a "file", a "folder", or a "place" in a folder."""
        if not name and what != "enclosing":
            raise os_error(errno.EINVAL)
        path = self._resolve(self.prefixes[8], name) if name else ""
        if _file_at(path).is_dir():
            if what == "file":
                raise os_error(errno.EISDIR)
            return path
        is_folder_wanted = what == "folder" or (
            what == "enclosing" and name[-1] in ":/"
        )
        if is_folder_wanted or not _file_at(path).parent.is_dir():
            raise os_error(errno.ENOTDIR)
        if what == "file":
            _file_at(path).stat()
        return os.path.dirname(path) if what == "enclosing" else path

    def new_path(self, name: str) -> str:
        return self.path(name)

    def trouble(self, problem: OSError, code: int, name: str) -> ScriptError:
        number, reason = _TROUBLES.get(problem.errno or 0, (0x27, str(problem)))
        self.trouble_code = f"${number:04X}"
        return ScriptError(11, f"{reason}: `{name}`")

    def size_of(self, name: str) -> int:
        return _file_at(self.path(name, "file")).stat().st_size

    def remove(self, name: str) -> None:
        path = self._closed(name)
        remove_path(path)
        self._types.pop(path, None)

    def move(self, old: str, new: str) -> None:
        source, target = self._closed(old), self.path(new)
        _file_at(source).stat()
        if source == target:  # Only the letter case changes.
            target = os.path.join(os.path.dirname(source), re.split("[:/]", new)[-1])
        elif _file_at(target).exists():
            raise os_error(errno.EEXIST)
        _file_at(source).rename(_file_at(target))
        if source in self._types:
            self._types[target] = self._types.pop(source)

    def duplicate(self, old: str, new: str) -> None:
        source, target = self.path(old, "file"), self.path(new)
        shutil.copyfile(os_path(source), os_path(target))
        if source in self._types:
            self._types[target] = self._types[source]

    def create_folder(self, name: str) -> None:
        _file_at(self.path(name)).mkdir()

    def enter(self, name: str) -> None:
        self.prefixes[8] = self.path(name, "folder")

    def locate(self, name: str, what: str) -> str:
        return self.attempt(lambda: self.path(name, what), "", name=name)

    def locate_all(self, folder: str, names: str) -> str:
        """A path on a line for each name, which is looked for first in the folder."""

        def find(name: str) -> str:
            there = self._resolve(folder, name)
            is_there = folder and _file_at(there).exists()
            self.last_used = (
                there if is_there else self._resolve(self.prefixes[8], name)
            )
            return self.last_used

        each = re.findall("[^\r\n]+", names)
        return self.attempt(lambda: "\n".join(map(find, each)), "", name=names)

    def spell(self, path: str, spelling: str) -> str:
        """`A/B` is `:A:B` as a file and `:A:B:` as a folder."""
        if spelling == "last_part":
            return os.path.basename(path)
        parts = (os.path.dirname(path) if spelling == "parent" else path).split("/")
        return "".join(f":{it}" for it in parts if it) + ":" * (spelling != "as_file")

    def prefix(self, number: int) -> str:
        return self.prefixes[within(number, 0, 31)]

    def set_prefix(self, number: int, name: str) -> None:
        def work() -> None:
            if number in (1, 9):
                raise ScriptError(11, f"prefix {number} cannot be changed")
            self.prefixes[within(number, 0, 31)] = self.path(name, "folder")

        self.act(work, "", name, 11)

    def types_of(self, path: str) -> tuple[int, int]:
        """The file type and the auxiliary type: those that were set, or a guess."""
        with _file_at(path).open("rb") as file:
            return self._types.get(path, (6 if b"\0" in file.read(512) else 4, 0))

    def kind_at(self, path: str) -> int:
        """1 for text, 2 for Teach, 3 for AppleWorks, and 0 for anything else."""
        return {0x04: 1, 0xB0: 1, 0x50: 2, 0x1A: 3}.get(self.types_of(path)[0], 0)

    def kind_of(self, name: str) -> int:
        return self.attempt(lambda: self.kind_at(self.path(name, "file")), 0, name=name)

    def set_type(self, name: str, types: str) -> None:
        def work() -> None:
            path = self.path(name, "file")
            pattern = r"(?i) *\$?0*([0-9a-f]{1,2}) *(?:/ *\$?([0-9a-f]{1,4}) *)?"
            if not (found := re.fullmatch(pattern, types)):
                raise ScriptError(
                    11, f"expected a type such as `04/0000`, not `{types}`"
                )
            auxiliary = int(found[2], 16) if found[2] else self.types_of(path)[1]
            self._types[path] = int(found[1], 16), auxiliary

        self.act(work, "", name, 11)

    def next_in_series(self, path: str) -> str:
        """The next path that is not taken, in a series that is numbered up to 99."""
        stem = re.sub(r"[0-9]{1,2}\Z", "", path)
        for number in range(int(path[len(stem) :] or 0) + 1, 100):
            if not _file_at(resolve("", f"{stem}{number}", ":/")).exists():
                return f"{stem}{number}"
        raise ScriptError(11, f"name no longer valid: `{stem}` has reached 99")

    def read_all(self, name: str) -> str:
        def work() -> str:
            self.last_used = self.path(name, "file")
            return _file_at(self.last_used).read_bytes().decode("latin-1")

        return self.attempt(work, "", name=name)

    def write_all(self, name: str, text: str, append: bool = False) -> None:
        def work() -> None:
            self.last_used = self.path(name)
            with _file_at(self.last_used).open("ab" if append else "wb") as file:
                file.write(text.encode("latin-1"))

        self.act(work, "", name, 11)

    def capture_to(self, name: str, append: bool) -> None:
        self.write_all(name, "", append)
        if not disk.holds_failure:
            if append and self.kind_of(name) != 1:
                raise ScriptError(50, f"not a text file: `{name}`")
            capture.open(self.last_used, append=True)
            capture.set("recording", True)

    def next_script(self, name: str) -> str:
        """Finds a script, and undoes what lasts until the end of one."""
        path = self.locate(name, "file")
        term.set(show_incoming=1, idle_limit=0, text_shown=0)
        term.forget_watches()
        disk.raise_failures(True)
        self.close_all()
        editors.clear_all()
        return path

    def search(self, number: int, text: str, ignore_case: bool = False) -> bool:
        """Moves to just after the next place where the text stands, if there is one."""

        def work() -> bool:
            file = self.get(number)
            rest = file.peek(file.size())
            at = lower(rest).find(lower(text)) if ignore_case else rest.find(text)
            is_found = bool(text) and at >= 0
            self.seek(number, file.position + (at + len(text)) * is_found)
            return is_found

        return self.attempt(work, False)

    def _resolve(self, folder: str, name: str) -> str:
        head = re.match(r"(\*|[0-9]{1,9})[:/]", name)
        if head and (head[1] == "*" or int(head[1]) < 32):
            folder = "" if head[1] == "*" else self.prefixes[int(head[1])]
            name = name[head.end() :]
        return resolve(folder, name, ":/")

    def _closed(self, name: str) -> str:
        path = self.path(name)
        if not path or any(file.path == path for file in self.opened.values()):
            raise os_error(errno.EBUSY if path else errno.EACCES)
        return path


gsos = Gsos()


class Editors:
    """Texts under the numbers 0 to 9, and the clipboard under 10."""

    def __init__(self) -> None:
        self._texts: dict[int, str] = {}
        self._changed: set[int] = set()

    def in_use(self, editor: int) -> bool:
        return within(editor, 0, 10) in self._texts

    def text(self, editor: int) -> str:
        if not self.in_use(editor) and editor != 10:
            raise ScriptError(11, f"script editor {editor} is not in use")
        return self._texts.get(editor, "")

    def size(self, editor: int) -> int:
        return len(self.text(editor)) if self.in_use(editor) else 0

    def changed(self, editor: int) -> bool:
        return self.in_use(editor) and editor in self._changed

    def load(self, editor: int, text: str) -> None:
        self._texts[within(editor, 0, 10)] = text
        self.mark_saved(editor)

    def edit(self, editor: int, text: str) -> None:
        if text != self._texts.get(within(editor, 0, 10), ""):
            self._texts[editor] = text
            self._changed.add(editor)

    def append(self, editor: int, text: str) -> None:
        self._texts[editor] = self._texts.get(within(editor, 0, 10), "") + text
        self._changed.add(editor)

    def mark_saved(self, editor: int) -> None:
        self._changed.discard(editor)

    def clear(self, editor: int) -> None:
        self._texts.pop(within(editor, 0, 10), None)

    def clear_all(self) -> None:
        for editor in range(10):
            self.clear(editor)


editors = Editors()


class Stopwatch:
    def __init__(self) -> None:
        self._counted = 0.0
        self._since: float | None = None

    def run(self, on: bool) -> None:
        self._counted, self._since = self._read(), term.read_clock() if on else None

    def clear(self) -> None:
        self.run(self._since is not None)
        self._counted = 0

    def seconds(self) -> int:
        return int(self._read() + 1e-6)

    def _read(self) -> float:
        return self._counted + (
            0 if self._since is None else term.read_clock() - self._since
        )


stopwatch = Stopwatch()
