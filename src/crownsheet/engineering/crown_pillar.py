"""The equations of Carter's scaled span method, as given in DART D2 Technical Memorandum 8 (2019).

Lengths are in metres, except the rock loads and the overburden that caps them, which are in feet.
"""

import math

from ..model.expr import Coefficient
from ..model.functions import (
    NA,
    Value,
    at_least,
    at_most,
    classify,
    cos,
    equation,
    erf,
    exp,
    least,
    ln,
    radians,
    sinh,
    sqrt,
    where,
)

DIP = Coefficient(0.4, "cs_dip_factor", "Cs: factor on cos θ")
TMIN_A = Coefficient(5.11, "tmin_factor", "Tmin: factor")
TMIN_B = Coefficient(-0.19, "tmin_q_exponent", "Tmin: exponent of Q")
TMIN_C = Coefficient(0.0016, "tmin_sinh_exponent", "Tmin: exponent of sinh Q")
SC_A = Coefficient(3.58, "sc_factor", "Sc: factor")
SC_B = Coefficient(0.44, "sc_q_exponent", "Sc: exponent of Q")
PF_A = Coefficient(440, "pf_odds", "Pf: factor on the exponential", also=441)
PF_B = Coefficient(1.7, "pf_slope", "Pf: factor on Cs")
PF_C = Coefficient(0.44, "pf_q_exponent", "Pf: exponent of Q")


def _load_coefficients(year: int, a: float, b: float, c: float) -> tuple[Coefficient, ...]:
    return (
        Coefficient(a, f"load_{year}_factor", f"{year} load: factor", labels=("a",)),
        Coefficient(b, f"load_{year}_cs_exponent", f"{year} load: exponent of Cs", labels=("cs exp", "b")),
        Coefficient(c, f"load_{year}_q_exponent", f"{year} load: exponent of Q", labels=("q exp", "c")),
    )


LOAD_2007 = _load_coefficients(2007, 0.1, 1.63, -0.79)
LOAD_2018 = _load_coefficients(2018, 3.297758099, 0.969083869, -0.39259)

# The Pf (%) at which each exposure class starts. The memo confirms only A, and that E to G lie under 5.
EXPOSURE_CLASSES = ("G", "F", "E", "D", "C", "B", "A")
EXPOSURE_BOUNDS = tuple(
    Coefficient(pf, f"class_{name.lower()}_from", f"Exposure class {name} starts at this Pf (%)", adjustable=True)
    for name, pf in zip(EXPOSURE_CLASSES[1:], (0.5, 1.5, 5, 10, 20, 50), strict=True)
)


@equation
def crown_elevation(track_elevation: Value, cavern_height: Value, lining_thickness: Value) -> Value:
    """Top of rail + cavern height + lining, in any one unit.

    >>> crown_elevation(360, 25.75, 2)
    387.75
    """
    return track_elevation + cavern_height + lining_thickness


@equation
def depth_to_crown(surface: Value, crown: Value) -> Value:
    """Overburden H from the ground surface, or rock cover T from the top of rock, in any one unit.

    >>> depth_to_crown(411, 388)
    23.0
    """
    return surface - crown


def _dip_term(dip: Value) -> Value:
    return 1 - DIP * cos(radians(dip))


@equation
def scaled_span(span: Value, length: Value, cover: Value, specific_gravity: Value, dip: Value) -> Value:
    """Cs = S √(SG / (T (1 + S/L)(1 − 0.4 cos θ))), in m; NaN where T ≤ 0. Carter (1992).

    Span S, length L and rock cover T are in m, and the dip θ in degrees.

    >>> round(scaled_span(61.3 * 0.3048, 650 * 0.3048, 23 * 0.3048, 2.14, 5), 1)
    12.7
    """
    return where(cover > 0, span * sqrt(specific_gravity / (cover * (1 + span / length) * _dip_term(dip))), NA)


@equation
def minimum_cover(q: Value) -> Value:
    """Tmin = 5.11 Q^−0.19 sinh(Q)^0.0016, in m. Carter (1992).

    sinh overflows near Q = 710, in Excel too, so above 700 it is written as e^Q / 2.

    >>> round(minimum_cover(8.89), 1)
    3.4
    """
    return TMIN_A * q**TMIN_B * _sinh_to_the(TMIN_C, q)


def _sinh_to_the(power: float, q: Value) -> Value:
    return where(q > 700, exp(power * (q - math.log(2))), sinh(q) ** power)


def cover_by_span_ratio(q: Value, span: Value) -> Value:
    """T/S = 1.55 Q^−0.62. Tmin is this for an opening whose span is the critical one."""
    return 1.55 * q**-0.62 * span


@equation
def critical_span(q: Value) -> Value:
    """Sc = 3.58 Q^0.44, in m: the scaled span with an even chance of failure. Carter (2008).

    >>> round(critical_span(8.89), 1)
    9.4
    """
    return SC_A * q**SC_B


@equation
def critical_span_1992(q: Value) -> Value:
    """Sc = 3.3 Q^0.43, in m. Carter (1992).

    >>> critical_span_1992(1)
    3.3
    """
    return 3.3 * q**0.43


def critical_span_with_sinh(q: Value) -> Value:
    return 3.3 * q**0.43 * _sinh_to_the(0.0016, q)


def failure_probability_by_erf(critical_span: Value, scaled_span: Value) -> Value:
    return at_most(100 * (1 - erf((2.9 * critical_span / scaled_span - 1) / 4)), 100)


@equation
def failure_probability(scaled_span: Value, q: Value) -> Value:
    """Pf = 100 / (1 + 440 exp(−1.7 Cs / Q^0.44)), in percent, unsupported, with Cs in m. Carter (2014).

    >>> round(failure_probability(12.7, 8.89), 1)
    89.7
    """
    return 100 / (1 + PF_A * exp(-(PF_B * scaled_span / q**PF_C)))


def _rock_load(scaled_span: Value, q: Value, overburden: Value, a: Value, b: Value, c: Value) -> Value:
    return least(overburden, a * scaled_span**b * q**c)


@equation
def rock_load_2007(scaled_span: Value, q: Value, overburden: Value) -> Value:
    """P = min(H, 0.1 Cs^1.63 Q^−0.79). P and H are in **feet**, Cs in **metres**.

    >>> round(rock_load_2007(12.7, 0.21, 39), 1)
    21.6
    """
    return _rock_load(scaled_span, q, overburden, *LOAD_2007)


@equation
def rock_load_2018(scaled_span: Value, q: Value, overburden: Value) -> Value:
    """P = min(H, 3.29776 Cs^0.96908 Q^−0.39259). P and H are in **feet**, Cs in **metres**.

    >>> round(rock_load_2018(12.7, 8.89, 39), 1)
    16.4
    """
    return _rock_load(scaled_span, q, overburden, *LOAD_2018)


@equation
def lowering(required_cover: Value, cover: Value) -> Value:
    """How far the alignment must drop to have the required cover, in any one unit; never below 0.

    >>> lowering(23, 3)
    20.0
    """
    return at_least(required_cover - cover, 0)


def exposure_class(failure_probability: Value) -> Value:
    return classify(failure_probability, EXPOSURE_CLASSES, EXPOSURE_BOUNDS)


@equation
def scaled_span_for_pf(pf_target: Value, q: Value) -> Value:
    """The Pf equation solved for Cs, in m. NaN for a target of 0.227% or less, which nothing meets.

    >>> round(scaled_span_for_pf(50, 1), 2)
    3.58
    """
    odds = PF_A * pf_target / (100 - pf_target)
    return where(odds > 1, q**PF_C * ln(odds) / PF_B, NA)


@equation
def cover_for_scaled_span(target: Value, span: Value, length: Value, specific_gravity: Value, dip: Value) -> Value:
    """The Cs equation solved for T, in m."""
    return specific_gravity * (span / target) ** 2 / ((1 + span / length) * _dip_term(dip))


@equation
def span_for_scaled_span(target: Value, cover: Value, length: Value, specific_gravity: Value, dip: Value) -> Value:
    """The Cs equation solved for S, in m: the root of S² = k (1 + S/L). NaN where T ≤ 0."""
    k = target**2 * cover * _dip_term(dip) / specific_gravity
    return where(cover > 0, k / (2 * length) + sqrt((k / (2 * length)) ** 2 + k), NA)


@equation
def cover_for_pf(pf_target: Value, q: Value, span: Value, length: Value, specific_gravity: Value, dip: Value) -> Value:
    """The least rock cover, in m, at which an unsupported opening meets a target Pf in percent.

    >>> round(cover_for_pf(5, 8.889, 61.3 * 0.3048, 650 * 0.3048, 2.14, 5) / 0.3048, 1)
    159.4
    """
    return cover_for_scaled_span(scaled_span_for_pf(pf_target, q), span, length, specific_gravity, dip)


@equation
def span_for_pf(pf_target: Value, q: Value, cover: Value, length: Value, specific_gravity: Value, dip: Value) -> Value:
    """The greatest span, in m, at which an unsupported opening meets a target Pf in percent.

    >>> round(span_for_pf(5, 8.889, 159.4 * 0.3048, 650 * 0.3048, 2.14, 5) / 0.3048, 1)
    61.3
    """
    return span_for_scaled_span(scaled_span_for_pf(pf_target, q), cover, length, specific_gravity, dip)


@equation
def lowered_track(track_elevation: Value, lowering: Value) -> Value:
    """Top of rail after lowering, in any one unit.

    >>> lowered_track(360, 20)
    340.0
    """
    return track_elevation - lowering
