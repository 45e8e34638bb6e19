"""An expression as an Excel formula, or as a line that an engineer reads."""

from collections.abc import Callable, Mapping
from typing import Any

from .evaluate import evaluate
from .expr import Expr
from .kind import Column, Kind, Variant
from .rounding import show
from .units import label

PRECEDENCE = {"=": 1, "<>": 1, "<": 1, "<=": 1, ">": 1, ">=": 1, "&": 2, "+": 3, "-": 3, "*": 4, "/": 4, "^": 5}
_SPOKEN = {"*": " × ", "/": " / ", "+": " + ", "-": " − ", "^": "^", "<=": " ≤ ", ">=": " ≥ "}
_ATOM = 9

Namer = Callable[[Expr], str | None]


def as_formula(expr: Expr, name: Namer) -> str:
    """Without the leading "=". `name` writes the leaves that stand for cells."""
    return _write(expr, name, True)[0]


def as_text(expr: Expr, name: Namer) -> str:
    return _write(expr, name, False)[0]


def taken(expr: Expr, values: Mapping[str, Any]) -> Expr:
    """The expression with each IF replaced by the branch that one case takes."""

    def choose(node: Expr) -> Expr | None:
        if node.op != "IF" or any(n.op == "item" for n in node.args[0].walk()):
            return None
        test = evaluate(node.args[0], values)
        branch = node.args[1 if test else 2]
        return None if test != test or branch.op in ("text", "choice") else taken(branch, values)

    return expr.rewrite(choose)


def _write(node: Expr, name: Namer, excel: bool) -> tuple[str, int]:
    def inner(child: Expr, least: int = 0) -> str:
        text, rank = _write(child, name, excel)
        return f"({text})" if rank < least else text

    if not node.args:
        text = name(node) or _leaf(node, excel)
        return text, 0 if text.startswith("-") else _ATOM
    if node.op in PRECEDENCE:
        rank = PRECEDENCE[node.op]
        sign = node.op if excel else _SPOKEN.get(node.op, f" {node.op} ")
        return inner(node.args[0], rank + (node.op == "^")) + sign + inner(node.args[1], rank + 1), rank
    if node.op == "neg":  # bracketed both ways, since Excel reads -2^2 as 4
        return "-" + inner(node.args[0], _ATOM), 0
    if node.op == "%":
        return inner(node.args[0], _ATOM) + "%", _ATOM
    args = [inner(arg) for arg in node.args]
    if node.op in ("first", "pick"):
        return _catalogue_call(node, args, excel), _ATOM
    if node.op == "root" and excel:  # a rate of return is the root of a polynomial, less 1
        places = ",".join(map(str, range(1, len(args))))
        return f"(1+IRR(CHOOSE({{{places}}},{','.join(args[1:])}),{args[0]}-1))", _ATOM
    if node.op == "root":
        return f"root of the polynomial with coefficients ({', '.join(args[1:])})", 0
    if excel:
        return f"{node.op}({','.join(args)})", _ATOM
    if node.op == "RADIANS":
        return inner(node.args[0], _ATOM) + "°", _ATOM
    spoken = {"SQRT": "√", "ISNUMBER": "given"}.get(node.op, node.op.lower())
    return f"{spoken}({', '.join(args)})", _ATOM


def _catalogue_call(node: Expr, args: list[str], excel: bool) -> str:
    names = f"{node.leaves('item')[0][0].name}_name"
    if node.op == "pick":
        return f'IFERROR(INDEX({args[0]},MATCH({args[1]},{names},0)),"NA")' if excel else " of ".join(args)
    return f'IFERROR(INDEX({names},MATCH(1,1*({args[0]}),0)),"NA")' if excel else f"first entry with {args[0]}"


def _leaf(node: Expr, excel: bool) -> str:
    if node.op in ("num", "coef"):
        return f"{float(node.value):.15g}" if excel else show(float(node.value))
    if node.op in ("text", "choice"):
        text = node.value if node.op == "text" else node.value[1]
        return '"' + text.replace('"', '""') + '"' if excel else text
    if node.op == "item":
        return f"{node.value[0].name}_{node.value[1]}" if excel else node.value[1]
    if node.op == "bool":
        return "TRUE" if node.value else "FALSE"
    return f"{node.op}()" if node.value is None else str(node.value)


def equation_line(kind: Kind, column: Column, edition: str | None = None) -> str:
    def name(node: Expr) -> str | None:
        return kind.by_name[node.value].short if node.op == "var" else None

    if column.solver:
        return _solver_line(kind, column)
    units: dict[str, list[str]] = {}
    for other in (column, *(kind.by_name[need] for need in column.reads(edition or None))):
        if unit := label(column.takes.get(other.name, other.unit)):
            units.setdefault(unit, []).append(other.short)
    said = (
        "; ".join(f"{', '.join(names)} in {unit}" for unit, names in units.items())
        if len(units) > 1 or column.coefficients
        else ""
    )
    named = column.title + f" {column.symbol}" * (column.symbol not in ("", column.title))
    source = column.source
    if variant := column.variant(edition):
        named, source = f"{named}, by {variant.name}", credit(variant)
    return (
        f"{named} = {as_text(column.expression(edition or None), name)}"
        + f"   [{said}]" * bool(said)
        + f"   ({source})" * bool(source)
    )


def _solver_line(kind: Kind, column: Column) -> str:
    needs = ", ".join(kind.by_name[name].spoken for name in column.needs)
    if (first := next(other for other in kind.solved if other.needs == column.needs)) is not column:
        needs = f"the same as {first.spoken}"
    source = f"   ({column.source})" if column.source else ""
    tolerance = max(column.tolerance, kind.tolerance)
    return f"{column.title}: solved from {needs}. An audit allows {100 * tolerance:g}%.{source}"


def credit(variant: Variant) -> str:
    return variant.source + "; unconfirmed" * (not variant.confirmed) + "; withdrawn" * bool(variant.withdrawn)
