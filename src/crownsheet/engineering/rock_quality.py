"""Rock mass quality by the NGI Q system: its equations and columns."""

from ..model.functions import Value, at_least, classify, equation, ln, log10
from ..model.kind import POSITIVE, Column, Variant, label

ROCK_CASES = ("Worst", "Expected", "Best")
Q_CLASSES = (
    "Exceptionally poor",
    "Extremely poor",
    "Very poor",
    "Poor",
    "Fair",
    "Good",
    "Very good",
    "Extremely good",
    "Exceptionally good",
)


@equation
def rock_quality(rqd: Value, jn: Value, jr: Value, ja: Value, jw: Value, srf: Value) -> Value:
    """Q = (RQD/Jn)(Jr/Ja)(Jw/SRF), with RQD in percent and counted as 10 when it is less. NGI.

    >>> round(rock_quality(97, 12, 1.5, 2, 1, 2.5), 3)
    2.425
    """
    return at_least(rqd, 10) / jn * jr / ja * jw / srf


def rock_quality_prime(rqd: Value, jn: Value, jr: Value, ja: Value) -> Value:
    return at_least(rqd, 10) / jn * jr / ja


@equation
def rock_mass_rating(q: Value) -> Value:
    """RMR = 9 ln Q + 44. Bieniawski's correlation.

    >>> rock_mass_rating(1)
    44.0
    """
    return 9 * ln(q) + 44


def q_class(q: Value) -> Value:
    return classify(q, Q_CLASSES, (0.01, 0.1, 1, 4, 10, 40, 100, 400))


NAME = label(
    "name",
    "Station",
    "station name; cavern; cavern name; location; structure; site; tunnel; opening; case name; id; chainage",
)
BOREHOLE = label("borehole", "Borehole", "boring; borehole id; borehole ref; hole; hole id; drillhole")
ROCK_CASE = label(
    "rock_case",
    "Rock case",
    "case; scenario; rock quality expectation; rock quality case; design case; rock condition",
    choices=ROCK_CASES,
)

# The usual ranges include Jn × 3 at intersections and Jr + 1 for widely spaced joints.
Q_INPUTS = (
    Column("rqd", "RQD", "%", symbol="RQD", headers="rock quality designation", possible=(0, 100), trial=(2, 100),
           digits=0, hint="0 to 100. Under 10 counts as 10."),
    Column("jn", "Jn", symbol="Jn", headers="joint set; joint sets", possible=POSITIVE, usual=(0.5, 60),
           hint="Massive 0.5-1; one set 2; two 4; three 9; four or more 15; crushed 20. "
                "Times 2 at portals, 3 at intersections."),
    Column("jr", "Jr", symbol="Jr", headers="joint roughness; roughness", possible=POSITIVE, usual=(0.5, 5),
           hint="Discontinuous 4; rough undulating 3; smooth undulating 2; rough planar 1.5; smooth planar 1; "
                "slickensided planar 0.5. Add 1 for wide spacing."),
    Column("ja", "Ja", symbol="Ja", headers="joint alteration; alteration", possible=POSITIVE, usual=(0.75, 20),
           hint="Healed 0.75; unaltered 1; slightly altered 2; clay coatings 3-4; clay fillings 6-20."),
    Column("jw", "Jw", symbol="Jw", headers="joint water; joint water reduction; water reduction",
           possible=POSITIVE, usual=(0.05, 1),
           hint="Dry or minor inflow 1; medium 0.66; large 0.5-0.33; exceptional 0.2-0.05."),
    Column("srf", "SRF", symbol="SRF", headers="stress reduction", possible=POSITIVE, usual=(0.5, 400),
           trial=(0.5, 20), hint="Medium stress 1; near surface 2.5; 5 under less cover than the span, "
                                  "or with one shallow weakness zone; several zones 7.5-10."),
)  # fmt: skip
Q = Column(
    "q",
    "Q",
    symbol="Q",
    headers="rock quality; rock mass quality; rock tunneling quality; tunneling quality; tunnel quality; ngi q; "
    "barton q; q system",
    equation=rock_quality,
    typed=True,
    possible=POSITIVE,
    usual=(0.001, 1000),
    unsafe="high",
    digits=3,
    distinctive=True,
    source="NGI Q system",
)
Q_CLASS = Column("q_class", "Q class", headers="rock class; rock mass class", equation=q_class, choices=Q_CLASSES,
                 optional=True, source="NGI Q system")  # fmt: skip
RMR = Column("rmr", "RMR from Q", headers="equivalent rmr", equation=rock_mass_rating, optional=True, unsafe="high",
             usual=(0, 100), digits=0, distinctive=True, source="Bieniawski's correlation",
             variants=[Variant("15 log Q + 50", "Barton (1995)", lambda q: 15 * log10(q) + 50,
                               confirmed=False)])  # fmt: skip
Q_PRIME = Column("q_prime", "Q′", symbol="Q′", headers="modified q; q dash", equation=rock_quality_prime, optional=True,
                 unsafe="high", digits=3, distinctive=True, source="Q with Jw/SRF taken as 1")  # fmt: skip
