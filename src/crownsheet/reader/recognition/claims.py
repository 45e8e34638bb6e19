"""Whether what was recognised is enough to claim that a table is of a kind.

It must have enough to check. And either its headers are unmistakable, or one of the kind's equations is seen at work.
"""

import numpy as np

from ...model.kind import Kind
from ...model.settings import Settings
from ...model.table import Field, State, Table
from ..draft import Draft
from .by_arithmetic import shows_an_equation_at_work
from .by_mapping import keys_at, mapped_meaning
from .by_words import vocabulary
from .choices import resolve_choices
from .headers import parse_header

# With no result to check, a table is still ours if it is plainly a list of our inputs:
_FEWEST_SURE_COLUMNS = 5
_FEWEST_INPUTS = 2

_FEWEST_SPELLED_OUT = 2  # a slope by slices has a W, an a and a c′, and so has a braced cut
_MOST_UNREAD_FOR_EACH = 4  # unknown headers to each known one; a pier's design sheet has an "Area" and a "Load" too
_FEWEST_TO_RESEMBLE = 4  # known headers, labels included; a river's cross section has a chainage, a level and a length


def is_of_its_kind(draft: Draft, settings: Settings) -> bool:
    table = draft.table
    if not has_enough_to_check(table):
        return False
    if _has_unmistakable_headers(table, settings):
        return True
    if any((f.state == State.UNKNOWN).any() for f in table.fields):
        return True  # for now: the formulas of accepted tables are worked out, and the workbook is read again
    return shows_an_equation_at_work(resolve_choices(draft, settings))


def resembles_its_kind(table: Table, settings: Settings) -> bool:
    """Whether a table that was not accepted is near enough for a mapping file to be worth suggesting."""
    named = _spelled_out(table, settings)
    known = {f.column for f in named}
    sure = {f.column for f in named if not f.loose and not f.column.label}
    return (
        len(known) >= _FEWEST_TO_RESEMBLE
        and len(sure) >= _FEWEST_SPELLED_OUT
        and len(table.unread) <= _MOST_UNREAD_FOR_EACH * len(known)
    )


def has_enough_to_check(table: Table) -> bool:
    """A few familiar headers are not enough: a result must stand with what it is worked out from."""
    fields = [f for f in table.fields if not f.column.label and (_holds_figures(f) or not table.size)]
    present = {f.column.name for f in fields}
    sure = {f.column.name for f in fields if not f.loose}
    if len(sure) < len(present) / 2:
        return False
    if table.kind.solved:
        return _is_plainly_solved(table.kind, present)
    if _has_result_with_its_inputs(table.kind, present):
        return True
    inputs = sum(not table.kind.by_name[name].computed for name in sure)
    return len(sure) >= max(_FEWEST_SURE_COLUMNS, len(table.unread)) and inputs >= _FEWEST_INPUTS


def is_list_of_inputs(table: Table) -> bool:
    needed = [c for c in table.kind.columns if not (c.label or c.computed or c.optional)] if table.kind.solved else []
    if 2 * sum(table.get(column.name) is not None for column in needed) < len(needed):
        return False  # a list of materials has a unit weight, a cohesion and a modulus too
    return sum(not (f.column.label or f.column.computed) for f in table.fields) >= _FEWEST_INPUTS


def _has_unmistakable_headers(table: Table, settings: Settings) -> bool:
    sure = {f.column for f in _spelled_out(table, settings) if not f.loose and not f.column.label}
    if len(sure) >= _FEWEST_SURE_COLUMNS:
        return True
    return len(sure) >= _FEWEST_SPELLED_OUT and len(table.unread) <= _MOST_UNREAD_FOR_EACH * len(sure)


def _spelled_out(table: Table, settings: Settings) -> list[Field]:
    """The fields whose own header names them by more than a letter, or is in the mapping file.

    Constants do not count: a long design sheet has a labelled cell for almost anything.
    """
    found = []
    for f in table.fields:
        header = parse_header((f.header,))
        is_mapped = mapped_meaning(header, table.kind, settings, keys_at(f.sheet, f.header_cell))
        is_named = is_mapped or vocabulary(table.kind).spells_out(header, f.column)
        if is_named and not f.constant:
            found.append(f)
    return found


def _holds_figures(f: Field) -> bool:
    return bool(np.isin(f.state, (State.NUMBER, State.ERROR, State.UNKNOWN)).any())


def _is_plainly_solved(kind: Kind, present: set[str]) -> bool:
    """A solver is never seen at work, and its inputs may be those of any other calculation on a slope or a slab.

    So there must be a result; and if the kind is claimed with certain results, one of those.
    """
    telling = {c.name for c in kind.columns if c.name in kind.claimed_with and c.computed and not c.typed}
    may_be_blank = {c.name for c in kind.columns if c.optional and not c.computed}
    return bool(telling & present or not telling) and _has_result_with_its_inputs(kind, present | may_be_blank)


def _has_result_with_its_inputs(kind: Kind, present: set[str]) -> bool:
    """Steps between them may be missing, if they can be worked out."""
    known = present | {column.name for column in kind.columns if column.default is not None}
    for column in kind.columns:
        if column.computed and set(column.needs) <= known:
            if column.name in present:
                return True
            known.add(column.name)
    return False
