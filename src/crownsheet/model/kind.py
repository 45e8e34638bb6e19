"""The declaration of a kind of table: its columns, equations and checks."""

from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

from .errors import CrownsheetError
from .expr import Coefficient, Expr, lift, var
from .units import SHOWN, UNITS, US_UNITS

POSITIVE = (1e-12, math.inf)
NOT_NEGATIVE = (0.0, math.inf)
MOST_IN_SERIES = 30  # layers, struts and the like
DEFAULT = "default"  # what a mapping file calls a column's own equation


@dataclass(frozen=True, eq=False)
class Variant:
    """Another published method for a result. Variants of one name, in several columns, are one method."""

    name: str
    source: str
    equation: Callable[..., Any]
    _: KW_ONLY
    uses: Sequence[Any] = ()
    confirmed: bool = True  # it was checked against a source that was opened
    tolerance: float = 0.0  # as a share, for a method that reads a figure off a chart
    unless_given: Sequence[str] = ()  # inputs that it sets for itself, so that a sheet which has one cannot follow it
    withdrawn: str = ""  # for an equation that is no longer accepted: a sentence on what was corrected


@dataclass(frozen=True, eq=False)
class Column:
    """A label, an input, or with an `equation` or a `solver` a result. docs/own-kinds.md describes each option."""

    name: str
    title: str
    unit: str = ""
    _: KW_ONLY
    symbol: str = ""
    headers: str = ""
    label: bool = False
    choices: Sequence[str] = ()
    possible: tuple[float, float] = (-math.inf, math.inf)
    usual: tuple[float, float] | None = None
    trial: tuple[float, float] | None = None
    default: float | None = None
    optional: bool = False
    once: bool = False
    equation: Callable[..., Any] | None = None
    editions: Mapping[str, Callable[..., Any]] = field(default_factory=dict)
    uses: Sequence[Any] = ()
    takes: Mapping[str, str] = field(default_factory=dict)
    typed: bool = False
    unsafe: str | None = None
    digits: int = 2
    us_digits: int | None = None
    rounds_up: bool = False
    tolerance: float = 0.0
    shown: tuple[str, str] | None = None
    hint: str = ""
    source: str = ""
    distinctive: bool = False
    varies: bool = False
    variants: Sequence[Variant] = ()
    in_templates: bool = True
    solver: Callable[..., Any] | None = None

    def __post_init__(self) -> None:
        if self.unit not in UNITS:
            raise CrownsheetError(f"Column {self.name}: unknown unit {self.unit!r}; use one of {', '.join(UNITS)}.")

    @property
    def computed(self) -> bool:
        return self.equation is not None or self.solver is not None

    @property
    def spoken(self) -> str:
        """The title inside a sentence."""
        return self.title[0].lower() + self.title[1:] if self.title[1:2].islower() and self.title != self.symbol \
            else self.title  # fmt: skip

    @property
    def short(self) -> str:
        return self.symbol or self.spoken

    def unit_in(self, system: str) -> str:
        return (self.shown or SHOWN.get(self.unit, (self.unit, self.unit)))[system == "us"]

    def digits_in(self, unit: str) -> int:
        return self.us_digits if self.us_digits is not None and unit in US_UNITS else self.digits

    @cached_property
    def arguments(self) -> Sequence[Any]:
        """What its solver is called with: names of columns, and lists of them."""
        return self.uses or _parameters(self.solver) if self.solver else ()

    @cached_property
    def _traced(self) -> dict[str | None, Expr]:
        if self.solver:  # it names what is read, and evaluates to no number: only model/solving.py runs a solver
            return {None: Expr("solved", tuple(map(var, _names_in(self.arguments))))}
        functions: dict[Any, Any] = {None: self.equation, **self.editions}
        return {edition: trace(function, self.uses) for edition, function in functions.items()}

    @cached_property
    def _traced_variants(self) -> dict[str | None, Expr]:
        return {variant.name: trace(variant.equation, variant.uses) for variant in self.variants}

    @property
    def equation_names(self) -> list[str | None]:
        """All its equations: the editions, or else None for its own; and then the variants."""
        return [*(self.editions or [None]), *(variant.name for variant in self.variants)] if self.computed else []

    def expression(self, name: str | None = None) -> Expr:
        """One of its equations over column names, each in its declared unit unless `takes` names another."""
        return self._traced[name] if name in self._traced else self._traced_variants[name]

    def variant(self, name: str | None) -> Variant | None:
        return next((variant for variant in self.variants if variant.name == name), None)

    @cached_property
    def needs(self) -> list[str]:
        """The columns that any of its editions reads. A variant may read others."""
        if not self.computed:
            return []
        return list(dict.fromkeys(name for expr in self._traced.values() for name in expr.leaves("var")))

    def reads(self, name: str | None) -> list[str]:
        """The columns that one of its equations may read."""
        return self.expression(name).leaves("var") if self.variant(name) else self.needs

    @cached_property
    def coefficients(self) -> list[Coefficient]:
        return self.expression().leaves("coef") if self.computed else []


def trace(function: Callable[..., Any], uses: Sequence[Any] = ()) -> Expr:
    """Call a function with symbols: those in `uses`, or else its own parameter names."""

    def symbol(item: Any) -> Any:
        if isinstance(item, str):
            return var(item)
        return [symbol(part) for part in item] if isinstance(item, list | tuple) else item

    return lift(function(*map(symbol, uses or _parameters(function))))


def _names_in(items: Sequence[Any]) -> list[str]:
    nested = (
        [item] if isinstance(item, str) else _names_in(item) for item in items if isinstance(item, str | list | tuple)
    )
    return [name for names in nested for name in names]


def _parameters(function: Callable[..., Any]) -> list[str]:
    return [p.name for p in inspect.signature(function).parameters.values() if p.default is p.empty]


@dataclass(frozen=True)
class Check:
    """A warning at column `at` in the rows where `fails` is true of the full-precision values."""

    says: str
    at: str
    fails: Callable[..., Any]
    code: str = "design-check"
    uses: Sequence[Any] = ()
    severity: str = "warning"  # or "info", for advice

    @property
    def reads(self) -> list[str]:
        """The columns that `fails` takes, in order."""
        return list(self.uses or inspect.signature(self.fails).parameters)

    def expression(self) -> Expr | None:
        """The test over column names; None if it is written for arrays only, as with numpy's functions."""
        try:
            test = self.fails(*map(var, self.reads))
            return test if test.leaves("var") else None
        except (TypeError, ValueError, AttributeError):
            return None


@dataclass(frozen=True)
class Link:
    """Values that another table holds too: compared where both have them, borrowed where this one has not.

    Rows are paired on the labels in `on`, among the other's rows that have the labels in `where`.
    `take` maps this kind's columns to the other's. The first of `kinds` that the workbook holds is used.
    """

    kinds: tuple[str, ...]
    on: tuple[str, ...]
    take: Mapping[str, str]
    where: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Weighted:
    """A mean over the cases, as of Q down a core log. `product` is the column of `of` times `by`."""

    title: str
    of: str
    by: str
    product: str
    within: str  # the label that parts the cases, such as the borehole


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of table. List each result after the columns that it uses."""

    name: str
    title: str
    columns: Sequence[Column]
    _: KW_ONLY
    checks: Sequence[Check] = ()
    links: Sequence[Link] = ()
    filler: str = ""
    limits: Sequence[str] = ()
    example: Sequence[Mapping[str, Any]] = ()
    example_units: str = "si"
    by_hand: bool = False
    tolerance: float = 0.0
    across: str | None = None
    sideways: bool = False
    ledger: str | None = None
    series: tuple[str, ...] = ()
    grow: Callable[..., Kind] | None = None
    longhand: Callable[[Kind], Sequence[Kind]] | None = None
    weighted: Weighted | None = None
    claimed_with: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.solved and STATUS.name not in (column.name for column in self.columns):
            object.__setattr__(self, "columns", (*self.columns, STATUS))

    @cached_property
    def solved(self) -> list[Column]:
        return [column for column in self.columns if column.solver]

    def solved_with(self, column: Column) -> list[Column]:
        """The columns that one run of this column's solver gives."""
        return [c for c in self.solved if (c.solver, c.needs, c.takes) == (column.solver, column.needs, column.takes)]

    @cached_property
    def by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.columns}

    @cached_property
    def coefficients(self) -> dict[str, Coefficient]:
        return {c.name: c for column in self.columns for c in column.coefficients}

    @cached_property
    def naming(self) -> Column:
        """The label that names a case."""
        return next((column for column in self.columns if column.label and not column.optional), GROUP)

    @cached_property
    def variants(self) -> dict[str, dict[str, Variant]]:
        """By the name of the method, and then by column."""
        found: dict[str, dict[str, Variant]] = {}
        for column in self.columns:
            for variant in column.variants if column.computed else ():
                found.setdefault(variant.name, {})[column.name] = variant
        return found

    @cached_property
    def ranged(self) -> dict[str, Coefficient]:
        """The coefficients that its variants leave to the engineer."""
        exprs = [self.by_name[column].expression(name) for name, own in self.variants.items() for column in own]
        return {c.name: c for expr in exprs for c in expr.leaves("coef") if c.within}

    def without(self, *left_out: str) -> Kind:
        """Nor the variants and checks that read those columns."""
        columns = [column for column in self.columns if column.name not in left_out]
        names = {column.name for column in columns}
        columns = [replace(c, variants=[v for v in c.variants if names.issuperset(c.reads(v.name))]) for c in columns]
        checks = [check for check in self.checks if names.issuperset((check.at, *check.reads))]
        return replace(self, columns=columns, checks=checks, longhand=None)

    def as_in_templates(self, *more: str) -> Kind:
        return self.without(*(c.name for c in self.columns if not c.in_templates and c.name not in more))

    def users(self, name: str) -> list[Column]:
        return [column for column in self.columns if name in column.needs]

    def validate(self) -> None:
        seen: set[str] = set()
        for column in self.columns:
            reads = [name for own in column.equation_names for name in column.expression(own).leaves("var")]
            if len({DEFAULT, *column.equation_names}) <= len(column.equation_names):
                raise CrownsheetError(f"Kind {self.name}: each variant of {column.name} needs a name of its own.")
            if column.variants and not column.computed:
                raise CrownsheetError(f"Kind {self.name}: {column.name} has variants, and no equation of its own.")
            if column.solver and (
                column.equation or column.editions or column.variants or column.typed or column.choices
            ):
                raise CrownsheetError(
                    f"Kind {self.name}: {column.name} has a solver, so it can have no equation, editions, variants or "
                    "choices, and cannot be typed."
                )
            if missing := [name for name in reads if name not in seen]:
                raise CrownsheetError(
                    f"Kind {self.name}: {column.name} uses {missing[0]}, which is not listed before it."
                )
            seen.add(column.name)


def label(name: str, title: str, headers: str = "", **options: Any) -> Column:
    return Column(name, title, headers=headers, label=True, **options)


GROUP = label("group", "Group", "section heading; group name")
STATUS = label("solver_notes", "Solver status", optional=True)  # every kind with a solver ends with it
