"""What lies inside a table and was not read: it is always said."""

from typing import NamedTuple

import numpy as np

from ...model.findings import listed
from ...model.table import Gap, Text
from ..parts import Part
from ..recognition.by_mapping import not_understood
from ..recognition.meaning import Match

_ROW_NUMBER_WORDS = {"number", "row", "item", "s", "n", "sl", "serial", "ref"}  # "S/N", "Sl. No.": nothing to check
_LONGEST_QUOTE = 40  # characters


class Leftovers(NamedTuple):
    unread: list[Text]  # headers that name no known column
    gaps: list[Gap]  # figures that go unchecked
    assumptions: list[str]  # words that were passed over


def leftovers_of(parts: list[Part]) -> Leftovers:
    header, view = parts[0].header, parts[0].body.view
    in_cases = [_cells_of_cases(part) for part in parts]
    in_any_case = np.logical_or.reduce(in_cases)
    unread, gaps, assumptions = [], [], []
    for stack in header.band.stacks:
        meaning = header.meanings[stack.col]
        where = view.located(stack.cell, meaning.header.text)
        if meaning.matches:
            if len(meaning.matches) == 1 and meaning.matches[0].passed_over:
                assumptions.append(_passing_over(where, meaning.matches[0]))
            continue
        unread.append(where)
        under = in_any_case & (view.col == stack.col)
        if not under.any():
            continue
        if meaning.ignored:
            assumptions.append(ignored_on_request(where))
        elif not view.is_figure[under].any():
            assumptions.append(f'"{where.text}" ({where.cell}) was not read: it is text under an unknown header.')
        elif view.sheet.dated[view.index[under & view.is_figure]].all():
            assumptions.append(f'"{where.text}" ({where.cell}) was not read: it is dates under an unknown header.')
        elif not meaning.header.words <= _ROW_NUMBER_WORDS:
            gaps.append(Gap(where.sheet, (where.cell,), not_understood("column", meaning.header)))
    for part, cells in zip(parts, in_cases, strict=True):
        summaries = [line for line in part.body.strays if _is_all_formulas(part, line)]
        assumptions += [_summary_said(part, line) for line in summaries]
        means = [line for line in part.body.strays if _is_a_weighted_mean(part, line)]
        gaps += _stray_lines(part, summaries + means) + _figures_without_header(part, cells)
    return Leftovers(unread, gaps, assumptions)


def ignored_on_request(header: Text) -> str:
    return f'"{header.text}" ({header.cell}) was not read: the mapping file says to ignore it.'


def _cells_of_cases(part: Part) -> np.ndarray:
    """A mask over the view's cells."""
    view = part.body.view
    is_case = np.zeros(view.line_count, bool)
    is_case[part.body.cases] = True
    return np.repeat(is_case, np.diff(view.starts))


def _passing_over(header: Text, match: Match) -> str:
    words = listed(sorted(match.passed_over))
    return f'"{header.text}" ({header.cell}) was read as {match.column.spoken}, passing over {words}.'


def _is_all_formulas(part: Part, line: int) -> bool:
    """Such a line, as of minima or means, is for the general checks."""
    view = part.body.view
    figures = [cell for cell in view.cells(line) if view.is_figure[cell]]
    return bool(figures) and line not in part.body.struck_out and bool(view.is_formula[figures].all())


def _is_a_weighted_mean(part: Part, line: int) -> bool:
    """The audit checks such a line itself, if the table has the weights."""
    weighted, names = part.header.kind.weighted, {name for name, _ in part.header.quantities}
    return bool(weighted and weighted.by in names) and "weighted" in part.body.view.line_text(line).text.casefold()


def _summary_said(part: Part, line: int) -> str:
    text = part.body.view.line_text(line)
    return f'"{text.text[:_LONGEST_QUOTE]}" ({text.cell}) is no case, and was not checked against a method.'


def _stray_lines(part: Part, summaries: list[int]) -> list[Gap]:
    gaps = []
    struck_out = set(part.body.struck_out)
    for line in (line for line in part.body.strays if line not in summaries):
        text = part.body.view.line_text(line)
        reason = "is struck out" if line in struck_out else "stands among the cases and is not one"
        message = f'"{text.text[:_LONGEST_QUOTE]}" {reason}, so its figures were not checked against a method.'
        gaps.append(Gap(text.sheet, (text.cell,), message))
    return gaps


def _figures_without_header(part: Part, in_cases: np.ndarray) -> list[Gap]:
    """One gap at most, at the first such figure."""
    view, headed = part.body.view, list(part.header.meanings)
    bare_cols = sorted(set(range(headed[0], headed[-1])) - set(headed))
    if not bare_cols:
        return []
    cells = np.flatnonzero(in_cases & view.is_figure & np.isin(view.col, bare_cols))
    if not len(cells):
        return []
    where = view.located(cells[0])
    return [
        Gap(
            where.sheet, (where.cell,), "This column has figures and no header, so it was not checked against a method."
        )
    ]
