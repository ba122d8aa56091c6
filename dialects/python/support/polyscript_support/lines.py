"""What a script talks to: a socket, Telnet, callers, a serial port or a program."""

from __future__ import annotations

import contextlib
import os
import re
import select
import socket
import termios
import time

from .errors import warn
from .settings import ANSI, settings
from .system import system

LINES = (
    "tcp:HOST:PORT, telnet:HOST[:PORT], serial:PATH[,BAUD[,8N1]], exec:COMMAND, "
    "listen:[ADDR:]PORT or modem"
)


class Line:
    """On its own, this is no line at all."""

    online = False  # There is a carrier.
    dead = True  # Nothing more can come.
    has_modem = False
    takes_callers = False

    def receive(self) -> str:
        """What has come, without waiting."""
        return ""

    def send(self, text: str) -> None:
        """Sends all of the text, unless the call ends."""

    def watch(self) -> tuple[list[int], list[float]]:
        """The file descriptors and the times that should end a sleep."""
        return [], []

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
        self._descriptor, self._early = descriptor, b""
        os.set_blocking(descriptor, False)

    def receive(self) -> str:
        text, self._early = self._early or self._read(), b""
        return text.decode("latin-1")

    def send(self, text: str) -> None:
        """Reads meanwhile, or a host that echoes would stop reading too."""
        rest, ends = memoryview(text.encode("latin-1")), [self._descriptor]
        with contextlib.suppress(OSError):
            while rest and not self.dead:
                if select.select(ends, ends, [])[1]:
                    rest = rest[os.write(self._descriptor, rest) :]
                else:
                    self._early += self._read()

    def watch(self) -> tuple[list[int], list[float]]:
        return [] if self.dead else [self._descriptor], [0] if self._early else []

    def _read(self, seconds: float = 0) -> bytes:
        if self.dead or not select.select([self._descriptor], [], [], seconds)[0]:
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
        with self._socket, contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_WR)
            while not self.dead and time.monotonic() < deadline:
                self._read(0.05)
        self.online, self.dead = False, True


class Telnet(Socket):
    """A client that says nothing until it is asked."""

    WILL, WONT, DO, DONT = "\xfb\xfc\xfd\xfe"
    BINARY, ECHO, NO_GO_AHEAD, TERMINAL_TYPE, WINDOW_SIZE = "\x00\x01\x03\x18\x1f"
    _COMMAND = r"\xff(?:[\xfb-\xfe].|\xfa(?:[^\xff]|\xff\xff)*\xff[^\xff]|[^\xfa-\xfe])"
    _agreed: frozenset[str] = frozenset()  # What we last said, such as WILL + BINARY.
    _unfinished = ""
    _after_return = False

    def receive(self) -> str:
        if not (text := super().receive()):
            return ""
        if self._after_return and self.DO + self.BINARY not in self._agreed:
            text = text.removeprefix("\0")
        text, self._unfinished = self._unfinished + text, ""
        self._after_return = text.endswith("\r")
        return re.sub(
            rf"(?s){self._COMMAND}|(\xff.{{0,9999}}\Z)|\r\0", self._obey, text
        )

    def send(self, text: str) -> None:
        if self.WILL + self.BINARY not in self._agreed:
            text = re.sub("\r(?!\n)", "\r\0", text)
        super().send(text.replace("\xff", "\xff\xff"))

    def send_break(self) -> None:
        super().send("\xff\xf3")

    def set_binary(self, on: bool) -> None:
        self._negotiate(self.DO if on else self.DONT, self.BINARY)
        self._negotiate(self.WILL if on else self.WONT, self.BINARY)

    def _obey(self, found: re.Match[str]) -> str:
        """Returns the text that a command stands for."""
        command, terminal = found[0], "ansi"
        # With settings.emulation:
        if settings.emulation != ANSI:
            terminal = {0: "dumb", 2: "vt52", 3: "vt102"}.get(
                settings.emulation, "ansi"
            )
        if found[1]:
            self._unfinished = command
        elif command == "\r\0":
            return command if self.DO + self.BINARY in self._agreed else "\r"
        elif command.startswith("\xff\xfa\x18\x01"):
            super().send(f"\xff\xfa\x18\x00{terminal}\xff\xf0")
        elif self.WILL <= command[1] <= self.DONT:
            self._negotiate(command[1], command[2])
        return "\xff" if command == "\xff\xff" else ""

    def _negotiate(self, verb: str, option: str) -> None:
        yes, no, known = self.DO, self.DONT, self.ECHO
        if verb in (self.DO, self.DONT):
            yes, no, known = self.WILL, self.WONT, self.TERMINAL_TYPE + self.WINDOW_SIZE
        wanted = verb in (self.DO, self.WILL)
        if wanted and option not in known + self.BINARY + self.NO_GO_AHEAD:
            super().send("\xff" + no + option)
        elif wanted != (yes + option in self._agreed):
            self._agreed ^= {yes + option}
            super().send("\xff" + (yes if wanted else no) + option)
            if verb + option == self.DO + self.WINDOW_SIZE:
                super().send("\xff\xfa\x1f\x00\x50\x00\x18\xff\xf0")


class Listener(Line):
    """Callers, one after another. What is sent before the first waits for that one."""

    dead = False
    takes_callers = True
    _caller = Line()
    _greeting: str | None = ""

    def __init__(self, host: str, port: int) -> None:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        self._server = socket.create_server((host, port), family=family)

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
        # With Modem:
        if not self.online and re.match(r"AT(Z|.*\d).*\r", text):
            warn("a script that expects a modem needs --answer in place of --line")
        if self._greeting is not None:
            self._greeting += text
        self._caller.send(text)

    def watch(self) -> tuple[list[int], list[float]]:
        return self._caller.watch() if self.online else ([self._server.fileno()], [])

    def hang_up(self) -> None:
        self._caller.hang_up()
        self.online = False


class SerialPort(Stream):
    has_modem = True

    def __init__(self, path: str, baud: str, framing: str, flow: str) -> None:
        import serial

        bits, parity, stops = list(framing.upper() or "8N1")
        settings.baud, settings.data_bits = int(baud or 9600), int(bits)
        settings.parity, settings.stop_bits = "NOESM".index(parity), int(stops)
        settings.rts_cts, settings.xon_xoff = flow == "rtscts", flow == "xonxoff"
        self._port = serial.Serial(path, exclusive=True)
        super().__init__(self._port.fileno())
        self.configure()

    def receive(self) -> str:
        with contextlib.suppress(OSError):  # A device without signals has a carrier.
            self.online = self._port.cd
        return super().receive()

    def watch(self) -> tuple[list[int], list[float]]:
        """Nothing announces a change of the carrier."""
        sources, times = super().watch()
        return sources, times + [system.elapsed() + 0.1] * len(sources)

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
        port = self._port
        try:
            port.baudrate, port.stopbits = settings.baud, settings.stop_bits
            port.rtscts, port.xonxoff = bool(settings.rts_cts), bool(settings.xon_xoff)
            port.bytesize, port.parity = (
                settings.data_bits,
                "NOESM"[settings.parity % 5],
            )
        except (OSError, ValueError, termios.error) as problem:
            warn(f"the port does not take these settings: {problem}")

    def close(self) -> None:
        with self._port, contextlib.suppress(OSError, termios.error):
            self._port.flush()


class Program(Stream):
    """A shell command on a pseudo-terminal."""

    def __init__(self, command: str) -> None:
        import pexpect

        environment = {**os.environ, "TERM": "ansi"}
        self.child = pexpect.spawn("sh", ["-c", command], env=environment)
        super().__init__(self.child.child_fd)

    def hang_up(self) -> None:
        self.child.close(force=True)
        self.online, self.dead = False, True


def open_line(address: str) -> Line:
    """Raises `ValueError` for a bad address, and `OSError` if it cannot be reached."""
    kind, _, rest = address.partition(":")
    place = re.fullmatch(r"(?:\[(.+)\]|([^:]+))(?::(\d+))?", rest)
    host, port = (place[1] or place[2], place[3]) if place else ("", None)
    device = r"([^,]+)(?:,(\d+)(?:,([5-8][NOESMnoesm][12]))?)?(?:,(rtscts|xonxoff))?"
    if (kind == "tcp" and port) or (kind == "telnet" and host):
        connection = socket.create_connection((host, int(port or 23)), timeout=30)
        return Socket(connection) if kind == "tcp" else Telnet(connection)
    if kind == "listen" and (port or host.isdigit()):
        return Listener(host if port else "127.0.0.1", int(port or host))
    if kind == "exec" and rest:
        return Program(rest)
    if kind == "serial" and (parts := re.fullmatch(device, rest)):
        return SerialPort(*parts.groups(""))
    raise ValueError(f"`{address}` is not a line: write {LINES}")
