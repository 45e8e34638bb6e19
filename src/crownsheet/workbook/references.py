"""The references in a formula. A formula filled down a column has one shape, held once."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..model.address import MAX_COL, MAX_ROW, column_number, letters

STRING = r'"(?:[^"]|"")*"'
BRACKETS = r"\[(?:[^\[\]']|'.|\[(?:[^\[\]']|'.)*\])*\]"
PREFIX = r"(?:'(?:[^']|'')+'|(?:\[\d+\])?(?:[\w.]+(?::[\w.]+)?)?)!"
_COL, _ROW = r"\$?[A-Za-z]{1,3}", r"\$?\d{1,7}"
_AREA = rf"{_COL}{_ROW}(?::{_COL}{_ROW})?|{_COL}:{_COL}|{_ROW}:{_ROW}"
_SCAN = re.compile(rf"{STRING}|(?<![\w.$#])({PREFIX})?({_AREA})(?![\w(.!\[])|'(?:[^']|'')*'|{BRACKETS}")
_END = re.compile(r"(\$?)([A-Za-z]*)(\$?)(\d*)")


class Edge(NamedTuple):
    """A row or a column: where it is if `fixed` ($), else how far from the formula's own."""

    n: int
    fixed: bool

    def at(self, origin: Any) -> Any:
        return self.n + 0 * origin if self.fixed else self.n + origin


class Ref(NamedTuple):
    prefix: str  # as written, with its "!"
    top: Edge
    left: Edge
    bottom: Edge
    right: Edge
    form: str  # "cell", "range", "columns" or "rows"

    @property
    def sheet(self) -> str:
        name = self.prefix[:-1]
        return name[1:-1].replace("''", "'") if name.startswith("'") else name

    def box(self, row: Any, col: Any) -> tuple[Any, Any, Any, Any]:
        top, left = self.top.at(row), self.left.at(col)
        return (top, left, top, left) if self.form == "cell" else (top, left, self.bottom.at(row), self.right.at(col))

    def text(self, row: int, col: int) -> str:
        top, left, bottom, right = self.box(row, col)
        if min(top, left, bottom, right) < 1 or max(top, bottom) > MAX_ROW:
            return "#REF!"
        if self.form == "cell":
            return f"{self.prefix}{'$' * self.left.fixed}{letters(left)}{'$' * self.top.fixed}{top}"
        rows = ("$" * self.top.fixed + str(top), "$" * self.bottom.fixed + str(bottom))
        cols = ("$" * self.left.fixed + letters(left), "$" * self.right.fixed + letters(right))
        ends = {"columns": cols, "rows": rows}.get(self.form, (cols[0] + rows[0], cols[1] + rows[1]))
        return self.prefix + ":".join(ends)


def _ref(prefix: str, area: str, row: int, col: int) -> Ref | None:
    rows, cols = [], []
    for end in area.split(":"):
        first, name, second, digits = _END.fullmatch(end).groups()  # type: ignore[union-attr]
        if name:
            if (number := column_number(name)) > MAX_COL:
                return None
            cols.append(Edge(number if first else number - col, bool(first)))
        if digits:
            if not 1 <= int(digits) <= MAX_ROW:
                return None
            fixed = bool(second if name else first)
            rows.append(Edge(int(digits) if fixed else int(digits) - row, fixed))
    form = "columns" if not rows else "rows" if not cols else "range" if len(rows) == 2 else "cell"
    rows, cols = rows or [Edge(1, True), Edge(MAX_ROW, True)], cols or [Edge(1, True), Edge(MAX_COL, True)]
    return Ref(prefix, rows[0], cols[0], rows[-1], cols[-1], form)


@dataclass(frozen=True)
class Shape:
    """A formula without its position: text, with a reference between each two pieces."""

    pieces: tuple[str, ...]
    refs: tuple[Ref, ...]
    array: bool = False

    @classmethod
    def of(cls, formula: str, row: int = 1, col: int = 1, array: bool = False) -> Shape:
        pieces, refs, start = [], [], 0
        for match in _SCAN.finditer(formula):
            if match[2] and (ref := _ref(match[1] or "", match[2], row, col)):
                pieces.append(formula[start : match.start()])
                refs.append(ref)
                start = match.end()
        return cls((*pieces, formula[start:]), tuple(refs), array)

    def write(self, name: Callable[[Ref], str]) -> str:
        return "".join(piece + name(ref) for piece, ref in zip(self.pieces, self.refs, strict=False)) + self.pieces[-1]

    def at(self, row: int, col: int) -> str:
        return self.write(lambda ref: ref.text(int(row), int(col)))

    def around_row(self, col: int) -> list[str] | None:
        """Pieces that a row number joins into the formula, if all that moves in it is its own row."""
        if any(not edge.fixed and edge.n for ref in self.refs for edge in (ref.top, ref.bottom)):
            return None
        marker = 1_048_571
        pieces = self.at(marker, col).split(str(marker))
        return pieces if "1".join(pieces) == self.at(1, col) else None

    @cached_property
    def code(self) -> str:
        """The formula without its references and quoted text."""
        return re.sub(STRING, '""', " ".join(self.pieces))


UNDECODED = Shape(("",), ())  # a formula that could not be read from its file: only its stored result is known
