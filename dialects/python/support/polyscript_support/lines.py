"""What a script talks to: a socket, Telnet, callers, a serial port or a program."""

from __future__ import annotations

import contextlib
import os
import re
import select
import socket
import termios
import time

from .errors import errors
from .settings import settings
from .system import system


class Line:
    """On its own, this is no line at all."""

    online = False  # There is a carrier.
    dead = True  # Nothing more can come.
    has_modem = False

    def receive(self) -> str:
        """What has come, without waiting."""
        return ""

    def send(self, text: str) -> None:
        """Sends all of the text, unless the call ends."""

    def sources(self) -> list[int]:
        """The file descriptors that a sleep should watch."""
        return []

    def wake_time(self) -> float | None:
        """When `receive` will have something even if the sources stay silent."""
        return None

    def hang_up(self) -> None:
        """Ends the call."""

    def send_break(self) -> None:
        """Sends a break signal, if the line has one."""

    def configure(self) -> None:
        """Follows the settings for speed and format, if the line has any."""

    def set_binary(self, on: bool) -> None:
        """Brackets a file transfer."""

    def close(self) -> None:
        self.hang_up()


class Stream(Line):
    """A line that is a file descriptor."""

    def __init__(self, descriptor: int) -> None:
        self.online, self.dead = True, False
        self._descriptor = descriptor
        self._early = b""
        os.set_blocking(descriptor, False)

    def receive(self) -> str:
        text, self._early = self._early or self._read(), b""
        return text.decode("latin-1")

    def send(self, text: str) -> None:
        """Reads meanwhile, or a host that echoes would stop reading too."""
        rest, ends = memoryview(text.encode("latin-1")), [self._descriptor]
        while rest and not self.dead:
            try:
                rest = rest[os.write(self._descriptor, rest) :]
            except BlockingIOError:
                if select.select(ends, ends, [])[0]:
                    self._early += self._read()
            except OSError:
                return

    def sources(self) -> list[int]:
        return [] if self.dead else [self._descriptor]

    def wake_time(self) -> float | None:
        return 0 if self._early else None

    def _read(self) -> bytes:
        if self.dead or not select.select([self._descriptor], [], [], 0)[0]:
            return b""
        with contextlib.suppress(OSError):
            if data := os.read(self._descriptor, 65536):
                return data
        self.online, self.dead = False, True
        return b""


class Socket(Stream):
    def __init__(self, connection: socket.socket) -> None:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        super().__init__(connection.fileno())
        self._socket = connection

    def hang_up(self) -> None:
        """Closing with text unread would reset the connection, and lose ours."""
        deadline = time.monotonic() + 0.5
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            while not self.dead and time.monotonic() < deadline:
                select.select(self.sources(), [], [], 0.05)
                self._read()
        self._socket.close()
        self.online, self.dead = False, True


class Telnet(Socket):
    """A client that says nothing until it is asked."""

    WILL, WONT, DO, DONT = "\xfb\xfc\xfd\xfe"
    BINARY, ECHO, NO_GO_AHEAD, TERMINAL_TYPE, WINDOW_SIZE = "\x00\x01\x03\x18\x1f"
    _COMMAND = re.compile(
        r"\xff(?:[\xfb-\xfe].|\xfa(?:[^\xff]|\xff\xff)*\xff[^\xff]|[^\xfa-\xfe])"
        r"|(\xff.{0,9999}\Z)|\r\0?",
        re.DOTALL,
    )

    def __init__(self, connection: socket.socket) -> None:
        super().__init__(connection)
        self._agreed: set[str] = set()  # What we last said, such as WILL + BINARY.
        self._unfinished = ""
        self._after_return = False

    def receive(self) -> str:
        text = super().receive()
        if not text:
            return ""
        if self._after_return and self.DO + self.BINARY not in self._agreed:
            text = text.removeprefix("\0")
        text, self._unfinished = self._unfinished + text, ""
        self._after_return = text.endswith("\r")
        return self._COMMAND.sub(self._obey, text)

    def send(self, text: str) -> None:
        if self.WILL + self.BINARY not in self._agreed:
            text = re.sub("\r(?!\n)", "\r\0", text)
        super().send(text.replace("\xff", "\xff\xff"))

    def send_break(self) -> None:
        super().send("\xff\xf3")

    def set_binary(self, on: bool) -> None:
        for yes, no in (self.WILL, self.WONT), (self.DO, self.DONT):
            if on != (yes + self.BINARY in self._agreed):
                self._agreed ^= {yes + self.BINARY}
                super().send("\xff" + (yes if on else no) + self.BINARY)

    def _obey(self, found: re.Match[str]) -> str:
        """Returns the text that a command stands for."""
        command = found[0]
        if found[1]:
            self._unfinished = command
        elif command[0] == "\r":
            return command if self.DO + self.BINARY in self._agreed else "\r"
        elif command == "\xff\xff":
            return "\xff"
        elif command.startswith("\xff\xfa\x18\x01"):
            names = {0: "dumb", 2: "vt52", 3: "vt102"}
            name = names.get(settings["emulation"], "ansi")
            super().send(f"\xff\xfa\x18\x00{name}\xff\xf0")
        elif self.WILL <= command[1] <= self.DONT:
            self._negotiate(command[1], command[2])
        return ""

    def _negotiate(self, verb: str, option: str) -> None:
        known = self.BINARY + self.NO_GO_AHEAD
        if verb in (self.DO, self.DONT):
            yes, no = self.WILL, self.WONT
            known += self.TERMINAL_TYPE + self.WINDOW_SIZE
        else:
            yes, no = self.DO, self.DONT
            known += self.ECHO
        wanted = verb in (self.DO, self.WILL)
        if wanted and option not in known:
            super().send("\xff" + no + option)
        elif wanted != (yes + option in self._agreed):
            self._agreed ^= {yes + option}
            super().send("\xff" + (yes if wanted else no) + option)
            if verb + option == self.DO + self.WINDOW_SIZE:
                super().send("\xff\xfa\x1f\x00\x50\x00\x18\xff\xf0")


class Listener(Line):
    """Callers, one after another. What is sent before the first waits for that one."""

    def __init__(self, host: str, port: int) -> None:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._server = socket.create_server((host, port), family=family)
        self._caller = Line()
        self._greeting: str | None = ""
        self.dead = False

    def receive(self) -> str:
        if not self.online and select.select([self._server], [], [], 0)[0]:
            self._caller.close()
            self._caller = Socket(self._server.accept()[0])
            self._caller.send(self._greeting or "")
            self._greeting = None
        text = self._caller.receive()
        self.online = self._caller.online
        return text

    def send(self, text: str) -> None:
        if self._greeting is not None:
            self._greeting += text
        self._caller.send(text)

    def sources(self) -> list[int]:
        return self._caller.sources() if self.online else [self._server.fileno()]

    def wake_time(self) -> float | None:
        return self._caller.wake_time()

    def hang_up(self) -> None:
        self._caller.hang_up()
        self.online = False


class SerialPort(Stream):
    has_modem = True

    def __init__(self, path: str) -> None:
        import serial

        self._port = serial.Serial(path, exclusive=True)
        super().__init__(self._port.fileno())
        self.configure()

    def receive(self) -> str:
        with contextlib.suppress(OSError):  # A device without signals has a carrier.
            self.online = self._port.cd
        return super().receive()

    def wake_time(self) -> float | None:
        """Nothing announces a change of the carrier."""
        return None if self.dead else 0 if self._early else system.elapsed() + 0.1

    def hang_up(self) -> None:
        with contextlib.suppress(OSError):
            self._port.flush()
            self._port.dtr = False
            time.sleep(0.5)
            self._port.dtr = True
            self.online = self._port.cd

    def send_break(self) -> None:
        self._port.send_break(0.5)

    def configure(self) -> None:
        wanted = {
            "baudrate": settings["baud"],
            "bytesize": settings["data_bits"],
            "parity": "NOESM"[settings["parity"] % 5],
            "stopbits": settings["stop_bits"],
            "rtscts": bool(settings["rts_cts"]),
            "xonxoff": bool(settings["xon_xoff"]),
        }
        try:
            self._port.apply_settings(wanted)
        except (OSError, ValueError, termios.error) as problem:
            errors.warn(f"the port does not take these settings: {problem}")

    def close(self) -> None:
        with contextlib.suppress(OSError, termios.error):
            self._port.flush()
        self._port.close()


class Program(Stream):
    """A shell command on a pseudo-terminal."""

    def __init__(self, command: str) -> None:
        import pexpect

        environment = {**os.environ, "TERM": "ansi"}
        self.child = pexpect.spawn(
            "sh", ["-c", command], env=environment, dimensions=(24, 80)
        )
        super().__init__(self.child.child_fd)

    def hang_up(self) -> None:
        self.child.close(force=True)
        self.online, self.dead = False, True


def open_line(address: str) -> Line:
    """Raises `ValueError` for a bad address, and `OSError` if it cannot be reached."""
    kind, _, rest = address.partition(":")
    place = re.fullmatch(r"(?:\[(.+)\]|([^:]+))(?::(\d+))?", rest)
    host, port = (place[1] or place[2], place[3]) if place else ("", None)
    if (kind == "tcp" and port) or (kind == "telnet" and host):
        connection = socket.create_connection((host, int(port or 23)), timeout=30)
        return Socket(connection) if kind == "tcp" else Telnet(connection)
    if kind == "listen" and (port or host.isdigit()):
        return Listener(host if port else "127.0.0.1", int(port or host))
    if kind == "exec" and rest:
        return Program(rest)
    port_pattern = (
        r"([^,]+)(?:,(\d+)(?:,([5-8])([NOESM])([12]))?)?(?:,(rtscts|xonxoff))?"
    )
    if kind == "serial" and (parts := re.fullmatch(port_pattern, rest, re.IGNORECASE)):
        flow = (parts[6] or "").lower()
        settings.update(
            baud=int(parts[2] or 9600),
            data_bits=int(parts[3] or 8),
            parity="NOESM".index((parts[4] or "N").upper()),
            stop_bits=int(parts[5] or 1),
            rts_cts=flow == "rtscts",
            xon_xoff=flow == "xonxoff",
        )
        return SerialPort(parts[1])
    raise ValueError(
        f"`{address}` is not a line: write tcp:HOST:PORT, telnet:HOST[:PORT], "
        "serial:PATH[,BAUD[,8N1]], exec:COMMAND, listen:[ADDR:]PORT or modem"
    )
