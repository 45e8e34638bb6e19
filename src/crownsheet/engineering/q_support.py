"""What Q is for: the support of an opening, by NGI's rules. Lengths are in metres, and pressures in kg/cm².

All of it is at second hand. docs/methods.md says which equations were confirmed.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from ..model.functions import Value, at_least, at_most, equation, ln, sqrt, where
from ..model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Variant
from ..model.units import ratio
from .soil import any_of

NGI = "NGI Q system"
BARTON = "Barton, Lien and Lunde (1974)"
THREE_SETS = 9  # Jn
NEAR_SURFACE = 2.5  # SRF
_ROUNDED_UNIT = ratio("MPa", "kg/cm²") / 10  # where 1 kg/cm² is taken as 0.1 MPa


@equation
def wall_quality(q: Value, raised_above: float = 1) -> Value:
    """Q for the walls: 5 Q above 10, 2.5 Q above 1, and else Q. NGI (2025); in 2015 the 2.5 went down to 0.1.

    >>> wall_quality(4.5)
    11.25
    """
    return where(q > 10, 5 * q, where(q > raised_above, 2.5 * q, q))


@equation
def equivalent_dimension(span: Value, esr: Value) -> Value:
    """De = span or height / ESR.

    >>> equivalent_dimension(15, 1.6)
    9.375
    """
    return span / esr


@equation
def unsupported_span(q: Value, esr: Value) -> Value:
    """The greatest span that needs no support: 2 ESR Q^0.4, in m.

    >>> round(unsupported_span(4.5, 1.6), 2)
    5.84
    """
    return 2 * esr * q**0.4


@equation
def bolt_length(span: Value, esr: Value) -> Value:
    """In the roof: 2 + 0.15 B / ESR, with the span B in m.

    >>> round(bolt_length(15, 1.6), 2)
    3.41
    """
    return 2 + 0.15 * span / esr


@equation
def support_pressure(q: Value, jn: Value, jr: Value) -> Value:
    """On the roof: 2 √Jn Q^(−1/3) / (3 Jr), in **kg/cm²**.

    >>> round(support_pressure(4.5, 4, 3), 3)
    0.269
    """
    return 2 * sqrt(jn) * q ** (-1 / 3) / (3 * jr)


def pressure_without_jn(q: Value, jr: Value) -> Value:
    return 2 * q ** (-1 / 3) / jr


def pressure_by_joint_sets(q: Value, jn: Value, jr: Value) -> Value:
    return where(jn < THREE_SETS, support_pressure(q, jn, jr), pressure_without_jn(q, jr))


def rqd_from_joint_count(jv: Value, intact: float = 115, per_joint: float = 3.3) -> Value:
    return at_most(at_least(intact - per_joint * jv, 0), 100)


def length_weighted_q(q: Value, length: Value) -> float:
    """The mean Q of a core log, with each run weighted by its length. A run that lacks either is left out.

    >>> length_weighted_q([1, 4], [2, 1])
    2.0
    """
    q, length = np.asarray(q, float), np.asarray(length, float)
    logged = ~np.isnan(q * length)
    return float((q * length)[logged].sum() / length[logged].sum()) if length[logged].sum() > 0 else np.nan


def _input(name: str, title: str, unit: str = "", **options: Any) -> Column:
    return Column(name, title, unit, **{"optional": True, "possible": POSITIVE, **options})


def _result(name: str, title: str, unit: str = "", **options: Any) -> Column:
    return Column(name, title, unit, **{"optional": True, "source": NGI, **options})


# fmt: off
ESR = _input("esr", "ESR", symbol="ESR", headers="excavation support ratio; support ratio", usual=(0.5, 5), digits=1,
             hint="Temporary mines 3-5; permanent mines, water tunnels 1.6; minor road and rail tunnels 1.3; "
                  "major ones, portals, intersections 1; stations 0.8; caverns for 100 years 0.5.")
JOINT_INPUTS = (
    _input("jv", "Joints per cubic metre", symbol="Jv", headers="volumetric joint count", possible=NOT_NEGATIVE,
           trial=(1, 45), in_templates=False),
    _input("jcond", "Joint condition rating", symbol="JCond89", headers="jcond", possible=(0, 30), trial=(0, 30),
           in_templates=False),
)
RUN = _input("run_length", "Run length", "m", headers="interval; interval length; core run; core run length; "
             "logged length; sample length", trial=(0.5, 3), hint="For a core log, to weight its Q.")
WEIGHTED_Q = _result("weighted_q", "Q × run length", "m", headers="q x length; q x interval; q x run length",
                     equation=lambda q, run_length: q * run_length, unsafe="high", source="for the mean of a core log")
CORRELATIONS = (
    _result("rqd_from_jv", "RQD from Jv", "%", equation=rqd_from_joint_count, unsafe="high", digits=0,
            in_templates=False, source="Palmström (1982)",
            variants=[Variant("110 − 2.5 Jv", "Palmström (2005)", rqd_from_joint_count, uses=("jv", 110, 2.5))]),
    _result("gsi", "GSI from Q′", symbol="GSI", equation=lambda q_prime: 9 * ln(q_prime) + 44, usual=(0, 100),
            unsafe="high", digits=0, in_templates=False, varies=True, source="Hoek, Kaiser and Bawden (1995)",
            variants=[Variant("joint condition and RQD", "Hoek, Carter and Diederichs (2013)",
                              lambda jcond, rqd: 1.5 * jcond + rqd / 2)]),
)


def support_columns(height: str) -> tuple[Column, ...]:
    """They follow Q, the span, ESR, and the column that holds the opening's height."""
    rough: dict[str, Any] = {"confirmed": False, "tolerance": 0.025}  # they are also met with 0.1 MPa for 1 kg/cm²
    return (
        _result("q_wall", "Q for walls", symbol="Qw", headers="wall q; qwall; q sidewall", equation=wall_quality,
                unsafe="high", digits=3, source="NGI (2025)",
                variants=[Variant("NGI 2015", "NGI (2015)", wall_quality, uses=("q", 0.1))]),
        _result("equivalent_dimension", "Equivalent dimension", "m", symbol="De", headers="span esr; equivalent span",
                equation=equivalent_dimension, unsafe="low",
                variants=[Variant("height", NGI, equivalent_dimension, uses=(height, "esr"))]),
        _result("unsupported_span", "Greatest unsupported span", "m", headers="unsupported span; safe unsupported span",
                equation=unsupported_span, unsafe="high", source=BARTON),
        _result("bolt_length", "Bolt length", "m", symbol="Lb", equation=bolt_length, unsafe="low", source=BARTON,
                headers="roof bolt length; rock bolt length; rockbolt length; crown bolt length; required bolt length",
                variants=[Variant("whole length over ESR", BARTON, lambda span, esr: (2 + 0.15 * span) / esr,
                                  confirmed=False)]),
        _result("support_pressure", "Support pressure", "kg/cm²", symbol="Proof", equation=support_pressure,
                headers="roof pressure; roof support pressure; permanent roof support pressure; p roof", unsafe="low",
                shown=("kPa", "psf"), digits=1, us_digits=0, source=BARTON, variants=[
                    Variant("rounded unit", "Grimstad and Barton (1993)", lambda q, jn, jr:
                            _ROUNDED_UNIT * support_pressure(q, jn, jr), confirmed=False),
                    Variant("number of joint sets", BARTON, pressure_by_joint_sets, **rough),
                    Variant("Q and Jr alone", BARTON, pressure_without_jn, **rough)]),
    )
# fmt: on


def aside(*columns: Column) -> list[Column]:
    """For a table that may hold these columns, and whose template does not."""
    return [replace(column, in_templates=False, distinctive=False) for column in columns]


def shallow_srf(*depths: str) -> Check:
    def fails(srf: Value, span: Value, *cover: Value) -> Value:
        return (abs(srf - NEAR_SURFACE) < 1e-9) & any_of(depth < span for depth in cover)

    says = "SRF is 2.5 under less cover than the span: NGI raises it to 5 for a shallow crown, which halves Q"
    return Check(says, "srf", fails, "note", ("srf", "span", *depths), severity="info")


NEEDS_SUPPORT = Check(
    "The span needs support",
    "unsupported_span",
    lambda span, unsupported_span: span > unsupported_span,
    "note",
    severity="info",
)
