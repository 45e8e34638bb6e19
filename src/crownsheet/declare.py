"""What a firm needs to declare a kind of table of its own. docs/own-kinds.md has an example."""

from .model.expr import Coefficient
from .model.functions import (
    NA,
    acos,
    at_least,
    classify,
    cos,
    exp,
    given,
    greatest,
    least,
    ln,
    radians,
    sin,
    sinh,
    sqrt,
    tan,
    total,
    where,
)
from .model.kind import POSITIVE, Check, Column, Kind, Link

__all__ = [
    "Check",
    "Coefficient",
    "Column",
    "Kind",
    "Link",
    "NA",
    "POSITIVE",
    "acos",
    "at_least",
    "classify",
    "cos",
    "exp",
    "given",
    "greatest",
    "least",
    "ln",
    "radians",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "total",
    "where",
]
