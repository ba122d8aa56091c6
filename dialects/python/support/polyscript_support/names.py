"""Variables whose names a script works out while it runs."""

from __future__ import annotations

import re

from .system import lower
from .values import Value, to_text

# What a script has noted for itself until the run ends.
notes: dict[str, str] = {}


def variable_name(text: str, longest: int, reserved: str) -> str:
    """The text, if it is a name that begins with none of the capitalized words."""
    words = tuple(map(lower, re.findall("[A-Z][^A-Z]*", reserved)))
    is_name = re.fullmatch("[A-Za-z][A-Za-z0-9]*", text) and len(text) <= longest
    return text if is_name and not lower(text).startswith(words) else ""


def look_up(word: str, otherwise: str, variables: dict[str, Value]) -> str:
    """The variable with the longest name that the word begins with, and the rest."""
    for end in range(len(word), 0, -1):
        if (value := variables.get(lower(word[:end]))) is not None:
            return to_text(value) + word[end:]
    return otherwise
