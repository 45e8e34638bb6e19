"""A formula's tree with its names looked up and its spelling made uniform."""

import inspect
import re
from collections.abc import Sequence
from functools import cache

import numpy as np

from ...model.address import MAX_COL, MAX_ROW
from ...model.evaluate import OPERATIONS
from ...model.expr import Expr, lift
from ...model.units import ratio
from ..grid import Book, Sheet
from ..read.functions import NAMES
from ..references import PREFIX, UNDECODED, Edge, Ref, Shape
from .intersection import mark_intersections
from .parse import parse

_DEEPEST_NAME = 3  # names inside names; a LAMBDA may call itself without end
_CONVERT = {"m": "m", "ft": "ft", "in": "in", "mm": "mm", "cm": "cm", "yd": "yd"}
_THIS_ROW = re.compile(r"([^\[]+)\[\[#This Row\],\s*\[(.*)\]\]", re.IGNORECASE)
_ONLY_SIGNS = re.compile(r"(?:[-+*/^%(),.\d ]|ROUND\(|SUM\()*")
_BARE_SUM = (("SUM(", ")"), ("+SUM(", ")"))
_NEVER_RUN = re.compile(r"\b(RAND\w*|NOW|TODAY|WEBSERVICE|RTD|CALL|INFO|CELL|CUBE\w+|STOCKHISTORY|PY)\(", re.IGNORECASE)


def resolved(shape: Shape, sheet: Sheet) -> Expr | None:
    """The tree, with names, [@Column], LET and LAMBDA replaced by what they stand for, and intersections marked."""
    tree = parse(shape)
    if tree is None:
        return None
    if _is_plain_arithmetic(shape):
        return tree
    if not shape.array:
        # Excel works out a formula that has a name as an array, so only the names of ranges go in before this.
        tree = mark_intersections(tree.rewrite(lambda node: _named_range(node, sheet)))
    return _expanded(tree, sheet, 0)


def _is_plain_arithmetic(shape: Shape) -> bool:
    """As most formulas are. It has no name to look up, and no range of which it takes one cell."""
    if shape.pieces in _BARE_SUM:
        return True
    return bool(_ONLY_SIGNS.fullmatch("".join(shape.pieces))) and all(ref.form == "cell" for ref in shape.refs)


def _named_range(node: Expr, sheet: Sheet) -> Expr | None:
    meaning = _named(node.value, sheet, 0) if node.op == "name" else None
    return meaning if meaning is not None and meaning.op == "ref" else None


def _expanded(tree: Expr, sheet: Sheet, depth: int) -> Expr:
    def change(node: Expr) -> Expr | None:
        if node.op == "name":
            return _named(node.value, sheet, depth)
        if node.op == "POWER" and len(node.args) == 2:
            return Expr("^", tuple(arg.rewrite(change) for arg in node.args))
        if node.op == "CONVERT" and len(node.args) == 3:
            units = [_CONVERT.get(arg.value) if arg.op == "text" else None for arg in node.args[1:]]
            if units[0] and units[1]:
                return node.args[0].rewrite(change) * lift(ratio(units[0], units[1]))
        if node.op == "_XLFN.LET" and len(node.args) % 2:
            return _let([arg.rewrite(change) for arg in node.args])
        if node.args and node.op not in OPERATIONS:
            function = _named(node.op, sheet, depth)
            if function is not None and function.op == "_XLFN.LAMBDA" and len(function.args) == len(node.args) + 1:
                return _bound(function.args[-1], function.args[:-1], [arg.rewrite(change) for arg in node.args])
        return None

    return tree.rewrite(change)


def _let(args: list[Expr]) -> Expr:
    """LET(a, 1, b, a+1, a*b). A value may use the names before it, so the last name goes in first."""
    result = args[-1]
    for n in reversed(range(0, len(args) - 1, 2)):
        result = _bound(result, [args[n]], [args[n + 1]])
    return result


def _bound(body: Expr, parameters: Sequence[Expr], values: Sequence[Expr]) -> Expr:
    given = {str(parameter.value).casefold(): value for parameter, value in zip(parameters, values, strict=True)}
    return body.rewrite(lambda node: given.get(node.value.casefold()) if node.op == "name" else None)


def definition(name: str, sheet: Sheet) -> str | None:
    prefix = re.match(PREFIX, name)
    scope = prefix[0][:-1].strip("'").replace("''", "'") if prefix else sheet.name
    bare = name[prefix.end() if prefix else 0 :].casefold()
    return sheet.book.names.get((scope.casefold(), bare), sheet.book.names.get(("", bare)))


def _named(name: str, sheet: Sheet, depth: int) -> Expr | None:
    if (match := _THIS_ROW.fullmatch(name)) and match[1].casefold() in sheet.book.lists:
        home, area, headers = sheet.book.lists[match[1].casefold()]
        header = re.sub("'(.)", r"\1", match[2])
        if home == sheet.name and header in headers:
            row, col = Edge(0, False), Edge(area[1] + headers.index(header), True)
            return Expr("ref", value=Ref("", row, col, row, col, "cell"))
    text = definition(name, sheet)
    tree = parse(_wrapped(Shape.of(text))) if text and depth < _DEEPEST_NAME else None
    return None if tree is None else _expanded(tree, sheet, depth + 1)


def _wrapped(shape: Shape) -> Shape:
    """A name is stored as seen from A1, so "the cell above" is spelled with the last row of the sheet."""

    def near(edge: Edge, size: int) -> Edge:
        return Edge(edge.n - size, False) if not edge.fixed and edge.n > size // 2 else edge

    refs = [
        Ref(
            r.prefix,
            near(r.top, MAX_ROW),
            near(r.left, MAX_COL),
            near(r.bottom, MAX_ROW),
            near(r.right, MAX_COL),
            r.form,
        )
        for r in shape.refs
    ]
    return Shape(shape.pieces, tuple(refs))


def target(ref: Ref, sheet: Sheet) -> Sheet | None:
    return sheet.book.find_sheet(ref.sheet) if ref.prefix else sheet


def targets(ref: Ref, sheet: Sheet) -> list[Sheet]:
    """Like `target`, and for First:Last!A1 every sheet from the one to the other."""
    if not ref.prefix:
        return [sheet]
    book = sheet.book
    first, _, last = ref.sheet.partition(":")
    start, end = book.find_sheet(first), book.find_sheet(last or first)
    if start is None or end is None:
        return []
    return [start] if start is end else book.sheets[book.sheets.index(start) : book.sheets.index(end) + 1]


@cache
def _arity(op: str) -> tuple[int, float]:
    function = OPERATIONS[op]
    if isinstance(function, np.ufunc):
        return function.nin, function.nin
    fixed = {"ROUND": 2, "NOT": 1}
    if op in fixed:
        return fixed[op], fixed[op]
    parameters = list(inspect.signature(function).parameters.values())
    if parameters and parameters[0].kind == parameters[0].VAR_POSITIONAL:
        return 1, np.inf
    return sum(p.default is p.empty for p in parameters), len(parameters)


def is_ours(node: Expr) -> bool:
    """Whether our own evaluator has this operation."""
    return node.op in OPERATIONS and _arity(node.op)[0] <= len(node.args) <= _arity(node.op)[1]


def words_in(formula: str) -> set[str]:
    """Among them are the names that it uses, spelled as in `Book.names`."""
    return set(re.findall(r"[\w.\\?]+", formula.casefold()))


def obstacle(shape: Shape, book: Book) -> str | None:
    """Why a formula can never be evaluated here, or None."""
    if shape == UNDECODED:
        return "its formula could not be read from this file format"
    code = shape.code
    words = words_in(code)
    names = [text for (_, name), text in book.names.items() if name in words and "[" in text]
    if any("[" in ref.prefix for ref in shape.refs) or re.search(r"\[\d+\]|\w\|", " ".join([code, *names])):
        return "it links to another workbook"
    if match := _NEVER_RUN.search(code):
        return f"{match[1].upper()} depends on the moment or on the outside world"
    for name in re.findall(r"([A-Za-z_][\w.]*)\(", code):
        if name.upper() not in OPERATIONS and name.upper() not in ("POWER", "CONVERT") and not _built_in(name, book):
            return f"{name} is a macro or add-in function"
    return None


def _built_in(name: str, book: Book) -> bool:
    plain = name.upper() in NAMES or name.upper() in (
        "JIS",
        "XLOOKUP",
        "XMATCH",
        "IFS",
        "IFNA",
        "LET",
        "SWITCH",
        "CONCAT",
    )
    return plain or name.lower().startswith(("_xlfn.", "_xlpm.")) or any(name.casefold() == n for _, n in book.names)
