"""How each column was understood, and the key by which a mapping file would name it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...model.address import address, position
from ...model.kind import Kind
from ...model.table import Field, Table, squeeze
from ...model.units import label
from ...verbs.opening import Opened
from ...workbook.grid import NUMBER, TEXT, Sheet
from ..catalogue import described, full_title
from ..messages import Json
from .findings import wants_mapping

_MOST_TABLES = 60  # a book of rate build-ups has hundreds, all alike
_MOST_LOOSE_HEADERS = 40  # of one sheet; the user can choose any other on the sheet itself
_LIKE_AN_ADDRESS = re.compile(r"[a-z]{1,3}\d+")  # as a key, a header H1 would name the cell H1 as well
_FEWEST_FIGURES = 2  # under a text, for it to be offered as a header


def column_groups(opened: Opened, sheets: list[Sheet]) -> Json:
    """A group for each table, for each that was nearly recognised, and for each sheet that has neither."""
    tables = [*opened.tables, *opened.reading.near_misses]
    groups = [_table_group(table, opened, is_recognised=table in opened.tables) for table in tables[:_MOST_TABLES]]
    taken = {f.sheet for table in tables for f in table.fields}
    loose = {sheet.name: _loose_headers(sheet) for sheet in sheets if sheet.name not in taken}
    groups += [{"sheet": name, "kind": None, "columns": found} for name, found in loose.items() if found]
    return {"groups": groups, "tables_left_out": len(tables[_MOST_TABLES:])}


def header_at(sheet: Sheet, row: int, col: int) -> Json:
    """Any cell, taken as a header; or in a form, as the figure itself."""
    value = sheet.at(row, col)
    return _entry(sheet.name, address(row, col), " ".join(value.split()) if isinstance(value, str) else "")


def _table_group(table: Table, opened: Opened, is_recognised: bool) -> Json:
    entries = {
        (f.sheet, f.header_cell, f.key): _read(f, opened.book.sheet(f.sheet))
        for f in table.fields
        if f.sheet and f.header_cell
    }
    read = {place[:2] for place in entries}
    doubts = {(gap.sheet, gap.cells[0]) for gap in table.gaps if wants_mapping(gap.message)}
    unread = {place: header_at(opened.book.sheet(place[0]), *position(place[1])) for place in doubts}
    unread |= {(text.sheet, text.cell): _entry(text.sheet, text.cell, text.text) for text in table.unread}
    columns = [*entries.values(), *(entry for place, entry in unread.items() if place not in read)]
    namesakes = Counter(squeeze(entry["header"]) for entry in columns)
    for entry in columns:
        entry["is_in_doubt"] = (entry["sheet"], entry["cell"]) in doubts
        if namesakes[squeeze(entry["header"])] > 1:
            entry["key"] = entry["cell_key"]
    columns.sort(key=lambda entry: (not entry["is_in_doubt"], entry["sheet"] != table.sheet, position(entry["cell"])))
    kind = described(_mappable(table.kind, opened.context.kinds))
    return {"sheet": table.sheet, "kind": kind, "is_recognised": is_recognised, "columns": columns}


def _mappable(kind: Kind, declared: Sequence[Kind]) -> Kind:
    """A table's kind may have more layers than the declared one; or steps of its own, which no mapping can name."""
    usual = next((other for other in declared if other.name == kind.name), kind)
    stems = {re.sub(r"\d+", "", name) for name in usual.by_name}
    more = [c for c in kind.columns if c.name not in usual.by_name and re.sub(r"\d+", "", c.name) in stems]
    return replace(usual, columns=[*usual.columns, *more])


def _entry(sheet: str, cell: str, header: str) -> Json:
    """A header's words serve for the next revision too, and for like sheets. Its address does not."""
    by_cell = f"{sheet}!{cell}"
    key = header if header and not _LIKE_AN_ADDRESS.fullmatch(squeeze(header)) else by_cell
    return {"sheet": sheet, "cell": cell, "header": header, "key": key, "cell_key": by_cell}


def _read(f: Field, sheet: Sheet) -> Json:
    meaning = {
        "column": f.column.name,
        "title": full_title(f.column),
        "unit_label": label(f.unit),
        "known_by": f.known_by.value,
    }
    own = header_at(sheet, *position(f.header_cell))
    # A header may span several cells. A column that was known without one has been given our title for it.
    has_header = own["header"] and squeeze(own["header"]) in squeeze(f.header)
    return (_entry(f.sheet, f.header_cell, f.header) if has_header else own) | meaning


def _loose_headers(sheet: Sheet) -> list[Json]:
    cells = sheet.cells
    texts = np.flatnonzero(cells.holds == TEXT)
    for down in range(1, _FEWEST_FIGURES + 1):
        texts = texts[cells.holds[cells.find(cells.row[texts] + down, cells.col[texts])] == NUMBER]
    return [header_at(sheet, int(cells.row[at]), int(cells.col[at])) for at in texts[:_MOST_LOOSE_HEADERS]]
