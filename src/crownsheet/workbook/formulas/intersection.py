"""Implicit intersection: where a plain formula needs one value and is given a range, it takes its own row or column.

That is what makes `=Quantity*Rate` work with named columns. An array formula takes the whole range.
"""

from typing import Any

from ...model.expr import Expr
from ...model.printing import PRECEDENCE
from ..references import Edge, Ref

SINGLE = "_XLFN.SINGLE"  # how a file spells the @ that Excel shows before such a range

_TAKE_VALUES = {*PRECEDENCE, "neg", "%"} | set(
    """ABS ACOS ACOSH ASIN ASINH ATAN ATAN2 ATANH CEILING CHAR CODE CONCATENATE COS COSH DATE DAY DEGREES EVEN EXACT EXP
    FACT FIND FIXED FLOOR FV INT IPMT ISBLANK ISERR ISERROR ISLOGICAL ISNA ISNONTEXT ISNUMBER ISTEXT LEFT LEN LN LOG
    LOG10 LOWER MID MOD MONTH NORMDIST NORMINV NORMSDIST NORMSINV NOT ODD PMT POWER PPMT PROPER PV RADIANS REPLACE REPT
    RIGHT ROUND ROUNDDOWN ROUNDUP SEARCH SIGN SIN SINH SQRT SUBSTITUTE TAN TANH TEXT TRIM TRUNC UPPER VALUE YEAR
    IFERROR _XLFN.IFNA""".split()
)
# These take ranges, and still work out any arithmetic inside them one value at a time. SUMPRODUCT does not.
_TAKE_RANGES = set("SUM MIN MAX AVERAGE COUNT COUNTA PRODUCT AND OR MEDIAN STDEV".split())
# For functions that take both: the arguments that are single values.
_SINGLE_ARGUMENTS = {
    "VLOOKUP": (0, 2, 3),
    "HLOOKUP": (0, 2, 3),
    "LOOKUP": (0,),
    "MATCH": (0, 2),
    "INDEX": (1, 2),
    "SUMIF": (1,),
    "COUNTIF": (1,),
    "AVERAGEIF": (1,),
    "SUMIFS": range(2, 256, 2),
    "COUNTIFS": range(1, 256, 2),
    "RANK": (0,),
    "LARGE": (1,),
    "SMALL": (1,),
}


def mark_intersections(node: Expr, one_value: bool = True) -> Expr:
    """The tree of a plain formula, with SINGLE around each range of which it takes one cell."""
    if node.op == "ref":
        return Expr(SINGLE, (node,)) if one_value and node.value.form != "cell" else node
    if node.op in _TAKE_VALUES:
        args = [mark_intersections(arg) for arg in node.args]
    elif node.op in _TAKE_RANGES:
        args = [mark_intersections(arg, one_value=False) for arg in node.args]
    elif node.op in ("IF", "CHOOSE"):  # a branch gives whatever the function itself is asked for
        args = [mark_intersections(arg, one_value or n == 0) for n, arg in enumerate(node.args)]
    elif node.op in _SINGLE_ARGUMENTS:
        args = [mark_intersections(arg) if n in _SINGLE_ARGUMENTS[node.op] else arg for n, arg in enumerate(node.args)]
    else:
        return node
    return Expr(node.op, tuple(args))


def intersected_ranges(tree: Expr) -> list[Ref]:
    return [node.args[0].value for node in tree.walk() if _is_marked(node)]


def with_own_cells(tree: Expr) -> Expr:
    """Each marked range replaced by the cell that it means. True only for a formula beside the range: see `beside`."""

    def change(node: Expr) -> Expr | None:
        cell = _own_cell(node.args[0].value) if _is_marked(node) else None
        return Expr("ref", value=cell) if cell else None

    return tree.rewrite(change)


def _is_marked(node: Expr) -> bool:
    return node.op == SINGLE and len(node.args) == 1 and node.args[0].op == "ref"


def _own_cell(ref: Ref) -> Ref | None:
    own = Edge(0, fixed=False)
    if ref.left == ref.right and ref.top == ref.bottom:
        return ref._replace(form="cell")
    if ref.left == ref.right:
        return ref._replace(top=own, bottom=own, form="cell")
    if ref.top == ref.bottom:
        return ref._replace(left=own, right=own, form="cell")
    return None


def beside(ref: Ref, rows: Any, cols: Any) -> Any:
    """Whether formulas at these places have a cell of the range in their own row or column."""
    top, left, bottom, right = ref.box(rows, cols)
    in_rows = (top == bottom) | ((top <= rows) & (rows <= bottom))
    return in_rows & ((left == right) | ((left <= cols) & (cols <= right)))
