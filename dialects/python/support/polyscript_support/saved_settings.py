"""Settings that are saved in a file, which polyscript can read too."""

from __future__ import annotations

import json
import os
import re
import tempfile
from typing import Any

from .errors import ScriptError
from .modem import toml_pairs
from .settings import Settings, kept, settings
from .terminal import term

_secret_names: set[str] = set()


def keep_secret(name: str, value: str) -> None:
    kept[name] = value
    _secret_names.add(name)


def save_settings(path: str) -> None:
    """Only the owner may read the file, and a reader never finds a part of it."""

    def spelt(value: object) -> str:
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007F")

    def key(name: str) -> str:
        return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else spelt(name)

    values = {key: getattr(settings, name) for key, name in _setting_names().items()}
    numbers = {k: int(v) for k, v in values.items() if not isinstance(v, str)}
    texts = {k: v for k, v in values.items() if isinstance(v, str)}
    tables = {"numbers": numbers, "texts": texts, "kept": kept}
    text = f"version = 1\nsecrets = {spelt(sorted(_secret_names))}\n"
    for title, table in tables.items():
        rows = json.loads(json.dumps(table, sort_keys=True)).items()
        text += f"\n[{title}]\n" + "".join(f"{key(k)} = {spelt(v)}\n" for k, v in rows)
    place = path.encode("latin-1")
    try:
        descriptor, draft = tempfile.mkstemp(dir=os.path.dirname(place) or b".")
        with open(descriptor, "wb") as file:
            file.write(text.encode())
        os.replace(draft, place)
    except OSError as problem:
        message = f"cannot save the settings in {path}: {problem}"
        raise ScriptError(11, message) from None


def load_settings(path: str) -> None:
    names = {key.lower(): name for key, name in _setting_names().items()}
    changes, values, table = dict[str, Any](), {}, ""
    try:
        with open(path.encode("latin-1"), encoding="utf-8-sig") as file:
            pairs = list(toml_pairs(file.read()))
        if ("version", "1") not in pairs:
            raise ValueError("it is not version 1")
        for key, value in pairs:
            if not key:
                table = value
            elif table == "kept":
                values[key] = value
            elif key.lower().endswith("folder") and re.search(
                r"^/|(^|/)\.\.(/|$)", value
            ):
                raise ValueError(f"{value} is outside the current folder")
            elif table:
                changes[names[key.lower()]] = value if table == "texts" else int(value)
    except (OSError, ValueError, KeyError) as problem:
        message = f"cannot load the settings in {path}: {problem}"
        raise ScriptError(11, message) from None
    kept.clear()
    kept.update(values)
    term.set(**changes)


def _setting_names() -> dict[str, str]:
    """By their keys in a file."""
    return {it.title().replace("_", ""): it for it in vars(Settings) if it[0] != "_"}
