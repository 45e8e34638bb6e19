"""Workbooks of one kind that work with no Python: a template with an example, or a list of cases."""

from ...model.cases import Cases
from ...model.kind import Kind
from ...workbook.edit.editor import Editor
from ..pages import Pages
from .livetable import LiveTable
from .solved_sheet import HOW_SOLVED, figures_sheet

_HOW = "Type in the shaded cells, over the example. The others are formulas; see the Method sheet."


def sheet_name(kind: Kind) -> str:
    return "".join(c for c in kind.title.partition(":")[0] if c not in "[]*?/\\'")[:31].strip()


def template(kind: Kind, system: str) -> Editor:
    example = Cases.of(kind, kind.example, kind.example_units)
    if system != kind.example_units:  # converted figures, cut to what somebody would type
        for column in (c for c in kind.columns if not c.label and not c.choices and c.unit_in("us") != c.unit_in("si")):
            typed = [example.value(column.name, case, column.unit_in(system)) for case in range(len(example))]
            records = [{column.name: x and float(f"{x:.4g}")} for x in typed]
            example.values[column.name] = Cases.of(kind, records, system).values[column.name]
    pages = Pages(system)
    spare = 0 if kind.ledger else 3 if kind.sideways else 20
    how = _HOW + " Insert rows above a subtotal's last item to add more." * bool(kind.ledger)
    table = LiveTable(pages, example, sheet_name(kind), HOW_SOLVED if kind.solved else how, spare)
    table.write()
    figures_sheet(pages, table)
    pages.method_sheet(example)
    return pages.finish()
