"""The method checker: does each table follow the method of its kind?"""

from collections.abc import Sequence

import numpy as np

from ...model.findings import Finding
from ...model.recomputed import Recomputed, Step
from ...model.settings import Settings
from ...model.table import Table
from ...workbook.formulas.graph import Graph
from ..outcome import Outcome
from .blanks import needed_blanks
from .coverage import in_order_of, table_outcome
from .doubts import doubt_findings, doubts_in
from .findings.adjusted import adjustment_findings, adjustment_remarks
from .findings.coefficients import coefficient_findings
from .findings.design_checks import design_findings
from .findings.footnotes import footnote_findings, footnote_remarks
from .findings.inherited import inherited_findings
from .findings.inputs import input_findings
from .findings.mismatches import link_findings, repeated_label_findings
from .findings.other_methods import followed_findings, unenforced_remarks
from .findings.results import result_findings
from .findings.rounding_cost import rounding_cost_findings
from .findings.solved import live_cells, solved_findings, solved_remarks
from .findings.summaries import summary_findings
from .findings.unchecked import absent_result_remarks, default_remarks, lacking_column_findings, taken_as_given
from .findings.weighted_means import weighted_mean_findings
from .formulas.tools import FormulaTools
from .judged import JudgedTable
from .links import Borrowed, borrow, lenders_first
from .recompute import recompute, recomputed_lenders
from .variants.choice import better_methods
from .variants.departures import Departure, departures_in
from .variants.witnesses import Hearing


def check_methods(tables: list[Table], graph: Graph, settings: Settings, beside: Sequence[Table] = ()) -> Outcome:
    """`beside` are the workbook's other tables. They are not checked here, though a table may draw on them."""
    outcomes: dict[Table, Outcome] = {}
    with np.errstate(all="ignore"):  # NaN stands for "no number" throughout
        lenders = recomputed_lenders(tables, beside, settings)
        for table in lenders_first(tables):
            tools = FormulaTools.of(table, graph, settings, [*tables, *beside])
            outcomes[table] = _check_table(table, tools, settings, lenders)
            lenders = lenders + outcomes[table].tables
    return in_order_of(tables, outcomes)


def _check_table(table: Table, tools: FormulaTools, settings: Settings, lenders: list[Recomputed]) -> Outcome:
    borrowed = borrow(table, lenders)
    judged, tools = _by_its_own_methods(table, settings, borrowed, tools)
    departures = departures_in(Hearing(judged, settings, tools.trials))
    doubts = doubts_in(judged, tools, departures)
    warnings = list(doubt_findings(judged, doubts))
    if doubts:  # judge again, with those cells taken as given
        in_doubt = {doubt.step.key: np.zeros(table.size, bool) for doubt in doubts}
        for doubt in doubts:
            in_doubt[doubt.step.key][doubt.cases] = True
        judged = recompute(table, settings, borrowed, tools, in_doubt, judged.methods)
        departures = departures_in(Hearing(judged, settings, tools.trials))
    blanks = needed_blanks(judged)
    findings = [*repeated_label_findings(table), *warnings, *table_findings(judged, blanks, tools, lenders, departures)]
    findings += summary_findings(table, tools.calc)
    findings += weighted_mean_findings(judged, tools.calc.book.sheet(table.sheet))
    remarks = [
        *(given.remark for given in taken_as_given(judged, blanks)),
        *adjustment_remarks(judged),
        *unenforced_remarks(judged, settings),
        *solved_remarks(judged),
        *default_remarks(judged),
        *absent_result_remarks(table),
        *footnote_remarks(judged),
    ]
    return table_outcome(judged.finished(remarks), findings, tools.calc.book, live_cells(judged))


def _by_its_own_methods(
    table: Table, settings: Settings, borrowed: dict[str, Borrowed], tools: FormulaTools
) -> tuple[JudgedTable, FormulaTools]:
    """The table judged by our methods, and again by each published variant that it turns out to follow."""
    judged = recompute(table, settings, borrowed, tools)
    taken_up: list[str] = []
    while better := better_methods(Hearing(judged, settings, tools.trials), taken_up):
        name, methods = better
        taken_up.append(name)
        tools = tools.following(methods)
        judged = recompute(table, settings, borrowed, tools, methods=methods)
    return judged, tools


def table_findings(
    judged: JudgedTable,
    blanks: dict[Step, np.ndarray],
    tools: FormulaTools,
    lenders: list[Recomputed],
    departures: Sequence[Departure] = (),
) -> list[Finding]:
    """All that the verdicts on one table give rise to."""
    return [
        *result_findings(judged, tools, list(departures)),
        *solved_findings(judged),
        *followed_findings(judged),
        *input_findings(judged, blanks),
        *lacking_column_findings(judged, blanks),
        *adjustment_findings(judged),
        *inherited_findings(judged),
        *rounding_cost_findings(judged),
        *coefficient_findings(judged),
        *footnote_findings(judged),
        *design_findings(judged),
        *link_findings(judged, lenders),
        *(Finding("not-checked", "warning", gap.sheet, gap.cells, gap.message) for gap in judged.table.gaps),
    ]
