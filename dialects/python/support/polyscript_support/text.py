"""Whole numbers and text. Positions count from 1, and only ASCII letters have a case."""

from __future__ import annotations

import re

from .errors import ScriptError
from .system import lower, upper

LARGEST_NATURAL = 0xFFFFFFFF


def wrap32(number: int) -> int:
    return (number + 2**31) % 2**32 - 2**31


def wrap64(number: int) -> int:
    return (number + 2**63) % 2**64 - 2**63


def quotient(left: int, right: int) -> int:
    """Rounds toward zero, where `//` rounds down."""
    if right == 0:
        raise ScriptError(3, "division by zero")
    return abs(left) // abs(right) * (-1 if (left < 0) != (right < 0) else 1)


def remainder(left: int, right: int) -> int:
    return left - quotient(left, right) * right


def within(number: int, low: int, high: int) -> int:
    if not low <= number <= high:
        raise ScriptError(
            8, f"{number} is out of range: it must be from {low} to {high}"
        )
    return number


def substring(text: str, start: int, count: int) -> str:
    return text[start - 1 : start - 1 + count] if start > 0 and count > 0 else ""


def find(text: str, part: str, start: int = 1, ignore_case: bool = False) -> int:
    """Where the part first stands, or 0. Empty text stands nowhere."""
    if ignore_case:
        text, part = lower(text), lower(part)
    return text.find(part, max(start - 1, 0)) + 1 if part else 0


def starts_with(text: str, part: str, ignore_case: bool = False) -> bool:
    return order(text[: len(part)], part, ignore_case) == 0


def order(left: str, right: str, ignore_case: bool = False) -> int:
    """-1, 0 or 1, as the left sorts before, with or after the right."""
    if ignore_case:
        left, right = lower(left), lower(right)
    return (left > right) - (left < right)


def relates(left: str, relation: str, right: str) -> bool:
    """Compares two dates or two times in order, and other texts by containment."""
    left, right = lower(left), lower(right)
    first, second = _moment(left), _moment(right)
    if relation == "=" or left == right:
        return left == right and relation in ("=", "<=", ">=")
    if first and len(first) == len(second):
        side = order(first, second)
    elif find(left, right) or find(right, left):
        side = 0 if relation == "<>" else len(left) - len(right)
    else:
        return relation == "<>"
    return ("<" if side < 0 else ">" if side > 0 else "=") in relation


def _moment(text: str) -> str:
    if re.fullmatch(r"\d\d:\d\d:\d\d", text, re.ASCII):
        return text
    date = re.fullmatch(r"(\d\d-\d\d)-(\d\d)?(\d\d)", text, re.ASCII)
    return (date[2] or "19") + date[3] + date[1] if date else ""


def leading_number(text: str) -> int:
    found = re.match(r"[ \t\n\f\r]*([-+]?[0-9]{1,4000})", text)
    return wrap32(int(found[1])) if found else 0


def natural(text: str) -> int:
    """The number that the text spells, in decimal or after `$` in hexadecimal."""
    found = re.fullmatch(r"\s*(?:0*(\d{1,10})|\$([\da-fA-F]+))\s*", text, re.ASCII)
    if found and (number := int(found[1] or found[2], 10 if found[1] else 16)) < 2**32:
        return number
    raise ScriptError(7, f"expected a number from 0 to 4294967295, found `{text}`")


def first_code(text: str) -> int:
    return ord(text[0]) if text else 0


def put_after(addition: str, text: str) -> str:
    """Appends what had to be worked out first, since that can change the text."""
    return text + addition


def type_into(text: str, typed: str) -> str:
    """Appends, and each backspace erases a byte."""
    for key in typed:
        text = text[:-1] if key == "\b" else text + key
    return text


def remove_part(text: str, start: int, count: int) -> str:
    return (
        text[: start - 1] + text[start - 1 + count :] if min(start, count) > 0 else text
    )


def insert_part(text: str, part: str, start: int, limit: int) -> str:
    at = max(start - 1, 0)
    return (text[:at].ljust(min(at, limit)) + part + text[at:])[:limit]


def fill_part(text: str, filler: str, start: int, count: int, limit: int) -> str:
    if count < 1 or not filler:
        return text
    rest = remove_part(text, max(start, 1), count)
    return insert_part(rest, filler[0] * min(count, limit), start, limit)


def replace_all(text: str, old: str, new: str, ignore_case: bool = False) -> str:
    flags = re.ASCII | (re.IGNORECASE if ignore_case else 0)
    return re.sub(re.escape(old), lambda _: new, text, flags=flags) if old else text


def occurrences(text: str, part: str, ignore_case: bool = False) -> int:
    if ignore_case:
        text, part = lower(text), lower(part)
    return text.count(part) if part else 0


def rewrite(text: str, change: str) -> str:
    """Makes a change throughout prose, whose lines end with a return."""
    if change in _REWRITES:
        return re.sub(*_REWRITES[change], text)
    if change in ("words", "sentences"):
        gap = r"." if change == "words" else r"[.!?]"
        start = rf"(?s)(?:\A|(?<={gap})(?=[ \t\n\f\r]))[^a-z0-9\x80-\xff]*[a-z]"
        return re.sub(start, lambda it: upper(it[0]), lower(text))
    if change == "no_controls":
        return type_into("", re.sub(r"[\0-\x07\v\f\x0e-\x1f\x7f]", "", text))
    if change == "seven_bit":
        return "".join(chr(ord(byte) & 0x7F) for byte in text)
    if change == "bare_script":
        lines = (line.lstrip(" \t\f") for line in re.split("[\r\n]", text))
        is_idle = re.compile(r"(?i)\Z|rem(ark)?(\s|\Z)").match
        return "".join(line + "\r" for line in lines if not is_idle(line))
    return upper(text) if change == "upper" else lower(text)


_REWRITES = {
    "trim": (r"\A +| +\Z", ""),
    "printable": (r"[\0-\x1f\x7f]", ""),
    "returns": (r"\r?\n", "\r"),
    "single_spaces": (r" (?=[ \r])", ""),
    "one_line": (r"\r", " "),
    "line_feeds": (r"\r(?!\n)", "\r\n"),
    "paragraphs": (r"(?: |(?<=[^\r]))\r(?=[!-\xff])", " "),
    "lines": (r"(?=[^\r\n]{74})([^\r\n]{0,73}|[^\r\n ]+) ", "\\1\r"),
}
