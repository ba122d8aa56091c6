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
from collections.abc import Callable
from pathlib import Path

from .errors import warn
from .link import ZMODEM_START, link
from .settings import settings
from .system import system
from .terminal import term

_ZMODEM_END = "\x18B0800000000022d"
_RZ = "rz -bq --junk-path"  # The host names no folder.
# The commands that send and receive by each protocol.
_PROGRAMS = {
    "xmodem": ("sz -bq --xmodem", f"{_RZ} --xmodem file"),
    "xmodem_crc": ("sz -bq --xmodem", f"{_RZ} --xmodem -c file"),
    "xmodem_relaxed": ("sz -bq --xmodem", f"{_RZ} --xmodem -c file"),
    "xmodem1k": ("sz -bq --xmodem -k", f"{_RZ} --xmodem -c file"),
    "xmodem4k": ("sz -bq --xmodem -k", f"{_RZ} --xmodem -c file"),
    "ymodem": ("sz -bq --ymodem -k", f"{_RZ} --ymodem"),
    "ymodem_batch": ("sz -bq --ymodem -k", f"{_RZ} --ymodem"),
    "ymodem_g": ("sz -bq --ymodem -k", f"{_RZ} --ymodem"),
    "zmodem": ("sz -bq", _RZ),
    "kermit": ("gkermit -X -q -i -P -s", "gkermit -X -q -i -r"),
}


class Transfers:
    last = ""  # The last file that was transferred whole.

    def upload(self, protocol: str, paths: str) -> bool:
        """The paths stand one to a line."""
        names = [name for name in paths.split("\n") if name]
        files = [os.path.abspath(os.fsdecode(it.encode("latin-1"))) for it in names]
        if not files or not all(map(os.path.isfile, files)):
            return self.fail(f"there is no file to send: `{' '.join(names)}`")
        if protocol == "text":
            texts = (Path(file).read_bytes().decode("latin-1") for file in files)
            is_done = all(self.upload_text(text.removesuffix("\x1a")) for text in texts)
        elif protocol in _PROGRAMS:
            is_done = self._run(_PROGRAMS[protocol][0].split() + files, ".")
        else:
            return self.fail(f"the protocol {protocol} is not available")
        self.last = names[-1] if is_done else self.last
        return is_done

    def upload_text(self, text: str) -> bool:
        """Each line end goes as a return, with the pacing of the settings."""
        pacing = settings.character_delay, settings.line_delay
        settings.character_delay = settings.text_character_delay
        settings.line_delay = settings.text_line_delay
        lines = re.findall(r"(?!\Z)([^\r\n]*)(\r\n?|\n|\Z)", text)
        try:
            for number, (words, end) in enumerate(lines, 1):
                link.receive()
                if link.line.dead:
                    return self.fail("the line has closed")
                words = words or " " * settings.text_pad_blank_lines
                term.send(words + "\r" * bool(end), echo=bool(settings.text_shown))
                if settings.text_prompt and number < len(lines):
                    timeout = settings.text_prompt_time / 1000
                    term.wait(chr(settings.text_prompt & 255), timeout=timeout)
        finally:
            settings.character_delay, settings.line_delay = pacing
        return True

    def download(self, protocol: str, path: str = "", timeout: float = 0) -> bool:
        """Without a path the files keep the sender's names, and replace none."""
        if protocol == "detect":
            protocol = "xmodem_crc" if path else "ymodem"
        if protocol.startswith(("xmodem", "text")) and not path:
            return self.fail("this protocol needs a file name")
        if protocol == "text":
            return self._receive(lambda into: self._read_text(into, timeout), path)
        if protocol not in _PROGRAMS:
            return self.fail(f"the protocol {protocol} is not available")
        command = _PROGRAMS[protocol][1].split()
        return self._receive(lambda into: self._run(command, into), path)

    def download_unasked(self) -> None:
        """The header that began it has been taken, so it is put back."""
        link.drop(link.arrived)
        link.queue = "*" + ZMODEM_START + link.queue
        self._receive(lambda into: self._run(_RZ.split(), into), "")
        link.queue = link.queue.replace("*" + ZMODEM_START, "")

    def fail(self, reason: str) -> bool:
        warn(reason)
        return False

    def _receive(self, fetch: Callable[[str], bool], path: str) -> bool:
        """Files come into a folder of their own, and are moved when all are whole."""
        folder = os.fsdecode(settings.download_folder.encode("latin-1")) or "."
        try:
            with tempfile.TemporaryDirectory(prefix=".download", dir=folder) as aside:
                if not fetch(aside):
                    return False
                for file in sorted(filter(Path.is_file, Path(aside).rglob("*"))):
                    name = folder + "/" + re.sub(r"^[.-]|[\0-\x1f]", "_", file.name)
                    names = (f"{name}.{n}" if n else name for n in itertools.count())
                    place = os.fsdecode(path.encode("latin-1"))
                    place = place or next(it for it in names if not os.path.lexists(it))
                    file.chmod(file.stat().st_mode & 0o666 | 0o600)
                    shutil.move(file, place)
                    path = ""  # It names only the first file.
                    # With transfers.last:
                    self.last = os.fsencode(os.path.normpath(place)).decode("latin-1")
        except OSError as problem:
            return self.fail(f"cannot keep the download: {problem}")
        return True

    def _read_text(self, folder: str, timeout: float) -> bool:
        """Silence is the end."""
        text = term.read_byte(timeout or 60)
        while text and (byte := term.read_byte(settings.idle_limit / 1000 or 5)):
            text += byte
        Path(folder, "file").write_bytes(text.encode("latin-1"))
        return bool(text) or self.fail("the transfer never began")

    def _run(self, command: list[str], folder: str) -> bool:
        """Joins a program to the line until it ends."""
        if not link.has_line:
            return self.fail("there is no line; name one with --line")
        if not shutil.which(name := command[0]):
            package = "gkermit" if name == "gkermit" else "lrzsz"
            return self.fail(f"this transfer needs `{name}`: install {package}")
        link.line.set_binary(True)
        ours, theirs = socket.socketpair()
        end, quiet = theirs.fileno(), subprocess.DEVNULL
        program = subprocess.Popen(command, 0, None, end, end, quiet, cwd=folder)
        with ours, theirs:
            try:
                self._relay(ours, program, is_receiving=name == "rz")
            finally:
                program.kill()
            # What the program did not read, such as the next prompt, is the script's.
            with contextlib.suppress(OSError):
                unread = theirs.recv(65536, socket.MSG_DONTWAIT)
                link.queue = unread.decode("latin-1") + link.queue
        link.line.set_binary(False)
        status = program.wait()
        return not status or self.fail(f"the transfer failed: {name} gave {status}")

    def _relay(
        self, ours: socket.socket, program: subprocess.Popen[bytes], is_receiving: bool
    ) -> None:
        ours.setblocking(False)
        passed, has_finished, last_heard = "", False, system.elapsed()
        while not link.line.dead or system.elapsed() < last_heard + 2:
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
                    goodbye = re.search(f"(?s){_ZMODEM_END}..", passed + text)
                    size = goodbye.end() - len(passed) if goodbye else len(text)
                    count = ours.send(text[:size].encode("latin-1"))
                    has_finished = bool(goodbye) and count == size
                    passed, last_heard = (passed + text[:count])[-20:], system.elapsed()
                    link.drop(count)
            if not said:
                sources, times = link.line.watch()
                soon = system.elapsed() + (0.002 if link.queue else 0.05)
                system.sleep(min([soon, *times]), [ours.fileno(), *sources], False)
            link.queue += link.line.receive()
        if has_finished and is_receiving:
            deadline = system.elapsed() + 0.5
            while len(link.queue) < 2 and system.elapsed() < deadline:
                link.nap([deadline])
            link.queue = link.queue.removeprefix("OO")


transfers = Transfers()
