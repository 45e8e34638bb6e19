"""Are a column's formulas the method's? Each is translated, and run beside the method on made-up cases."""

import math
from collections import defaultdict

import numpy as np

from ....model.expr import Expr, lift
from ....model.findings import count
from ....model.recomputed import Recomputed, Verdict, is_judged
from ....model.units import CUSTOMARY
from ....workbook.formulas.library import Undecided
from ..expectation import Expectation
from .column import Comparison, FormulaGroup, Match
from .rounding import last_rounding, rounds_on_the_way, without_rounding
from .tools import FormulaTools
from .translate import NotFollowed, Translated
from .trials import Trials, alike

SAME_CONSTANT = 3e-4  # a constant typed to within this share is the method's: 3.28, 3.281, 3.1416, 3.29776
_FAMILIAR = (math.pi, math.pi / 180, *CUSTOMARY)


def is_compared(verdict: np.ndarray, available: np.ndarray) -> np.ndarray:
    """A formula is compared where its value could be judged. One that shows an error has its finding already."""
    return is_judged(verdict) & (verdict != Verdict.BROKEN) & available


def compare_with_method(
    earlier: Recomputed, expected: Expectation, verdict: np.ndarray, tools: FormulaTools
) -> Comparison:
    f = expected.field
    cases = np.flatnonzero(is_compared(verdict, expected.upstream.available) & (tools.shapes(f) >= 0))
    if not len(cases):
        return Comparison()
    if expected.method.leaves("item"):  # the firm's own catalogue is laid out as they please
        return Comparison(remarks=[f"{f.title} is a look-up: its values were checked, and not its formulas."])

    benchmark = _Benchmark(earlier, expected, tools.trials)
    groups: list[FormulaGroup] = []
    undecided: dict[str, list[int]] = defaultdict(list)
    for formula in tools.translator.translate(f, cases):
        if isinstance(formula, NotFollowed):
            undecided[formula.reason] += formula.cases.tolist()
            continue
        try:
            groups.append(benchmark.compare(formula))
        except Undecided as reason:
            undecided[str(reason)] += formula.cases.tolist()
    return Comparison(groups, dict(undecided), _remarks(earlier, expected, groups))


class _Benchmark:
    """What the method gives in the trials, for formulas to be held against."""

    def __init__(self, earlier: Recomputed, expected: Expectation, trials: Trials):
        self.expected, self.trials = expected, trials
        self.by_method = trials.run(expected.method)
        self.without_floor = trials.run(without_optional_floors(expected.method))
        self.lacks_an_input = not all(source.on_sheet for source in earlier.read_by(expected.method))

    def compare(self, formula: Translated) -> FormulaGroup:
        """Raises Undecided."""
        expr, cell_scale = without_rounding(formula.expr), self.expected.field.cell_scale
        if cell_scale != 1:
            expr = expr * cell_scale
        by_formula = self.trials.run(expr)
        if not alike(by_formula, self.by_method):
            expr = _with_exact_constants(expr, self.expected.method)
            by_formula = self.trials.run(expr)

        # Rounding that is done inside a library function cannot be taken out, so it is allowed for.
        calls_library = any(node.op == "foreign" for node in expr.walk())
        slack = self.expected.rounding.step(self.by_method) if calls_library else 0
        if alike(by_formula, self.by_method, slack):
            match = Match.METHOD
        elif alike(by_formula, self.without_floor, slack):
            match = Match.WITHOUT_FLOOR
        elif formula.draws_on_outside or (self.lacks_an_input and not expr.leaves("var")):
            match = Match.DRAWS_ON_OUTSIDE  # the second: the inputs, and the working, are on some other sheet
        else:
            match = Match.DIFFERENT

        if match in (Match.METHOD, Match.WITHOUT_FLOOR) and np.any(slack) and not alike(by_formula, self.by_method):
            return FormulaGroup(formula.cases, expr, match, rounding=None, rounds_on_the_way=True)
        return FormulaGroup(formula.cases, expr, match, last_rounding(formula.expr), rounds_on_the_way(formula.expr))


def is_same_formula(formula: Expr, method: Expr, trials: Trials) -> bool:
    """But for shortened constants and optional floors. Raises Undecided."""
    by_formula = [trials.run(formula), trials.run(_with_exact_constants(formula, method))]
    by_method = [trials.run(method), trials.run(without_optional_floors(method))]
    return any(alike(a, b) for a in by_formula for b in by_method)


def _remarks(earlier: Recomputed, expected: Expectation, groups: list[FormulaGroup]) -> list[str]:
    def formulas(match: Match) -> int:
        return sum(len(group.cases) for group in groups if group.match == match)

    spoken, remarks = expected.field.column.spoken, []
    if number := formulas(Match.WITHOUT_FLOOR):
        limit = next(node for node in expected.method.walk() if _is_optional_floor(node))
        floored, floor = limit.args
        on = f" on {earlier.steps[floored.value].field.column.spoken}" if floored.op == "var" else ""
        remarks.append(
            f"The method's {'floor' if limit.op == 'MAX' else 'cap'} of {floor.value:g}{on} is left out of "
            f"{count(number, 'formula')} for {spoken}. That is reported only where a case reaches it."
        )
    if number := formulas(Match.DRAWS_ON_OUTSIDE):
        remarks.append(
            f"{count(number, 'formula')} for {spoken} draw on other tables or cells: "
            "their results were checked, and not how they would follow an edit."
        )
    return remarks


def _is_optional_floor(node: Expr) -> bool:
    return bool(node.args) and node.value == "optional"


def without_optional_floors(method: Expr) -> Expr:
    """Few firms write the floor of 10 on RQD into their formula for Q, since few cases come near it."""
    return method.rewrite(lambda node: without_optional_floors(node.args[0]) if _is_optional_floor(node) else None)


def constants(expr: Expr) -> list[float]:
    return [float(node.value) for node in expr.walk() if node.op in ("num", "coef")]


def is_constant_of(method: Expr, number: float) -> bool:
    """Whether a number is one of the method's own, or a familiar one such as π or a change of units."""
    own = [*constants(method), *(c.also for c in method.leaves("coef") if c.also), *_FAMILIAR]
    own += [short for short_figures in CUSTOMARY.values() for short in short_figures]
    sizes = [abs(constant) for constant in own if constant]
    return any(math.isclose(abs(number), x, rel_tol=SAME_CONSTANT) for size in sizes for x in (size, 1 / size))


def _with_exact_constants(formula: Expr, method: Expr) -> Expr:
    """The formula with each shortened constant replaced by the exact one that it stands for."""
    exact = [abs(constant) for constant in constants(method) if constant] + list(_FAMILIAR)
    exact += [1 / constant for constant in exact]
    accepted = {coefficient.also: float(coefficient) for coefficient in method.leaves("coef") if coefficient.also}
    accepted |= {short: value for value, short_figures in CUSTOMARY.items() for short in short_figures}

    def change(node: Expr) -> Expr | None:
        if node.op != "num" or not node.value:
            return None
        size = abs(node.value)
        if size in accepted:
            return lift(math.copysign(accepted[size], node.value))
        nearest = min(exact, key=lambda constant: abs(constant - size))
        return lift(math.copysign(nearest, node.value)) if abs(nearest - size) <= SAME_CONSTANT * size else None

    return formula.rewrite(change)
