"""The one evaluator: an expression over whole columns. NaN means "no number", and it spreads."""

import math
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import numpy as np

from .expr import Expr
from .rounding import excel_round

_FARTHEST_ROOT, _HALVINGS = 1000, 60  # which leave no more than the noise of a float


def _strict(function: Callable[..., Any]) -> Callable[..., Any]:
    """NaN in, NaN out, for the operations where numpy would give an answer."""
    return lambda *args: np.where(reduce(np.logical_or, map(np.isnan, args)), np.nan, function(*args))


def _compare(function: Callable[..., Any]) -> Callable[..., Any]:
    # Excel compares on 15 digits, so 0.1 + 0.2 = 0.3.
    return _strict(lambda a, b: function(np.where(np.abs(a - b) <= 1e-15 * np.abs(a), 0.0, a - b), 0))


def _multiple(whole: Callable[..., Any]) -> Callable[..., Any]:
    def to_multiple(x: Any, step: Any) -> Any:
        return np.where(step > 0, whole(excel_round(np.divide(x, step), 11)) * step, np.nan)

    return to_multiple


def _log(x: Any, base: Any = 10.0) -> Any:
    """ln 1000 / ln 10 is a hair under 3."""
    return np.where(base == 10, np.log10(x), np.where(base > 0, np.log(x) / np.log(base), np.nan))


def _whole_part(x: Any) -> Any:
    """Judged on 15 digits, as rounding is: INT(0.3/0.1) is 3."""
    return np.where(x >= 0, excel_round(x, 0, "down"), excel_round(x, 0, "up"))


def _first(test: Any) -> Any:
    passes = test == 1
    return np.where(passes.any(axis=0), passes.argmax(axis=0), np.nan).squeeze()


def _pick(items: Any, index: Any) -> Any:
    return np.where(np.isnan(index), np.nan, items[np.nan_to_num(index).astype(int), 0])


def _root(guess: Any, *coefficients: Any) -> Any:
    """By bisection; NaN if the polynomial does not change sign between 0 and many times the guess."""

    def sign_at(x: Any) -> Any:
        return np.sign(reduce(lambda so_far, coefficient: so_far * x + coefficient, coefficients))

    low, high = 0 * guess, _FARTHEST_ROOT * guess
    at_zero = sign_at(0.0)
    exists = at_zero * sign_at(high) < 0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_short = sign_at(middle) == at_zero
        low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
    return np.where(exists, high, np.nan)


OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": _strict(lambda a, b: np.where((a == 0) & (b == 0), np.nan, np.power(a, b))),
    "neg": np.negative,
    "%": lambda x: x / 100,
    "=": _compare(np.equal),
    "<>": _compare(np.not_equal),
    "<": _compare(np.less),
    "<=": _compare(np.less_equal),
    ">": _compare(np.greater),
    ">=": _compare(np.greater_equal),
    "ABS": np.abs,
    "SIGN": np.sign,
    "SQRT": np.sqrt,
    "EXP": np.exp,
    "LN": np.log,
    "LOG10": np.log10,
    "LOG": _log,
    "PI": lambda: np.pi,
    "RADIANS": np.radians,
    "DEGREES": np.degrees,
    "SIN": np.sin,
    "COS": np.cos,
    "TAN": np.tan,
    "ASIN": np.arcsin,
    "ACOS": np.arccos,
    "ATAN": np.arctan,
    "SINH": np.sinh,
    "COSH": np.cosh,
    "TANH": np.tanh,
    "ERF": lambda x: np.vectorize(math.erf, otypes=[float])(x),
    "ROUND": excel_round,
    "ROUNDUP": lambda x, digits: excel_round(x, digits, "up"),
    "ROUNDDOWN": lambda x, digits: excel_round(x, digits, "down"),
    "TRUNC": lambda x, digits=0.0: excel_round(x, digits, "down"),
    "INT": _whole_part,
    "CEILING": _multiple(np.ceil),
    "FLOOR": _multiple(np.floor),
    "MROUND": lambda x, step: np.where((x >= 0) & (step > 0), np.floor(x / step + 0.5) * step, np.nan),
    "MIN": lambda *args: reduce(np.minimum, args),
    "MAX": lambda *args: reduce(np.maximum, args),
    "SUM": lambda *args: reduce(np.add, args),
    "PRODUCT": lambda *args: reduce(np.multiply, args),
    "AVERAGE": lambda *args: reduce(np.add, args) / len(args),
    "COUNT": lambda *args: sum(1.0 * ~np.isnan(arg) for arg in args),
    "ISNUMBER": lambda x: 1.0 * ~np.isnan(x),
    "IF": lambda test, yes, no=np.nan: np.where(np.isnan(test), np.nan, np.where(test != 0, yes, no)),
    "IFERROR": lambda x, other: np.where(np.isnan(x), other, x),
    "AND": _strict(lambda *args: reduce(np.logical_and, args, True)),
    "OR": _strict(lambda *args: reduce(np.logical_or, args, False)),
    "NOT": _strict(np.logical_not),
    "first": _first,
    "pick": _pick,
    "root": _root,
}
_MAY_OVERFLOW = {"/", "^", "EXP", "LN", "LOG", "LOG10", "SINH", "COSH"}
_LAST_BITS = 8  # a sum or difference of fewer units than this, in its terms' last place, is only their noise


def operate(op: str, *args: Any) -> Any:
    result = OPERATIONS[op](*args)
    return np.where(np.isinf(result), np.nan, result) if op in _MAY_OVERFLOW else result


def evaluate(
    expr: Expr, values: Mapping[str, Any], hook: Callable[[Expr], Any] | None = None, snap: bool = True
) -> Any:
    """`values` holds the variables, and any coefficients that differ from the method's.

    `hook` sees each node first and may answer for it; None leaves it to the evaluator. Where a formula ends with an
    addition or subtraction whose terms cancel, Excel gives exactly 0; so does this, unless `snap` is off.
    """
    done: dict[int, Any] = {}

    def visit(node: Expr) -> Any:
        if id(node) not in done:
            result = hook(node) if hook else None
            if result is None:
                known = node.op in OPERATIONS
                result = operate(node.op, *map(visit, node.args)) if known else _leaf(node, values)
            done[id(node)] = result
        return done[id(node)]

    with np.errstate(all="ignore"):
        result = np.asarray(visit(expr), dtype=float)
        if snap and expr.op in ("+", "-") and id(expr.args[0]) in done:
            noise = _LAST_BITS * np.spacing(np.abs(np.asarray(done[id(expr.args[0])], dtype=float)))
            result = np.where(np.abs(result) < noise, 0.0, result)
    done.clear()  # `visit` refers to itself, so these arrays would wait for the garbage collector
    return result


def _leaf(node: Expr, values: Mapping[str, Any]) -> Any:
    if node.op == "var":
        return values[node.value]
    if node.op == "coef":
        return values.get(node.value.name, np.float64(node.value))
    if node.op == "choice":
        return np.float64(node.value[0])
    if node.op == "item":
        catalogue, name = node.value
        return catalogue.values(name)[:, None]  # entries down, cases across
    return np.float64(node.value if node.op in ("num", "bool") else np.nan)
