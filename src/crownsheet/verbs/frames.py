"""recompute, design and reliability: cases in, DataFrames out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ..engineering import reliability as fosm
from ..engineering.crown_tables import CROWN_DESIGN, CROWN_PILLAR
from ..engineering.registry import KindSource
from ..model.calculation import calculate_results
from ..model.case_warnings import case_warnings
from ..model.cases import Cases
from ..model.errors import CrownsheetError
from ..model.kind import STATUS
from ..model.methods import DEFAULTS
from ..model.solving import notes, solve_cases
from ..model.table import frame_key
from ..model.units import ratio
from .build import checked_cases, system_named
from .opening import Context, PathLike, Source, name_of

if TYPE_CHECKING:
    import pandas


def _frame(cases: Cases, values: Mapping[str, np.ndarray], system: str) -> pandas.DataFrame:
    import pandas

    columns: dict[str, Any] = {"group": cases.sections} if any(cases.sections) else {}
    for column in cases.columns_to_show():
        unit = column.unit_in(system)
        if column.label and column.name in cases.labels:
            columns[column.name] = cases.labels[column.name]
        elif column.choices and not column.label:
            columns[column.name] = [None if x != x else column.choices[int(x)] for x in values[column.name]]
        elif not column.label:
            columns[frame_key(column, unit)] = values[column.name] * ratio(column.unit, unit)
    columns["warnings"] = case_warnings(cases.kind, values, len(cases), system)
    return pandas.DataFrame(columns)


def _solved(source: Source, context: Context, units: str | None) -> tuple[Cases, dict[str, Any], str]:
    cases, system, _ = checked_cases(source, context)
    inputs: dict[str, Any] = {**context.settings.constants, **cases.values}
    solved = solve_cases(cases.kind, inputs, len(cases), cases.methods)
    if cases.kind.solved:
        cases.labels[STATUS.name] = [" ".join(notes(cases.kind, solved.of_case(case))) for case in range(len(cases))]
    return cases, solved.values, system_named(units or system)


def recompute(
    cases: Source, *, units: str | None = None, mapping: PathLike | None = None, kinds: Iterable[KindSource] = ()
) -> pandas.DataFrame:
    """Every column of the cases' kind, at full precision from their inputs. Solved results have four figures."""
    return _frame(*_solved(cases, Context.of(mapping, kinds), units))


def _crown(source: Source, context: Context, units: str | None) -> tuple[Cases, dict[str, Any], str]:
    solved = _solved(source, context, units)
    if solved[0].kind is not CROWN_PILLAR:
        raise CrownsheetError(
            f"{name_of(source)}: these are {solved[0].kind.name} cases, and crown-pillar cases are needed."
        )
    return solved


def design(
    cases: Source, pf_target: float | None = None, *, units: str | None = None, mapping: PathLike | None = None
) -> pandas.DataFrame:
    """For each case, the cover, span, lowering and track elevation that meet the target Pf, and Tmin's. Not rounded."""
    context = Context.of(mapping, (), pf_target)
    ready, values, system = _crown(cases, context, units)
    inputs = {
        column.name: values[column.name] for column in CROWN_DESIGN.columns if not (column.label or column.computed)
    }
    ready.kind, ready.methods = CROWN_DESIGN, DEFAULTS
    return _frame(ready, calculate_results(CROWN_DESIGN, {**context.settings.constants, **inputs}), system)  # type: ignore[dict-item]


def reliability(cases: Source, *, mapping: PathLike | None = None) -> pandas.DataFrame:
    """For each cavern with worst, expected and best cases: the safety index, variance shares and Monte Carlo check."""
    import pandas

    ready, values, _ = _crown(cases, Context.of(mapping, ()), None)
    return pandas.DataFrame(
        {
            "cavern": study.name,
            "safety_index": study.beta,
            "exceedance_pct": fosm.exceedance(study.beta),
            "ranking": ", ".join(study.shares),
        }
        | {f"share_{name}_pct": study.shares.get(name, 0.0) for name in fosm.INPUTS}
        | {"monte_carlo_index": study.simulation.beta, "monte_carlo_exceedance_pct": study.simulation.exceedance}
        | {f"pf_p{p}_pct": value for p, value in zip(fosm.PERCENTILES, study.simulation.percentiles, strict=True)}
        | {
            "correlated_index": study.correlated_beta,
            "correlated_exceedance_pct": fosm.exceedance(study.correlated_beta),
        }
        for study in fosm.studies(ready, values)
    )
