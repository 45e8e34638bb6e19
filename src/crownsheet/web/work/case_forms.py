"""What must be typed to add a case to each table."""

from collections.abc import Iterator

from ...model.kind import GROUP, STATUS
from ...model.recomputed import Recomputed, Verdict
from ...model.table import Field, Table
from ...verbs.opening import Opened
from ...view.captions import short_header
from ..messages import Json

_MOST_SUGGESTIONS = 40  # a column with more labels than this has a new one for each case


def entry_forms(opened: Opened, tables: list[Recomputed]) -> list[Json]:
    """For each table that has a next row, the columns to fill in."""
    forms = [
        _form(worked, opened) for worked in tables if worked.table.layout != "scattered" and not worked.table.summary
    ]
    return [form for form in forms if not all(column["is_text"] for column in form["columns"])]


def _form(worked: Recomputed, opened: Opened) -> Json:
    table = worked.table
    fields = [f for f in table.fields if f.sheet and f is table.get(f.column.name) and not f.constant]
    fields = [f for f in fields if f.column is not STATUS]
    typed = [f for f in fields if not f.column.computed or _is_typed_here(f, worked)]
    columns = [_column(f, table) for f in typed] + list(_firms_own_columns(table, opened))
    if table.layout == "rows":
        columns.sort(key=lambda column: column["offset"])
    sections = [section for section in dict.fromkeys(table.sections.tolist()) if section]
    if sections and not table.get(GROUP.name):
        columns.append({"key": GROUP.name, "header": "Section", "is_text": True, "suggestions": sections})
    return {
        "title": table.kind.title,
        "sheet": table.sheet,
        "first_row": table.area[0],
        "size": table.size,
        "width": table.area[3] - table.area[1] + 1,
        "columns": columns,
        "home": _home(table, sections, opened),
    }


def _home(table: Table, sections: list[str], opened: Opened) -> str:
    """The group by which `append` tells a table from others of its kind, if there are any."""
    rivals = [other for other in opened.tables if other.kind.name == table.kind.name and other is not table]
    if not any(other.sheet == table.sheet for other in rivals):
        return table.sheet if rivals else ""
    return next(iter([*sections, *(title.text for title in table.titles)]), table.sheet)


def _is_typed_here(f: Field, worked: Recomputed) -> bool:
    """Some results, such as Q, are given where a table lacks what leads to them."""
    if not f.column.typed or f.key not in worked.steps:
        return False
    step = worked.steps[f.key]
    return bool(step.has(Verdict.GIVEN).any()) or not worked.table.size


def _column(f: Field, table: Table) -> Json:
    used = [text for text in dict.fromkeys(f.texts.tolist()) if text] if f.column.label else []
    return {
        "key": f.key,
        "header": short_header(f),
        "full_header": f.header,
        "offset": f.slot - table.area[1] if table.layout == "rows" else None,
        "is_text": bool(f.column.label or f.column.choices),
        "suggestions": list(f.column.choices) or (used if len(used) <= _MOST_SUGGESTIONS else []),
    }


def _firms_own_columns(table: Table, opened: Opened) -> Iterator[Json]:
    """Such as remarks. They mean nothing to us, and are written as they are typed."""
    sheet = opened.book.sheet(table.sheet)
    for text in table.unread if table.layout == "rows" else ():
        if not (sheet.shapes_at(table.lines, text.col) >= 0).any():
            yield {"key": text.text, "header": text.text, "offset": text.col - table.area[1], "is_text": True}
