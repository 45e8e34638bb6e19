"""The published method that a table follows in place of ours, if there is one."""

from collections.abc import Collection, Iterator

from ....model.kind import Variant
from ....model.methods import Methods, required_columns
from ....model.recomputed import Verdict
from ....model.table import Table
from .ranges import coefficients_in_use
from .witnesses import Hearing, Witness, is_amiss, witnesses_to


def better_methods(hearing: Hearing, taken_up: Collection[str]) -> tuple[str, Methods] | None:
    """With one more variant: that which explains most cells. Those `taken_up` already are not tried again."""
    best, most = None, 0
    for name, methods, witnesses in variants_to_try(hearing):
        if name in taken_up or not _may_be_followed(hearing, name):
            continue
        methods = methods.with_variant(
            hearing.judged.table.kind, name, coefficients_in_use(hearing, witnesses, methods)
        )
        explained = spoiled = unexplained = 0
        for witness in witnesses:
            own = hearing.explained(witness, methods)
            explained += int(own.sum())
            spoiled += int(hearing.spoiled(witness, methods).sum())
            unexplained += int((witness.step.has(Verdict.WRONG) & ~own).sum())
        # Among many wrong cells, one may fit a variant by chance.
        if explained - spoiled > most and explained >= unexplained:
            best, most = (name, methods), explained - spoiled
    return best


def variants_to_try(hearing: Hearing) -> Iterator[tuple[str, Methods, list[Witness]]]:
    """Each variant that bears on a cell that is amiss: its name, the table's methods with it, and its witnesses."""
    judged, kind = hearing.judged, hearing.judged.table.kind
    amiss = {step for step in judged.results() if is_amiss(judged, step).any()} if kind.variants else set()
    suspects = {other.field.column.name for step in amiss for other in (step, *judged.ancestors(step))}
    for name, columns in kind.variants.items():
        if suspects.isdisjoint(columns) or any(_is_ruled_out(judged.table, *own) for own in columns.items()):
            continue
        methods = judged.methods.with_variant(kind, name)
        witnesses = witnesses_to(judged, methods, columns)
        if any(witness.step in amiss for witness in witnesses):
            yield name, methods, witnesses


def _may_be_followed(hearing: Hearing, name: str) -> bool:
    kind = hearing.judged.table.kind
    required = required_columns(kind, hearing.settings)
    return all(not own.withdrawn and required.get(column, name) == name for column, own in kind.variants[name].items())


def _is_ruled_out(table: Table, column: str, variant: Variant) -> bool:
    """By an input that it does not heed, or by a header that names the edition of another year."""
    f = table.get(column)
    is_other_year = f is not None and f.edition is not None and f.edition not in f"{variant.name} {variant.source}"
    return is_other_year or any(table.get(name) for name in variant.unless_given)
