"""Blame belongs at the root. Where a slip lies in a helper cell, such as cos θ, the finding is moved there."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ....model.cell_formula import method_formula
from ....model.evaluate import evaluate
from ....model.expr import Expr
from ....model.findings import Finding, listed
from ....model.recomputed import Result, Verdict
from ....model.rounding import Rounding, show
from ....workbook.formulas.library import Undecided
from ...labels import named
from ..formulas.compare import without_optional_floors
from ..formulas.rounding import without_rounding
from ..formulas.tools import FormulaTools
from ..formulas.translate import Outsider, Translated
from ..formulas.trials import alike
from ..judged import JudgedTable
from .draft import MOST_NOTES, DraftFinding
from .wording import is_and_should_be, sentence

_MOST_TRIED = 400  # pairs of a helper cell and a term of the method
_ENOUGH_RIGHT_CASES = 20


class _Root(NamedTuple):
    helper: Outsider
    due: Expr  # what it should work out
    fixes: list[str]  # a formula for it, in each of the first cases


def at_its_root(found: Finding, judged: JudgedTable, draft: DraftFinding, tools: FormulaTools) -> Finding:
    step, first = draft.step, int(draft.cases[0])
    if not step.has(Verdict.WRONG)[first] or (tools.shapes(step.field)[draft.cases] < 0).any():
        return found
    formulas = list(tools.translator.translate(step.field, np.array([*draft.cases, *draft.copies], int)))
    if len(formulas) > 1 or not isinstance(formula := formulas[0], Translated):
        return found
    try:
        root = _unlike_its_fellows(step, formula, tools) or _unlike_the_method(judged, step, formula, tools)
    except Undecided:
        return found
    return _moved(found, judged, draft, root) if root else found


def _unlike_its_fellows(step: Result, formula: Translated, tools: FormulaTools) -> _Root | None:
    """The first helper whose formula is not that of the right cases, where the result's own formula is."""
    shapes = tools.shapes(step.field)
    right = np.flatnonzero(step.has(Verdict.RIGHT) & (shapes == shapes[formula.cases[0]]))[:_ENOUGH_RIGHT_CASES]
    usual = max(tools.translator.translate(step.field, right), key=lambda other: len(other.cases), default=None)
    if not isinstance(usual, Translated):
        return None
    for own, fellow in zip(formula.outsiders, usual.outsiders, strict=False):
        cell, shape = own.cell(0), fellow.cell(0).shape
        if cell.shape != shape:
            if shape < 0:
                return None
            cells = [own.cell(n) for n in range(min(len(formula.cases), MOST_NOTES))]
            return _Root(own, fellow.expr, ["=" + cell.sheet.book.shapes[shape].at(c.row, c.col) for c in cells])
    return None


def _unlike_the_method(judged: JudgedTable, step: Result, formula: Translated, tools: FormulaTools) -> _Root | None:
    """The innermost helper which, changed for a term of the method, makes the whole formula right."""
    helpers = [outsider for outsider in formula.outsiders if outsider.expr.leaves("var")]
    if not helpers:
        return None
    method = _with_hidden_steps(judged, without_optional_floors(step.method))
    terms = {term: tools.trials.run(term) for term in method.walk() if term.args and term.leaves("var")}
    due = terms.get(method, tools.trials.run(method)) / step.field.cell_scale
    for helper in reversed(helpers[: _MOST_TRIED // max(len(terms), 1)]):
        own = tools.trials.run(without_rounding(helper.expr))
        if any(alike(own, values) for values in terms.values()):
            continue  # it is a term of the method as it stands
        same_cell = [other.expr for other in helpers if other.cell(0) == helper.cell(0)]
        for term in terms:
            mended = formula.expr.rewrite(dict.fromkeys(same_cell, term).get)
            if _shares_most_inputs(helper.expr, term) and alike(tools.trials.run(without_rounding(mended)), due):
                f = replace(step.field, sheet=helper.sheet.name, cell_scale=1.0)
                as_step = replace(step, field=f, method=term, rounding=Rounding())
                cases = formula.cases[:MOST_NOTES].tolist()
                return _Root(helper, term, [method_formula(judged, as_step, case) for case in cases])
    return None


def _shares_most_inputs(helper: Expr, term: Expr) -> bool:
    """A slip changes one input at most. With more changed, the helper is something else, and may be right."""
    own, due = set(helper.leaves("var")), set(term.leaves("var"))
    return len(due - own) <= 1 and len(own - due) <= 1


def _with_hidden_steps(judged: JudgedTable, method: Expr) -> Expr:
    hidden = [step for step in judged.read_by(method) if isinstance(step, Result) and not step.on_sheet]
    return method.substitute({step.key: _with_hidden_steps(judged, step.method) for step in hidden})


def _moved(found: Finding, judged: JudgedTable, draft: DraftFinding, root: _Root) -> Finding:
    step, first = draft.step, int(draft.cases[0])
    cells = list(dict.fromkeys(root.helper.cell(n) for n in range(len(root.helper.index))))
    cell, is_typed = cells[0], cells[0].shape < 0
    in_case = judged.at(first)
    expected = float(evaluate(root.due, in_case)) if set(root.due.leaves("var")) <= set(in_case) else np.nan
    message = f"{named(cell, down=judged.table.layout != 'rows')} is {show(cell.number)}"
    message += f" and should be {show(expected)}." if expected == expected else " and is wrong."
    if is_typed:
        message += " It is typed over the column's formula."
    elif draft.cause:
        message += f" {sentence(draft.cause)}"
    readers = listed([step.field.cell(case) for case in draft.cases])
    message += f" It feeds {readers}: {is_and_should_be(step, first)}"
    fixes = {root.helper.cell(n).address: fix for n, fix in reversed(list(enumerate(root.fixes)))}
    return replace(
        found,
        code="typed-over" if is_typed else "formula-differs",
        sheet=cell.sheet.name,
        cells=tuple(other.address for other in cells),
        message=message,
        stored=cell.number,
        expected=expected if expected == expected else None,
        unit=None,
        cause="typed over the formula" if is_typed else draft.cause,
        fix=root.fixes[0],
        _fixes=fixes,
        _notes={address: f"{message}\nTo correct: {fix}" for address, fix in fixes.items()},
    )
