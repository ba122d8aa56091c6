"""Settings that are remembered, or saved in a file that polyscript can read too."""

from __future__ import annotations

import json
import os
import re
import tempfile

from .capture import capture
from .errors import ScriptError
from .link import link
from .modem import toml_pairs
from .settings import kept, secret_names, settings, text_settings

_stored: list[tuple[dict[str, int], dict[str, str], dict[str, str], set[str]]] = []


def store_settings() -> None:
    _stored[:] = [({**settings}, {**text_settings}, {**kept}, capture.switches)]


def restore_settings() -> None:
    for numbers, texts, values, capture.switches in _stored:
        settings.update(numbers)
        text_settings.update(texts)
        kept.clear()
        kept.update(values)
    link.line.configure()


def keep_secret(name: str, value: str) -> None:
    kept[name] = value
    secret_names.add(name)


def save_settings(path: str) -> None:
    """Only the owner may read the file, and a reader never finds a part of it."""

    def spelt(value: object) -> str:
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007F")

    def key(name: str) -> str:
        return name if re.fullmatch(r"[\w-]+", name, re.ASCII) else spelt(name)

    tables = {
        "numbers": {_in_capitals(name): int(it) for name, it in settings.items()},
        "texts": {_in_capitals(name): it for name, it in text_settings.items()},
        "kept": kept,
    }
    text = f"version = 1\nsecrets = {spelt(sorted(secret_names))}\n"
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
        raise ScriptError(
            11, f"cannot save the settings in {path}: {problem}"
        ) from None


def load_settings(path: str) -> None:
    numbers, texts, values, table = {**settings}, {**text_settings}, {}, ""
    names = {_in_capitals(name).lower(): name for name in [*numbers, *texts]}
    try:
        with open(path.encode("latin-1"), encoding="utf-8-sig") as file:
            pairs = list(toml_pairs(file.read()))
        if ("version", "1") not in pairs:
            raise ValueError("it is not version 1")
        for key, value in pairs:
            if not key:
                table = value
            elif table == "numbers":
                numbers[names[key.lower()]] = int(value)
            elif table == "texts":
                texts[names[key.lower()]] = value
            elif table == "kept":
                values[key] = value
        for folder in texts["download_folder"], texts["upload_folder"]:
            if folder.startswith("/") or ".." in folder.split("/"):
                raise ValueError(f"{folder} is outside the current folder")
    except (OSError, ValueError, KeyError) as problem:
        raise ScriptError(
            11, f"cannot load the settings in {path}: {problem}"
        ) from None
    settings.update(numbers)
    text_settings.update(texts)
    kept.clear()
    kept.update(values)
    link.line.configure()


def _in_capitals(name: str) -> str:
    return name.title().replace("_", "")
