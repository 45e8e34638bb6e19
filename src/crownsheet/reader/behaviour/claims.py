"""Whether what was named is enough to claim that a sample is of a kind. A pier is not a strut."""

from ...model.kind import Column
from .figures import Figure
from .naming import Naming
from .ways import direct_ways

FEWEST_MARKS = 2  # of an equation in a formula, for it to be tried with no word to go by
_FEWEST_SPELLED_OUT = 4  # figures, for words to claim a kind whose distinctive equations were not seen
_FEWEST_LINKED = 4  # plainer equations at work together, that claim a kind with no word to go by
_FEWEST_TO_BEAR_OUT = 2  # distinctive fits, or hints, among typed figures


def claims_its_kind(naming: Naming) -> bool:
    if naming.kind.claimed_with and naming.names.keys().isdisjoint(naming.kind.claimed_with):
        return False
    new = [column for column in naming.worked if naming.figure(column) not in naming.taken]
    if not new or (naming.taken and not any(column.distinctive for column in new)):
        return False

    # Plain equations are at work among figures that are unmistakably named.
    spelled_out = [naming.kind.by_name[name] for name in naming.names if naming.is_spelled_out(name)]
    is_unmistakable = len(spelled_out) >= _FEWEST_SPELLED_OUT and any(column.distinctive for column in spelled_out)
    if is_unmistakable and len(naming.fitted + naming.slips) > 1:
        return True

    # One result that stands with all its inputs, and every one of them is unmistakably named.
    for column in (column for column in new if column.distinctive and len(column.needs) >= _FEWEST_SPELLED_OUT):
        if all(name in naming.names and naming.is_spelled_out(name) for name in column.needs):
            return True
    if not any(column in new for column in naming.fitted + naming.slips):
        return False

    # A distinctive equation is at work. In a table of typed figures, one smooth column can follow another by chance.
    evident = [column for column in naming.fitted if naming.self_evident.get(naming.figure(column)) is column]
    if not naming.is_of_formulas:
        hints = naming.candidates.hints
        hinted = [name for name, own in naming.names.items() if own.figure and name in hints[own.figure].likely]
        return len(evident) >= _FEWEST_TO_BEAR_OUT or bool(evident and len(hinted) >= _FEWEST_TO_BEAR_OUT)
    if evident:
        return True

    # A formula has all the marks of a distinctive equation, and one slip.
    if any(c.distinctive and marks_of(naming, c, naming.figure(c)) > FEWEST_MARKS for c in naming.slips):
        return True

    # Several equations lead from one to the next, and to a result that only this kind has.
    return len(naming.fitted) >= _FEWEST_LINKED and any(column.distinctive for column in naming.fitted)


def has_distinctive_words(naming: Naming) -> bool:
    spelled_out = set(naming.candidates.sure.values())
    return len(spelled_out) >= _FEWEST_SPELLED_OUT and any(naming.kind.by_name[n].distinctive for n in spelled_out)


def marks_of(naming: Naming, column: Column, figure: Figure) -> int:
    return max(way.marks_among(figure.numbers, figure.functions) for way in direct_ways(naming.kind, column))
