"""What a script asks of the system's own files and of its process."""

from __future__ import annotations

import os
import shutil
import socket
import stat

from .errors import ScriptError
from .files import files, os_path
from .system import system
from .values import Value, to_int, to_text

_ACCESS = {"input": "read_only", "output": "write_only", "append": "append_only"}


def open_file(number: int, name: str, mode: str, record: int = 1) -> None:
    if record < 1:
        raise ScriptError(34, f"a record must have at least one byte, not {record}")
    files.open(number, name, _ACCESS.get(mode, "update"))
    files.get(number).record = record


def resize_file(number: int, records: int) -> None:
    file = files.get(number)
    if file.access != "read_only" and records >= 0:
        os.ftruncate(file.descriptor, records * file.record)


def file_fact(name: Value, fact: str) -> int | None:
    """-1 for true, and 0 for false or if there is no such file."""
    try:
        found = os.stat(os_path(files.path(to_text(name))))
    except OSError:
        return None if name is None else 0
    is_folder = stat.S_ISDIR(found.st_mode)
    facts = {"is_file": is_folder - 1, "is_folder": -is_folder}
    times = {"created": found.st_ctime, "modified": found.st_mtime}
    return int({**facts, **times, "accessed": found.st_atime}[fact])


def set_file(name: str, attribute: str, value: Value) -> None:
    """Unix keeps no creation time that could be set."""

    def work() -> None:
        path = os_path(files.path(name))
        found = os.stat(path)
        if attribute == "owner":
            shutil.chown(path, to_text(value))
        elif attribute == "modify_time":
            os.utime(path, (found.st_atime, to_int(value)))
        elif attribute == "access_time":
            os.utime(path, (to_int(value), found.st_mtime))

    if value is None:
        raise ScriptError(40, "the attribute's value is undefined")
    codes = {"owner": 43, "create_time": 45, "modify_time": 46}
    try:
        files.act(work, "raise", name, codes.get(attribute, 47))
    except LookupError:
        raise ScriptError(41, f"there is no user `{to_text(value)}`") from None


def remove_tree(name: str) -> None:
    def work() -> None:
        path = os_path(files.path(name))
        if os.path.isdir(path) and not os.path.islink(path):
            shutil.rmtree(path)
        else:
            files.remove(name)

    if name:
        files.act(work, "raise", name, 27)


def current_folder() -> str:
    return os.getcwdb().decode("latin-1")


def command_line() -> str:
    return os.fsencode(" ".join(system.arguments)).decode("latin-1")


def environment(which: Value) -> str | None:
    """A variable by name, or `NAME=value` for the one with a number, from 0."""
    known = {k.decode("latin-1"): v.decode("latin-1") for k, v in os.environb.items()}
    if isinstance(which, str) or which is None:
        return known.get(to_text(which))
    pairs = [f"{name}={value}" for name, value in known.items()]
    return pairs[to_int(which)] if 0 <= to_int(which) < len(pairs) else None


def host_name() -> str:
    return socket.gethostname()
