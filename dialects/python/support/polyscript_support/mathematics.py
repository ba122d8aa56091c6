"""Mathematical functions that Python lacks, or has in another form."""

from __future__ import annotations

import math

from .system import system
from .text import wrap64
from .values import Value, as_number, calculate, to_int


def absolute(value: Value) -> float | None:
    number = as_number(value)
    if isinstance(value, str) and isinstance(number, float) and number.is_integer():
        return abs(number)
    return calculate(
        lambda it: wrap64(abs(it)) if isinstance(it, int) else abs(it), value
    )


def rounded(value: Value, decimals: int = 0) -> float | None:
    """Halves go up."""
    scale = 10.0 ** min(max(decimals, 0), 308)

    def nearest(number: float) -> float:
        is_rounded = isinstance(number, int) or not math.isfinite(number * scale)
        return number if is_rounded else math.floor(number * scale + 0.5) / scale

    return calculate(nearest, value)


def fraction(value: Value) -> float | None:
    part = calculate(lambda it: math.modf(it)[0], value)
    return None if part is None else float(part)


def common_divisor(*values: Value) -> float | None:
    return calculate(lambda *it: wrap64(math.gcd(*map(to_int, it))), *values)


def common_multiple(*values: Value) -> float | None:
    return calculate(lambda *it: wrap64(math.lcm(*map(to_int, it))), *values)


def largest(*values: Value) -> float | None:
    return calculate(lambda *it: max(it), *values)


def smallest(*values: Value) -> float | None:
    return calculate(lambda *it: min(it), *values)


def which_largest(*values: Value) -> float | None:
    return calculate(lambda *it: it.index(max(it)) + 1, *values)


def which_smallest(*values: Value) -> float | None:
    return calculate(lambda *it: it.index(min(it)) + 1, *values)


class Dice:
    """The generator of GNU C's `rand`, so that a seed gives the numbers that it did."""

    def __init__(self) -> None:
        self._lagged: list[int] = []

    def seed(self, seed: Value = None) -> None:
        word = (system.random(2**32) if seed is None else to_int(seed)) % 2**32 or 1
        words = [word - 2**32 * (word >= 2**31)]
        for _ in range(30):
            words.append(words[-1] * 16807 % (2**31 - 1))
        self._lagged = words[3:] + words[:3]
        for _ in range(310):
            self.roll()

    def roll(self) -> float:
        if not self._lagged:
            self.seed(1)
        word = (self._lagged[0] + self._lagged[28]) % 2**32
        self._lagged = [*self._lagged[1:], word]
        return float(word >> 1)


dice = Dice()
