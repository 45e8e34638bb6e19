"""The names of a sample's figures, and its cases, as a Table."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...model.findings import listed
from ...model.kind import Column, Kind
from ...model.rounding import show
from ...model.table import Field, KnownBy, Table
from ...model.units import label, ratio
from ...workbook.cell import Cell
from ...workbook.formulas.graph import Graph
from ...workbook.grid import TEXT, Sheet
from ..display.lettering import ShownSheet
from ..recognition.headers import YEAR
from ..values import label_field, read_field
from .candidates import BY_DEFAULT
from .cases import shifts_of_cases
from .figures import Figure, Shift
from .fitting import Option
from .naming import Naming


def table_of(naming: Naming, graph: Graph, sheets: Mapping[str, ShownSheet]) -> Table:
    """`sheets` are the workbook's, as they are shown."""
    kind = _as_formulated(naming)
    figures = {column: option.figure for column in kind.columns if (option := naming.names.get(column.name))}
    worked = {column.name for column in naming.worked}
    unexplained = {column.name for column in naming.misfits if column not in naming.slips}
    results = [figure for column, figure in figures.items() if figure and column.name in worked]
    inputs = [figure for column, figure in figures.items() if figure and column.name not in worked]
    main = max(reversed(results), key=lambda figure: sum(figure.moves))
    shifts = naming.sample.shifts or shifts_of_cases(results, inputs, graph)
    shifts = _not_struck_out(shifts, main, sheets[main.cell.sheet.name])

    fields, unadjusted = [], {}
    for column, figure in figures.items():
        option = naming.names[column.name]
        if figure:
            known_by = KnownBy.HEADER if naming.is_spelled_out(column.name) else naming.sample.evidence
            f, declared = _field(sheets, column, option, shifts), naming.kind.by_name[column.name]
            loose = column.name in unexplained and known_by != KnownBy.HEADER
            fields.append(replace(f, known_by=known_by, loose=loose))
            copies = [_field(sheets, column, copy, shifts) for copy in naming.copies(declared)]
            fields += [replace(copy, known_by=naming.sample.evidence) for copy in copies]
            if before := naming.unadjusted(declared):
                unadjusted[column.name] = _field(sheets, column, before, shifts)
        elif option.doubt != BY_DEFAULT:
            values = np.full(len(shifts), option.values[0] * ratio(column.unit, option.measure.unit))
            fields.append(replace(Field.of(column, option.measure.unit, values), known_by=KnownBy.FORMULA))

    rows, cols = np.array([main.place(shift) for shift in shifts]).T
    layout = _layout(fields, main, shifts)
    table = Table(
        kind,
        main.cell.sheet.name,
        size=len(shifts),
        fields=[*_case_names(kind.naming, sheets[main.cell.sheet.name], main, layout, shifts), *fields],
        sections=np.full(len(shifts), "", object),
        area=_area([f for f in fields if f.sheet == main.cell.sheet.name]),
        layout=layout,
        lines=cols if layout == "columns" else rows,
        inferred=True,
        unadjusted=unadjusted,
        assumptions=_formulations(naming),
    )
    return replace(table, first_line=int(table.lines[0]))


def _as_formulated(naming: Naming) -> Kind:
    """The kind with each result in the one formulation that the sheet follows. Dated editions stay for the audit."""
    kind, editions = naming.kind, naming.editions

    def settled(column: Column) -> Column:
        is_given = column.typed and column.name in naming.names and column not in naming.worked
        is_adjusted = column in naming.self_evident.values() and all(map(naming.names.get, column.needs))
        if is_given and (column.varies or is_adjusted or any(kind.by_name[name].optional for name in column.needs)):
            return replace(column, equation=None, editions={})  # nothing shows that our equation is meant
        if not column.editions or all(map(YEAR.fullmatch, column.editions)):
            return column
        equation = column.editions.get(editions.get(column.name, ""), column.equation)
        return replace(column, equation=equation, editions={})

    return replace(kind, columns=[settled(column) for column in kind.columns], links=())


def _formulations(naming: Naming) -> list[str]:
    """Where sheets differ in earnest, say which formulation this one was held to."""
    varying = [column for column in naming.worked if column.varies and naming.editions[column.name] in column.editions]
    said = [f"{column.spoken} ({naming.editions[column.name]})" for column in varying]
    return [f"Of several accepted formulations, these were checked: {listed(said, len(said))}."] if said else []


def how_known(table: Table) -> list[str]:
    """Remarks on every column that its header alone did not explain."""
    remarks = []
    for evidence, how in ((KnownBy.FORMULA, "the formulas"), (KnownBy.NUMBERS, "the numbers")):
        fields = [f for f in table.fields if f.known_by == evidence and f.sheet]
        known = [f"{_called(f, table)} as {f.column.spoken}" for f in fields]
        if known:
            remarks.append(f"Known by {how}, and not by a header: {listed(known, len(known))}.")
    if table.kind.by_hand and not table.kind.checks:
        remarks.append(
            "Only the arithmetic of this hand calculation was checked, and not whether the design is safe. "
            f"A template has the design checks: crownsheet new {table.kind.name}."
        )
    for f in table.fields:
        if not f.sheet and not f.column.label and f.column.default is None:
            amount = f"{show(f.values[0])} {label(f.unit)}".strip()
            remarks.append(f"{f.column.title} has no cell, and was taken as {amount}, which fits the results.")
    return remarks


def _called(f: Field, table: Table) -> str:
    place = f.cell(0) if f.sheet == table.sheet else f"{f.sheet}!{f.cell(0)}"
    return f'"{f.header}" ({place})' if f.header else place


def _not_struck_out(shifts: list[Shift], main: Figure, sheet: ShownSheet) -> list[Shift]:
    struck = sheet.struck[sheet.cells.find(*np.array([main.place(shift) for shift in shifts]).T)]
    return [shift for shift, is_struck in zip(shifts, struck, strict=True) if not is_struck] or shifts


def _field(sheets: Mapping[str, ShownSheet], column: Column, option: Option, shifts: list[Shift]) -> Field:
    figure = option.figure
    assert figure
    sheet = sheets[figure.cell.sheet.name]
    rows, cols = np.array([figure.place(shift) for shift in shifts]).T
    unit, scale = option.measure
    is_shown_as_percent = unit == "fraction" and "%" in figure.cell.number_format
    f = read_field(sheet, rows, cols, column, None if is_shown_as_percent else unit)
    if scale != 1:
        f = replace(f, values=f.values * scale, cell_scale=scale, shown=None)
    where = figure.label.where
    return replace(
        f,
        header=figure.label.text,
        header_cell=where.cell if where and where.sheet == sheet.name else f.cell(0),
        slot=figure.cell.row if figure.moves.across else figure.cell.col,
        constant=len(shifts) > 1 and not np.ptp(rows) and not np.ptp(cols),
    )


def _layout(fields: list[Field], main: Figure, shifts: list[Shift]) -> str:
    """A grid, a form, or a table whose cases lie partly elsewhere, is scattered."""
    rows, cols = np.array([main.place(shift) for shift in shifts]).T
    moving = [f for f in fields if f.sheet and not f.constant]
    if len(shifts) > 1 and all(f.sheet == main.cell.sheet.name for f in moving):
        if not np.ptp(cols) and all((f.rows == rows).all() for f in moving):
            return "rows"
        if not np.ptp(rows) and all((f.cols == cols).all() for f in moving):
            return "columns"
    return "scattered"


def _area(fields: list[Field]) -> tuple[int, int, int, int]:
    own = [f for f in fields if not f.constant] or fields
    rows, cols = np.concatenate([f.rows for f in own]), np.concatenate([f.cols for f in own])
    return int(rows.min()), int(cols.min()), int(rows.max()), int(cols.max())


def _case_names(column: Column, sheet: Sheet, main: Figure, layout: str, shifts: list[Shift]) -> list[Field]:
    """The first words along each case's line. A form is named after its sheet, and a grid's cases by their cells."""
    rows, cols = np.array([main.place(shift) for shift in shifts]).T
    if len(shifts) == 1:
        return [label_field(column, [sheet.name])]
    if np.ptp(rows) and np.ptp(cols):
        return []
    cells, row, col = sheet.cells, int(rows[0]), int(cols[0])
    line = cells.within(row, 1, row, col) if np.ptp(rows) else cells.within(1, col, row, col)[::-1]
    first = next((Cell(sheet, at) for at in line.tolist() if cells.holds[at] == TEXT), None)
    if first is None:
        return []
    places = (rows, np.full(len(rows), first.col)) if np.ptp(rows) else (np.full(len(cols), first.row), cols)
    f = read_field(sheet, places[0], places[1], column, None)
    return [replace(f, header=column.title, header_cell=first.address, slot=first.col if np.ptp(rows) else first.row)]
