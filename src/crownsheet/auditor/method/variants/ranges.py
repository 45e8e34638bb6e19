"""A coefficient that its source gives as a range, such as Peck's 0.2 to 0.4: which value does each case use?

Any number would fit some value in the range, so only those that an engineer would choose are tried.
"""

import math
from typing import Any

import numpy as np

from ....model.expr import Coefficient
from ....model.methods import Methods
from .witnesses import Hearing, Witness

_ROUND_EVERY = 5  # steps: one case alone may use 0.25 or 0.35, and it takes two to vouch for 0.33
_FEWEST_FOR_A_HABIT = 2  # cases


def coefficients_in_use(
    hearing: Hearing, witnesses: list[Witness], methods: Methods, case_by_case: bool = False
) -> dict[str, Any]:
    """For each, the one value that most cases share; failing that, or if asked, a value for each case."""
    ranged = {c.name: c for witness in witnesses for c in witness.expr.leaves("coef") if c.within}
    found: dict[str, Any] = {}
    for name, coefficient in ranged.items():
        if name in hearing.settings.constants and not case_by_case:
            continue
        values, is_round = _values_to_try(coefficient)
        trials = [Methods(methods.names, {**methods.coefficients, name: value}) for value in values]
        cells = np.array([sum(hearing.values_fit(w, trial).astype(int) for w in witnesses) for trial in trials])
        fits = (cells > 0) & (cells == cells.max(axis=0))  # values down, cases across
        telling = fits.any(axis=0) & (2 * fits.sum(axis=0) < len(values))  # a cut in sand says nothing of clay
        votes = fits[:, telling].sum(axis=1)
        is_habit = votes.max() >= _FEWEST_FOR_A_HABIT and 2 * votes.max() > telling.sum()
        if is_habit and not case_by_case:
            found[name] = float(values[votes.argmax()])
            continue
        fits &= (is_round | (votes >= _FEWEST_FOR_A_HABIT))[:, None]
        otherwise = methods.constants.get(name, float(coefficient))
        own = np.where(telling & fits.any(axis=0), values[fits.argmax(axis=0)], otherwise)
        found[name] = float(own[0]) if (own == own[0]).all() else own
    return found


def _values_to_try(coefficient: Coefficient) -> tuple[np.ndarray, np.ndarray]:
    """To two figures of the range. Round ones come first, and the nearer the default the sooner."""
    assert coefficient.within
    low, high = coefficient.within
    step = 10.0 ** (math.floor(math.log10(high - low)) - 1)
    multiples = np.arange(round(low / step), round(high / step) + 1)
    values = np.round(multiples * step, 12)
    is_round = (multiples % _ROUND_EVERY == 0) | np.isin(values, (low, high, float(coefficient)))
    order = np.lexsort((np.abs(values - coefficient), ~is_round))
    return values[order], is_round[order]
