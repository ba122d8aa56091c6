"""Values laid out as text or as binary records, and taken apart again."""

from __future__ import annotations

import math
import re
import string
import struct
from collections.abc import Iterator, Sequence

from .arrays import Elements
from .errors import ScriptError
from .system import lower
from .values import Value, compared, to_int, to_number, to_text


def _array(values: Sequence[Value]) -> Value:
    return Elements(list(values)) if values else None


def join(separator: str, *values: Value) -> str:
    if len(values) == 1 and isinstance(values[0], Elements):
        values = tuple(cell.value for cell in values[0].cells)
    return separator.join(map(to_text, values))


def split(text: str, separator: str) -> Value:
    """A separator at either end is ignored, and an empty one parts all the bytes."""
    if not separator or not text:
        return _array(list(text))
    if text == separator:
        return _array([None])
    fields = text.removeprefix(separator).split(separator)
    return _array(fields if fields[-1] else fields[:-1])


def split_into(text: str, separator: str, count: int) -> Value:
    """The last field holds the rest, and those left over are None."""
    rest, fields = text.removeprefix(separator), list[Value]()
    while rest and len(fields) < count:
        field, _, after = (
            rest.partition(separator) if separator else (rest[0], "", rest[1:])
        )
        fields.append(rest if after and len(fields) == count - 1 else field)
        rest = after
    return _array(fields + [None] * (count - len(fields)))


def split_quoted(text: str, separator: str, quote: str) -> Value:
    """Inside quotes, a separator is text and two quotes stand for one."""
    if not text or not separator:
        return split(text, separator)
    fields, is_quoted, at = [""], False, 0
    while at < len(text):
        if is_quoted and text.startswith(quote * 2, at):
            fields[-1], at = fields[-1] + quote, at + 2 * len(quote)
        elif quote and text.startswith(quote, at):
            is_quoted, at = not is_quoted, at + len(quote)
        elif not is_quoted and text.startswith(separator, at):
            fields, at = [*fields, ""], at + len(separator)
        else:
            fields[-1], at = fields[-1] + text[at], at + 1
    return _array(fields)


def printf(layout: str, *values: Value) -> str:
    """Lays values out as C does, or by a picture between `%~` and `~`."""
    waiting = list(values)

    def take() -> Value:
        if not waiting:
            raise ScriptError(6, "the format needs more values")
        return waiting.pop(0)

    def directive(found: re.Match[str]) -> str:
        picture, flags, width, precision, letter = found.groups()
        if picture is not None:
            return _picture(picture, to_number(take()))
        size = to_int(take()) if width == "*" else int(width or 0)
        flags += "-" * (size < 0)
        if precision is not None:
            precision = max(
                to_int(take()) if precision == "*" else int(precision or 0), 0
            )
        if letter == "%":
            return "%"
        if not letter or letter not in "diuoxXeEfgGsc":
            raise ScriptError(8, "bad format: `%` must lead to one of `diuoxXeEfgGsc%`")
        return _printed_as(letter, flags, abs(size), precision, take())

    pattern = r"(?s)%(?:~([^~]*)~|([-0#+ ]*)(\*|[0-9]*)(?:\.(\*|[0-9]*))?(.?))"
    return re.sub(pattern, directive, layout)


def _printed_as(
    letter: str, flags: str, width: int, precision: int | None, value: Value
) -> str:
    digits = "" if precision is None else f".{precision}"
    if letter in "sc":
        text = to_text(value)[:precision] if letter == "s" else chr(to_int(value) & 255)
        return (
            text.ljust(width) if "-" in flags else text.rjust(width, " 0"["0" in flags])
        )
    if letter in "eEfgG":
        return f"%{flags}{width or ''}{digits}{letter}" % to_number(value)
    number = to_int(value) if letter in "di" else to_int(value) % 2**64
    if number == 0 and precision == 0:
        return " " * width
    if letter == "o" and "#" in flags and number:
        digits = f".{max(precision or 0, len(f'{number:o}') + 1)}"
    idle = "0" * (precision is not None) + "#" * (letter == "o" or not number)
    idle += "+ " * (letter not in "di")
    flags = "".join(flag for flag in flags if flag not in idle)
    return f"%{flags}{width or ''}{digits}{letter}" % number


def _picture(picture: str, number: float) -> str:
    """`0` is a digit, `#` one unless it is an idle zero, and `^` brings an exponent."""
    whole, point, fraction = picture.partition(".")
    before, after = (len(re.findall("[#0^]", part)) for part in (whole, fraction))
    minus = "-" * (number < 0 and not re.search("[-+]", picture))
    exponent = 0
    if "^" in picture and number and math.isfinite(number):
        exponent = int(math.log10(abs(number))) + 1 + len(minus) - before
    suffix = f"E{exponent:+04}" if "^" in picture else ""
    signs = {"+": "-", "-": "-"} if number < 0 else {"-": " "}
    scaled = abs(number) / 10.0**exponent * 10.0**after + 0.5
    digits = f"{int(scaled):0{after + 1}}" if math.isfinite(scaled) else "*" * 999
    leading = list(minus * (scaled >= 1) + digits[: len(digits) - after])
    if len(leading) > before:
        return (
            "".join("*" if it in "#0^" else signs.get(it, it) for it in picture)
            + suffix
        )
    text = ""
    for mark in reversed(whole):
        if mark not in "#0^," or (mark == "," and "".join(leading[-1:]).isdigit()):
            text = signs.get(mark, mark) + text
        else:
            text = (leading.pop() if leading else "0" if mark == "0" else " ") + text
    needed = len(re.sub("[^#0^]", "", fraction).rstrip("#^"))
    shown = list(digits[len(digits) - after :].rstrip("0").ljust(needed, "0"))
    for mark in point + fraction:
        text += (
            signs.get(mark, mark)
            if mark not in "#0^"
            else shown.pop(0)
            if shown
            else ""
        )
    return text + suffix


def _record_fields(layout: str) -> Iterator[tuple[str, int]]:
    """Each field's letter and size. `T` is text before a zero."""
    usual = {"I": 8, "U": 8, "A": 20, "Z": 1, "S": 2, "C": 1, "R": 8}
    for field in re.findall(r"SZ|S[1-8]?|[IUAZ][0-9]*|[CR]", layout):
        yield (
            ("T", 0) if field == "SZ" else (field[0], int(field[1:] or usual[field[0]]))
        )


def pack(layout: str, *values: Value) -> str:
    record, rest = "", iter(values)
    for letter, size in _record_fields(layout):
        value = None if letter == "Z" else next(rest, None)
        if letter == "R":
            record += to_bytes("d", to_number(value))
        elif letter == "A":
            record += to_text(value)[:size].ljust(size)
        elif letter == "S":
            text = to_text(value)[: 256**size - 1]
            record += len(text).to_bytes(size, "little").decode("latin-1") + text
        elif letter == "T":
            record += to_text(value).partition("\0")[0] + "\0"
        else:
            number = to_int(value) % 2**64 if letter == "U" else to_int(value)
            record += (number % 256**size).to_bytes(size, "little").decode("latin-1")
    return record


def unpack(record: str, layout: str, count: int) -> Value:
    values: list[Value] = []
    for letter, size in _record_fields(layout):
        field, record = record[:size], record[size:]
        number = int.from_bytes(field.encode("latin-1")[:8], "little")
        if letter == "R":
            values.append(from_bytes("d", field) if len(field) == 8 else None)
        elif letter == "A":
            values.append(field.ljust(size, "\0"))
        elif letter == "S":
            values.append(record[:number])
            record = record[number:]
        elif letter == "T":
            field, _, record = record.partition("\0")
            values.append(field)
        elif letter != "Z":
            values.append(number - 2**64 * (number >= 2**63))
    return _array((values + [None] * count)[:count])


def to_bytes(kind: str, number: float) -> str:
    """The kind is one of `struct`'s `h`, `i`, `f` and `d`."""
    if kind in "hi":
        kind, number = kind.upper(), int(number) % 256 ** struct.calcsize(kind)
    return struct.pack("<" + kind, number).decode("latin-1")


def from_bytes(kind: str, text: str) -> Value:
    size = struct.calcsize(kind)
    if len(text) < size:
        raise ScriptError(8, f"this needs {size} bytes, and the text has {len(text)}")
    value: Value = struct.unpack_from("<" + kind, text.encode("latin-1"))[0]
    return value


def which_name(name: Value, *names: str) -> int:
    """Which of the names this is in any letter case, from 0. A number is itself."""
    for number, known in enumerate(names):
        if lower(name) == lower(known) if isinstance(name, str) else name == number:
            return number
    raise ScriptError(8, f"`{to_text(name)}` is not one of: {', '.join(names)}")


class Patterns:
    """Matching by wild cards, which take a byte or more, and jokers, which take one."""

    def __init__(self) -> None:
        letters, digits = string.ascii_letters, string.digits
        # Whether each takes more than one byte, and which; None is any.
        self._roles: dict[str, tuple[bool, str | None]] = {
            "*": (True, None),
            "#": (True, digits),
            "@": (True, letters),
            "$": (True, letters + digits),
            "?": (False, None),
        }
        self._taken: list[str] = []

    def like(self, text: str, pattern: str) -> bool:
        parts = re.findall("(?s)~.?|.", pattern)
        tried, self._taken = [0] * len(parts), []

        def matches(index: int, start: int) -> bool:
            """A part is only ever tried further on than before, which bounds the time."""
            if index == len(parts) or not tried[index] <= start < len(text):
                return index == len(parts) and start == len(text)
            part = parts[index]
            if part == " ":
                tried[index] = len(text) - len(text[start:].lstrip(" \t\n\v\f\r"))
                return tried[index] > start and matches(index + 1, tried[index])
            if part not in self._roles:
                is_same = compared(part[-1] if part != "~" else "\0") == compared(
                    text[start]
                )
                return is_same and matches(index + 1, start + 1)
            is_wild, takes = self._roles[part]
            for end in range(start + 1, len(text) + 1 if is_wild else start + 2):
                if takes is not None and text[end - 1] not in takes:
                    break
                if matches(index + 1, end):
                    self._taken.insert(0, text[start:end])
                    return True
                tried[index] = end
            return False

        return matches(0, 0)

    def taken(self, number: int) -> str | None:
        """What a wild card or joker took in the latest match, counting from 1."""
        return self._taken[number - 1] if 0 < number <= len(self._taken) else None

    def set_role(self, role: str, character: str, takes: str) -> None:
        if not character or character[0] not in "*#$@?&%!+/|<>":
            raise ScriptError(29, "only one of `*#$@?&%!+/|<>` can be a joker")
        self._roles[character[0]] = role == "wild", takes
        if role == "itself":
            del self._roles[character[0]]


patterns = Patterns()
