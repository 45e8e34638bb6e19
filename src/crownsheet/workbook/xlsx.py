"""An .xlsx package to grids: values, formulas, number formats, merges and names."""

import html
import re

import numpy as np

from ..model.address import MAX_COL, MAX_ROW, address, box, column_number
from ..model.errors import CrownsheetError
from . import limits, xml
from .formula import nesting
from .grid import BLANK, BOOL, ERROR, NUMBER, PENDING, TEXT, Book, Cells, Sheet
from .package import Package
from .references import Shape
from .sheetxml import SheetXml

_BUILT_IN = {1: "0", 2: "0.00", 3: "#,##0", 4: "#,##0.00", 9: "0%", 10: "0.00%", 11: "0.00E+00", 49: "@"}
_BUILT_IN |= dict.fromkeys((14, 15, 16, 17, 22), "d-mmm-yy")
_HOLDS = {b"": NUMBER, b"n": NUMBER, b"b": BOOL, b"e": ERROR, b"s": TEXT, b"str": TEXT, b"inlineStr": TEXT, b"d": TEXT}


def sheet_parts(package: Package) -> list[tuple[xml.Element, str]]:
    """Each <sheet> of the workbook, with its part if it is a worksheet."""
    parts = {relation.id: relation.part for relation in package.related(package.main, "worksheet")}
    nodes = xml.children(package.tree(package.main), "sheets/sheet")
    return [(node, parts.get(xml.relation_id(node), "")) for node in nodes]


def read_xlsx(package: Package) -> Book:
    book = Book(package)
    listed = sheet_parts(package)
    _check_cell_count(package, [part for _, part in listed if part])
    for part in package.parts_of(package.main, "sharedStrings"):
        book.strings += [xml.rich_text(item) for item in xml.children(xml.parse(package.read(part), part), "si")]
    shared = len(book.strings)
    for part in package.parts_of(package.main, "styles"):
        styles = package.tree(part)
        codes = _BUILT_IN | {
            int(n.get("numFmtId")): n.get("formatCode") for n in xml.children(styles, "numFmts/numFmt")
        }
        book.formats = [codes.get(int(xf.get("numFmtId", 0))) or "General" for xf in xml.children(styles, "cellXfs/xf")]
    for node in xml.children(package.tree(package.main), "definedNames/definedName"):
        scope = int(node.get("localSheetId", -1))
        owner = listed[scope][0].get("name") if 0 <= scope < len(listed) else ""
        book.names[owner.casefold(), node.get("name", "").casefold()] = node.text or ""
    for node, part in listed:
        if part:
            book.sheets.append(Sheet(book, node.get("name", ""), part, node.get("state", "visible") != "visible"))
            _SheetReader(book.sheets[-1], SheetXml(package, part), shared).read()
    _notice_placeholders(book)
    return book


def _check_cell_count(package: Package, parts: list[str]) -> None:
    """Count before building anything, so that a refusal is quick and small."""
    if sum(map(package.size, parts)) < 15 * limits.CELLS:
        return
    cells = 0
    for block in (block for part in parts for block in package.source(part)()):
        cells += block.count(b"/c>") + block.count(b":c>")
        if cells > limits.CELLS:
            raise CrownsheetError(f"the workbook has more than the limit of {limits.CELLS:,} filled cells")


def _notice_placeholders(book: Book) -> None:
    """Some libraries store 0 for every formula, and leave the real result to Excel."""
    formulas = [(sheet.cells, (sheet.cells.shape >= 0) & (sheet.cells.holds != PENDING)) for sheet in book.sheets]
    if sum(mask.sum() for _, mask in formulas) > 2 and all((cells.number[mask] == 0).all() for cells, mask in formulas):
        for cells, mask in formulas:
            cells.holds[mask], cells.number[mask] = PENDING, np.nan


def _text(data: bytes) -> str:
    text = data.decode()
    return html.unescape(text) if "&" in text else text


def _coded(items: tuple[bytes, ...], function: object, dtype: str) -> np.ndarray:
    """`function` of each item, called once for each distinct one."""
    codes = {item: function(item) for item in set(items)}  # type: ignore[operator]
    return np.fromiter(map(codes.__getitem__, items), dtype, len(items))


class _SheetReader:
    def __init__(self, sheet: Sheet, source: SheetXml, shared: int):
        self.sheet, self.book, self.source, self.shared_strings = sheet, sheet.book, source, shared
        self.shared: dict[bytes, int] = {}
        self.recent: dict[bytes, tuple[int, list[bytes] | None]] = {}  # by column: the last shape, and its text

    def read(self) -> None:
        sheet, pieces = self.sheet, []
        for rows, found in self.source.cells(skip_empty=True):
            if b"hidden=" in rows:
                sheet.hidden_rows.update(map(int, re.findall(rb'row r="(\d+)"[^>]* hidden="(?:1|true)"', rows)))
            if found:
                pieces.append(self._cells(found))
        sheet.cells = Cells.join(pieces)
        root, package = self.source.root, self.source.package
        sheet.merges = [box(node.get("ref")) for node in xml.children(root, "mergeCells/mergeCell")]
        for node in xml.children(root, "cols/col"):
            if node.get("hidden") in ("1", "true"):
                sheet.hidden_cols.update(range(int(node.get("min")), min(int(node.get("max")), MAX_COL) + 1))
        for table in map(package.tree, package.parts_of(sheet.part, "table")):
            headers = [xml.decode_text(n.get("name", "")) for n in xml.children(table, "tableColumns/tableColumn")]
            self.book.lists[table.get("displayName", "").casefold()] = (sheet.name, box(table.get("ref")), headers)

    def _cells(self, found: list[tuple[bytes, ...]]) -> Cells:
        names, digits, styles, types, attributes, formulas, values, inline = zip(*found, strict=True)
        size = len(found)
        row, col = _coded(digits, int, "i"), _coded(names, lambda name: column_number(name.decode()), "i")
        if row.max() > MAX_ROW or col.max() > MAX_COL:
            raise CrownsheetError(f"the file is damaged (sheet {self.sheet.name} has a cell outside the grid)")
        sort = _coded(types, lambda t: 100 if t == b"s" else _HOLDS.get(t, TEXT), "b")
        number = _coded(values, _number, "d")
        is_shared = sort == 100
        text = np.where(is_shared & ~np.isnan(number), number + 1, 0).astype("i")
        if text.max() >= self.shared_strings or text.min() < 0:
            raise CrownsheetError(f"the file is damaged (sheet {self.sheet.name} uses text that the file lacks)")
        holds = np.where(is_shared, TEXT, sort).astype("b")
        for i in np.flatnonzero((sort == TEXT) | (sort == ERROR)).tolist():
            text[i] = self._string(values[i], inline[i])
        for i in np.flatnonzero((holds == NUMBER) & np.isnan(number)).tolist():
            holds[i], text[i] = (TEXT, self._string(values[i], b"")) if values[i].strip() else (BLANK, 0)
        number[(holds != NUMBER) & (holds != BOOL)] = np.nan
        shape = np.full(size, -1, "i")
        has_formula = np.flatnonzero(np.fromiter(map(bool, formulas), bool, size) | _coded(attributes, bool, "?"))
        shape[has_formula] = [
            self._shape(names[i], digits[i], attributes[i], formulas[i]) for i in has_formula.tolist()
        ]
        holds[(holds == BLANK) & (shape >= 0)] = PENDING
        keep = (shape >= 0) | ((holds != BLANK) & ~((holds == TEXT) & (text == 0)))
        style = _coded(styles, lambda s: int(s or 0), "i")
        return Cells(*(array[keep] for array in (row, col, holds, number, text, style, shape)))

    def _string(self, value: bytes, inline: bytes) -> int:
        if not inline:
            return self.book.string_id(xml.decode_text(_text(value))) if value else 0
        simple = re.fullmatch(rb"<[\w:]*t(?: [^>]*)?>([^<]*)</[\w:]*t>", inline)
        return self.book.string_id(
            xml.decode_text(_text(simple[1])) if simple else xml.rich_text(self.source.fragment(inline))
        )

    def _shape(self, name: bytes, digits: bytes, attributes: bytes, formula: bytes) -> int:
        group = re.search(rb"si=.(\d+)", attributes) if attributes else None
        if not formula:
            if b"dataTable" in attributes and (table := re.search(rb"ref=.(\w+:\w+)", attributes)):
                self.sheet.what_ifs.append(box(table[1].decode()))
            return self.shared.get(group[1], -1) if group else -1
        known, pieces = self.recent.get(name, (-1, None))
        array = b"array" in attributes
        if array or not (pieces and digits.join(pieces) == formula):
            row, col, text = int(digits), column_number(name.decode()), _text(formula)
            if len(text) > limits.FORMULA_LENGTH or (
                text.count("(") > limits.FORMULA_NESTING and nesting(text) > limits.FORMULA_NESTING
            ):
                raise CrownsheetError(
                    f"the formula in {self.sheet.name}!{address(row, col)} is past the limit of "
                    f"{limits.FORMULA_NESTING} nested brackets or {limits.FORMULA_LENGTH:,} characters"
                )
            shape = Shape.of(text, row, col, array)
            known, around = self.book.shape_id(shape), None if array else shape.around_row(col)
            self.recent[name] = known, around and [html.escape(piece, quote=False).encode() for piece in around]
            if around and digits.join(self.recent[name][1] or []) != formula:  # this writer escapes quotes too
                self.recent[name] = known, [html.escape(piece).replace("&#x27;", "&apos;").encode() for piece in around]
            if array and (area := re.search(rb"ref=.(\w+:\w+)", attributes)):
                self.sheet.spills.append(box(area[1].decode()))
        if group:
            self.shared[group[1]] = known
        return known


def _number(data: bytes) -> float:
    try:
        value = float(data)
    except ValueError:
        return {b"true": 1.0, b"false": 0.0}.get(data, np.nan)
    return value if abs(value) != np.inf else np.nan
