"""Dates and times as seconds since 1970 began, in no zone. None is the local time."""

from __future__ import annotations

import calendar
import re
import time

from .errors import ScriptError
from .system import system
from .values import Value, scalar, to_int, to_number

# Each with the `strftime` code that fills it. A dash drops the leading zero.
_PLACEHOLDERS = {
    "*MONTH-NAME*": "B",
    "WEEKDAY-NAME": "A",
    "YEAR": "Y",
    "MON": "b",
    "WDN": "a",
    "WD": "w",
    "YY": "y",
    "MM": "-m",
    "0M": "m",
    "DD": "-d",
    "0D": "d",
    "HH": "-H",
    "0H": "H",
    "hh": "-I",
    "0h": "I",
    "mm": "-M",
    "0m": "M",
    "ss": "-S",
    "0s": "S",
    "am": "p",
    "pm": "p",
}


def universal_time() -> int:
    return int(system.now())


def local_time(moment: int | None = None) -> int:
    return calendar.timegm(
        time.localtime(universal_time() if moment is None else moment)
    )


def to_universal(moment: int) -> int:
    return int(time.mktime((*time.gmtime(moment)[:8], -1)))


def time_part(code: str, moment: Value = None) -> int:
    """The part that a `strftime` code stands for."""
    seconds = local_time() if scalar(moment) is None else to_int(moment)
    return int(time.strftime("%" + code, time.gmtime(seconds))) - (code == "j")


def compose_time(*parts: Value) -> int:
    """From a year, month, day, hour, minute and second, which may each overflow."""
    given = zip([*parts, *[None] * 6], (1970, 1, 1, 0, 0, 0))
    year, month, *rest = (usual if it is None else to_int(it) for it, usual in given)
    year, month = divmod(year * 12 + month - 1, 12)
    if 0 < year <= 9999 and (moment := calendar.timegm((year, month + 1, *rest))) >= 0:
        return moment
    raise ScriptError(49, "the date must be from 1970 to 9999")


def add_months(moment: int, count: int) -> int:
    """The same day so many months on, or the last of its month; -1 before 1970."""
    year, month, day, *rest = time.gmtime(moment)[:6]
    year, month = divmod(year * 12 + month - 1 + count, 12)
    if not 1970 <= year <= 9999:
        return -1
    day = min(day, calendar.monthrange(year, month + 1)[1])
    return calendar.timegm((year, month + 1, day, *rest))


def add_years(moment: int, count: int) -> int:
    return add_months(moment, 12 * count)


def format_time(layout: str, moment: Value = None) -> str:
    """A negative time counts back from now."""
    seconds = to_int(moment)
    is_relative = scalar(moment) is None or seconds < 0
    parts = time.gmtime(local_time() + seconds if is_relative else seconds)

    def fill(found: re.Match[str]) -> str:
        code = _PLACEHOLDERS[found[0]]
        # The twelve-hour clock calls the hour after midnight 0.
        letter = "H" if code[-1] == "I" and not parts.tm_hour else code[-1]
        text = time.strftime("%" + letter, parts)
        return (
            str(int(text)) if code[0] == "-" else text.lower() if code == "p" else text
        )

    return re.sub("|".join(map(re.escape, _PLACEHOLDERS)), fill, layout)


def milliseconds(seconds: Value) -> int:
    """The nearest number, but not 0 unless the seconds are."""
    count = to_number(seconds) * 1000
    return max(int(abs(count) + 0.5), 1) * ((count > 0) - (count < 0))
