"""Excel tables, and references such as Table1[Span] spelled out as the cells that they mean."""

import re
from collections import Counter
from typing import NamedTuple

from ...model.address import Box, box, quoted
from .. import xml
from ..grid import Book
from ..references import BRACKETS, STRING, Edge, Ref, Shape

_REFERENCE = re.compile(rf"{STRING}|'(?:[^']|'')*'|(?<![\w.!\]])([^\W\d][\w.]*|(?=\[))({BRACKETS}|(?![\w.(!]))")
_ITEM = re.compile(r"\[((?:[^\[\]']|'.)*)\]")


class ExcelTable(NamedTuple):
    name: str
    sheet: str
    part: str
    area: Box  # with its header and totals rows
    columns: list[str]
    header_rows: int
    totals_rows: int

    @property
    def first_row(self) -> int:
        """Of its data, like `last_row`."""
        return self.area[0] + self.header_rows

    @property
    def last_row(self) -> int:
        return self.area[2] - self.totals_rows


def excel_tables(book: Book) -> dict[str, ExcelTable]:
    """By folded name."""
    found: dict[str, ExcelTable] = {}
    if not book.package or not book.lists:
        return found
    for sheet in book.sheets:
        for part in book.package.parts_of(sheet.part, "table"):
            root = book.package.tree(part)
            name = root.get("displayName", "")
            columns = [xml.decode_text(n.get("name", "")) for n in xml.children(root, "tableColumns/tableColumn")]
            ends = int(root.get("headerRowCount", 1)), int(root.get("totalsRowCount", 0))
            found[name.casefold()] = ExcelTable(name, sheet.name, part, box(root.get("ref")), columns, *ends)
    return found


def spelled_out(shape: Shape, tables: dict[str, ExcelTable]) -> Shape:
    """The formula with plain references. One that is not understood stays as it is."""
    pieces, refs = [], []
    for piece, following in zip(shape.pieces, (*shape.refs, None), strict=True):
        start = 0
        for match in _REFERENCE.finditer(piece):
            table = None if match[1] is None else tables.get(match[1].casefold())
            if table and (ref := _cells_meant(table, _ITEM.findall(match[2]))):
                pieces.append(piece[start : match.start()])
                refs.append(ref)
                start = match.end()
        pieces.append(piece[start:])
        if following:
            refs.append(following)
    return Shape(tuple(pieces), tuple(refs), shape.array)


def spell_out_all(book: Book) -> None:
    """For a book that is read only to be calculated."""
    if tables := excel_tables(book):
        homes = _homes(book, tables)
        book.shapes[:] = [spelled_out(shape, tables | homes.get(n, {})) for n, shape in enumerate(book.shapes)]
        book.names = {name: spelled_out(Shape.of(text), tables).at(1, 1) for name, text in book.names.items()}


def _homes(book: Book, tables: dict[str, ExcelTable]) -> dict[int, dict[str, ExcelTable]]:
    """Inside a table, [Span] needs no table's name. By shape, the table that holds all its cells, under the name ""."""
    everywhere = Counter(shape for sheet in book.sheets for shape in sheet.cells.shape.tolist())
    found: dict[int, dict[str, ExcelTable]] = {}
    for table in tables.values():
        cells = book.sheet(table.sheet).cells
        inside = Counter(cells.shape[cells.within(*table.area)].tolist())
        found |= {shape: {"": table} for shape in inside if inside[shape] == everywhere[shape]}
    return found


def _cells_meant(table: ExcelTable, items: list[str]) -> Ref | None:
    top, left, bottom, right = table.area
    parts = {item.casefold() for item in items if item.startswith("#")} or {"#data"}
    named = [
        xml.decode_text(re.sub("'(.)", r"\1", item)).casefold() for item in items if item and not item.startswith("#")
    ]
    columns = [column.casefold() for column in table.columns]
    if not set(named) <= set(columns):
        return None
    if named:
        places = [left + columns.index(name) for name in named]
        left, right = min(places), max(places)
    spans = {"#all": (top, bottom), "#data": (table.first_row, table.last_row)}
    if table.header_rows:
        spans["#headers"] = top, top
    if table.totals_rows:
        spans["#totals"] = bottom, bottom
    if parts == {"#this row"}:
        first = last = Edge(0, fixed=False)
    elif parts <= set(spans):
        rows = [row for part in parts for row in spans[part]]
        first, last = Edge(min(rows), fixed=True), Edge(max(rows), fixed=True)
    else:
        return None
    form = "cell" if (first, left) == (last, right) else "range"
    return Ref(quoted(table.sheet) + "!", first, Edge(left, fixed=True), last, Edge(right, fixed=True), form)
