"""Tables that draw on each other, as a table of caverns takes Q from a table of boreholes."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...model.kind import Link
from ...model.recomputed import Recomputed
from ...model.table import Table, squeeze
from ...model.units import ratio

_LONGEST_CHAIN = 5  # of kinds that draw on kinds; the limit ends the search where two draw on each other
_GENERIC_WORDS = frozenset(("station", "cavern", "street", "the", "st", "tunnel"))  # they do not tell places apart


class Borrowed(NamedTuple):
    """Another table's values for the cases of this one, in declared units."""

    as_stored: np.ndarray
    from_raw_inputs: np.ndarray


class Counterpart(NamedTuple):
    """A case of another table."""

    lender: Recomputed
    case: int


def lenders_first(tables: list[Table]) -> list[Table]:
    def depth(table: Table, reached: int = 0) -> int:
        if reached == _LONGEST_CHAIN:
            return 0
        one_of_each_kind = {other.kind.name: other for other in linked_from([table], tables)}
        return max((1 + depth(other, reached + 1) for other in one_of_each_kind.values()), default=0)

    return sorted(tables, key=depth)


def linked_from(tables: list[Table], others: Sequence[Table]) -> list[Table]:
    """Those of `others` that are of a kind that one of `tables` draws on."""
    kinds = {kind for table in tables for link in table.kind.links for kind in link.kinds}
    return [other for other in others if other.kind.name in kinds]


def lenders_for(link: Link, lenders: list[Recomputed]) -> list[Recomputed]:
    """The tables of the first of the link's kinds that the workbook holds."""
    for kind in link.kinds:
        if found := [lender for lender in lenders if lender.table.kind.name == kind]:
            return found
    return []


def place_names(table: Table) -> np.ndarray:
    return table.labels(table.kind.naming.name)


def place_words(name: str) -> frozenset[str]:
    return frozenset(re.findall(r"\w+", name.casefold())) - _GENERIC_WORDS


def same_place(a: frozenset[str], b: frozenset[str]) -> bool:
    """One name may be the other cut short."""
    return bool(a and b) and (a <= b or b <= a)


def counterparts(table: Table, link: Link, lenders: list[Recomputed]) -> list[Counterpart | None]:
    """For each case, the other table's case with the same labels; of several, the one at the same place."""
    by_labels: dict[tuple[str, ...], list[Counterpart]] = defaultdict(list)
    for lender in lenders_for(link, lenders):
        if lender.table.inferred and not any(map(lender.table.get, link.on)):
            continue  # its labels were not read, so its cases cannot be paired
        columns = [lender.table.labels(name) for name in (*link.on, *link.where)]
        for case, labels in enumerate(zip(*columns, strict=True)):
            by_labels[tuple(map(squeeze, labels))].append(Counterpart(lender, case))
    if not by_labels:
        return [None] * table.size

    def counterpart(place: str, *labels: str) -> Counterpart | None:
        matches = by_labels.get(tuple(map(squeeze, (*labels, *link.where.values()))), [])
        for match in matches:
            if same_place(place_words(place), place_words(place_names(match.lender.table)[match.case])):
                return match
        return matches[0] if matches and all(labels) else None  # blank labels match only at the same place

    rows = list(zip(place_names(table), *(table.labels(name) for name in link.on), strict=True))
    found = {row: counterpart(*row) for row in set(rows)}
    return [found[row] for row in rows]


def borrow(table: Table, lenders: list[Recomputed]) -> dict[str, Borrowed]:
    """By column name, what the linked tables hold for this one's cases."""
    borrowed = {}
    for link in table.kind.links:
        paired = counterparts(table, link, lenders)
        if any(paired):
            for name, their_name in link.take.items():
                borrowed[name] = values_of(paired, their_name, table.kind.by_name[name].unit)
    return borrowed


def values_of(paired: list[Counterpart | None], name: str, unit: str) -> Borrowed:
    as_stored, from_raw_inputs = np.full((2, len(paired)), np.nan)
    for case, other in enumerate(paired):
        if other:
            step = other.lender.main[name]
            scale = ratio(step.field.unit, unit)
            as_stored[case] = other.lender.as_stored[step.key][other.case] * scale
            from_raw_inputs[case] = step.from_raw_inputs[other.case] * scale
    return Borrowed(as_stored, from_raw_inputs)
