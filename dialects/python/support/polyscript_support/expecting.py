"""Waits for regular expressions, for a command's output, and for a program's end."""

from __future__ import annotations

import re

from .capture import as_shown
from .errors import ScriptError
from .link import link
from .screen import ESCAPE_SEQUENCE, UNFINISHED_SEQUENCE
from .system import system
from .terminal import COMPLETE, TIMED_OUT, term

# How far back from the newest text a match can begin.
_LONGEST_MATCH = 1 << 16
_CLASSES = {"alpha": "A-Za-z", "lower": "a-z", "upper": "A-Z", "digit": "0-9"}
_CLASSES |= {"alnum": "0-9A-Za-z", "xdigit": "0-9A-Fa-f", "word": r"\w", "space": r"\s"}
_CLASSES |= {"blank": r" \t", "cntrl": r"\0-\x1f\x7f", "graph": "!-~", "print": " -~"}
_CLASSES |= {"punct": r"!-/:-@\[-`{-~"}


def _compiled(pattern: str) -> re.Pattern[str]:
    """Takes the syntax of Rust's `regex` crate, where it differs from Python's."""
    end = "$" if re.search(r"\(\?[isx]*m", pattern) else r"\Z"
    words = {"$": end, r"\z": r"\Z", "(?<": "(?P<"}

    def respelt(found: re.Match[str]) -> str:
        if found[0].startswith(r"\x{"):
            return rf"\x{found[0][3:-1]:0>2}"
        if found[0].startswith("["):
            return re.sub(
                r"\[:(\w+):\]", lambda it: _CLASSES.get(it[1], it[0]), found[0]
            )
        return words.get(found[0], found[0])

    pieces = r"\\x\{\w\w?\}|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]])*\]|\$|\(\?<"
    try:
        return re.compile(re.sub(pieces, respelt, pattern), re.ASCII)
    except re.error as problem:
        raise ScriptError(8, f"bad pattern: {problem}") from None


def _await(
    patterns: tuple[str, ...], timeout: float, command: str | None
) -> tuple[int, str]:
    """Returns which pattern came, and all the text up to its end."""
    compiled, found, heard = list(map(_compiled, patterns)), 0, ""
    is_anchored = any(re.search(r"\$|\\[zbB]", it) for it in patterns)
    echo = "".join((command or "").split())
    whole_echo = re.compile("".join(rf"\s*{re.escape(it)}" for it in echo))

    def first_match(new: str, reach: int) -> int:
        """Looks at the new text, and at so much of what came before it."""
        start = int(len(heard) > reach)  # A stand-in keeps `^` off the cut.
        text = "\xff" * start + heard[-reach:] + new
        if command is not None:
            text = as_shown(re.sub(UNFINISHED_SEQUENCE, "", text))
        if echo and not start:  # The echo of the command is not the prompt.
            if echo.startswith("".join(text.split())):
                return 0
            start = echoed.end() if (echoed := whole_echo.match(text)) else 0
        term.heard, term.groups = text, ()
        for number, pattern in enumerate(compiled, 1):
            if match := pattern.search(text, start):
                term.heard = text[: match.end()]
                term.groups = match[0], *match.groups("")
                return number
        return 0

    def search(new: str) -> int:
        """Narrows a match down to its line, and then to its last byte."""
        nonlocal found, heard
        may_match, used = bool(first_match(new, _LONGEST_MATCH)), 0
        for line in re.findall(r"[^\n]{0,255}\n|[^\n]{1,256}", new):
            is_here = may_match and first_match(line, _LONGEST_MATCH)
            for end in range(1, len(line) + 1) if is_here or is_anchored else []:
                if found := first_match(line[:end], _LONGEST_MATCH if is_here else 256):
                    heard += line[:end]
                    return used + end
            heard, used = heard + line, used + len(line)
        heard = heard[-(1 << 20) :]
        return 0

    found = first_match("", 1)
    wanted, line_feeds = " or ".join(map(repr, patterns)), command is not None
    term.until(lambda: bool(found) or link.take(search, line_feeds), timeout, wanted)
    first_match("", len(heard) + 1)
    return found, heard


def expect(*patterns: str, timeout: float = 0) -> int:
    """Returns which pattern came, from 1, or 0. It ends at the first byte that does."""
    return _await(patterns, timeout, None)[0]


def command(text: str, prompt: str, timeout: float = 0) -> str:
    """Sends a line, and returns what the host shows between its echo and the prompt."""
    old_prompt = _lines_shown(link.seen(link.recent, line_feeds=True))[-1]
    term.discard()
    term.send(text + "\r")
    found, heard = _await((prompt,), timeout, text)
    *lines, last = _lines_shown(heard)
    wanted, echo = "".join(text.split()), ""
    for count, line in enumerate(lines, 1):  # A line editor may have folded the echo.
        echo += "".join(line.split())
        if echo in ("", wanted) or (wanted and count == 1 and echo.endswith(wanted)):
            lines = lines[count:]
            break
        if not wanted.startswith(echo):
            break
    if found:
        more_rows = term.group(0).lstrip().count("\n")
        lines = lines[: max(len(lines) - more_rows, 0)]
        # Output that does not end its line is followed by the same prompt as before.
        is_known = old_prompt and not more_rows and last.endswith(old_prompt)
        last = last.removesuffix(old_prompt) if is_known else ""
    return "\n".join([*lines, last])


def _lines_shown(text: str) -> list[str]:
    """The lines as a screen would have them. The last is unfinished."""
    lines, column = [""], 0
    for piece in re.findall(rf"(?s){ESCAPE_SEQUENCE}|.", text):
        move = re.fullmatch(r"\x1b\[([0-9]{0,3})([CDGKJ])", piece)
        count = int(move[1] or 0) if move else 0
        is_leap = re.fullmatch(r"\x1b\[[0-9;]*[HfdABEF]", piece)
        if piece in ("\n", "\v", "\f") or (is_leap and lines[-1].strip()):
            lines, column = [*lines[:-1], lines[-1].rstrip(" \t"), ""], 0
        elif piece in ("\r", "\b") or is_leap:
            column = max(column - 1, 0) if piece == "\b" else 0
        elif move and move[2] in "KJ":
            lines[-1] = "" if count else lines[-1][:column]
        elif move:
            places = {"C": column + (count or 1), "D": column - (count or 1)}
            column = max(places.get(move[2], count - 1), 0)
        elif piece == "\t" or (piece[0] >= " " and piece != "\x7f"):
            lines[-1] = (
                lines[-1][:column].ljust(column) + piece + lines[-1][column + 1 :]
            )
            column += 1
    return lines


def program_status(timeout: float = 0) -> int:
    """Waits for the line's program to end. Returns its status, or -1 at the timeout."""
    child = getattr(link.line, "child", None)
    if child is None:
        raise ScriptError(28, "the line is not a program, so it has no exit status")
    deadline, term.ending = system.elapsed() + timeout, TIMED_OUT
    while child.isalive():
        if timeout > 0 and system.elapsed() >= deadline:
            return -1
        term.sleep(0.05)
    while link.receive():
        link.let_all_arrive()
    term.ending = COMPLETE
    return int(128 + child.signalstatus if child.signalstatus else child.exitstatus)
