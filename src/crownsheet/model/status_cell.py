"""The live cell beside solved results. Its formula holds the inputs that were solved for, and so shows any change.

The figures are written into the formula, and not kept in cells of their own, so that they go with the case when it is
sorted, moved or copied.
"""

import math
import textwrap
from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple

from .address import address, letters, quoted
from .kind import Column, Kind
from .recomputed import Recomputed, Result
from .table import Field

SOLVED = "Solved."
CHANGED = "INPUTS CHANGED since this was solved."
NOT_SOLVED = "NOT SOLVED."
_WHAT_TO_DO = " Run crownsheet fix --all on this file."
_LONGEST_TEXT = 250  # characters: Excel allows 255 between quotes
_SAME = 1e-9  # as a share, for a cell that is itself calculated


class Watched(NamedTuple):
    cell: str
    value: float | str | None  # as the cell holds it
    is_typed: bool = True


def watched_columns(kind: Kind, shown: Collection[str]) -> list[Column]:
    """The nearest shown columns that the shown results of solvers rest on."""
    found: set[str] = set()

    def look_behind(column: Column) -> None:
        for name in column.needs:
            if name in shown:
                found.add(name)
            else:
                look_behind(kind.by_name[name])

    for column in kind.solved:
        look_behind(column)
    return [column for column in kind.columns if column.name in found]


def watched_in(
    worked: Recomputed, value_of: Callable[[Field], float], spot_of: Callable[[Field], tuple[int, int]]
) -> list[Watched]:
    """For one case of a table that was read: an old one, or one that is being added."""
    shown = {name for name, step in worked.main.items() if step.on_sheet}
    found = []
    for column in watched_columns(worked.table.kind, shown):
        step = worked.main[column.name]
        f, number = step.field, float(value_of(step.field))
        cell = f"${letters(f.cols[0])}${f.rows[0]}" if f.constant else address(*spot_of(f))
        if f.sheet != worked.table.sheet:
            cell = f"{quoted(f.sheet)}!{cell}"
        value = None if math.isnan(number) else f.plain(number) if column.choices else number / f.cell_scale
        found.append(Watched(cell, value, is_typed=not isinstance(step, Result) and f.cell_scale == 1))
    return found


def status_formula(watched: Sequence[Watched], notes: Sequence[str]) -> str:
    return if_unchanged(watched, " ".join([SOLVED, *notes]), CHANGED + _WHAT_TO_DO)


def unsolved_formula(cells: Sequence[str]) -> str:
    """For an empty line of a template."""
    return f'IF(COUNT({",".join(cells)})=0,"",{_text(NOT_SOLVED + _WHAT_TO_DO)})'


def if_unchanged(watched: Sequence[Watched], then: str, otherwise: str) -> str:
    """A formula for one of two texts. To Excel a blank equals 0, so the numbers are counted first."""
    numbers = [w.cell for w in watched if isinstance(w.value, float) and not math.isnan(w.value)]
    tests = [_holds(w) for w in watched if w.cell in numbers or isinstance(w.value, str)]
    if blanks := [w.cell for w in watched if w.cell not in numbers]:
        tests.append(f"COUNT({','.join(blanks)})=0")
    formula = f"IF(AND({','.join(tests) or 'TRUE'}),{_text(then)},{_text(otherwise)})"
    return f"IF(COUNT({','.join(numbers)})<{len(numbers)},{_text(otherwise)},{formula})" if numbers else formula


def _holds(watched: Watched) -> str:
    cell, value, is_typed = watched
    if isinstance(value, str):
        return f"{cell}={_text(value)}"
    assert value is not None
    if is_typed and float(f"{value:.15g}") == value:
        return f"{cell}={value:.15G}"
    return f"ABS({cell}-({value:.15G}))<={_SAME * abs(value):.1G}"


def _text(text: str) -> str:
    pieces = textwrap.wrap(text, _LONGEST_TEXT, drop_whitespace=False) or [""]
    return "&".join('"' + piece.replace('"', '""') + '"' for piece in pieces)
