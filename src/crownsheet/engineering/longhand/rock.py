"""Crown pillars, with the other ways in which sheets arrive at Q and at the rock cover."""

from dataclasses import replace

from ...model.functions import exp
from ...model.kind import NOT_NEGATIVE, Column, Kind
from .. import crown_pillar
from ..q_support import CORRELATIONS
from ..rock_quality import Q_PRIME, RMR, rock_quality
from .steps import reworked, with_steps

GSI = next(column for column in CORRELATIONS if column.name == "gsi")


# fmt: off
def crown_longhand(kind: Kind) -> list[Kind]:
    own = kind.by_name
    return [with_steps(kind, {
        "lining_thickness": [
            own["lining_thickness"],
            Column("soil_thickness", "Soil thickness", "m",
                   # Miners call the soil alone the overburden.
                   headers="depth to rock; depth to rockhead; soil depth; overburden thickness; overburden depth",
                   possible=NOT_NEGATIVE, trial=(1, 15)),
        ],
        "q": [
            Column("logged_rmr", "Rock mass rating", symbol="RMR", possible=(0, 100), trial=(20, 85)),
            Q_PRIME,
            reworked(own["q"], {"NGI": rock_quality, "from RMR": lambda logged_rmr: exp((logged_rmr - 44) / 9)}),
            replace(RMR, symbol="RMR"),
            replace(GSI, variants=()),
        ],
        "crown_elevation": [reworked(own["crown_elevation"], {
            "to the extrados": crown_pillar.crown_elevation,
            "with no lining": lambda track_elevation, cavern_height: track_elevation + cavern_height,
        }, varies=True)],
        "cover": [reworked(own["cover"], {
            "from levels": lambda rock_elevation, crown_elevation: rock_elevation - crown_elevation,
            "from depths": lambda overburden, soil_thickness: overburden - soil_thickness,
            "from the ground": lambda ground_elevation, soil_thickness, crown_elevation:
                ground_elevation - soil_thickness - crown_elevation,
        })],
    })]
# fmt: on
