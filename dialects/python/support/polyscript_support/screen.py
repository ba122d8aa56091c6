"""An 80 by 24 screen, of which only the cursor is remembered.

A terminal gets colours and cursor movements too, and anything else gets plain lines.
"""

from __future__ import annotations

import re
import sys

from .settings import ANSI, APPLE_II, AVATAR, TELETYPE, VT52, VT102, settings
from .system import system

COLUMNS, ROWS = 80, 24
ESCAPE_SEQUENCE = (
    r"\x1b(?:\[[0-?]*[ -/]*[@-~]|[\]PX^_][^\x07\x1b\r\n]*\x07?|[ -/]+[0-~]|[0-Z\\`-~])"
)
UNFINISHED_SEQUENCE = r"\x1b(?:\[[ -?]{0,99}|[ -/]{0,9}|[\]PX^_][ -~]{0,999})\Z"
_UNFINISHED_UTF8 = r"[\xc2-\xf4]\Z|[\xe0-\xf4][\x80-\xbf]\Z|[\xf0-\xf4][\x80-\xbf]{2}\Z"
_TUNE = r"\x1b\[[MN][A-GL-PSTa-gl-pst0-9#+.<>; -]{0,2048}"
# What a PC draws for each control code.
_PICTURES = " ☺☻♥♦♣♠    ♂    ►◄↕‼¶§▬↨↑↓→ ∟↔▲▼"
_LINE_DRAWING = dict(enumerate(" ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·", ord("_")))
# The Apple II display's control codes, and the ends of the ANSI sequences for them.
_APPLE_CODES = dict(zip("\v\x19\x1a\x1c\x1d\x1f", ["J", "H", "2K", "C", "K", "A"]))
_APPLE_CODES |= {"\x0e": "m", "\x0f": "7m"}


class Screen:
    column = 0
    row = 0
    is_muted = False
    _saved = 0, 0
    _line = "empty"  # Or "begun", or "returned" after a carriage return.
    _last = ""  # The latest text or control code.
    _unfinished = "", ""  # The script's and the host's.
    _must_wrap = False
    _shift = "("  # Which of a VT's two character sets is in use.
    _line_sets = ""  # Those of them that draw lines.

    @property
    def characters(self) -> str:
        # With settings.emulation:
        if system.code_page == "mac_roman" and settings.emulation == ANSI:
            return "cp437"
        return system.code_page

    def print(self, text: str) -> None:
        """Shows the script's own text."""
        self.show(text)

    def print_line(self, text: str = "") -> None:
        self.show(text + "\r\n")

    def notice(self, text: str) -> None:
        """Shows a message on a line of its own."""
        self.print_line("\r\n" + text if self.column else text)

    def end_notice(self) -> None:
        """A notice is a line that scrolls away, so there is nothing to put back."""

    def clear(self) -> None:
        self._place(0, 0, "\x1b[0m\x1b[H\x1b[2J")

    def move_to(self, column: int, row: int) -> None:
        self._place(column, row, f"\x1b[{max(row, 0) + 1};{max(column, 0) + 1}H")

    def show(self, text: str, from_host: bool = False, visible: bool = True) -> str:
        """Returns the answers to the queries in the text."""
        text, answers = self._unfinished[from_host] + text, ""
        unfinished = UNFINISHED_SEQUENCE
        pattern = rf"{ESCAPE_SEQUENCE}|[\0-\x1f\x7f]|[^\0-\x1f\x7f]+"
        has_music = from_host
        # With settings.emulation:
        has_music &= settings.emulation in (ANSI, AVATAR)
        # With settings.emulation:
        if settings.emulation == VT52 or self._has_apple_codes(from_host):
            moves = r"\x1bY" if settings.emulation == VT52 else r"\x1e"
            pattern = f"(?s){moves}..|{pattern}"
        if has_music:
            text = re.sub(_TUNE + "\x0e", "", text)
            unfinished += rf"|{_TUNE}\Z"
        if system.code_page == "utf-8":
            unfinished += "|" + _UNFINISHED_UTF8
        rest = "".join(re.findall(unfinished, text[-2100:]))
        own, hosts = self._unfinished
        self._unfinished = (own, rest) if from_host else (rest, hosts)
        for piece in re.findall(pattern, text.removesuffix(rest)):
            # With settings.emulation:
            if self._emulates(piece, from_host, visible):
                answers += self._identity(piece)
                continue
            if settings.show_controls and piece[0] < " " and piece not in "\r\n":
                piece = "^" + chr(ord(piece[0]) ^ 0x40) + piece[1:]
            if piece == "\x1b[6n":
                answers += f"\x1b[{self.row + 1};{self.column + 1}R"
            elif piece == "\x1b[5n":
                answers += "\x1b[0n"
            elif visible and piece[0] == "\x1b":
                self._sequence(piece)
            elif visible:
                (self._control if piece < " " else self._put)(piece)
                self._last = piece
        if system.has_screen:
            sys.stdout.flush()
        return answers

    def _put(self, text: str) -> None:
        try:
            shown = text.encode("latin-1").decode(self.characters)
        except UnicodeDecodeError:
            shown = text.encode("latin-1").decode("cp437")
        if self._line_sets and self._shift in self._line_sets:
            shown = shown.translate(_LINE_DRAWING)
        self._draw(re.sub("[\x7f-\x9f]", "", shown))

    def _draw(self, shown: str) -> None:
        if not shown:
            return
        self._write(shown)
        self._line = "begun"
        rows, column = divmod(self.column + len(shown), COLUMNS)
        # With settings.auto_wrap:
        if not settings.auto_wrap:
            rows, column = 0, self.column + len(shown)
        # With settings.emulation:
        if settings.auto_wrap and settings.emulation in (VT52, VT102):
            # A VT wraps only when the next character comes.
            last = self.column + self._must_wrap + len(shown) - 1
            self._place(last % COLUMNS + 1, self.row + last // COLUMNS)
            self._must_wrap = last % COLUMNS == COLUMNS - 1
            return
        self._place(column, self.row + rows)

    def _control(self, code: str) -> None:
        if code == "\r":
            self._place(0, self.row, "\r")
            if self._line == "begun" and not system.has_screen:
                self._write("\n")
                self._line = "returned"
            if settings.add_line_feed:
                self._feed()
        elif code == "\n":
            if settings.add_return:
                self._place(0, self.row, "\r")
            self._feed()
        elif code == "\a" and settings.bell and system.has_screen:
            self._write("\a")
        elif code == "\b":
            erases = " \b" * bool(settings.destructive_backspace)
            self._place(self.column - 1, self.row, "\b" + erases)
        elif code == "\t":
            self._write("\t")
            self._line = "begun"
            self._place(self.column // 8 * 8 + 8, self.row)
        elif code == "\f":
            self.clear()
        elif self.characters == "cp437" and self._last[-1:] + code != "*\x18":
            self._draw(_PICTURES[ord(code)].strip())

    def _feed(self) -> None:
        self._place(self.column, self.row + 1)
        self._write("" if self._line == "returned" else "\n")
        self._line = "empty"

    def _sequence(self, sequence: str) -> None:
        """Only what draws is passed on, since a host is not trusted."""
        sequence = {"\x1b7": "\x1b[s", "\x1b8": "\x1b[u"}.get(sequence, sequence)
        found = re.fullmatch(r"\x1b\[([0-9;]{0,60})([A-HJ-MP@fmsu])", sequence)
        if not found:
            return
        n, m, *_ = (max(int(part or 1), 1) for part in f"{found[1]};".split(";"))
        x, y, letter = self.column, self.row, found[2].replace("f", "H")
        columns = {"C": x + n, "D": x - n, "E": 0, "F": 0, "G": n - 1, "H": m - 1}
        rows = {"A": y - n, "B": y + n, "E": y + n, "F": y - n, "H": n - 1}
        if letter == "s":
            self._saved = x, y
        elif letter == "u":
            x, y = self._saved
        self._place(columns.get(letter, x), rows.get(letter, y), sequence)
        if sequence == "\x1b[2J":
            self.move_to(0, 0)

    def _place(self, column: int, row: int, sequence: str = "") -> None:
        """The sequence does the same on a real screen."""
        self.column = min(max(column, 0), COLUMNS - 1)
        self.row = min(max(row, 0), ROWS - 1)
        if self._must_wrap and not sequence.endswith("m"):
            self._must_wrap = False
        if system.has_screen:
            self._write(sequence)

    def _write(self, text: str) -> None:
        if not self.is_muted:
            sys.stdout.buffer.write(text.encode())

    def _has_apple_codes(self, from_host: bool) -> bool:
        is_own = system.code_page == "mac_roman" and not from_host
        return is_own or settings.emulation == APPLE_II

    def _emulates(self, piece: str, from_host: bool, visible: bool) -> bool:
        """Acts on a piece, if the terminal does not take it as ANSI.SYS would."""
        emulation, is_apple = settings.emulation, self._has_apple_codes(from_host)
        if piece >= " " or (settings.show_controls and piece not in "\r\n"):
            return False
        if self._identity(piece) or (emulation == TELETYPE and piece[0] == "\x1b"):
            return True
        if not visible:
            return False
        if piece[0] == "\x1e" and len(piece) == 3:
            self.move_to(ord(piece[1]) - 32, ord(piece[2]) - 32)
        elif piece[:2] == "\x1bY" and len(piece) == 4:
            self.move_to(ord(piece[3]) - 32, ord(piece[2]) - 32)
        elif emulation == VT52 and re.fullmatch("\x1b[A-DHJK]", piece):
            self._sequence("\x1b[" + piece[1])
        elif emulation == VT102 and piece == "\x1b[2J":
            self._place(self.column, self.row, piece)
        elif piece[:2] in ("\x1b(", "\x1b)"):
            others = self._line_sets.replace(piece[1], "")
            self._line_sets = others + piece[1] * (piece[-1] in "02")
        elif emulation == APPLE_II and piece in "\r\n":
            if piece == "\r":
                self._control("\r")
            if piece == "\n" and self._last != "\r":
                self._control("\n")
            elif piece == "\r" and not settings.add_line_feed:
                self._feed()
            self._last = piece
        elif is_apple and piece in _APPLE_CODES:
            self._sequence("\x1b[" + _APPLE_CODES[piece])
        elif emulation in (VT52, VT102) and piece in "\v\f" and not is_apple:
            self._feed()
        elif piece in "\x0e\x0f":
            self._shift = ")" if piece == "\x0e" else "("
        else:
            return emulation != ANSI and piece[0] not in "\a\b\t\n\f\r\x1b"
        return True

    def _identity(self, query: str) -> str:
        if settings.emulation == VT102 and query in ("\x1b[c", "\x1b[0c", "\x1bZ"):
            return "\x1b[?6c"
        return "\x1b/Z" if settings.emulation == VT52 and query == "\x1bZ" else ""


screen = Screen()
