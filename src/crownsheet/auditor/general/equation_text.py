"""An equation as a calculation sheet writes it out in words, such as "M = wL²/8", turned into an expression."""

import math
import re
import unicodedata
from collections.abc import Collection

from ...model.expr import Expr, lift, var

_SIGNS = str.maketrans({"·": "*", "×": "*", "⋅": "*", "−": "-", "–": "-", "[": "(", "]": ")", "{": "(", "}": ")"})
_RAISED = re.compile("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?")
_OF_DEGREES = {"sin": "SIN", "cos": "COS", "tan": "TAN", "tg": "TAN"}
_FUNCTIONS = {"sinh": "SINH", "exp": "EXP", "ln": "LN", "log": "LOG10", "lg": "LOG10", "sqrt": "SQRT", "√": "SQRT"}
_OF_SEVERAL = {"max": "MAX", "min": "MIN"}


class _Unreadable(Exception):
    pass


def bare(symbol: str) -> str:
    return re.sub(r"[\s_'′’]", "", symbol).replace("ϕ", "φ")


def parse_equation(text: str, symbols: Collection[str]) -> Expr | None:
    """None unless every word of it is one of `symbols`, a function or a number.

    >>> from crownsheet.model.evaluate import evaluate
    >>> float(evaluate(parse_equation("1,5 wL²/8", {"w", "L"}), {"w": 4, "L": 2}))
    3.0
    """
    text = _RAISED.sub(lambda raised: "^" + unicodedata.normalize("NFKC", raised[0]), text)
    try:
        parser = _Parser(_tokens(re.sub("[°_'′’]", "", text).replace("ϕ", "φ").translate(_SIGNS), symbols))
        expr = parser.sum()
    except _Unreadable:
        return None
    return expr if expr.args and not parser.waiting else None


def _tokens(text: str, symbols: Collection[str]) -> list[str | Expr]:
    """Symbols are often run together, so the longest that fits is taken."""
    names = sorted({*symbols, *_OF_DEGREES, *_FUNCTIONS, *_OF_SEVERAL, "π"}, key=len, reverse=True)
    tokens: list[str | Expr] = []
    while text := text.lstrip():
        number = _NUMBER.match(text)
        piece = number[0] if number else next((name for name in names if text.startswith(name)), text[0])
        if number or piece == "π":
            tokens.append(lift(float(piece.replace(",", ".")) if number else math.pi))
        elif piece in symbols:
            tokens.append(var(piece))
        elif piece in names or piece in "+-*/^(),;":
            tokens.append(piece)
        else:
            raise _Unreadable
        text = text[len(piece) :]
    return tokens


class _Parser:
    """What is written side by side binds more tightly than a sign, as engineers mean it: M/bd² is M/(b d²)."""

    def __init__(self, tokens: list[str | Expr]):
        self.waiting = tokens[::-1]

    def _take(self, *signs: str) -> str | None:
        token = self.waiting[-1] if self.waiting else None
        return str(self.waiting.pop()) if isinstance(token, str) and token in signs else None

    def sum(self) -> Expr:
        expr = -self._product() if self._take("-") else self._product()
        while sign := self._take("+", "-"):
            expr = Expr(sign, (expr, self._product()))
        return expr

    def _product(self) -> Expr:
        expr = self._side_by_side()
        while sign := self._take("*", "/"):
            expr = Expr(sign, (expr, self._side_by_side()))
        return expr

    def _side_by_side(self) -> Expr:
        expr = self._power()
        while self.waiting and (isinstance(self.waiting[-1], Expr) or self.waiting[-1] not in "+-*/^),;"):
            expr *= self._power()
        return expr

    def _power(self) -> Expr:
        base = self._atom()
        return base ** self._exponent() if self._take("^") else base

    def _exponent(self) -> Expr:
        return -self._atom() if self._take("-") else self._atom()

    def _atom(self) -> Expr:
        if self.waiting and isinstance(token := self.waiting[-1], Expr):
            self.waiting.pop()
            return token
        if name := self._take(*_OF_SEVERAL):
            return Expr(_OF_SEVERAL[name], self._bracketed())
        if name := self._take(*_OF_DEGREES, *_FUNCTIONS):
            power = self._exponent() if self._take("^") else None  # as in tan²(45 − φ/2)
            inner = Expr("RADIANS", (self._atom(),)) if name in _OF_DEGREES else self._atom()
            expr = Expr((_OF_DEGREES | _FUNCTIONS)[name], (inner,))
            return expr if power is None else expr**power
        inside = self._bracketed()
        if len(inside) > 1:
            raise _Unreadable
        return inside[0]

    def _bracketed(self) -> tuple[Expr, ...]:
        if not self._take("("):
            raise _Unreadable
        inside = [self.sum()]
        while self._take(",", ";"):
            inside.append(self.sum())
        if not self._take(")"):
            raise _Unreadable
        return tuple(inside)
