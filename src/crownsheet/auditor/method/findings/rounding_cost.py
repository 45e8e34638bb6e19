"""What rounding costs: results that are right step by step, and yet not what the raw inputs give."""

from collections.abc import Iterator

import numpy as np

from ....model.findings import Finding, count
from ....model.recomputed import Recomputed, Result, Verdict
from ..tolerance import agrees
from .wording import SIDES, finding, roughly

_DECIMALS = 9  # so that noise does not choose between equal differences


def rounding_cost_findings(recomputed: Recomputed) -> Iterator[Finding]:
    if recomputed.table.kind.by_hand:  # every figure of a hand calculation would be listed
        return
    for step in recomputed.results():
        if step.field.column.choices or _rests_on_a_solver(recomputed, step):
            continue
        stored = step.field.values
        sound = step.has(Verdict.RIGHT) & ~step.touched_by_fault & ~np.isnan(stored + step.from_raw_inputs)
        moved = sound & ~agrees(step.rounding, stored, step.from_raw_inputs)
        if moved.any():
            for cases in step.by_side(np.flatnonzero(moved), stored - step.from_raw_inputs):
                yield _finding(recomputed, step, cases)


def _rests_on_a_solver(recomputed: Recomputed, step: Result) -> bool:
    """It is then held to a tolerance, and a small difference is no matter of rounding."""
    kind = recomputed.table.kind
    return bool(kind.solved) and any(other.field.column.solver for other in (step, *recomputed.ancestors(step)))


def _finding(recomputed: Recomputed, step: Result, cases: np.ndarray) -> Finding:
    f = step.field
    excess = f.values[cases] - step.from_raw_inputs[cases]
    worst = cases[np.abs(excess).round(_DECIMALS).argmax()]
    stored, full_precision = f.values[worst], step.from_raw_inputs[worst]
    side = step.direction(stored, full_precision)
    return finding(
        recomputed.table,
        f,
        np.append(worst, cases[cases != worst]),
        "rounding-carried",
        "info",
        f"Rounding upstream moves {f.title} in {count(len(cases), 'case')}{SIDES[side]}. "
        f"The most is at {f.cell(worst)}: {step.said(float(stored))}, "
        f"against {roughly(step, full_precision)} at full precision.",
        expected=f.plain(full_precision),
        direction=side,
    )
