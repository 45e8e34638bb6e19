"""How a workbook becomes tables. `read_tables` is the whole story, and each step has a file of its own."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from ..model.bill_lines import MEASUREMENTS
from ..model.kind import Kind
from ..model.settings import Settings
from ..model.table import Table
from ..workbook.formulas.graph import Graph
from ..workbook.grid import Sheet
from .assembly.pages import with_pages_joined
from .behaviour.search import with_inferred_tables
from .bills.find import find_bills
from .bills.summaries import find_summaries
from .display.lettering import as_shown
from .draft import Draft
from .layout.free_cells import FreeCells
from .layout.labelled_cells import labelled_cells
from .recognition.by_mapping import keys_at, mapped_meaning
from .recognition.choices import resolve_choices
from .recognition.claims import has_enough_to_check, is_list_of_inputs, is_of_its_kind, resembles_its_kind
from .recognition.constants import with_constants, with_named_coefficients
from .recognition.contradictions import without_contradictions
from .recognition.headers import parse_header
from .recognition.helper_columns import with_helpers_said
from .recognition.mapping_advice import unused_keys, with_mapping_advice
from .remarks import passed_over, with_display_said, with_hidden_parts_said
from .search import search_sheet


class Reading(NamedTuple):
    tables: list[Table]
    remarks: list[str]  # what was passed over
    near_misses: list[Table]  # plainly like a kind, with too little understood to check


def read_tables(graph: Graph, kinds: Sequence[Kind], settings: Settings, skip: Collection[str] = ()) -> Reading:
    """Every table of one of `kinds`, found by its content, on any sheet that is not named in `skip`."""
    book, settings = graph.book, replace(settings, keys_used=set())
    sheets = {sheet.name: as_shown(sheet) for sheet in book.sheets if sheet.name not in skip}
    free = {name: FreeCells(sheet) for name, sheet in sheets.items()}

    # 1. Take out the bills, which have a search of their own. Then search each sheet for headers that we know,
    # and draft a table from what lies under each.
    bills = [table for cells in free.values() for table in _bills(cells, kinds, settings)]
    drafts = [draft for cells in free.values() for draft in search_sheet(cells, kinds, settings)]
    drafts = with_pages_joined(drafts)

    # 2. Give back the cells of drafts that are only the constants of another table.
    for draft in [draft for draft in drafts if _is_only_constants(draft, drafts)]:
        free[draft.table.sheet].release(draft.table.area)
        drafts.remove(draft)

    # 3. Give each draft its constants, and accept it if there is then enough to call it a table of its kind.
    tables, near_misses = bills, []
    for draft in drafts:
        cells = free[draft.table.sheet]
        table = with_constants(draft.table, cells.sheet, labelled_cells(cells.view()))
        whole = Draft(table, draft.rivals)
        if settings.inputs_only or is_of_its_kind(whole, settings):
            tables.append(_finished(whole, cells.sheet, settings))
        else:
            cells.release(table.area)
            if resembles_its_kind(table, settings):
                near_misses.append(table)

    # 4. In a file of new cases, drop chance matches beside a real list. In any other, find the summaries of bills.
    if settings.inputs_only:
        tables = list(filter(is_list_of_inputs, tables)) or tables
    else:
        tables += _summaries_of_bills(tables, free.values(), settings)

    # 5. Know by its formulas, or by its numbers, whatever the headers left unexplained.
    remarks: list[str] = []
    if not settings.inputs_only:
        tables, remarks = with_inferred_tables(tables, graph, sheets, kinds, settings)
        for f in (f for table in tables if table.inferred for f in table.fields if f.sheet):
            free[f.sheet].claim_cells(f.rows, f.cols)

    # 6. Put the tables in the workbook's order, and say what was struck out, shown as a date, or left over.
    tables.sort(key=lambda table: (list(free).index(table.sheet), table.area))
    tables = [with_helpers_said(with_display_said(table, sheets), graph) for table in tables]
    tables = [with_mapping_advice(table, sheets[table.sheet], settings) for table in tables]
    remarks += [] if settings.inputs_only else unused_keys(settings)
    remarks += [remark for cells in free.values() if (remark := passed_over(cells, tables))]
    return Reading(tables, remarks, near_misses)


def _bills(cells: FreeCells, kinds: Sequence[Kind], settings: Settings) -> list[Table]:
    """Where a mapping file names the columns of a bill, or the file is a list of cases, the headers alone count."""
    mapped = {column for column, _ in settings.headers.values()}
    if settings.inputs_only or mapped & {"quantity", "rate", "amount"}:
        return []
    bills = [table for table in find_bills(cells.sheet, kinds) if not _has_an_ignored_column(table, settings)]
    for table in bills:
        cells.claim(table.area)
    if len(bills) == 1 and any(column.once for column in bills[0].kind.columns):
        bills = [with_constants(bills[0], cells.sheet, labelled_cells(cells.view()))]
        bills[0].assign_keys()
    return [with_hidden_parts_said(table, cells.sheet) for table in bills]


def _has_an_ignored_column(table: Table, settings: Settings) -> bool:
    """Such a bill is left to the search by headers, which follows the mapping file."""
    for f in (f for f in table.fields if f.sheet and settings.headers):
        told = mapped_meaning(parse_header((f.header,)), table.kind, settings, keys_at(f.sheet, f.header_cell))
        if told and told.ignored:
            return True
    return False


def _is_only_constants(draft: Draft, drafts: list[Draft]) -> bool:
    """Labelled cells above a table look like a second, smaller table of one case, on its side."""
    table = draft.table
    if table.size > 1:
        return False
    neighbours = [other.table for other in drafts if other.table.sheet == table.sheet]
    if not any(len(other.fields) > len(table.fields) for other in neighbours):
        return False
    is_a_calculation = any(f.column.computed for f in table.fields) and has_enough_to_check(table)
    return not is_a_calculation


def _finished(draft: Draft, sheet: Sheet, settings: Settings) -> Table:
    """An accepted draft, with nothing left open."""
    table = resolve_choices(draft, settings)
    table = without_contradictions(table)
    table = with_named_coefficients(table, sheet.book)
    table = with_hidden_parts_said(table, sheet)
    table.assign_keys()
    return table


def _summaries_of_bills(tables: list[Table], sheets: Collection[FreeCells], settings: Settings) -> list[Table]:
    """A column of totals could be anything, so it is looked for only in a workbook that has a bill."""
    summaries = []
    for kind in dict.fromkeys(table.kind for table in tables if table.kind.ledger and table.kind.name != MEASUREMENTS):
        for cells in sheets:
            for draft in find_summaries(cells.view(), kind):
                cells.claim(draft.table.area)
                summaries.append(_finished(draft, cells.sheet, settings))
    return summaries
