"""Buried depth of a station cavern in soft-over-hard ground: the fits of Sun et al. (2018) for Qingdao.

Soil thickness ST and all results are in metres.
"""

from ..model.functions import Value, choice, equation, holds, where
from ..model.kind import POSITIVE, Check, Column, Kind, label

SOURCE = "Sun et al. (2018)"
ZONES = ("D-I", "E", "D-II")


@equation
def least_rock_cover(soil_thickness: Value) -> Value:
    """0.02345 ST + 0.18711 (equation 11).

    >>> round(least_rock_cover(12), 3)
    0.469
    """
    return 0.02345 * soil_thickness + 0.18711


@equation
def greatest_soil_rock_ratio(soil_thickness: Value) -> Value:
    """0.36557 ST + 20.78412 (equation 12).

    >>> round(greatest_soil_rock_ratio(12), 2)
    25.17
    """
    return 0.36557 * soil_thickness + 20.78412


@equation
def safest_depth(soil_thickness: Value) -> Value:
    """The buried depth of greatest safety: 1.942 ST + 6.984 (equation 13).

    >>> round(safest_depth(12), 2)
    30.29
    """
    return 1.942 * soil_thickness + 6.984


@equation
def safest_rock_cover(soil_thickness: Value) -> Value:
    """The rock cover at that depth: 0.941 ST + 6.983 (equation 14).

    >>> round(safest_rock_cover(12), 3)
    18.275
    """
    return 0.941 * soil_thickness + 6.983


@equation
def stable_zone_top(soil_thickness: Value) -> Value:
    """The top of the self-stable zone E: 1.0598 ST^0.992 (equation 15).

    >>> round(stable_zone_top(12), 2)
    12.47
    """
    return 1.0598 * soil_thickness**0.992


def zone(depth: Value, stable_top: Value) -> Value:
    shallow, stable, deep = (choice(ZONES, name, depth) for name in ZONES)
    return where(depth < stable_top, shallow, where(depth <= 580, stable, deep))


# fmt: off
BURIED_DEPTH = Kind(
    "buried-depth",
    "Buried depth in soft-over-hard ground",
    (
        label("name", "Station", "station name; case; location; site; chainage"),
        Column("soil_thickness", "Soil thickness", "m", symbol="ST", headers="soil depth; soil cover",
               possible=POSITIVE, usual=(6, 48), hint="The equations were fitted for 6 to 48 m."),
        Column("depth", "Buried depth", "m", symbol="BD", headers="depth to crown; overburden", possible=POSITIVE,
               optional=True, trial=(3, 900)),
        Column("least_cover", "Least rock cover", "m", symbol="LRCT", equation=least_rock_cover, unsafe="low", digits=3,
               headers="minimum rock cover; limit rock cover thickness; least rock cover thickness", source=SOURCE,
               distinctive=True),
        Column("greatest_ratio", "Greatest soil-to-rock ratio", symbol="MRSR", equation=greatest_soil_rock_ratio,
               unsafe="high", distinctive=True, source=SOURCE),
        Column("safest_depth", "Depth of greatest safety", "m", headers="optimum depth; optimal buried depth",
               equation=safest_depth, distinctive=True, source=SOURCE),
        Column("safest_cover", "Rock cover at greatest safety", "m", symbol="RT",
               headers="optimum rock cover; rock cover there", equation=safest_rock_cover, source=SOURCE,
               distinctive=True),
        Column("stable_top", "Top of zone E", "m", headers="top of self-stable zone E; top of self-stable zone; "
               "upper limit of zone E; upper boundary of zone E",
               equation=stable_zone_top, unsafe="low", distinctive=True, source=SOURCE),
        Column("zone", "Zone", equation=zone, choices=ZONES, source=SOURCE),
    ),
    checks=(
        Check("The cavern lies outside the self-stable zone E", "depth",
              lambda zone: holds(zone, ZONES, "D-I") | holds(zone, ZONES, "D-II")),
        Check("The rock over the cavern is thinner than the least rock cover", "depth",
              lambda depth, soil_thickness, least_cover, stable_top:
              (depth >= stable_top) & (depth < soil_thickness + least_cover)),
    ),
    limits=("Fitted for soil 6 to 48 m thick over Qingdao's granite, one station cavern section, and no groundwater.",),
    example=[{"name": "Example station", "soil_thickness": 12, "depth": 25}],
)
# fmt: on
