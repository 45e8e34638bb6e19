"""The sheets for the HTML report, which has no script: plain tables, narrow enough to print and of bounded size."""

from collections.abc import Iterator
from importlib.resources import files
from typing import NamedTuple

import numpy as np

from ..model.address import address, letters
from ..model.audit import Audit
from ..workbook.grid import Book
from .captions import captions_on
from .sheet import Mark, SheetView, ShownCell, views_of

_PART_WIDTH = 1000  # pixels: with the cases' names it fills a page on its side
_MOST_ROWS, _MOST_CELLS = 300, 30_000  # of one sheet, and of the report
_FIRST_ROWS, _ROWS_AROUND = 12, 2  # in a longer sheet: its headings, and the neighbours of each flagged row


class Slot(NamedTuple):
    """One cell of an HTML table."""

    cell: ShownCell | None = None
    rows: int = 1
    cols: int = 1
    mark: Mark | None = None


class Part(NamedTuple):
    widths: dict[int, int]  # by column
    rows: dict[int, list[Slot]]


class Excerpt(NamedTuple):
    name: str
    parts: list[Part]
    case_names: dict[int, str]  # by row, to repeat beside each part but the first
    captions: dict[int, str]  # by column, to repeat on each printed page
    rows_left_out: int


def sheets_html(book: Book, audit: Audit) -> str:
    """The sheets that have a finding or a computed cell, with their style."""
    import jinja2

    views = [view for name, view in views_of(book, audit).items() if view.marks or audit.states[name].any()]
    excerpts, room = {}, _MOST_CELLS
    for view in sorted(views, key=lambda view: min((mark.finding for mark in view.marks.values()), default=np.inf)):
        if room > 0:
            excerpts[view] = excerpt = _excerpt(view, audit, room)
            room -= sum(len(part.widths) * len(part.rows) for part in excerpt.parts)
    source, style = (files(__package__).joinpath(name).read_text("utf-8") for name in ("excerpts.html.j2", "sheet.css"))
    template = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True).from_string(source)
    return template.render(
        style=style,
        excerpts=[excerpts[view] for view in views if view in excerpts],
        left_out=[view.sheet.name for view in views if view not in excerpts],
        letters=letters,
        address=address,
    )


def _excerpt(view: SheetView, audit: Audit, room: int) -> Excerpt:
    drawn = view.arrangement
    used = np.unique(drawn.row).tolist()
    cols = [col for col in range(1, int(drawn.last_col.max()) + 1) if drawn.widths[col]]
    rows = _chosen_rows(used, view, most=min(_MOST_ROWS, max(room // len(cols), _FIRST_ROWS)))
    cells = [cell for row in rows for cell in view.cells((row, 1, row, cols[-1])) if cell.row == row]
    parts = [_part(view, cells, rows, band) for band in _bands(cols, drawn.widths)]
    tables = [worked.table for worked in audit.tables if worked.table.sheet == view.sheet.name]
    upright = [table for table in tables if table.layout == "rows"]
    names = {row: table.case_name(case) for table in upright for case, row in enumerate(table.lines.tolist())}
    captions = {
        caption.col: caption.text for caption in captions_on(view.sheet.name, tables if len(tables) == 1 else [])
    }
    return Excerpt(view.sheet.name, [part for part in parts if part.rows], names, captions, len(used) - len(rows))


def _chosen_rows(used: list[int], view: SheetView, most: int) -> list[int]:
    if len(used) <= most or not view.marks:
        return used[:most]
    flagged = [row for row, _ in sorted(view.marks, key=lambda spot: view.marks[spot].finding)]
    around = [row + step for row in flagged[:most] for step in range(-_ROWS_AROUND, _ROWS_AROUND + 1)]
    filled = set(used)
    return sorted([row for row in dict.fromkeys(used[:_FIRST_ROWS] + flagged + around) if row in filled][:most])


def _bands(cols: list[int], widths: np.ndarray) -> Iterator[list[int]]:
    """Of about equal width."""
    edges = np.cumsum(widths[cols])
    each = edges[-1] / np.ceil(edges[-1] / _PART_WIDTH)
    numbers = ((edges - widths[cols] / 2) // each).astype(int)
    for number in np.unique(numbers):
        yield np.array(cols)[numbers == number].tolist()


def _part(view: SheetView, cells: list[ShownCell], rows: list[int], cols: list[int]) -> Part:
    """A cell that reaches past the part's last column is cut there; one that began earlier is not repeated."""
    own = {(cell.row, cell.col): cell for cell in cells if cols[0] <= cell.col <= cols[-1]}
    rows = sorted({row for row, _ in own})
    covered: set[tuple[int, int]] = set()
    lines: dict[int, list[Slot]] = {row: [] for row in rows}
    for row, col in ((row, col) for row in rows for col in cols):
        if cell := own.get((row, col)):
            down = [other for other in rows if row <= other <= cell.last_row] if cell.last_row > row else [row]
            across = [other for other in cols if col <= other <= cell.last_col]
            covered.update((r, c) for r in down for c in across)
            lines[row].append(Slot(cell, len(down), len(across), view.marks.get((row, col))))
        elif (row, col) not in covered:
            lines[row].append(Slot())
    return Part({col: int(view.arrangement.widths[col]) for col in cols}, lines)
