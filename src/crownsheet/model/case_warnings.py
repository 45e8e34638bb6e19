"""What a kind's checks say of cases that were worked out with no sheet, and so get no findings."""

from collections.abc import Mapping

import numpy as np

from .kind import Column, Kind
from .rounding import show
from .units import label, ratio

_DECIMALS = 12  # so that a tie in feet is still a tie in metres
_CONVERSION_NOISE = 1e-9  # as a share


def case_warnings(kind: Kind, values: Mapping[str, np.ndarray], size: int, system: str) -> list[str]:
    """For each case, the sentences that a template shows in its Warnings cell. `values` are in declared units."""
    said: list[list[str]] = [[] for _ in range(size)]

    def warn(says: str, where: np.ndarray) -> None:
        for case in np.flatnonzero(np.broadcast_to(where, size)).tolist():
            said[case].append(f"{says}.")

    with np.errstate(all="ignore"):
        for check in kind.checks:
            if check.severity != "info":
                warn(check.says, check.fails(*(np.round(values[name], _DECIMALS) for name in check.reads)))
        for column in kind.columns:
            if column.usual and column.in_templates:
                (low, high), own = column.usual, values[column.name]
                outside = (own < low * (1 - _CONVERSION_NOISE)) | (own > high * (1 + _CONVERSION_NOISE))
                warn(out_of_range(column, column.unit_in(system)), outside)
    return [" ".join(sentences) for sentences in said]


def out_of_range(column: Column, unit: str) -> str:
    assert column.usual
    low, high = (show(limit * ratio(column.unit, unit), 4) for limit in column.usual)
    return f"{column.title} is outside the method's range of {low} to {high} {label(unit)}".strip()
