"""The mapping file: a firm's headers, units, tolerances, constants and methods, in TOML."""

import difflib
import re
import tomllib
from collections.abc import Collection, Sequence
from typing import Any

from ...model.errors import CrownsheetError
from ...model.kind import DEFAULT, GROUP, MOST_IN_SERIES, Column, Kind
from ...model.settings import IGNORE, Settings
from ...model.table import squeeze
from ...model.units import UNITS, dimension, unit_named

FORMAT = 1
_SETTINGS = ("format", "pf_target", "headers", "units", "tolerances", "constants", "methods")
_UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
_LARGEST_CONSTANT = 1e30  # keeps out TOML's inf


def read_mapping(data: bytes, kinds: Sequence[Kind]) -> Settings:
    content = _parse(data)
    if re.search(rb"_[1-9]", data):  # it may name layer_12_thickness; a kind of full size is slow to declare
        kinds = [_at_full_size(kind) for kind in kinds]
    columns = [column for kind in kinds for column in (*kind.columns, GROUP)]
    names = {column.name for column in columns}
    constant_names = {column.name for column in columns if column.default is not None}
    constant_names |= {name for kind in kinds for name in (*kind.coefficients, *kind.ranged)}

    settings = Settings()
    for key in content:
        _known(key, _SETTINGS, "setting")
    for header, value in _section(content, "headers").items():
        entry = value if isinstance(value, dict) else {"column": value}
        name = _known(entry.get("column"), {*names, IGNORE}, "column")
        settings.headers[squeeze(header)] = name, _unit(entry["unit"], name, columns) if "unit" in entry else None
        settings.keys[squeeze(header)] = header
    for name, value in _section(content, "units").items():
        settings.units[name] = _unit(value, _known(name, names, "column"), columns)
    for name, value in _section(content, "tolerances").items():
        settings.tolerances[_known(name, names, "column")] = _number(name, value, 0, 1)
    for name, value in _section(content, "constants").items():
        number = _number(name, value, -_LARGEST_CONSTANT, _LARGEST_CONSTANT)
        settings.constants[_known(name, constant_names, "constant")] = number
    for name, value in _section(content, "methods").items():
        settings.methods[name] = _method(value, _known(name, names, "column"), columns)
    if "pf_target" in content:
        settings.constants["pf_target"] = _number("pf_target", content["pf_target"], 0, 100)
    return settings


def _parse(data: bytes) -> dict[str, Any]:
    try:
        content = tomllib.loads(data.decode("utf-16" if data.startswith(_UTF16_MARKS) else "utf-8-sig"))
    except UnicodeDecodeError:
        raise CrownsheetError("the mapping file must be saved as UTF-8") from None
    except tomllib.TOMLDecodeError as error:
        raise CrownsheetError(f"the mapping file is not valid TOML ({error})") from None
    if content.get("format", FORMAT) != FORMAT:
        raise CrownsheetError(f"the mapping file has format {content['format']}; this release reads format {FORMAT}")
    return content


def _at_full_size(kind: Kind) -> Kind:
    return kind.grow(**dict.fromkeys(kind.series, MOST_IN_SERIES)) if kind.grow else kind


def _unit(value: Any, name: str, columns: list[Column]) -> str:
    unit = str(value) if str(value) in UNITS else unit_named(str(value))
    dimensions = {dimension(column.unit) for column in columns if column.name == name}
    if unit is None or dimension(unit) not in dimensions:
        raise CrownsheetError(f"{value!r} is not a unit for {name}")
    return unit


def _method(value: Any, name: str, columns: list[Column]) -> str:
    """An edition or a variant of the column, whatever its capitals."""
    own = [column for column in columns if column.name == name]
    offered = [DEFAULT, *(edition for column in own for edition in column.editions)]
    offered += [variant.name for column in own for variant in column.variants if not variant.withdrawn]
    by_spelling = {squeeze(method): method for method in offered}
    if squeeze(str(value)) not in by_spelling:
        choices = ", ".join(map(repr, by_spelling.values()))
        raise CrownsheetError(f"{value!r} is not a method for {name}; use one of {choices}")
    return by_spelling[squeeze(str(value))]


def _section(content: dict[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(content.get(name, {}), dict):
        raise CrownsheetError(f"{name} must be a section, written [{name}]")
    return content.get(name, {})


def _known(name: Any, names: Collection[str], what: str) -> str:
    if not isinstance(name, str) or name not in names:
        near = difflib.get_close_matches(str(name), sorted(names), 1)
        raise CrownsheetError(f"{name!r} is not a known {what}" + (f"; did you mean {near[0]!r}?" if near else ""))
    return name


def _number(name: str, value: Any, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not low <= value < high:
        raise CrownsheetError(f"{name} must be a number" + (f" from {low} to under {high}" if low == 0 else ""))
    return float(value)
