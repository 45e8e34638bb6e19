""".xls, .xlsb and .ods, as values only."""

import io
import re

from ..model.errors import CrownsheetError
from . import limits
from .grid import Book, Scalar
from .package import Package

ENCRYPTED = "the file is encrypted; open it in Excel, remove the password and save a copy"


def read_legacy(data: bytes, form: str) -> Book:
    import python_calamine as calamine

    book = Book(form=form)
    book.remarks.append(
        f"A {form} file gives its values only: formulas, error values, number formats and hidden rows were not "
        "checked. Save it as .xlsx for a full audit."
    )
    try:
        source = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        for about in source.sheets_metadata:
            if about.typ != calamine.SheetTypeEnum.WorkSheet:
                continue
            found = source.get_sheet_by_name(about.name)
            if found.height * found.width > limits.CELLS * 2:
                raise CrownsheetError(f"sheet {about.name} is past the limit of {limits.CELLS:,} cells")
            top, left = found.start or (0, 0)
            values = (
                (row, col, _scalar(value))
                for row, line in enumerate(found.to_python(), top + 1)
                for col, value in enumerate(line, left + 1)
            )
            sheet = book.add_sheet(about.name, values, about.visible != calamine.SheetVisibleEnum.Visible)
            sheet.merges = [(a + 1, b + 1, c + 1, d + 1) for (a, b), (c, d) in found.merged_cell_ranges or []]
    except calamine.PasswordError:
        raise CrownsheetError(ENCRYPTED) from None
    except (KeyboardInterrupt, CrownsheetError):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        raise CrownsheetError(f"the file cannot be read as a spreadsheet ({error})") from None
    return book


def read_ods(data: bytes, package: Package) -> Book:
    if "META-INF/manifest.xml" in package and b"encryption-data" in package.read("META-INF/manifest.xml"):
        raise CrownsheetError(ENCRYPTED)
    merges = _ods_merges(package.read("content.xml"))
    book = read_legacy(data, ".ods")
    for sheet, found in zip(book.sheets, merges, strict=False):
        sheet.merges = found
    return book


def _ods_merges(content: bytes) -> list[list[tuple[int, int, int, int]]]:
    """Merged areas by sheet, which calamine leaves out. Also refuses a sheet that it would fill memory with."""

    def size(tag: bytes, name: bytes) -> int:
        match = re.search(rb'number-%s="(\d+)"' % name, tag)
        return int(match[1]) if match else 1

    sheets: list[list[tuple[int, int, int, int]]] = []
    row = next_row = col = width = 1
    for match in re.finditer(rb"<table:(table|table-row|table-cell|covered-table-cell)[ />][^<]*", content):
        tag = match[0]
        if match[1] == b"table":
            sheets.append([])
            next_row = width = 1
        elif match[1] == b"table-row":
            row, next_row, col = next_row, next_row + size(tag, b"rows-repeated"), 1
        else:
            if b"-spanned" in tag:
                sheets[-1].append(
                    (row, col, row + size(tag, b"rows-spanned") - 1, col + size(tag, b"columns-spanned") - 1)
                )
            col += size(tag, b"columns-repeated")
            if b"value-type" in tag and (width := max(width, col)) * next_row > limits.CELLS:
                raise CrownsheetError(f"a sheet spreads over more than the limit of {limits.CELLS:,} cells for .ods")
    return sheets


def _scalar(value: object) -> Scalar:
    if isinstance(value, bool | str):
        return value
    return float(value) if isinstance(value, int | float) else str(value)
