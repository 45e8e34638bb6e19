"""The check before saving: what makes Excel offer to repair a file, or breaks its formulas, and passes a validator."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...model.address import box, letters
from ...model.errors import CrownsheetError
from ...model.rounding import show
from .. import xml
from ..cell import Cell, cell_at
from ..formulas.library import overlap
from ..formulas.resolve import definition, resolved
from ..formulas.structured import ExcelTable, excel_tables
from ..grid import Book, Sheet
from ..package import Package
from ..read.xlsx import read_xlsx, sheet_parts
from ..references import BRACKETS, PREFIX, Shape
from ..sheetxml import SheetXml
from .arrays import arrays_in, evident_area
from .cells import SHARED
from .charts import chart_parts
from .insert import FORMULA_TEXTS

# A word that is no function, error value, table reference or part of a number.
_NAME = re.compile(rf"(?:{PREFIX})?#[\w/]+[!?]?|[\w.]*{BRACKETS}!?[\w.]*|(?<![\w.])((?:{PREFIX})?[^\W\d][\w.]*)(\(?)")


class Damage(NamedTuple):
    subject: tuple[str, ...]  # what it is about. It holds no address, since rows move
    text: str


def refuse_damage(package: Package) -> None:
    """Raises if the edits did harm that the file did not have already."""
    if found := damage_in(package):
        earlier = Counter(item.subject for item in damage_in(package.as_opened()))
        worse = Counter(item.subject for item in found) - earlier
        if texts := [item.text for item in found if item.subject in worse]:
            raise CrownsheetError(f"the change would damage the workbook, so nothing was written: {texts[-1]}")


def damage_in(package: Package) -> list[Damage]:
    book = read_xlsx(package)
    found = _dangling_references(book, package)
    for sheet in book.sheets:
        source = SheetXml(package, sheet.part)
        found += _orphans(sheet, source)
        found += _blocked_arrays(sheet, source)
    tables = list(excel_tables(book).values())
    for table in tables:
        for fault in _table_faults(book.sheet(table.sheet), package.tree(table.part), table, tables):
            found.append(Damage(("table", table.name, fault), f"the Excel table {table.name} {fault}"))
    return found


def undefined_names(shape: Shape, sheet: Sheet) -> list[str]:
    words = [name for name, call in _NAME.findall(shape.code) if name and not call]
    return [
        name
        for name in words
        if name.upper() not in ("TRUE", "FALSE")
        and not name.lower().startswith("_xl")
        and name.casefold() not in sheet.book.lists
        and definition(name, sheet) is None
    ]


def formulas_of(book: Book, package: Package) -> Iterator[tuple[str, Sheet, Shape]]:
    """Every distinct formula of cells, rules and charts, with where it is and the sheet that it belongs to."""
    for sheet in book.sheets:
        for shape, at in zip(*np.unique(sheet.cells.shape, return_index=True), strict=True):
            if shape >= 0:
                yield f"the formula in {sheet.name}!{Cell(sheet, at).address}", sheet, book.shapes[shape]
        for text in _formula_texts(SheetXml(package, sheet.part).root):
            yield f"a validation, format or sparkline on {sheet.name}", sheet, Shape.of(text)
    for first in book.sheets[:1]:
        for part in chart_parts(package):
            yield from (("a chart", first, Shape.of(text)) for text in _formula_texts(package.tree(part)))


def _formula_texts(root: xml.Element) -> list[str]:
    return [node.text for node in root.iter(*("{*}" + name for name in FORMULA_TEXTS)) if node.text]


def _dangling_references(book: Book, package: Package) -> list[Damage]:
    sheets = {node.get("name").casefold() for node, _ in sheet_parts(package)}
    found: dict[tuple[str, ...], str] = {}
    names = [
        (f"the name {name}", book.find_sheet(scope) or first, Shape.of(text))
        for first in book.sheets[:1]
        for (scope, name), text in book.names.items()
    ]
    for where, home, shape in (*formulas_of(book, package), *names):
        for name in undefined_names(shape, home):
            found.setdefault(("name", name.casefold()), f"{where} uses the name {name}, which is not defined")
        named = [end for ref in shape.refs if "[" not in ref.sheet for end in ref.sheet.split(":") if end]
        for name in (name for name in named if name.casefold() not in sheets):
            found.setdefault(("sheet", name.casefold()), f"{where} reads the sheet {name}, which is not there")
    return [Damage(*item) for item in found.items()]


def _orphans(sheet: Sheet, source: SheetXml) -> list[Damage]:
    """Cells that share a formula which no cell spells out."""
    if not any(b'"shared"' in rows for rows in source.raw_rows()):
        return []
    members = [found for row in source.rows() for found in source.pattern(SHARED).findall(row)]
    spelled = {group for _, _, group, text in members if text}
    return [
        Damage(("shared", sheet.name), f"{sheet.name}!{cell.decode()} shares a formula that no cell holds")
        for _, cell, group, _ in members
        if group not in spelled
    ]


def _blocked_arrays(sheet: Sheet, source: SheetXml) -> list[Damage]:
    """Arrays that have something else in the cells that they fill, or will fill when Excel next calculates."""
    if not any(shape.array for shape in sheet.book.shapes):
        return []
    found = []
    for array in arrays_in(source):
        anchor, area = cell_at(sheet, *array.anchor), array.area
        if array.dynamic and anchor.shape >= 0:
            area = evident_area(resolved(sheet.book.shapes[anchor.shape], sheet), *array.anchor) or area
        others = (Cell(sheet, at) for at in sheet.cells.within(*area).tolist() if at != anchor.at)
        if other := next((cell for cell in others if cell.shape >= 0 or not array.holds(cell.row, cell.col)), None):
            text = f"{sheet.name}!{other.address} is in the way of the array formula in {anchor.address}"
            found.append(Damage(("array", sheet.name), text))
    return found


def _table_faults(sheet: Sheet, root: xml.Element, table: ExcelTable, tables: list[ExcelTable]) -> Iterator[str]:
    top, left, bottom, right = table.area
    if right - left + 1 != len(table.columns) or table.last_row < table.first_row:
        yield "has a range that does not fit its columns and rows"
    if any(box(node.get("ref")) != (top, left, table.last_row, right) for node in xml.children(root, "autoFilter")):
        yield "has a filter that does not fit its range"
    neighbours = [other.area for other in tables if other.sheet == table.sheet and other is not table]
    if any(overlap(table.area, area) for area in (*neighbours, *sheet.merges, *sheet.spills)):
        yield "overlaps another table, a merged cell or an array formula"
    for col, node in enumerate(xml.children(root, "tableColumns/tableColumn"), left):
        if table.header_rows and not _reads(sheet, top, col, node.get("name", "")):
            yield f"lacks its header in column {letters(col)}"
        label, has_formula = node.get("totalsRowLabel"), node.get("totalsRowFunction", "none") != "none"
        if table.totals_rows and (
            (label and not _reads(sheet, bottom, col, label)) or (has_formula and sheet.shapes_at(bottom, col) < 0)
        ):
            yield "does not end with its totals row"


def _reads(sheet: Sheet, row: int, col: int, text: str) -> bool:
    return show(sheet.at(row, col), 15).split() == xml.decode_text(text).split()
