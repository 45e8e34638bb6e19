"""One sheet's grid as the XML of a worksheet."""

from collections import defaultdict
from html import escape
from itertools import groupby

from ..model.address import Box, address, letters
from .convert_styles import MAIN, spelled, tag
from .grid import BOOL, ERROR, ERRORS, NUMBER, TEXT, Sheet
from .references import UNDECODED

_WIDEST, _TALLEST = 255, 409  # Excel's limits, in characters and points


def sheet_xml(sheet: Sheet, strings: dict[int, int]) -> str:
    """`strings` maps the book's strings to their places in the shared table, and grows as they are met."""
    layout = sheet.layout
    view = tag("sheetView", showGridLines=None if layout.gridlines else 0, workbookViewId=0)
    pieces = [tag("sheetViews", view)]
    pieces.append(tag("sheetFormatPr", defaultColWidth=min(layout.default_width, _WIDEST), defaultRowHeight=15))
    if columns := _columns(sheet):
        pieces.append(tag("cols", columns))
    pieces.append(f"<sheetData>{_rows(sheet, strings)}</sheetData>")
    if sheet.merges:
        merges = "".join(tag("mergeCell", ref=_area(merge)) for merge in sheet.merges)
        pieces.append(tag("mergeCells", merges, count=len(sheet.merges)))
    return tag("worksheet", "".join(pieces), xmlns=MAIN)


def _area(box: Box) -> str:
    return address(*box[:2]) if box[:2] == box[2:] else f"{address(*box[:2])}:{address(*box[2:])}"


def _columns(sheet: Sheet) -> str:
    layout = sheet.layout
    usual = layout.default_width

    def about(item: tuple[int, int]) -> tuple[int, float, int | None, bool]:
        place, col = item  # neighbours have the same col - place
        return col - place, layout.widths.get(col, usual), layout.column_styles.get(col), col in sheet.hidden_cols

    pieces = []
    columns = sorted({*layout.widths, *layout.column_styles, *sheet.hidden_cols})
    for (_, width, style, hidden), group in groupby(enumerate(columns), about):
        cols = [col for _, col in group]
        size = round(min(width, _WIDEST), 4)
        pieces.append(tag("col", min=cols[0], max=cols[-1], width=size, style=style, hidden=hidden, customWidth=True))
    return "".join(pieces)


def _rows(sheet: Sheet, strings: dict[int, int]) -> str:
    layout = sheet.layout
    rows: dict[int, dict[int, str]] = defaultdict(dict)
    for row, col, style in layout.blanks:
        rows[row][col] = f'<c r="{letters(col)}{row}" s="{style}"/>'
    _fill_rows(rows, sheet, strings)
    special = {*layout.heights, *layout.row_styles, *sheet.hidden_rows}
    pieces = []
    for row in sorted({*rows, *special}):
        cells = "".join(cell for _, cell in sorted(rows.pop(row, {}).items()))
        if row not in special:
            pieces.append(f'<row r="{row}">{cells}</row>')
            continue
        height = layout.heights.get(row)
        about = {
            "s": layout.row_styles.get(row),
            "customFormat": row in layout.row_styles,
            "ht": height and round(min(height, _TALLEST), 2),
        }
        by_hand = bool(height) and row not in layout.fitted_rows
        pieces.append(tag("row", cells, r=row, **about, hidden=row in sheet.hidden_rows, customHeight=by_hand))
    return "".join(pieces)


def _fill_rows(rows: dict[int, dict[int, str]], sheet: Sheet, strings: dict[int, int]) -> None:
    book, cells = sheet.book, sheet.cells
    spills = {box[:2]: box for box in sheet.spills}
    what_ifs = {box[:2]: _what_if(box, inputs) for box, inputs in sheet.what_if_inputs.items()}
    arrays = (cells.row, cells.col, cells.holds, cells.number, cells.text, cells.style, sheet.shapes_as_written)
    for row, col, holds, number, text, style, index in zip(*(array[:-1].tolist() for array in arrays), strict=True):
        formula = what_ifs.get((row, col), "")
        if index >= 0 and (shape := book.shapes[index]) != UNDECODED:
            area = f' t="array" ref="{_area(spills.get((row, col), (row, col, row, col)))}"' if shape.array else ""
            formula = f"<f{area}>{escape(shape.at(row, col), quote=False)}</f>"
        if holds == NUMBER:
            sort, value = "", repr(number).removesuffix(".0")
        elif holds == BOOL:
            sort, value = ' t="b"', str(int(number))
        elif holds == ERROR:
            sort, value = ' t="e"', book.strings[text] if book.strings[text] in ERRORS else "#VALUE!"
        elif holds == TEXT and formula:
            sort, value = ' t="str"', spelled(book.strings[text])
        elif holds == TEXT:
            sort, value = ' t="s"', str(strings.setdefault(text, len(strings)))
        else:
            sort, value = "", None
        stored = "" if value is None else f"<v>{value}</v>"
        rows[row][col] = f'<c r="{letters(col)}{row}" s="{style}"{sort}>{formula}{stored}</c>'


def _what_if(box: Box, inputs: tuple[str, str]) -> str:
    across, down = inputs
    both = bool(across and down)
    return tag("f", t="dataTable", ref=_area(box), dt2D=both, dtr=bool(across), r1=across or down, r2=both and down)
