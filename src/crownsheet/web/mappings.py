"""A mapping file, edited by choices from lists. All else that it holds is kept, comments included."""

import codecs
from collections.abc import Sequence
from typing import Any

import tomlkit

from ..model.kind import Kind
from ..model.table import squeeze
from ..reader.recognition.mapping_file import FORMAT, read_mapping
from ..verbs.opening import about
from .messages import Json

_NEW = f"# What our headers mean, for crownsheet. Load it on the page, or give it with --map.\nformat = {FORMAT}\n"


def edited(name: str, data: bytes, changes: Json, kinds: Sequence[Kind]) -> Json:
    """The file's text after the changes, and what it then says. A bad file gets the command line's sentence.

    `changes` may have "headers", a list of choices, and "pf_target". A choice has a "key", and a "column" and "unit";
    with no column, the entry is removed.
    """
    with about(name):
        read_mapping(data, kinds)
        is_utf16 = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        document = tomlkit.parse(data.decode("utf-16" if is_utf16 else "utf-8-sig") or _NEW)
        for choice in changes.get("headers", ()):
            _choose(document.setdefault("headers", {}), choice["key"], choice.get("column"), choice.get("unit"))
        if changes.get("pf_target") is not None:
            document["pf_target"] = changes["pf_target"]
        elif "pf_target" in changes:
            document.pop("pf_target", None)
        text = document.as_string()
        settings = read_mapping(text.encode(), kinds)
    entries = [
        {"key": settings.keys[key], "column": column, "unit": unit} for key, (column, unit) in settings.headers.items()
    ]
    return {"text": text, "entries": entries, "pf_target": settings.constants.get("pf_target")}


def _choose(headers: Any, key: str, column: str | None, unit: str | None) -> None:
    for other in [other for other in headers if squeeze(other) == squeeze(key)]:
        del headers[other]
    if column and unit:
        entry = tomlkit.inline_table()
        entry.update(column=column, unit=unit)
        headers[key] = entry
    elif column:
        headers[key] = column
