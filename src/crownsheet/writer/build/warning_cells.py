"""A kind's checks as formulas, so that a workbook warns its user with no Python."""

from collections.abc import Iterator, Mapping
from functools import reduce

from ...model.calculation import check_in_units
from ...model.case_warnings import out_of_range
from ...model.expr import Expr, lift, var
from ...model.kind import Column, Kind
from ...model.units import ratio

WARNINGS, NOTES = "Warnings", "Notes"
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")
_LONGEST_TEXT = 250  # Excel allows 255 characters between quotes
_MOST_NODES = 900  # in one cell, which keeps its formula well under Excel's 8,192 characters


def warning_formulas(kind: Kind, units: Mapping[str, str]) -> list[tuple[str, Expr]]:
    """The cells that each case gets, with their headers. They read only the columns in `units`."""
    by_header = {WARNINGS: _warnings(kind, units), NOTES: _checks(kind, units, "info")}
    return [(header, formula) for header, tests in by_header.items() for formula in _joined(kind, tests)]


def _joined(kind: Kind, tests: Iterator[tuple[str, Expr]]) -> list[Expr]:
    """Texts joined by &: one formula, or more where one would be too long."""
    cells: list[list[Expr]] = []
    for says, test in tests:
        part = Expr("IF", (_for_excel(test, kind), lift(f"{says[:_LONGEST_TEXT]}. "), lift("")))
        if not cells or sum(map(_size, (*cells[-1], part))) > _MOST_NODES:
            cells.append([])
        cells[-1].append(part)
    return [reduce(lambda a, b: Expr("&", (a, b)), parts) for parts in cells]


def _warnings(kind: Kind, units: Mapping[str, str]) -> Iterator[tuple[str, Expr]]:
    shown = [column for column in kind.columns if column.name in units and not column.label]
    if needed := [var(column.name) for column in shown if _is_always_needed(kind, column)]:
        yield "An input is blank or is not a number", Expr("COUNT", tuple(needed)) < len(needed)
    yield from _checks(kind, units, "warning")
    for column in shown:
        if column.usual:
            value, unit = var(column.name), units[column.name]
            low, high = (limit * ratio(column.unit, unit) for limit in column.usual)
            yield out_of_range(column, unit), (value < low) | (value > high)


def _checks(kind: Kind, units: Mapping[str, str], severity: str) -> Iterator[tuple[str, Expr]]:
    for check in kind.checks:
        test = check.expression()
        if test is not None and check.severity == severity and {check.at, *test.leaves("var")} <= set(units):
            yield check.says, check_in_units(kind, test, units)


def _is_always_needed(kind: Kind, column: Column) -> bool:
    """Not so an elevation, where the cover may be typed in its place."""
    is_number = not (column.computed or column.optional or column.choices)
    return is_number and any(not (user.typed or user.optional) for user in kind.users(column.name))


def _for_excel(test: Expr, kind: Kind) -> Expr:
    """In the audit nothing is more or less than NA. In Excel "NA" is more than any number, and a blank is 0."""

    def change(node: Expr) -> Expr | None:
        if node.op in ("AND", "OR"):
            return Expr(node.op, tuple(term.rewrite(change) for term in _terms(node, node.op)))
        columns = [kind.by_name[name] for name in node.leaves("var")]
        if node.op == "ISNUMBER" and columns[0].choices:
            return ~Expr("OR", tuple(Expr("=", (node.args[0], lift(text))) for text in ("", "NA")))
        if node.op in _COMPARISONS and node.args[0].op != "COUNT":
            numbers = [var(c.name) for c in columns if not c.choices and (c.computed or c.default != 0)]
            all_there = Expr("=", (Expr("COUNT", tuple(numbers)), lift(len(numbers))))
            return Expr("IF", (all_there, node, Expr("bool", value=False))) if numbers else node
        return None

    return test.rewrite(change)


def _terms(node: Expr, op: str) -> list[Expr]:
    """Flat, since Excel allows 64 levels of brackets."""
    return [term for arg in node.args for term in _terms(arg, op)] if node.op == op else [node]


def _size(node: Expr) -> int:
    return 1 + sum(map(_size, node.args)) + (len(node.value) // 5 if node.op == "text" else 0)
