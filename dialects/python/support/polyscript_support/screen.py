"""An 80 by 24 screen, of which only the cursor is remembered.

A terminal gets colours and cursor movements too, and anything else gets plain lines.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable

from .settings import ANSI, APPLE_II, AVATAR, TELETYPE, VT52, VT102, settings
from .system import system

COLUMNS, ROWS = 80, 24
ESCAPE_SEQUENCE = (
    r"\x1b(?:\[[0-?]*[ -/]*[@-~]|[\]PX^_][^\x07\x1b\r\n]*\x07?|[ -/]+[0-~]|[0-Z\\`-~])"
)
UNFINISHED_SEQUENCE = re.compile(
    r"\x1b(?:\[[ -?]{0,99}|[ -/]{0,9}|[\]PX^_][ -~]{0,999})\Z"
)
_TUNE = r"\x1b\[[MN][A-GL-PSTa-gl-pst0-9#+.<>; -]{1,2048}"
_PIECE = re.compile(rf"{ESCAPE_SEQUENCE}|[\0-\x1f\x7f]|[^\0-\x1f\x7f]+")
_VT52_PIECE = re.compile(rf"\x1bY..|{_PIECE.pattern}")
_APPLE_PIECE = re.compile(rf"(?s)\x1e..|{_PIECE.pattern}")
# What a PC draws for each control code, and a VT's line-drawing set for `_` to `~`.
_PICTURES = " ☺☻♥♦♣♠    ♂    ►◄↕‼¶§▬↨↑↓→ ∟↔▲▼"
_LINE_DRAWING = dict(enumerate(" ◆▒␉␌␍␊°±␤␋┘┐┌└┼⎺⎻─⎼⎽├┤┴┬│≤≥π≠£·", ord("_")))
_UNFINISHED_UTF8 = re.compile(
    r"(?:[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2})\Z"
)


class Screen:
    def __init__(self) -> None:
        self.code_page = "utf-8"
        self.output: Callable[[bytes], object] = lambda it: sys.stdout.buffer.write(it)
        self.column = self.row = 0
        self._saved = 0, 0
        self._must_wrap = False
        self._line = "empty"  # Or "begun", or "returned" after a carriage return.
        self._after_return = self._after_star = False
        self._draws_lines = {"(": False, ")": False}  # For each of two character sets.
        self._character_set = "("
        self._unfinished = {"host": "", "script": ""}

    @property
    def characters(self) -> str:
        """ANSI has the PC's characters, whatever machine the script was for."""
        is_pc = self.code_page == "mac_roman" and settings["emulation"] == ANSI
        return "cp437" if is_pc else self.code_page

    def print(self, text: str) -> None:
        """Shows the script's own text."""
        self.show(text, "script")

    def print_line(self, text: str = "") -> None:
        self.print(text + "\r\n")

    def notice(self, text: str) -> None:
        """Shows a message on a line of its own."""
        self.print_line("\r\n" + text if self.column else text)

    def end_notice(self) -> None:
        """A notice is a line that scrolls away, so there is nothing to put back."""

    def clear(self) -> None:
        self._place(0, 0)
        self._signal("\x1b[0m\x1b[H\x1b[2J")

    def move_to(self, column: int, row: int) -> None:
        self._place(column, row)
        self._signal(f"\x1b[{self.row + 1};{self.column + 1}H")

    def show(self, text: str, source: str, visible: bool = True) -> str:
        """Returns the answers to the queries in the text."""
        text, answers = self._unfinished[source] + text, ""
        rest = None
        if source == "host" and settings["emulation"] in (ANSI, AVATAR):
            text = re.sub(_TUNE + "\x0e", "", text)
            rest = re.search(_TUNE + r"\Z|\x1b\[[MN]\Z", text)
        rest = rest or UNFINISHED_SEQUENCE.search(text)
        if not rest and self.code_page == "utf-8":
            rest = _UNFINISHED_UTF8.search(text, max(len(text) - 3, 0))
        end = rest.start() if rest else len(text)
        self._unfinished[source] = text[end:]
        is_apple = (source, self.code_page) == ("script", "mac_roman")
        is_apple |= settings["emulation"] == APPLE_II
        usual = _APPLE_PIECE if is_apple else _PIECE
        pieces = _VT52_PIECE if settings["emulation"] == VT52 else usual
        for piece in pieces.findall(text, 0, end):
            if piece[0] == "\x1b" and not settings["show_controls"]:
                answers += self._answer(piece)
                if visible and settings["emulation"] != TELETYPE:
                    self._sequence(piece)
            elif visible and piece[0] == "\x1e" and len(piece) == 3:
                self.move_to(ord(piece[1]) - 32, ord(piece[2]) - 32)
            elif visible and (piece[0] < " " or piece == "\x7f"):
                self._control(piece[0], is_apple)
                self._put(piece[1:])
            elif visible:
                self._put(piece)
        if system.has_screen:
            sys.stdout.flush()
        return answers

    def _answer(self, query: str) -> str:
        emulation = settings["emulation"]
        if emulation == TELETYPE:
            return ""
        if query == "\x1b[6n":
            return f"\x1b[{self.row + 1};{self.column + 1}R"
        if emulation == VT102 and query in ("\x1b[c", "\x1b[0c", "\x1bZ"):
            return "\x1b[?6c"
        if emulation == VT52 and query == "\x1bZ":
            return "\x1b/Z"
        return "\x1b[0n" if query == "\x1b[5n" else ""

    def _put(self, text: str) -> None:
        if not text:
            return
        try:
            shown = text.encode("latin-1").decode(self.characters)
        except UnicodeDecodeError:
            shown = text.encode("latin-1").decode("cp437")
        shown = re.sub("[\x80-\x9f]", "", shown)
        if self._draws_lines[self._character_set]:
            shown = shown.translate(_LINE_DRAWING)
        self._draw(shown)

    def _draw(self, shown: str) -> None:
        self.output(shown.encode())
        self._after_star = shown.endswith("*")
        self._line, self._after_return = "begun", False
        end = self.column + self._must_wrap + len(shown)
        if not settings["auto_wrap"]:
            self._place(end, self.row)
            return
        rows, column = divmod(end, COLUMNS)
        # A VT wraps when the next character comes, and the others at once.
        waits = rows > 0 and column == 0 and settings["emulation"] in (VT52, VT102)
        self._place(COLUMNS if waits else column, self.row + rows - waits)
        self._must_wrap = waits

    def _control(self, code: str, has_apple_codes: bool) -> None:
        emulation = settings["emulation"]
        after_return, self._after_return = self._after_return, code == "\r"
        is_apple = emulation == APPLE_II
        if code == "\r":
            self._return()
            if settings["add_line_feed"] or is_apple:
                self._feed()
        elif code == "\n":
            if not (after_return and is_apple):
                if settings["add_return"]:
                    self._return()
                self._feed()
        elif settings["show_controls"]:
            self._put("^" + chr(ord(code) ^ 0x40))
        elif code == "\a" and settings["bell"]:
            self._signal("\a")
        elif code == "\b":
            self._place(self.column - 1, self.row)
            self._signal("\b \b" if settings["destructive_backspace"] else "\b")
        elif code == "\t":
            self.output(b"\t")
            self._line = "begun"
            self._place(self.column // 8 * 8 + 8, self.row)
        elif code in "\v\f" and emulation in (VT52, VT102) and not has_apple_codes:
            self._feed()
        elif code == "\f":
            self.clear()
        elif has_apple_codes and ord(code) in _APPLE_CODES:
            self._sequence("\x1b[" + _APPLE_CODES[ord(code)])
        elif code in "\x0e\x0f":
            self._character_set = ")" if code == "\x0e" else "("
        elif emulation == ANSI and self.characters == "cp437" and code < " ":
            is_zmodem = code == "\x18" and self._after_star
            if _PICTURES[ord(code)] != " " and not is_zmodem:
                self._draw(_PICTURES[ord(code)])

    def _return(self) -> None:
        self._place(0, self.row)
        self._signal("\r")
        if self._line == "begun" and not system.has_screen:
            self.output(b"\n")
            self._line = "returned"

    def _feed(self) -> None:
        self._place(self.column, self.row + 1)
        if self._line != "returned":
            self.output(b"\n")
        self._line = "empty"

    def _sequence(self, sequence: str) -> None:
        """Only what draws is passed on, since a host is not trusted."""
        if settings["emulation"] == VT52 and sequence[1:2] in tuple("ABCDHJK"):
            sequence = "\x1b[" + sequence[1]
        elif sequence.startswith("\x1bY") and len(sequence) == 4:
            self.move_to(ord(sequence[3]) - 32, ord(sequence[2]) - 32)
        elif sequence[1:2] in self._draws_lines:
            self._draws_lines[sequence[1]] = sequence[-1] in "02"
        sequence = {"\x1b7": "\x1b[s", "\x1b8": "\x1b[u"}.get(sequence, sequence)
        found = re.fullmatch(r"\x1b\[([0-9;]{0,60})([A-HJ-MP@fmsu])", sequence)
        if not found:
            return
        numbers = [max(int(part or 1), 1) for part in f"{found[1]};".split(";")]
        count, column, row = numbers[0], self.column, self.row
        places = {
            "A": (column, row - count),
            "B": (column, row + count),
            "C": (column + count, row),
            "D": (column - count, row),
            "E": (0, row + count),
            "F": (0, row - count),
            "G": (count - 1, row),
            "H": (numbers[1] - 1, count - 1),
            "f": (numbers[1] - 1, count - 1),
            "u": self._saved,
        }
        self._signal(sequence)
        if found[2] in places:
            self._place(*places[found[2]])
        elif found[2] == "s":
            self._saved = column, row
        elif sequence == "\x1b[2J" and settings["emulation"] != VT102:
            self.move_to(0, 0)

    def _place(self, column: int, row: int) -> None:
        self.column = min(max(column, 0), COLUMNS - 1)
        self.row = min(max(row, 0), ROWS - 1)
        self._must_wrap = False

    def _signal(self, sequence: str) -> None:
        if system.has_screen:
            self.output(sequence.encode())


# The Apple II display's control codes, as the ends of ANSI sequences.
_APPLE_CODES = {
    11: "J",
    14: "m",
    15: "7m",
    25: "H",
    26: "2K",
    28: "C",
    29: "K",
    31: "A",
}

screen = Screen()


def encoded(text: str) -> str:
    """The bytes for a text, in the script's code page."""
    return text.encode(screen.code_page, "replace").decode("latin-1")
