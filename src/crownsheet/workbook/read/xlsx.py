"""An .xlsx package to grids: values, formulas, number formats, merges and names."""

from ...model.errors import CrownsheetError
from .. import limits, xml
from ..grid import Book, Sheet
from ..package import Package
from ..sheetxml import SheetXml
from .formats import BUILT_IN
from .placeholders import notice_placeholders
from .sheetreader import SheetReader
from .texts import read_cell_fonts, read_shared_strings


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
        read_shared_strings(book, xml.parse(package.read(part), part))
    shared = len(book.strings)
    for part in package.parts_of(package.main, "styles"):
        styles = package.tree(part)
        codes = BUILT_IN | {int(n.get("numFmtId")): n.get("formatCode") for n in xml.children(styles, "numFmts/numFmt")}
        book.formats = [codes.get(int(xf.get("numFmtId", 0))) or "General" for xf in xml.children(styles, "cellXfs/xf")]
        read_cell_fonts(book, styles)
    for node in xml.children(package.tree(package.main), "definedNames/definedName"):
        scope = int(node.get("localSheetId", -1))
        owner = listed[scope][0].get("name") if 0 <= scope < len(listed) else ""
        book.names[owner.casefold(), node.get("name", "").casefold()] = node.text or ""
    for node in xml.children(package.tree(package.main), "workbookPr"):
        book.dates_from_1904 = node.get("date1904") in ("1", "true")
    for node in xml.children(package.tree(package.main), "calcPr"):
        book.precision_as_displayed = node.get("fullPrecision") in ("0", "false")
        book.iterates = node.get("iterate") in ("1", "true")
    for node, part in listed:
        if part:
            book.sheets.append(Sheet(book, node.get("name", ""), part, node.get("state", "visible") != "visible"))
            SheetReader(book.sheets[-1], SheetXml(package, part), shared).read()
    notice_placeholders(book)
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
