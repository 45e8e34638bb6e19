"""Results that follow a published method other than ours: the whole column, or some cells against the rest."""

from collections.abc import Iterator

import numpy as np

from ....model.findings import Finding, count
from ....model.kind import DEFAULT
from ....model.methods import DEFAULTS, required_columns
from ....model.recomputed import Result, Step, Verdict
from ....model.settings import Settings
from ..judged import JudgedTable
from ..variants.departures import OURS, Departure, Why, variant_words
from ..variants.witnesses import Witness, witnesses_to
from .draft import DraftFinding
from .wording import SIDES, finding, how_many, is_and_should_be, roughly

_SAME_WITHIN = 5e-4  # as a share: a smaller difference would be printed as 0.0%


def followed_findings(judged: JudgedTable) -> Iterator[Finding]:
    """For information: the method that a column was checked against, and what it changes."""
    for witness in _followers(judged):
        step = witness.step
        by_default = judged.evaluate(witness.expr, judged.as_stored)
        excess = step.from_stored_inputs - by_default
        excess = np.where(np.abs(excess) > _SAME_WITHIN * np.abs(by_default), excess, 0)
        cases = np.flatnonzero(step.has(Verdict.RIGHT, Verdict.NEAR) & ~step.field.empty)
        for part in step.by_side(cases, excess) if len(cases) else ():
            share = np.nan_to_num(np.abs(excess[part] / by_default[part]))
            yield _followed(judged, witness, part[np.argsort(-share, kind="stable")], by_default, excess)


def _followers(judged: JudgedTable) -> list[Witness]:
    """Each with the expression that our own method would give it."""
    others = [name for name, step in judged.main.items() if step.variant or _is_older_edition(step)]
    return witnesses_to(judged, DEFAULTS, others) if others else []


def _is_older_edition(step: Step) -> bool:
    column = step.field.column
    return step.edition is not None and column.editions[step.edition] is not column.equation


def _followed(
    judged: JudgedTable, witness: Witness, cases: np.ndarray, by_default: np.ndarray, excess: np.ndarray
) -> Finding:
    """The first of `cases` differs most."""
    step, f, first = witness.step, witness.step.field, int(cases[0])
    ours, side = float(by_default[first]), None
    difference = f"Here {OURS} gives the same."
    if np.isnan(ours):
        difference = f"At {f.cell(first)}, {OURS} gives no result."
    elif excess[first]:
        side = step.direction(step.from_stored_inputs[first], ours)
        by = f" ({excess[first] / abs(ours):+.1%})" if ours and not f.column.choices else ""
        place = f"The difference is greatest at {f.cell(first)}: it" if len(cases) > 1 else "It"
        difference = (
            f"{place} is {roughly(step, f.values[first])}{by} where {OURS} gives {roughly(step, ours)}{SIDES[side]}."
        )
    method = _method_in_use(judged, step, cases)
    message = f"{f.column.title} follows {method}, and was checked against that{how_many(cases)}. {difference}"
    more = {"expected": f.plain(ours), "direction": side, "working": judged.working(step, first), "_rule": "variant"}
    return finding(judged.table, f, cases, "other-method", "info", message, **more)


def _method_in_use(judged: JudgedTable, step: Result, cases: np.ndarray) -> str:
    """That of the step itself, or of the nearest step behind it that is out of sight."""
    for source in (step, *(other for other in reversed(judged.ancestors(step)) if not other.on_sheet)):
        column = source.field.column
        if source.variant:
            return variant_words(column, source.variant, judged.methods, cases)
        if _is_older_edition(source):
            return f"the {source.edition} edition" + f" of {column.source}" * bool(column.source)
    return OURS


def departure_drafts(judged: JudgedTable, departure: Departure, unreported: np.ndarray) -> Iterator[DraftFinding]:
    step = departure.step
    cases = departure.cases[unreported[departure.cases]]
    is_right = step.has(Verdict.RIGHT)
    for part in step.by_side(cases[np.argsort(is_right[cases], kind="stable")], step.excess) if len(cases) else ():
        first, title = int(part[0]), step.field.column.title
        today = "It changes no value today." if is_right[first] else is_and_should_be(step, first)
        cells = count(len(part), "cell")
        if departure.why == Why.WITHDRAWN:
            message = f"{title} follows an equation that has been corrected, in {cells}. {departure.words} {today}"
            yield DraftFinding(step, part, "other-method", "warning", message, "an equation that has been corrected")
        elif departure.why == Why.FORBIDDEN:
            message = f"{today} It follows {departure.words} in {cells}, and the mapping file requires another method."
            code = ("formula-differs", "warning") if is_right[first] else ("value-mismatch", "error")
            yield DraftFinding(step, part, *code, message, f"{departure.words} used")
        else:
            message = (
                f"{title} mixes methods: it follows {departure.words} in {cells}, and was checked against "
                f"{_method_in_use(judged, step, part)} like the rest. {today}"
            )
            yield DraftFinding(step, part, "other-method", "warning", message, f"{departure.words} used")


def unenforced_remarks(judged: JudgedTable, settings: Settings) -> Iterator[str]:
    """A calculation that was known by what it computes has its own formulations, which no mapping file can name."""
    table, enforced = judged.table, required_columns(judged.table.kind, settings)
    for name, method in settings.methods.items() if table.inferred else ():
        column = table.kind.by_name.get(name)
        if column and (name not in enforced or (method == DEFAULT and column.varies)):
            yield f"The mapping file's method for {column.spoken} was not enforced: the sheet has its own steps."
