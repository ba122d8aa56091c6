"""Values that may be a number, text, an array or undefined, which is None.

Arithmetic reads text as a number, gives None for None, and makes a whole result an int.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Union

from .errors import ScriptError
from .system import lower, upper
from .text import quotient, remainder, wrap64


class Compound:
    """An array. Where one value is wanted, it stands for its first element."""

    def first(self) -> Scalar:
        raise NotImplementedError


Scalar = Union[int, float, str, None]
Value = Union[Scalar, Compound]

# By name in capitals. COMPARE and RAISEMATHERROR change the operators.
options: dict[str, int] = {}
_LEADING_NUMBER = re.compile(r"\s*([-+]?\d*(?:\.\d*)?(?:[eE][-+]?\d+)?)", re.ASCII)


def set_option(name: str, value: int) -> None:
    options[upper(name)] = value


def get_option(name: str) -> int | None:
    return options.get(upper(name))


def scalar(value: Value) -> Scalar:
    return value.first() if isinstance(value, Compound) else value


def exact(number: float) -> float:
    """An int if the number is whole and fits in 64 bits, or else a float."""
    if isinstance(number, int):
        return number if -(2**63) <= number < 2**63 else float(number)
    return int(number) if number.is_integer() and -(2**63) <= number < 2**63 else number


def to_number(value: Value) -> float:
    """Text gives the number that it begins with, and None gives 0."""
    value = scalar(value)
    if not isinstance(value, str):
        return 0 if value is None else value
    found = _LEADING_NUMBER.match(value)
    digits = found[1] if found else ""
    try:
        is_whole = len(digits) < 99 and digits.lstrip("+-").isdigit()
        return exact(int(digits) if is_whole else float(digits))
    except ValueError:
        return 0


def as_number(value: Value) -> float | None:
    """Keeps None, and gives a float for text that is just a negative number."""
    value = scalar(value)
    number = to_number(value)
    is_text = isinstance(value, str) and value.lstrip().startswith("-")
    if is_text and _LEADING_NUMBER.fullmatch(str(value)) and abs(number) <= 2**53:
        return -abs(float(number))
    return None if value is None else number


def to_int(value: Value) -> int:
    number = to_number(value)
    return int(number) if -(2**63) <= number < 2**63 else -(2**63)


def to_text(value: Value) -> str:
    value = scalar(value)
    return (
        ""
        if value is None
        else f"{value:f}"
        if isinstance(value, float)
        else str(value)
    )


def printed(value: Value, real: str = "g") -> str:
    """The value as PRINT shows it."""
    if isinstance(value, Compound):
        return "ARRAY@#00000000"
    if isinstance(value, float):
        return format(value, real)
    return "undef" if value is None else str(value)


def truth(value: Value) -> bool:
    value = scalar(value)
    return value[:1] not in ("", "\0") if isinstance(value, str) else bool(value)


def kind_of(value: Value) -> int:
    """0 for None, 1 for text, 2 for a float, 3 for an int and 4 for an array."""
    kinds = type(None), str, float, int, Compound
    return next(number for number, kind in enumerate(kinds) if isinstance(value, kind))


def mishap(bit: int, code: int, message: str) -> None:
    """Is an error only if RAISEMATHERROR has the bit."""
    if options.get("RAISEMATHERROR", 0) & bit:
        raise ScriptError(code, message)


def calculate(function: Callable[..., float | None], *values: Value) -> float | None:
    """Applies a function of numbers. It gives None outside its domain."""
    if any(scalar(value) is None for value in values):
        mishap(2, 4, "an operand is undefined")
        return None
    try:
        result = function(*map(to_number, values))
    except (ValueError, ZeroDivisionError):
        mishap(1, 3, "division by zero, or a number outside a function's domain")
        return None
    except OverflowError:
        return math.inf
    return None if result is None else exact(result)


def add(left: Value, right: Value) -> float | None:
    return calculate(lambda a, b: a + b, left, right)


def subtract(left: Value, right: Value) -> float | None:
    return calculate(lambda a, b: a - b, left, right)


def multiply(left: Value, right: Value) -> float | None:
    return calculate(lambda a, b: a * b, left, right)


def divide(left: Value, right: Value) -> float | None:
    def ratio(a: float, b: float) -> float:
        are_ints = isinstance(a, int) and isinstance(b, int)
        return wrap64(int(a // b)) if are_ints and a % b == 0 else a / b

    return calculate(ratio, left, right)


def divide_whole(left: Value, right: Value) -> float | None:
    def ratio(a: float, b: float) -> float:
        are_ints = isinstance(a, int) and isinstance(b, int)
        return wrap64(quotient(int(a), int(b))) if are_ints and b else to_int(a / b)

    return calculate(ratio, left, right)


def modulo(left: Value, right: Value) -> float | None:
    def rest(a: float, b: float) -> float:
        return remainder(to_int(a), to_int(b)) if to_int(b) else math.fmod(1, 0)

    return calculate(rest, left, right)


def power(left: Value, right: Value) -> float | None:
    def raised(base: float, exponent: float) -> float | None:
        exponent = exact(exponent)
        if isinstance(exponent, int):
            if base == 0:
                return 0 if exponent else None
            if isinstance(base, int) and exponent >= 0:
                return wrap64(pow(base, exponent, 2**64))
            return math.pow(base, exponent)
        if base >= 0:
            return math.pow(base, exponent) if base or exponent > 0 else math.inf
        return -math.pow(-base, exponent) if abs(1 / exponent) % 2 == 1 else None

    return calculate(raised, left, right)


def negate(value: Value) -> float | None:
    return calculate(lambda a: wrap64(-a) if isinstance(a, int) else -a, value)


def bit_and(left: Value, right: Value) -> float | None:
    return calculate(lambda a, b: to_int(a) & to_int(b), left, right)


def bit_or(left: Value, right: Value) -> float | None:
    return calculate(lambda a, b: to_int(a) | to_int(b), left, right)


def bit_xor(left: Value, right: Value) -> float | None:
    return calculate(lambda a, b: to_int(a) ^ to_int(b), left, right)


def bit_not(value: Value) -> float | None:
    return calculate(lambda a: ~to_int(a), value)


def wrapped(number: float) -> float:
    """For `+=` and its kin, where an int wraps at 64 bits."""
    return wrap64(number) if isinstance(number, int) else exact(number)


def in_range(counter: Value, limit: Value, step: Value = 1) -> bool:
    """Whether a counting loop has a round to run."""
    if scalar(counter) is None or scalar(step) is None:
        return False
    now, last, by = to_number(counter), to_number(limit), to_number(step)
    return by == 0 or (now <= last if by > 0 else now >= last)


def counting(first: int | None, last: int | None, step: int = 1) -> range:
    """From the first to the last, both included. It is empty if there is no first."""
    end = (last or 0) + (1 if step > 0 else -1)
    return range(0) if first is None else range(first, end, step)


def compared(text: str) -> str:
    """The text as comparisons and searches see it."""
    return lower(text) if options.get("COMPARE", 0) & 1 else text


def compare(left: Value, relation: str, right: Value) -> bool:
    """Compares as text if either is text. None equals only None, and has no order."""
    left, right = scalar(left), scalar(right)
    if left is None or right is None:
        mishap(4, 4, "an undefined value is compared")
        return relation == ("=" if left is right else "<>")
    if isinstance(left, str) or isinstance(right, str):
        # As with C's signed `char`, the bytes from 128 up come first.
        a, b = ([ord(it) ^ 128 for it in compared(to_text(x))] for x in (left, right))
        left, right = a > b, a < b
    if math.isnan(left) or math.isnan(right):
        return relation == "<>"
    return ("<" if left < right else ">" if left > right else "=") in relation


def on_text(function: Callable[[str], Scalar], value: Value) -> Scalar:
    """Applies a function to the value's text, unless it is undefined."""
    return None if value is None else function(to_text(value))


def length(text: Value) -> int | None:
    return None if text is None else len(to_text(text))


def left_of(text: Value, count: int) -> Scalar:
    return on_text(lambda it: it[: max(count, 0)], text)


def right_of(text: Value, count: int) -> Scalar:
    return on_text(lambda it: it[-count:] if count > 0 else "", text)


def middle(text: Value, start: Value, count: Value = None) -> str | None:
    """A start below 1 counts from the end, and a negative count goes back."""
    whole, first = to_text(text), 1 if start is None else to_int(start)
    first = first if first > 0 else max(len(whole) + first + 1, 1)
    size = len(whole) if count is None else to_int(count)
    begin, end = (first - 1, first - 1 + size) if size >= 0 else (first + size, first)
    return None if text is None else whole[max(begin, 0) : end]


def position(text: Value, part: Value, start: Value = None) -> int | None:
    if text is None or part is None:
        return None
    whole, wanted = compared(to_text(text)), compared(to_text(part))
    return whole.find(wanted, max(to_int(start) - 1, 0)) + 1 or None


def last_position(text: Value, part: Value, start: Value = None) -> int | None:
    if text is None or part is None or (start is not None and to_int(start) < 1):
        return None
    whole, wanted = compared(to_text(text)), compared(to_text(part))
    end = len(whole) if start is None else to_int(start) - 1 + len(wanted)
    return whole.rfind(wanted, 0, end) + 1 or None


def replace(
    text: Value, old: Value, new: Value, count: Value = None, start: Value = None
) -> str | None:
    if text is None or old is None or new is None:
        return None
    whole, at = to_text(text), max(to_int(start) - 1, 0)
    times = len(whole) if count is None else to_int(count)
    if times <= 0 or not to_text(old):
        return whole
    flags = re.ASCII | (re.IGNORECASE if compared("A") == "a" else 0)
    pattern = re.compile(re.escape(to_text(old)), flags)
    return whole[:at] + pattern.sub(lambda _: to_text(new), whole[at:], times)


def code_of(text: Value) -> int | None:
    return ord(to_text(text)[0]) if to_text(text) else None


def trim(text: Value, start: bool = True, end: bool = True) -> str | None:
    spaces = " \t\n\v\f\r"
    trimmed = to_text(text).lstrip(spaces * start).rstrip(spaces * end)
    return None if text is None else trimmed


def reverse(text: Value) -> Scalar:
    return on_text(lambda it: it[::-1], text)


def repeat(count: int, byte: Value) -> str:
    code = code_of(byte) or 0 if isinstance(byte, str) else to_int(byte)
    return chr(code & 255) * count


def in_base(value: Value, letter: str) -> str | None:
    """The 64 bits of an integer, by one of Python's `X`, `o` and `b`."""
    return None if value is None else format(to_int(value) % 2**64, letter)
