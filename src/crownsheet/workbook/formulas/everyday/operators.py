"""Arithmetic, comparison and joining: of two values, or of each value of an array."""

import math
import operator
from collections.abc import Callable
from functools import partial

from ...grid import Scalar
from .values import Array, Declined, Failed, Range, Value, array_of, number, one, text

COMPARISONS = {
    "=": operator.eq,
    "<>": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_RANKS = {float: 0, str: 1, bool: 2}  # any text is above any number, and FALSE above any text
_SAME = 1e-15  # as a share: Excel compares on 15 digits


def _divide(first: Value, second: Value) -> float:
    above, below = number(first), number(second)
    if not below:
        raise Failed("#DIV/0!")
    return above / below


def _power(first: Value, second: Value) -> float:
    base, exponent = number(first), number(second)
    if (base < 0 and not exponent.is_integer()) or (not base and exponent <= 0):
        raise Declined
    return math.pow(base, exponent)


def _compare(sign: str, first: Value, second: Value) -> bool:
    a, b = one(first), one(second)
    a = type(b if b is not None else 0.0)() if a is None else a  # a blank is 0, "" or FALSE, to suit the other
    b = type(a)() if b is None else b
    if type(a) is not type(b):
        return COMPARISONS[sign](_RANKS[type(a)], _RANKS[type(b)])
    if isinstance(a, str) or isinstance(b, str):
        if sign not in ("=", "<>"):
            raise Declined  # the order of texts depends on the user's language
        return COMPARISONS[sign](str(a).lower(), str(b).lower())
    return COMPARISONS[sign](0.0 if abs(a - b) <= _SAME * abs(a) else a - b, 0)


OPERATORS: dict[str, Callable[..., Scalar]] = {
    "+": lambda a, b: number(a) + number(b),
    "-": lambda a, b: number(a) - number(b),
    "*": lambda a, b: number(a) * number(b),
    "/": _divide,
    "^": _power,
    "neg": lambda a: -number(a),
    "%": lambda a: number(a) / 100,
    "&": lambda a, b: text(a) + text(b),
    **{sign: partial(_compare, sign) for sign in COMPARISONS},
}


def for_each(operation: Callable[..., Scalar], args: list[Value]) -> Array:
    """The arrays among `args` must be of one shape. An error stays in its own place."""
    arrays = {n: array_of(arg) for n, arg in enumerate(args) if isinstance(arg, Range | Array)}
    if len(shapes := {array.shape for array in arrays.values()}) > 1:
        raise Declined
    shape, results = shapes.pop(), list[Scalar]()
    for place in range(shape[0] * shape[1]):
        try:
            results.append(operation(*(arrays[n].values[place] if n in arrays else arg for n, arg in enumerate(args))))
        except Failed as failure:
            results.append(failure.error)
    return Array(shape, results)
