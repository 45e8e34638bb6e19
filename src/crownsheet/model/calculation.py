"""An equation fitted to a table: its variables renamed, and converted from the units that the table uses."""

import math
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from .evaluate import evaluate
from .expr import Expr, var
from .kind import Column, Kind
from .methods import DEFAULTS, Methods
from .units import convert, ratio, scaled

_ALIKE = ("+", "-", "neg", "ABS", "MIN", "MAX", "SUM")
_COMPARISONS = ("=", "<>", "<", "<=", ">", ">=")


def equation_in_units(
    kind: Kind, column: Column, unit: str, units: Mapping[str, str], edition: str | None = None
) -> Expr:
    """The column's equation, or an edition or variant of it, giving `unit`, over columns that are in `units`."""
    return _bind(kind, column, unit, tuple(units[name] for name in column.reads(edition)), edition)


def check_in_units(kind: Kind, test: Expr, units: Mapping[str, str]) -> Expr:
    """A check's test, over columns that are in `units`."""
    converted = {name: convert(var(name), units[name], kind.by_name[name].unit) for name in test.leaves("var")}
    return _cancelled(test, converted)


@lru_cache(maxsize=4096)
def _bind(kind: Kind, column: Column, unit: str, units: tuple[str, ...], edition: str | None) -> Expr:
    bare = column.expression(edition)
    given = dict(zip(column.reads(edition), units, strict=True))
    converted = {
        name: convert(var(name), source, column.takes.get(name, kind.by_name[name].unit))
        for name, source in given.items()
    }
    full = convert(_cancelled(bare, converted), column.unit, unit)
    # A sum of lengths needs no conversion at all, and M/σ needs only a 12: see whether one tidy factor will do.
    scales = {name: float(evaluate(expr, {name: 1.0})) for name, expr in converted.items()}
    factor = (_scale(bare, scales) or math.nan) * ratio(column.unit, unit)
    tidy = any(math.isclose(x, float(f"{x:.4g}"), rel_tol=1e-10) for x in (factor, 1 / factor))
    if tidy and any(scale != 1 for scale in scales.values()):
        return scaled(bare, factor, "a change of units left out")
    return full


def _scale(node: Expr, scales: Mapping[str, float]) -> float | None:
    """How much a node grows when each variable grows by its scale: NaN if by no one factor, None if by any."""
    if not node.args:
        return scales[node.value] if node.op == "var" else None if node.op == "text" or node.value == 0 else 1.0
    inner = [_scale(arg, scales) for arg in node.args]
    known = [scale for scale in inner if scale is not None]
    if any(map(math.isnan, known)):
        return math.nan
    if node.op in ("*", "/"):
        return None if len(known) < 2 else known[0] * known[1] if node.op == "*" else known[0] / known[1]
    if node.op == "SQRT" or (node.op == "^" and node.args[1].op == "num"):
        return inner[0] and inner[0] ** (0.5 if node.op == "SQRT" else node.args[1].value)
    if node.op == "ISNUMBER":
        return 1.0
    if node.op == "IF":
        known = [scale for scale in inner[1:] if scale is not None]
    elif node.op not in _ALIKE + _COMPARISONS:
        known.append(1.0)  # a sine or a logarithm takes only what does not change
    if not all(math.isclose(scale, known[0], rel_tol=1e-10) for scale in known):
        return math.nan
    return 1.0 if node.op in _COMPARISONS else next(iter(known), None)


def _cancelled(expr: Expr, converted: dict[str, Expr]) -> Expr:
    """Put in the conversions, except in S/L and T>0, where they change nothing."""

    def factor(node: Expr) -> float | None:
        return float(evaluate(converted[node.value], {node.value: 1.0})) if node.op == "var" else None

    def change(node: Expr) -> Expr | None:
        if node.op in ("/", "<", "<=", ">", ">=") and (left := factor(node.args[0])):
            right = node.args[1]
            if left == factor(right) or (right.op == "num" and right.value == 0):
                return node
        if node.op == "ISNUMBER" and node.args[0].op == "var":
            return node
        return converted[node.value] if node.op == "var" else None

    return expr.rewrite(change)


def calculate_results(
    kind: Kind, inputs: Mapping[str, np.ndarray], methods: Methods = DEFAULTS
) -> dict[str, np.ndarray]:
    """Every result at full precision, in declared units. A result among `inputs` is kept where it is a number."""
    values = dict(inputs)
    units = {column.name: column.unit for column in kind.columns}
    for column in kind.columns:
        if column.computed:
            equation = equation_in_units(kind, column, column.unit, units, methods.names.get(column.name))
            result = evaluate(methods.written_in(equation), values)
            kept = inputs.get(column.name)
            values[column.name] = result if kept is None else np.where(np.isnan(kept), result, kept)
        elif column.default is not None and column.name in values:
            values[column.name] = np.where(np.isnan(values[column.name]), column.default, values[column.name])
    return values
