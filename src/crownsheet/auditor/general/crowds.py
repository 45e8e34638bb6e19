"""Many typed figures of one column that all seem wrong. Slips are rare, so that is a habit, or our misreading."""

from collections import defaultdict

from ..flags import Flag

_MOST_SLIPS = 3  # in one column
_OF_TYPED_FIGURES = ("typed-over", "total-mismatch")


def with_crowds_joined(flags: list[Flag]) -> list[Flag]:
    """Each crowd of errors becomes one warning."""
    columns: dict[tuple, list[int]] = defaultdict(list)
    for n, flag in enumerate(flags):
        if flag.severity == "error" and flag.code in _OF_TYPED_FIGURES:
            columns[flag.cell.sheet, flag.cell.col, flag.code].append(n)
    joined = list(flags)
    for column, crowd in columns.items():
        for n in crowd if len(crowd) > _MOST_SLIPS else ():
            message = f"{flags[n].message} {len(crowd):,} figures of this column differ, so that may be meant."
            joined[n] = flags[n]._replace(severity="warning", message=message, group=column)
    return joined
