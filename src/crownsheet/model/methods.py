"""Which of its kind's published methods a table follows."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .expr import Expr, lift
from .kind import DEFAULT, Kind
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Methods:
    """With nothing in it, every column follows its own equation."""

    names: Mapping[str, str] = field(default_factory=dict)  # by column: a variant, or an edition
    coefficients: Mapping[str, Any] = field(default_factory=dict)  # of variants: one number, or one for each case

    @property
    def constants(self) -> dict[str, float]:
        """The coefficients that are the same in every case."""
        return {name: value for name, value in self.coefficients.items() if np.ndim(value) == 0}

    def with_variant(self, kind: Kind, name: str, coefficients: Mapping[str, Any] | None = None) -> "Methods":
        return Methods(
            {**self.names, **dict.fromkeys(kind.variants[name], name)}, {**self.coefficients, **(coefficients or {})}
        )

    def without(self, name: str) -> "Methods":
        return Methods({column: own for column, own in self.names.items() if own != name}, self.coefficients)

    def written_in(self, expr: Expr) -> Expr:
        """The expression with each of those constants as a plain number."""
        if not (constants := self.constants):
            return expr
        return expr.rewrite(
            lambda node: (
                lift(constants[node.value.name]) if node.op == "coef" and node.value.name in constants else None
            )
        )


DEFAULTS = Methods()


def required_columns(kind: Kind, settings: Settings) -> dict[str, str]:
    """By column, the method that the mapping file asks for. To name one column of a method is to name them all."""
    found: dict[str, str] = {}
    for column, name in settings.methods.items():
        if column in kind.variants.get(name, ()):
            found |= dict.fromkeys(kind.variants[name], name)
        elif column in kind.by_name and name in (DEFAULT, *kind.by_name[column].editions):
            found[column] = name
    return found


def required_methods(kind: Kind, settings: Settings) -> Methods:
    names = {column: name for column, name in required_columns(kind, settings).items() if name != DEFAULT}
    fixed = [name for name in kind.ranged if name in settings.constants] if settings.constants else []
    return Methods(names, {name: settings.constants[name] for name in fixed})
