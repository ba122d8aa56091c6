"""File transfers, by lrzsz and G-Kermit. One that fails says why, and returns False."""

from __future__ import annotations

import contextlib
import itertools
import os
import re
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

from .errors import errors
from .link import ZMODEM_START, link
from .settings import settings, text_settings
from .system import system
from .terminal import term

_ZMODEM_END = "\x18B0800000000022d"
# The commands that send and receive by each protocol.
_PROGRAMS = {
    "xmodem": ("sz -bq --xmodem", "rz -bq --xmodem"),
    "xmodem_crc": ("sz -bq --xmodem", "rz -bq --xmodem -c"),
    "xmodem_relaxed": ("sz -bq --xmodem", "rz -bq --xmodem -c"),
    "xmodem1k": ("sz -bq --xmodem -k", "rz -bq --xmodem -c"),
    "xmodem4k": ("sz -bq --xmodem -k", "rz -bq --xmodem -c"),
    "ymodem": ("sz -bq --ymodem -k", "rz -bq --ymodem"),
    "ymodem_batch": ("sz -bq --ymodem -k", "rz -bq --ymodem"),
    "ymodem_g": ("sz -bq --ymodem -k", "rz -bq --ymodem"),
    "zmodem": ("sz -bq", "rz -bq"),
    "kermit": ("gkermit -X -q -i -P -s", "gkermit -X -q -i -r"),
}


class Transfers:
    def __init__(self) -> None:
        self.last = ""  # The last file that was transferred whole.

    def upload(self, protocol: str, paths: str) -> bool:
        """The paths stand one to a line."""
        names = [name for name in paths.split("\n") if name]
        files = [os.path.abspath(os.fsdecode(it.encode("latin-1"))) for it in names]
        if not files or not all(map(os.path.isfile, files)):
            return self.fail(f"there is no file to send: `{' '.join(names)}`")
        if protocol == "text":
            texts = (Path(file).read_bytes().decode("latin-1") for file in files)
            is_done = all(self.upload_text(text.removesuffix("\x1a")) for text in texts)
        else:
            is_done = self._run(protocol, 0, files, ".")
        self.last = names[-1] if is_done else self.last
        return is_done

    def upload_text(self, text: str) -> bool:
        """Each line end goes as a return, with the pacing of the settings."""
        pacing = {it: settings[it] for it in ("character_delay", "line_delay")}
        settings.update({name: settings[f"text_{name}"] for name in pacing})
        lines = re.findall(r"(?!\Z)([^\r\n]*)(\r\n?|\n|\Z)", text)
        try:
            for number, (words, end) in enumerate(lines, 1):
                link.receive()
                if link.line.dead:
                    return self.fail("the line has closed")
                words = words or " " * settings["text_pad_blank_lines"]
                term.send(words + "\r" * bool(end), echo=bool(settings["text_shown"]))
                if settings["text_prompt"] and number < len(lines):
                    timeout = settings["text_prompt_time"] / 1000
                    term.wait(chr(settings["text_prompt"] & 255), timeout=timeout)
        finally:
            settings.update(pacing)
        return True

    def download(self, protocol: str, path: str = "", timeout: float = 0) -> bool:
        """Without a path the files keep the sender's names, and replace none."""
        folder = os.fsdecode(text_settings["download_folder"].encode("latin-1")) or "."
        if protocol == "detect":
            protocol = "xmodem_crc" if path else "ymodem"
        is_nameless = protocol.startswith("xmodem") or protocol == "text"
        if is_nameless and not path:
            return self.fail("this protocol needs a file name")
        try:
            with tempfile.TemporaryDirectory(prefix=".download", dir=folder) as aside:
                if protocol == "text":
                    is_done = self._receive_text(Path(aside, "file"), timeout or 60)
                else:
                    is_done = self._run(protocol, 1, ["file"] * is_nameless, aside)
                for file in sorted(Path(aside).rglob("*")) if is_done else []:
                    if file.is_file():
                        self._keep(file, folder, path)
        except OSError as problem:
            return self.fail(f"cannot keep the download: {problem}")
        return is_done

    def fail(self, reason: str) -> bool:
        errors.warn(reason)
        return False

    def converse(self, command: list[str], folder: str) -> int:
        """Joins a program to the line until it ends, and returns its status."""
        ours, theirs = socket.socketpair()
        end, quiet = theirs.fileno(), subprocess.DEVNULL
        with ours, theirs:
            program = subprocess.Popen(
                command, cwd=folder, stdin=end, stdout=end, stderr=quiet
            )
            try:
                self._relay(ours, program, is_receiving=command[0] == "rz")
            finally:
                program.kill()
            # What the program did not read, such as the next prompt, is the script's.
            with contextlib.suppress(OSError):
                unread = theirs.recv(65536, socket.MSG_DONTWAIT)
                link.queue = unread.decode("latin-1") + link.queue
        return program.wait()

    def _relay(
        self, ours: socket.socket, program: subprocess.Popen[bytes], is_receiving: bool
    ) -> None:
        ours.setblocking(False)
        passed, has_finished, last_heard = "", False, system.elapsed()
        while True:
            has_ended, said = program.poll() is not None, ""
            with contextlib.suppress(BlockingIOError):
                said = ours.recv(65536).decode("latin-1")
            link.line.send(said)
            if has_ended and not said:
                break
            with contextlib.suppress(BlockingIOError):
                # ZMODEM's goodbye ends the host's part. The OO after it may never come.
                if has_finished and is_receiving and _ZMODEM_END in said:
                    ours.send(b"OO")
                elif link.queue and not has_finished and not has_ended:
                    text = link.queue[:65536]
                    before, goodbye, _ = (passed + text).partition(_ZMODEM_END)
                    size = len(before + goodbye) - len(passed) + 2 * bool(goodbye)
                    count = ours.send(text[:size].encode("latin-1"))
                    has_finished = bool(goodbye) and count == size
                    passed = (passed + text[:count])[-len(_ZMODEM_END) - 1 :]
                    link.drop(count)
                    last_heard = system.elapsed()
            if link.line.dead and system.elapsed() > last_heard + 2:
                return
            if not said:
                soon = system.elapsed() + (0.002 if link.queue else 0.05)
                times = [it for it in (soon, link.line.wake_time()) if it is not None]
                system.sleep(min(times), [ours.fileno(), *link.line.sources()], False)
            link.queue += link.line.receive()
        if has_finished and is_receiving:
            deadline = system.elapsed() + 0.5
            while len(link.queue) < 2 and system.elapsed() < deadline:
                link.nap(deadline)
            link.queue = link.queue.removeprefix("OO")

    def _run(self, protocol: str, side: int, names: list[str], folder: str) -> bool:
        if protocol not in _PROGRAMS:
            return self.fail(f"the protocol {protocol} is not available")
        if not link.has_line:
            return self.fail("there is no line; name one with --line")
        command = _PROGRAMS[protocol][side].split()
        if not shutil.which(command[0]):
            package = "gkermit" if protocol == "kermit" else "lrzsz"
            return self.fail(f"this transfer needs `{command[0]}`: install {package}")
        if command[0] == "rz":
            command.append("--junk-path")  # The host names no folder.
        link.line.set_binary(True)
        status = self.converse(command + names, folder)
        link.line.set_binary(False)
        return not status or self.fail(
            f"the transfer failed: {command[0]} gave {status}"
        )

    def _receive_text(self, file: Path, timeout: float) -> bool:
        """Silence is the end."""
        text = term.read_byte(timeout)
        while text and (byte := term.read_byte(settings["idle_limit"] / 1000 or 5)):
            text += byte
        file.write_bytes(text.encode("latin-1"))
        return bool(text) or self.fail("the transfer never began")

    def _keep(self, file: Path, folder: str, path: str) -> None:
        name = re.sub(r"^[.-]|[\0-\x1f]", "_", file.name)
        names = (name + f".{number}" * bool(number) for number in itertools.count())
        free = (it for it in names if not os.path.lexists(Path(folder, it)))
        place = os.fsdecode(path.encode("latin-1")) or str(Path(folder, next(free)))
        file.chmod(file.stat().st_mode & 0o666 | 0o600)
        shutil.move(file, place)
        self.last = os.fsencode(place).decode("latin-1")

    def download_unasked(self) -> None:
        """The header that began it has been taken, so it is put back."""
        link.drop(link.arrived)
        link.queue = "*" + ZMODEM_START + link.queue
        self.download("zmodem")
        link.queue = link.queue.replace(ZMODEM_START, "")


transfers = Transfers()
