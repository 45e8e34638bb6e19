"""A column's equation as an Excel formula for one cell of a user's own table."""

from .address import address, letters, quoted
from .expr import Expr, lift
from .printing import as_formula
from .recomputed import Recomputed, Result, Solved
from .rounding import Rounding

_FUNCTIONS = {"nearest": "ROUND", "up": "ROUNDUP", "down": "ROUNDDOWN"}


def method_formula(recomputed: Recomputed, step: Result, case: int) -> str:
    """The method as a formula for one case's cell, rounded as the column rounds."""
    if isinstance(step, Solved):  # no formula can hold it
        return f"={as_formula(lift(step.should_be[case] / step.field.cell_scale), lambda _: None)}"
    expr = rounded(_over_shown_columns(recomputed, step.method, case), step.rounding)
    if step.field.cell_scale != 1:
        expr = expr / step.field.cell_scale
    return "=" + as_formula(expr, lambda node: _reference(recomputed, node, case, step.field.sheet))


def _over_shown_columns(recomputed: Recomputed, expr: Expr, case: int) -> Expr:
    """A column that the sheet lacks has no cell to refer to, so its equation or its value is written out."""

    def written_out(node: Expr) -> Expr | None:
        if node.op != "var" or (source := recomputed.steps[node.value]).on_sheet:
            return None
        if isinstance(source, Result) and not isinstance(source, Solved):
            return _over_shown_columns(recomputed, source.method, case)
        return lift(recomputed.as_stored[source.key][case])

    return expr.rewrite(written_out)


def _reference(recomputed: Recomputed, node: Expr, case: int, from_sheet: str) -> str | None:
    """The cell that holds a variable or a coefficient, if there is one."""
    if node.op == "var":
        f = recomputed.steps[node.value].field
    elif node.op == "coef" and node.value.name in recomputed.table.coefficients:
        f = recomputed.table.coefficients[node.value.name]
    elif node.op == "coef" and node.value.name in recomputed.as_stored:  # the firm's own value
        return f"{recomputed.as_stored[node.value.name][case]:.15g}"
    else:
        return None
    row, col = f.rows[case], f.cols[case]
    cell = f"${letters(col)}${row}" if f.constant or node.op == "coef" else address(row, col)
    if f.sheet != from_sheet:
        cell = f"{quoted(f.sheet)}!{cell}"
    return cell if f.cell_scale == 1 else f"({cell}*{f.cell_scale:g})"


def rounded(expr: Expr, rounding: Rounding) -> Expr:
    """Inside each branch of an IF, so that a branch that gives "NA" is left alone."""
    if rounding.digits is None or rounding.significant or expr.op in ("text", "choice"):
        return expr
    if expr.op == "IF":
        test, *branches = expr.args
        return Expr("IF", (test, *(rounded(branch, rounding) for branch in branches)))
    function = _FUNCTIONS[rounding.mode]
    if rounding.grain == 1:
        return Expr(function, (expr, lift(rounding.digits)))
    return Expr(function, (expr / rounding.grain, lift(rounding.digits))) * rounding.grain
