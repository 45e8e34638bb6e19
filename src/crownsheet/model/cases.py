"""Cases to be written into a table: their labels and inputs, with no cells."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from .errors import CrownsheetError
from .findings import listed
from .kind import Column, Kind
from .methods import DEFAULTS, Methods
from .table import Table
from .units import ratio


@dataclass
class Cases:
    kind: Kind
    sections: list[str]
    labels: dict[str, list[str]]
    values: dict[str, np.ndarray]  # in declared units; NaN for a blank. A result is here only where it is typed.
    places: list[str] = field(default_factory=list)  # where each came from, for messages
    extras: dict[str, list[Any]] = field(default_factory=dict)  # by squeezed header: columns that no kind declares
    methods: Methods = DEFAULTS  # those that the mapping file requires

    @classmethod
    def of(cls, kind: Kind, records: Sequence[Mapping[str, Any]], system: str | None = None) -> "Cases":
        """From dictionaries in a system's units, or with None in the declared ones."""
        labels, values = {}, {}
        for column in kind.columns:
            given = [record.get(column.name) for record in records]
            if column.label:
                labels[column.name] = [text or "" for text in given]
                continue
            scale = ratio(column.unit_in(system), column.unit) if system else 1
            blank = np.nan if column.optional or column.computed or column.default is None else column.default
            numbers = (
                column.choices.index(x) if isinstance(x, str) else blank if x is None else x * scale for x in given
            )
            values[column.name] = np.fromiter(numbers, float)
        return cls(kind, [record.get("group", "") for record in records], labels, values)

    def __len__(self) -> int:
        return len(self.sections)

    def label(self, name: str, case: int) -> str:
        return self.labels[name][case] if name in self.labels else ""

    def value(self, name: str, case: int, unit: str) -> float | str | None:
        """As it would be typed in `unit`."""
        column = self.kind.by_name.get(name)
        if column is None or name not in self.values or math.isnan(number := float(self.values[name][case])):
            return None
        return column.choices[int(number)] if column.choices else float(f"{number * ratio(column.unit, unit):.11g}")

    def columns_to_show(self) -> list[Column]:
        """Those of a template; and of the others, any that these cases fill in, or that their method needs."""
        kind, shown = self.kind, {column.name for column in self.kind.columns if column.in_templates}
        shown |= {name for name, values in self.values.items() if not np.isnan(values).all()}
        shown |= {source for name, method in self.methods.names.items() for source in kind.by_name[name].reads(method)}
        extras = {name for name in shown if name in kind.by_name and not kind.by_name[name].in_templates}
        for column in kind.columns:
            if column.computed and shown.issuperset(column.needs) and extras.intersection(column.needs):
                shown.add(column.name)
        return [column for column in kind.columns if column.name in shown]

    def grouped(self, *names: str) -> dict[tuple[str, ...], list[int]]:
        """Case numbers by section and some labels, in order of first appearance."""
        groups: dict[tuple[str, ...], list[int]] = {}
        for case, section in enumerate(self.sections):
            groups.setdefault((section, *(self.label(name, case) for name in names)), []).append(case)
        return groups

    def in_sections(self) -> "Cases":
        """The same cases, with each section's together."""
        order = [case for cases in self.grouped().values() for case in cases]
        return Cases(
            self.kind,
            [self.sections[case] for case in order],
            {name: [texts[case] for case in order] for name, texts in self.labels.items()},
            {name: values[order] for name, values in self.values.items()},
            methods=self.methods,
        )


def _words(text: str) -> list[str]:
    return re.findall(r"\w+", text.casefold())


def place_in_sections(cases: Cases, table: Table) -> None:
    """Name each case's section as the table does. One with no group goes with its namesakes, or in a new section."""
    sections = list(dict.fromkeys(table.sections.tolist())) or [heading.text for heading in table.headings]
    homes = dict(zip(table.labels(table.kind.naming.name), table.sections, strict=True))
    words = {section: _words(section) for section in sections}

    @cache
    def section_for(group: str) -> str:
        wanted = _words(group)
        same = [section for section in sections if words[section] == wanted]
        found = same or [section for section in sections if words[section][: len(wanted)] == wanted]
        if len(found) > 1 and not same:
            raise CrownsheetError(f'the group "{group}" may be any of the sections {listed(found)}; give its full name')
        return found[0] if found else group

    for case, group in enumerate(cases.sections):
        name = cases.label(table.kind.naming.name, case)
        if not group and (name in homes or len(sections) <= 1):
            cases.sections[case] = homes.get(name, next(iter(sections), ""))
        else:
            cases.sections[case] = section_for(group or name or "Added cases")
