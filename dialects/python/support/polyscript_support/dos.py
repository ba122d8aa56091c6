"""DOS's names, and a terminal program's folders, logs and transfers.

Every drive is the current folder, and names match in any letter case.
"""

from __future__ import annotations

import contextlib
import errno
import os
import re
import shutil
import subprocess
import sys
from collections import defaultdict

from .capture import capture
from .errors import ScriptError, warn
from .files import Files, OpenFile, names_in, os_error, os_path, remove_path, resolve
from .modem import book
from .settings import settings
from .system import system
from .terminal import term
from .transfers import transfers

# The letter and the name by which a script picks each protocol.
_MENU = {
    "zmodem": ("z", "zmodem"),
    "ymodem": ("y", "ymodem"),
    "ymodem_g": ("g", "ymodem-g"),
    "ymodem_batch": ("b", "batch ymodem"),
    "xmodem_crc": ("x", "xmodem", "xmodem-crc"),
    "xmodem1k": ("o", "xmodem-1k"),
    "xmodem_relaxed": ("r", "relaxed xmodem"),
    "kermit": ("k", "kermit"),
    "text": ("a", "ascii"),
}


def _protocol(word: str) -> str:
    found = (name for name, words in _MENU.items() if word.strip().lower() in words)
    return next(found, word)


def _matches(pattern: str, name: str) -> bool:
    """The stem and the extension may match apart, and a last `?` may be nothing."""

    def fits(pattern: str, part: str) -> bool:
        pattern = pattern[: max(len(pattern.rstrip("?")), len(part))]
        regex = re.escape(pattern).replace(r"\*", ".*").replace(r"\?", ".")
        return bool(re.fullmatch(regex, part, re.ASCII | re.IGNORECASE))

    def halves(name: str) -> list[str]:
        return name.rsplit(".", 1) if "." in name else [name, ""]

    return fits(pattern, name) or all(map(fits, halves(pattern), halves(name)))


class Dos(Files):
    numbers = range(10)
    usual_failure = "report"
    current = ""
    log_state = 0  # 1 while a log records, and 2 while it is paused.
    folders: defaultdict[str, str]
    log_switches: dict[str, bool]
    _last_log = ""

    def __init__(self) -> None:
        super().__init__()
        self.folders = defaultdict(str)
        self.log_switches = {"heading": False, "usage": True}

    def path(self, name: str, kind: str = "", wild: bool = False) -> str:
        """A name without a folder is in the folder for its kind of file."""
        name = name.strip(" \t\r\n")
        if not name or (not wild and re.search("[*?]", name)):
            raise os_error(errno.EINVAL)
        folder = "" if re.search(r"[\\/:]", name) else self.folders[kind]
        name = re.sub(r"\A[A-Za-z]:|(?<=[A-Za-z0-9])\.\Z", "", name)
        return resolve(self.path(folder) if folder else self.current, name, "/\\")

    def new_path(self, name: str) -> str:
        return self.path(name)

    def matching(self, pattern: str, kind: str = "") -> list[str]:
        with contextlib.suppress(OSError):
            folder, wanted = os.path.split(self.path(pattern, kind, wild=True))
            names = [name for name in names_in(folder) if _matches(wanted, name)]
            return [os.path.join(folder, name) for name in names]
        return []

    def open_file(self, name: str, access: str) -> OpenFile:
        """Ctrl-Z bytes may pad a file's end. They go at the first write."""
        file = super().open_file(name, access)
        file.position = max(file.size() - 1024, 0)
        tail = file.peek(1024)
        if tail.endswith("\x1a"):
            file.end = file.position + len(tail.rstrip("\x1a"))
        file.position = file.size() if file.appends else 0
        if file.appends:
            file.write("", "")
        return file

    def exists(self, name: str) -> bool:
        return super().exists(name) or bool(self.matching(name))

    def size_of(self, name: str) -> int:
        if os.path.isdir(os_path(self.path(name))):
            raise os_error(errno.EISDIR)
        return super().size_of(name)

    def remove(self, name: str) -> None:
        paths = [it for it in self.matching(name) if os.path.isfile(os_path(it))]
        if not paths:
            raise os_error(errno.ENOENT)
        for path in paths:
            remove_path(path)

    def move(self, old: str, new: str) -> None:
        if os.path.lexists(os_path(self.path(new))):
            raise os_error(errno.EEXIST)
        os.rename(os_path(self.path(old)), os_path(self.path(new)))

    def duplicate(self, old: str, new: str) -> None:
        shutil.copyfile(os_path(self.path(old)), os_path(self.path(new)))

    def create_folder(self, name: str) -> None:
        os.mkdir(os_path(self.path(name)))

    def enter(self, name: str) -> None:
        names_in(self.path(name))
        self.current = self.path(name)

    def set_folder(self, kind: str, folder: str) -> None:
        self.folders[kind] = folder
        if kind == "downloads":
            settings.download_folder = self._place("", folder)

    def locate(self, kind: str, name: str, extensions: str) -> str:
        """A name without an extension takes each of these in turn."""
        has_own = "." in re.split(r"[\\/:]", name)[-1]
        for extension in [""] if has_own else [*extensions.split(), ""]:
            for folder in kind, "":
                path = self._place(folder, name.strip() + extension)
                if os.path.isfile(os_path(path)):
                    return path
        return ""

    def next_script(self, name: str, extensions: str) -> str:
        """Finds a script, and undoes what lasts until the end of one."""
        path = self.locate("scripts", name, extensions)
        if not path:
            raise ScriptError(22, f"Script file not found: {name}")
        term.forget_watches()
        term.set(stop_on_carrier_loss=0)
        return path

    def start_log(self, name: str = "") -> bool:
        self.stop_log()
        listed = book.field(book.current, "log")
        listed += ".LOG" if listed and "." not in listed else ""
        name = name or self._last_log or listed or "TM.LOG"
        if not capture.open(self._place("logs", name), append=True):
            return False
        if self.log_switches["heading"]:
            capture.record(f"\r\n--- Log opened {self._stamp()} ---\r\n")
        self._last_log, self.log_state = name, 1
        capture.set("recording", True)
        return True

    def stop_log(self) -> None:
        self.log_state = 0
        capture.set("recording", False)
        capture.close()

    def pause_log(self, paused: bool) -> None:
        if self.log_state:
            self.log_state = 1 + paused
            capture.set("recording", not paused)

    def log_usage(self, text: str) -> None:
        if not self.log_switches["usage"]:
            return
        try:
            with open(os_path(self.path("TM.USE", "program")), "ab") as file:
                file.write(f"{self._stamp()} {text}\r\n".encode("latin-1"))
        except OSError as problem:
            warn(f"cannot write TM.USE: {problem.strerror}")

    def send_files(self, protocol: str, patterns: str) -> bool:
        found = [
            it for word in patterns.split() for it in self.matching(word, "uploads")
        ]
        paths = [path for path in found if os.path.isfile(os_path(path))]
        chosen = _protocol(protocol)
        takes_one = chosen.startswith("xmodem") or protocol.strip().lower() in (
            "y",
            "a",
        )
        if not paths:
            return transfers.fail(
                f"there is no file to send: nothing matches `{patterns}`"
            )
        return transfers.upload(chosen, "\n".join(paths[:1] if takes_one else paths))

    def receive_files(self, protocol: str, name: str = "") -> bool:
        """The name is for a protocol that carries none."""
        chosen = _protocol(protocol)
        is_nameless = chosen.startswith("xmodem") or chosen == "text"
        return transfers.download(chosen, self._place("downloads", name) * is_nameless)

    def shell(self, command: str) -> None:
        """Without a command, it runs the shell itself."""
        system.release_keyboard()
        sys.stdout.flush()
        line = os_path(command or os.environ.get("SHELL", "sh"))
        subprocess.run(line, shell=True, cwd=os_path(self.current), check=False)

    def _place(self, kind: str, name: str) -> str:
        with contextlib.suppress(OSError):
            return self.path(name, kind)
        return ""

    def _stamp(self) -> str:
        return term.now("%m-%d-%y %H:%M:%S")


dos = Dos()
