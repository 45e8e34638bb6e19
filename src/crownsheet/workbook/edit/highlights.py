"""Colour drawn as conditional formats: the cells stay as they were, and the rule's own formula says it is ours."""

import re
from collections.abc import Collection, Iterable

from ...model.address import address
from .. import xml
from ..sheetxml import ORDER, SheetXml

_RULE = re.compile(r'ISTEXT\("crownsheet:(\w+):\d+"\)', re.IGNORECASE)
_AREAS_PER_RULE = 400


def tag_of(holder: xml.Element) -> str | None:
    """The tag of one of our rules, or of a conditionalFormatting element that holds nothing else."""
    found = [_RULE.fullmatch(node.text or "") for node in holder.iter("{*}formula", "{*}f")]
    return found[0][1] if found and all(found) and found[0] else None


def _areas(cells: Iterable[tuple[int, int]]) -> list[str]:
    runs: list[list[int]] = []
    for col, row in sorted({(col, row) for row, col in cells}):
        if runs and runs[-1][0] == col and runs[-1][2] == row - 1:
            runs[-1][2] = row
        else:
            runs.append([col, row, row])
    return [address(top, col) + f":{address(bottom, col)}" * (bottom > top) for col, top, bottom in runs]


def highlight(sheet: SheetXml, cells: Iterable[tuple[int, int]], style: int, tag: str, version: int) -> None:
    """The newest highlight lies on top."""
    areas = _areas(cells)
    for start in range(0, len(areas), _AREAS_PER_RULE):
        _renumber(sheet, 1, +1)
        holder = xml.place(
            sheet.root, "conditionalFormatting", ORDER, sqref=" ".join(areas[start : start + _AREAS_PER_RULE])
        )
        rule = xml.add(holder, "cfRule", type="expression", dxfId=style, priority=1)
        xml.add(rule, "formula", f'ISTEXT("crownsheet:{tag}:{version}")')


def remove_highlights(sheet: SheetXml, tags: Collection[str]) -> bool:
    ours = [rule for rule in sheet.root.iter("{*}cfRule") if tag_of(rule) in tags]
    for rule in ours:
        holder = rule.getparent()
        holder.remove(rule)
        _renumber(sheet, int(rule.get("priority", 0)) + 1, -1)
        if xml.child(holder, "cfRule") is None:
            xml.remove(holder)
    return bool(ours)


def _renumber(sheet: SheetXml, first: int, by: int) -> None:
    for rule in sheet.root.iter("{*}cfRule"):
        if (priority := int(rule.get("priority", 0))) >= max(first, 1 - by):
            rule.set("priority", str(priority + by))
