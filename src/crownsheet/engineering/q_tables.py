"""The tables of rock quality: Q by borehole (Table A-1) or down a core log, and the support that Q asks for."""

from dataclasses import replace

from ..model.kind import POSITIVE, Column, Kind, Weighted
from .q_support import (
    CORRELATIONS,
    ESR,
    JOINT_INPUTS,
    NEEDS_SUPPORT,
    RUN,
    WEIGHTED_Q,
    aside,
    shallow_srf,
    support_columns,
)
from .rock_quality import BOREHOLE, NAME, Q_INPUTS, Q_PRIME, RMR, ROCK_CASE, ROCK_CASES, Q

WEIGHTED = Weighted("Length-weighted Q", of=Q.name, by=RUN.name, product=WEIGHTED_Q.name, within=BOREHOLE.name)
SECOND_HAND = "The usual ranges of the Q parameters are NGI's, taken at second hand."

# fmt: off
SPAN = Column("span", "Span", "m", symbol="B", headers="width; opening span; opening width; excavation span",
              possible=POSITIVE, trial=(3, 40))
HEIGHT = Column("height", "Height", "m", headers="wall height; opening height; excavation height", possible=POSITIVE,
                trial=(3, 40), optional=True, in_templates=False)
COVER = Column("cover", "Cover", "m", headers="rock cover; overburden; depth to crown; crown depth", trial=(2, 60),
               optional=True, hint="Over the crown. Under less cover than the span, NGI raises an SRF of 2.5 to 5.")
SUPPORT = support_columns(HEIGHT.name)

Q_PARAMETERS = Kind(
    "q-parameters",
    "Table A-1: Rock quality Q",
    (
        NAME, BOREHOLE, ROCK_CASE, *Q_INPUTS,
        *aside(replace(SPAN, optional=True), HEIGHT, COVER, ESR, RUN, *JOINT_INPUTS),
        Q, RMR, replace(Q_PRIME, in_templates=False), *aside(WEIGHTED_Q, *CORRELATIONS, *SUPPORT),
    ),
    checks=(shallow_srf(COVER.name), NEEDS_SUPPORT),
    filler="station cavern rock mass",
    across="rock_case",
    longhand=lambda kind: [kind.as_in_templates(Q_PRIME.name, "gsi")],
    weighted=WEIGHTED,
    limits=(SECOND_HAND,),
    example=[
        {"name": "Example station", "borehole": "BH-1", "rock_case": case}
        | dict(zip((column.name for column in Q_INPUTS), values, strict=True))
        for case, values in zip(
            ROCK_CASES, [(70, 12, 1, 3, 0.66, 5), (85, 9, 1.5, 2, 1, 2.5), (95, 6, 3, 1, 1, 2.5)], strict=True
        )
    ],
)

Q_SUPPORT = Kind(
    "q-support",
    "Support from Q",
    (
        NAME, replace(BOREHOLE, optional=True), *Q_INPUTS, SPAN, HEIGHT, replace(ESR, optional=False), COVER, RUN,
        *JOINT_INPUTS, *(replace(column, distinctive=False) for column in (Q, Q_PRIME, RMR)),
        *(replace(column, distinctive=column.name in ("unsupported_span", "bolt_length", "support_pressure"),
                  optional=column.name not in ("equivalent_dimension", "unsupported_span", "bolt_length"))
          for column in SUPPORT),
        WEIGHTED_Q, *CORRELATIONS,
    ),
    checks=(shallow_srf(COVER.name), NEEDS_SUPPORT),
    filler="station cavern tunnel rock mass",
    claimed_with=("esr", "equivalent_dimension", "unsupported_span", "bolt_length", "support_pressure"),
    weighted=WEIGHTED,
    limits=(
        "These are empirical rules, taken at second hand. They do not replace NGI's chart of support categories.",
        "Q for walls jumps at a Q of 1 and of 10, as NGI's rule does. For a wall, put its height in place of the span.",
        "The length-weighted Q is NA until each run has a length. A mean hides a weak zone: support that by its own Q.",
        SECOND_HAND,
    ),
    example=[{"name": "Crusher chamber", "rqd": 90, "jn": 4, "jr": 3, "ja": 1, "jw": 1, "srf": 15, "span": 15,
              "esr": 1.6}],
)
# fmt: on
