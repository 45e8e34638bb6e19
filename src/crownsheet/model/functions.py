"""What equations are written with. Each works on floats, on arrays and on symbols."""

import functools
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np

from .evaluate import operate
from .expr import Expr, lift

Value: TypeAlias = Any  # a float, an array or a symbol
NA = math.nan


def equation(function: Callable[..., Value]) -> Callable[..., Value]:
    """Let a function take floats, lists or arrays, and give NaN where no result exists."""

    def prepared(x: Any) -> Any:
        return x if isinstance(x, Expr) or hasattr(x, "adjustable") else np.asarray(x, dtype=float)

    @functools.wraps(function)
    def wrapper(*args: Any, **named: Any) -> Value:
        symbolic = any(isinstance(x, Expr) for x in (*args, *named.values()))
        if symbolic:
            return function(*args, **named)
        with np.errstate(all="ignore"):
            result = np.asarray(function(*map(prepared, args), **{k: prepared(x) for k, x in named.items()}))
        return result.item() if result.ndim == 0 else result

    return wrapper


def call(op: str, *args: Value, tag: str | None = None) -> Value:
    if any(isinstance(arg, Expr) for arg in args):
        return Expr(op, tuple(map(lift, args)), tag)
    with np.errstate(all="ignore"):
        return np.asarray(operate(op, *(np.asarray(arg, dtype=float) for arg in args)))[()]


sqrt = functools.partial(call, "SQRT")
exp = functools.partial(call, "EXP")
ln = functools.partial(call, "LN")
log10 = functools.partial(call, "LOG10")
sin = functools.partial(call, "SIN")
cos = functools.partial(call, "COS")
tan = functools.partial(call, "TAN")
acos = functools.partial(call, "ACOS")
sinh = functools.partial(call, "SINH")
erf = functools.partial(call, "ERF")
sign = functools.partial(call, "SIGN")
radians = functools.partial(call, "RADIANS")
least = functools.partial(call, "MIN")
greatest = functools.partial(call, "MAX")
both = functools.partial(call, "AND")
given = functools.partial(call, "ISNUMBER")
where = functools.partial(call, "IF")


def at_least(x: Value, floor: float) -> Value:
    """A floor that a firm's formula may leave out for as long as no case reaches it."""
    return call("MAX", x, floor, tag="optional")


def at_most(x: Value, cap: float) -> Value:
    """Likewise a cap."""
    return call("MIN", x, cap, tag="optional")


def root(guess: Value, *coefficients: Value) -> Value:
    """The one positive root of a polynomial, whose coefficients run from the highest power down."""
    return call("root", guess, *coefficients)


def total(terms: Iterable[Value]) -> Value:
    return functools.reduce(lambda a, b: a + b, terms)


def choice(options: Sequence[str], label: str, like: Value) -> Value:
    """One of a column's `choices`: its index in numbers, its label in a formula. `like` says which."""
    index = options.index(label)
    return Expr("choice", value=(index, label)) if isinstance(like, Expr) else float(index)


def is_choice(x: Value, options: Sequence[str], label: str) -> Value:
    return call("=", x, choice(options, label, x))


def missing(x: Value) -> Value:
    """For a check: where an input is blank, or a result is NA."""
    return ~given(x) if isinstance(x, Expr) else np.isnan(x)


def holds(x: Value, options: Sequence[str], label: str) -> Value:
    """For a check: where a column holds one of its `choices`."""
    return is_choice(x, options, label) if isinstance(x, Expr) else x == options.index(label)


def classify(x: Value, labels: Sequence[str], bounds: Sequence[Value]) -> Value:
    """The class that `x` falls in. `bounds` rise, and each belongs to the class above it."""
    result = choice(labels, labels[-1], x)
    for label, bound in reversed(list(zip(labels[:-1], bounds, strict=True))):
        result = where(call("<", x, bound), choice(labels, label, x), result)
    return result
