"""A table that was known by what it computes, beside those that headers gave. No result is checked twice."""

from dataclasses import replace

import numpy as np

from ...model.address import position
from ...model.table import Field, State, Table

Place = tuple[str, int, int]  # sheet, row and column


def places_of(f: Field) -> set[Place]:
    return {(f.sheet, row, col) for row, col in zip(f.rows.tolist(), f.cols.tolist(), strict=True)}


def checkable(table: Table) -> list[Field]:
    """The results that stand with all that they are worked out from."""
    present = {f.column.name for f in table.fields if (f.state != State.TEXT).any() or f.column.choices}
    known = present | {c.name for c in table.kind.columns if c.default is not None or (c.optional and not c.computed)}
    found = []
    for column in (column for column in table.kind.columns if column.computed):
        if known.issuperset(column.needs):
            known.add(column.name)
            found += table.all(column.name)
    return found


def checked_places(table: Table) -> set[Place]:
    return {place for f in checkable(table) for place in places_of(f)}


def is_explained(table: Table) -> bool:
    """Whether headers have left nothing to find out."""
    if table.kind.ledger:
        return True
    if table.gaps or not table.size or any(f.loose for f in table.fields) or has_text_for_figures(table):
        return False
    if any(f.empty.all() and len(table.all(f.column.name)) > 1 for f in table.fields):
        return False  # a heading such as "Q system" was taken for a second column of Q
    results = checkable(table)
    return bool(results) and all(f in results for f in table.fields if f.column.computed and not f.column.typed)


def joined(tables: list[Table], found: Table) -> list[Table]:
    """`found` is added to the tables, or completes one of them, or replaces those that explain less."""
    results, cells = checked_places(found), _places(found)
    rivals = [table for table in tables if not table.inferred and _overlaps(table, results, cells)]
    others = [_without_gaps_at(table, cells) for table in tables if table not in rivals]
    is_nothing_new = results <= {place for table in tables for place in checked_places(table)}
    if is_nothing_new and not any(_corrects(found, table) for table in rivals):
        return tables
    if any(map(is_explained, rivals)):
        return tables
    for table in rivals:
        if completed := _completed(table, found):
            rest = [other for other in rivals if other is not table and not _figures(other) <= _places(completed)]
            return [*others, completed, *rest]
    if any(checked_places(table) - results and len(checked_places(table)) >= len(results) for table in rivals):
        return tables
    return [*others, found]


def has_text_for_figures(table: Table) -> bool:
    """As where "Joint sets" heads a description, beside the Jn that is looked up from it."""
    return any((f.state == State.TEXT).all() for f in table.fields if not f.column.label and not f.column.choices)


def _corrects(found: Table, table: Table) -> bool:
    """Whether the formulas show that the headers misled us, though they left no result unchecked."""
    twins = [(f, found.all(f.column.name)) for f in table.fields if f.sheet and not f.column.label and not f.constant]
    is_misread = any(own and len(table.all(f.column.name)) == 1 and not _stands(f, table, found) for f, own in twins)
    return is_misread or has_text_for_figures(table) or _adjusts(found, table)


def _adjusts(found: Table, table: Table) -> bool:
    """Whether the formulas go on with an adjustment of a result that the headers took for the one in use."""
    return any(_same_cells(f, before) for name, before in found.unadjusted.items() for f in table.all(name))


def _overlaps(table: Table, results: set[Place], cells: set[Place]) -> bool:
    top, left, bottom, right = table.area
    if any(sheet == table.sheet and top <= row <= bottom and left <= col <= right for sheet, row, col in results):
        return True
    figures = _figures(table)
    return bool(figures) and figures <= cells


def _places(table: Table) -> set[Place]:
    return {place for f in table.fields if not f.column.label for place in places_of(f)}


def _figures(table: Table) -> set[Place]:
    return {
        (f.sheet, int(f.rows[case]), int(f.cols[case]))
        for f in table.fields
        if f.sheet
        for case in np.flatnonzero(f.state == State.NUMBER)
    }


def _completed(table: Table, found: Table) -> Table | None:
    """The table with the fields that only `found` has, if the two are of the same cases and agree on the rest."""
    own = [f for f in table.fields if not f.column.label]
    shared = [f for f in own if not f.constant and (twin := found.get(f.column.name)) and _same_cells(f, twin)]
    if not shared or any(f.column.name not in found.kind.by_name for f in own):
        return None
    fields = [f for f in table.fields if f.column.label or _stands(f, table, found)]
    # What serves only to work out a result before its adjustment belongs to that result's own table.
    spare = {need for name in found.unadjusted for f in table.all(name) for need in f.column.needs}
    fields = [_as_of_kind(f, found) for f in fields if f.column.name not in spare or found.get(f.column.name)]
    have = {(f.column.name, f.unit) for f in fields}
    new = [f for f in found.fields if (f.column.name, f.unit) not in have and (f.sheet or not f.column.label)]
    fields += [f for f in new if not any(_same_cells(f, own) and f.sheet for own in fields)]
    whole = replace(table, kind=replace(found.kind, links=table.kind.links), fields=fields, inferred=True)
    whole = replace(whole, assumptions=table.assumptions + found.assumptions, unadjusted=found.unadjusted)
    whole = replace(whole, layout="scattered") if found.layout == "scattered" and table.size > 1 else whole
    return _without_gaps_at(whole, _places(found))


def _same_cells(f: Field, other: Field) -> bool:
    return f.sheet == other.sheet and np.array_equal(f.rows, other.rows) and np.array_equal(f.cols, other.cols)


def _stands(f: Field, table: Table, found: Table) -> bool:
    """Whether a field that a header gave is borne out, or at least not gainsaid, by what the formulas do."""
    same = next((other for other in found.fields if not other.column.label and _same_cells(f, other)), None)
    if same:
        return same.column.name == f.column.name
    twin = found.get(f.column.name)
    is_a_copy = twin is not None and twin.unit != f.unit and any(_same_cells(twin, own) for own in table.fields)
    return twin is None or is_a_copy


def _as_of_kind(f: Field, found: Table) -> Field:
    return replace(f, column=found.kind.by_name.get(f.column.name, f.column))


def _without_gaps_at(table: Table, known: set[Place]) -> Table:
    """A header that was not understood is no gap, once the figures under it are."""
    turned = table.layout == "columns"
    lines = set(table.lines.tolist())
    on_sheet = [(col, row) if turned else (row, col) for sheet, row, col in known if sheet == table.sheet]
    slots = {slot for line, slot in on_sheet if line in lines}

    def is_known(row: int, col: int) -> bool:
        return (row if turned else col) in slots and (col if turned else row) not in lines

    return replace(
        table,
        gaps=[gap for gap in table.gaps if not all(is_known(*position(cell)) for cell in gap.cells)],
        unread=[text for text in table.unread if not is_known(text.row, text.col)],
    )
