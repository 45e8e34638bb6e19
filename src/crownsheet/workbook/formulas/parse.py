"""Excel formulas to expression trees, with Excel's precedence: -2^2 is 4, and 2^3^2 is 64."""

import re
from functools import lru_cache

from ...model.expr import Expr, lift
from ...model.printing import PRECEDENCE
from ..references import BRACKETS, PREFIX, STRING, Shape

_TOKEN = re.compile(
    rf"""\s*(?:(?P<text>{STRING})
    |(?P<error>(?:{PREFIX})?\#(?:N/A|[A-Z/0_]+[!?]))
    |(?P<num>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?(?![\w!]))
    |(?P<call>[\w.]+)\(
    |(?P<name>(?:{PREFIX})?[\w.\\?]+(?:{BRACKETS})?)
    |(?P<array>\{{(?:{STRING}|[^}}"])*\}})
    |(?P<sign><=|>=|<>|\S))""",
    re.VERBOSE,
)
_DEPTH = 150  # deeper trees, such as sums of hundreds of cells, are left to the library


@lru_cache(maxsize=4096)
def parse(shape: Shape) -> Expr | None:
    """None for syntax that is left to the library, such as unions and intersections."""
    tokens: list[tuple[str, object]] = []
    for piece, ref in zip(shape.pieces, (*shape.refs, None), strict=True):
        tokens += _tokens(piece)
        if ref:
            tokens.append(("ref", ref))
    parser = _Parser(tokens)
    try:
        tree = parser.expression()
    except (SyntaxError, RecursionError):
        return None
    return tree if not parser.left and (len(tokens) <= _DEPTH or _depth(tree) <= _DEPTH) else None


@lru_cache(maxsize=4096)
def _tokens(piece: str) -> list[tuple[str, object]]:
    return [(str(match.lastgroup), match[str(match.lastgroup)]) for match in _TOKEN.finditer(piece)]


def _depth(tree: Expr) -> int:
    depth, level = 0, [tree]
    while level:
        depth, level = depth + 1, [arg for node in level for arg in node.args]
    return depth


def gives_a_number(shape: Shape) -> bool:
    """Or an error; never a text."""
    tree = parse(shape)
    return tree is not None and tree.op in ("+", "-", "*", "/", "^", "SUM", "ROUND")


def nesting(formula: str) -> int:
    depth = deepest = 0
    for sign in re.findall(r"[()]", re.sub(STRING, "", formula)):
        depth += 1 if sign == "(" else -1
        deepest = max(depth, deepest)
    return deepest


class _Parser:
    def __init__(self, tokens: list[tuple[str, object]]):
        self.left = tokens[::-1]

    def _sign(self) -> str:
        return str(self.left[-1][1]) if self.left and self.left[-1][0] == "sign" else ""

    def _take(self, sign: str) -> bool:
        return self._sign() == sign and bool(self.left.pop())

    def expression(self, least: int = 1) -> Expr:
        tree = self._operand()
        while PRECEDENCE.get(op := self._sign(), 0) >= least:
            self.left.pop()
            tree = Expr(op, (tree, self.expression(PRECEDENCE[op] + 1)))
        return tree

    def _operand(self) -> Expr:
        if self._take("+"):
            return self._operand()
        if self._take("-"):
            inner = self._operand()
            return lift(-inner.value) if inner.op == "num" else -inner
        tree = self._atom()
        while self._take("%"):
            tree = Expr("%", (tree,))
        return tree

    def _atom(self) -> Expr:
        if self._take("("):
            tree = self.expression()
            if not self._take(")"):
                raise SyntaxError
            return tree
        if not self.left or self._sign():
            raise SyntaxError
        sort, value = self.left.pop()
        if sort == "ref":
            return Expr(sort, value=value)
        text = str(value)
        if sort == "num":
            return lift(float(text))
        if sort == "text":
            return lift(text[1:-1].replace('""', '"'))
        if sort == "name" and text.upper() in ("TRUE", "FALSE"):
            return Expr("bool", value=text.upper() == "TRUE")
        return Expr(text.upper(), self._arguments()) if sort == "call" else Expr(sort, value=value)

    def _arguments(self) -> tuple[Expr, ...]:
        args: list[Expr] = []
        while not self._take(")"):
            if args and not self._take(","):
                raise SyntaxError
            args.append(Expr("omitted", value="") if self._sign() in (",", ")") else self.expression())
        return tuple(args)
