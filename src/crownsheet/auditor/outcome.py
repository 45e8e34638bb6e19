"""What a checker hands back. All the checkers have this one shape, so that `run.py` has only to join them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..model.findings import Finding
from ..model.recomputed import Recomputed


class Outcome(NamedTuple):
    findings: list[Finding]
    remarks: list[str]  # what was assumed or passed over, short of a finding; each begins with its sheet's name
    checked: dict[str, np.ndarray]  # by sheet name, the indexes into `sheet.cells` of the results that were compared
    tables: list[Recomputed]
    settled: dict[str, np.ndarray] | None = None  # the cells that need no other check, if not all those in `checked`


def joined(outcomes: Iterable[Outcome]) -> Outcome:
    """Several outcomes as one, in the order given. Each checked cell is listed once."""
    findings: list[Finding] = []
    remarks: list[str] = []
    tables: list[Recomputed] = []
    checked: dict[str, list[np.ndarray]] = defaultdict(list)
    settled: dict[str, list[np.ndarray]] = defaultdict(list)
    for outcome in outcomes:
        findings += outcome.findings
        remarks += outcome.remarks
        tables += outcome.tables
        for sheet, index in outcome.checked.items():
            checked[sheet].append(index)
        for sheet, index in (outcome.checked if outcome.settled is None else outcome.settled).items():
            settled[sheet].append(index)
    return Outcome(findings, remarks, _distinct(checked), tables, _distinct(settled))


def _distinct(indexes: dict[str, list[np.ndarray]]) -> dict[str, np.ndarray]:
    # np.unique would import numpy.ma, which costs a tenth of a small audit.
    return {sheet: np.flatnonzero(np.bincount(np.concatenate(parts))) for sheet, parts in indexes.items()}
