"""When a stored figure counts as the same as a calculated one."""

import re

import numpy as np

from ...model.rounding import Rounding, decimals, middle
from ...model.table import Field, State

_UNROUNDED_SHARE = 5e-5  # an unrounded result may differ by this share, since coefficients get typed to five figures
_FIVE_FIGURES = 2e-4  # as a share: what a result loses where it and its inputs are all pasted to five figures
_MOST_LOST = 0.004  # in that way; or a level of 1234.56 could be out by a decimetre
_NOISE_AT_ZERO = 1e-9
_JUST_UNDER_ONE = 1 - 1e-6  # so that 0.3 - 0.2, which is a hair under 0.1 in binary, counts as a whole unit
_BY_HAND_SHARE = 0.01  # what a figure may lose by being written shorter than its neighbours

_BOUND = re.compile(r"(?P<sign>[<>≤≥])=?\s*(?P<number>\d+(?:\.\d+|,\d\d?)?)\s*(?P<percent>%?)")


def agrees(rounding: Rounding, stored: np.ndarray, unrounded: np.ndarray) -> np.ndarray:
    """Where `stored` is `unrounded`, rounded in this way."""
    if rounding.digits is None:
        return np.abs(stored - unrounded) <= _UNROUNDED_SHARE * np.abs(unrounded) + _NOISE_AT_ZERO
    is_near = np.abs(stored - unrounded) <= np.minimum(_FIVE_FIGURES * np.abs(unrounded), _MOST_LOST)
    return rounding.fits(stored, unrounded) | is_near


def within_one_unit(stored: np.ndarray, unrounded: np.ndarray, unit: np.ndarray | float) -> np.ndarray:
    return np.abs(stored - unrounded) < unit * _JUST_UNDER_ONE


def right_by_hand(stored: np.ndarray, unrounded: np.ndarray) -> np.ndarray:
    """Hand calculations keep as many digits as suit each figure, so each is held to its own last digit.

    A figure that is shorter than is usual in its column gets that room only up to 1%: 4 among 4.62 and 3.18 is not 4.9.
    """
    places, has_number = decimals(stored), ~np.isnan(stored)
    usual_unit = 10.0 ** -middle(places[has_number]) if has_number.any() else 0
    most = np.maximum(usual_unit, _BY_HAND_SHARE * np.abs(unrounded))
    return within_one_unit(stored, unrounded, np.minimum(10.0**-places, most))


def is_true_bound(f: Field, unrounded: np.ndarray) -> np.ndarray:
    """Where a result is written as a bound, such as ">99" or "<0.5%", and the bound is true."""
    true = np.zeros(len(unrounded), bool)
    for case in np.flatnonzero(f.state == State.TEXT).tolist():
        written = _BOUND.fullmatch(f.texts[case].strip())
        if not written:
            continue
        bound = float(written["number"].replace(",", "."))
        if not written["percent"]:
            bound *= f.cell_scale
        true[case] = unrounded[case] <= bound if written["sign"] in "<≤" else unrounded[case] >= bound
    return true
