"""One chosen cell: what it holds, what it is called, and what it reads."""

from ...auditor.flags import said
from ...model.address import Box, address
from ...model.rounding import show
from ...verbs.explain_formula import title
from ...view.sheet import SheetView
from ...view.texts import shown_text
from ...workbook.cell import Cell, cell_at
from ...workbook.formulas.graph import Graph
from ...workbook.grid import Sheet
from ...writer.change.places import KnownCells, Place
from ..messages import Json

_MOST_SOURCES = 40
_ALL_FIGURES = 15


def cell_details(view: SheetView, row: int, col: int, graph: Graph, known: KnownCells) -> Json:
    cell = cell_at(view.sheet, row, col)
    sources = _sources(cell, Place(view.sheet.name, row, col), graph, known)
    typed = show(cell.value, _ALL_FIGURES) if isinstance(cell.value, float) else None
    return {
        "content": cell.formula or typed or (cell.value if isinstance(cell.value, str) else shown_text(*cell)),
        "title": _title(view.sheet, row, col, known, with_case=True),
        "state": view.state(cell.at),
        "text": shown_text(*cell),
        "reads": [_source(sheet, area, known) for sheet, area in sources[:_MOST_SOURCES]],
    }


def _sources(cell: Cell, place: Place, graph: Graph, known: KnownCells) -> list[tuple[Sheet, Box]]:
    """What its formula reads; or, for a typed result, what the method would read."""
    if block := graph.block(cell):
        areas = [(sheet, tuple(map(int, ref.box(place.row, place.col)))) for sheet, ref in block.reads]
        return list(dict.fromkeys((sheet, _ordered(*area)) for sheet, area in areas))
    found = known.at(place)
    if not found or found.is_given:
        return []
    fields = [step.field for step in found.worked.sources(found.step) if step.on_sheet]
    spots = [(f.sheet, int(f.rows[found.case]), int(f.cols[found.case])) for f in fields]
    return [(graph.book.sheet(sheet), (row, col, row, col)) for sheet, row, col in spots if row]


def _ordered(top: int, left: int, bottom: int, right: int) -> Box:
    return min(top, bottom), min(left, right), max(top, bottom), max(left, right)


def _source(sheet: Sheet, area: Box, known: KnownCells) -> Json:
    first, last = address(*area[:2]), address(*area[2:])
    if first != last:
        return {"sheet": sheet.name, "box": area, "address": f"{first}:{last}", "title": "", "value": ""}
    name, value = _title(sheet, *area[:2], known, with_case=False), said(sheet.at(*area[:2]))
    return {"sheet": sheet.name, "box": area, "address": first, "title": name, "value": value}


def _title(sheet: Sheet, row: int, col: int, known: KnownCells, with_case: bool) -> str:
    if found := known.at(Place(sheet.name, row, col)):
        table, name = found.worked.table, found.step.field.title
        return f"{name}, for {table.case_name(found.case)}" if with_case and table.size > 1 else name
    cell = cell_at(sheet, row, col)
    is_figure = cell.at >= 0 and (cell.shape >= 0 or not isinstance(cell.value, str))
    return title(cell) if is_figure else ""
