"""Work along a table in order of calculation, judging each column against the columns before it."""

from collections.abc import Sequence

import numpy as np

from ...model.expr import Expr, Factor, var
from ...model.kind import Column
from ...model.methods import Methods, required_columns, required_methods
from ...model.recomputed import Recomputed, Step, Values
from ...model.settings import Settings
from ...model.table import Field, Table
from ...model.units import convert
from .column_rounding import Sample, learn_rounding
from .formulas.tools import FormulaTools
from .input_column import judge_input
from .judged import JudgedColumn, JudgedTable
from .links import Borrowed, linked_from
from .result_column import judge_result
from .solved_column import judge_solved


def recompute(
    table: Table,
    settings: Settings,
    borrowed: dict[str, Borrowed],
    tools: FormulaTools | None,
    in_doubt: dict[str, np.ndarray] | None = None,
    methods: Methods | None = None,
) -> JudgedTable:
    """`borrowed` has other tables' values, by column name. With no `tools`, formulas are not looked at.

    With no `methods`, each column is held to its own equation, or to the one that the mapping file requires.
    """
    judged = _coefficients_only(table, settings, in_doubt or {}, methods or required_methods(table.kind, settings))
    required = required_columns(table.kind, settings)
    with np.errstate(all="ignore"):
        for column in table.kind.columns:
            if column.label:
                continue
            fields = table.all(column.name) or [_absent_field(table, column)]
            main = _main_copy(judged, fields, tools)
            if column.solver:
                judged = judged.with_column(judge_solved(judged, main, settings, tools))
            elif column.computed:
                equations = _equations(judged, main)[: 1 if column.name in required else None]
                judged = judged.with_column(judge_result(judged, main, equations, settings, tools))
            else:
                judged = judged.with_column(judge_input(judged, main, borrowed.get(column.name), tools))
            for f in fields:
                if f is not main:
                    judged = judged.with_column(_judge_copy(judged, f, judged.main[column.name], settings, tools))
    return judged


def recomputed_lenders(tables: list[Table], beside: Sequence[Table], settings: Settings) -> list[Recomputed]:
    """Those of `beside` that the tables take values from."""
    return [recompute(other, settings, borrowed={}, tools=None) for other in linked_from(tables, beside)]


def _coefficients_only(
    table: Table, settings: Settings, in_doubt: dict[str, np.ndarray], methods: Methods
) -> JudgedTable:
    """Where the walk starts: no columns yet, and the coefficients that the sheet or the firm sets."""
    in_use: Values = {name: np.full(table.size, value, float) for name, value in methods.coefficients.items()}
    rightful: Values = dict(in_use)
    for name, coefficient in table.kind.coefficients.items():
        cells = table.coefficients.get(name)
        if cells is None and name not in settings.constants:
            continue
        due = np.full(table.size, settings.constants.get(name, coefficient), float)
        # Results are judged by the sheet's own coefficient, so that a wrong one is reported once, at its cell.
        in_use[name] = due if cells is None else np.where(np.isnan(cells.values), due, cells.values)
        rightful[name] = in_use[name] if coefficient.adjustable else due
    return JudgedTable(
        table=table,
        steps={},
        main={},
        constants=dict(settings.constants),
        methods=methods,
        as_stored=in_use,
        corrected=in_use,
        from_raw_inputs=rightful,
        formulas={},
        in_doubt=in_doubt,
    )


def _absent_field(table: Table, column: Column) -> Field:
    """A column that the sheet lacks is still a step, since later ones may need it."""
    return Field.of(column, column.unit_in(table.system), np.full(table.size, np.nan))


def _equations(earlier: JudgedTable, f: Field, edition: str | None = None) -> list[Expr]:
    """A column's equation. With no year in the header, any edition may be the one in use: the current one is first."""
    editions_side_by_side = f.edition and len({copy.edition for copy in earlier.table.all(f.column.name)}) > 1
    if (followed := earlier.methods.names.get(f.column.name)) and not editions_side_by_side:
        return [earlier.methods.written_in(earlier.method(f, followed))]
    if edition := f.edition or edition:
        return [earlier.method(f, edition)]
    if f.column.editions:
        return [earlier.method(f, year) for year in f.column.editions]
    return [earlier.method(f, None)]


def _main_copy(earlier: JudgedTable, fields: list[Field], tools: FormulaTools | None) -> Field:
    """Where a table gives a column in both feet and metres, the one that the other was converted from."""
    if len(fields) == 1:
        return fields[0]

    def conversions_needed(f: Field) -> int:
        return sum(isinstance(node.value, Factor) for node in _equations(earlier, f)[0].walk())

    def cells_explained(f: Field) -> int:
        samples = {other: Sample(other.values, f.in_unit(other.unit), f.in_unit(other.unit)) for other in fields}
        return sum(learn_rounding(other, sample).cells for other, sample in samples.items())

    if fields[0].column.computed:
        return min(fields, key=conversions_needed)
    typed = [f for f in fields if tools is None or (tools.shapes(f) < 0).any()]
    return max(typed or fields, key=cells_explained)


def _judge_copy(
    earlier: JudgedTable, f: Field, main: Step, settings: Settings, tools: FormulaTools | None
) -> JudgedColumn:
    main_edition = main.edition or main.field.edition
    if f.edition and main_edition and f.edition != main_edition:
        # The same result by the equation of another year, set beside it for comparison, is no copy.
        return judge_result(earlier, f, _equations(earlier, f), settings, tools)
    methods = [convert(var(main.key), main.field.unit, f.unit)]
    if f.column.equation:  # the firm may have worked it afresh in the other unit
        methods += _equations(earlier, f, main_edition)
    return judge_result(earlier, f, methods, settings, tools, is_copy=True)
