"""Each equation as a plain function of floats or arrays. Its docstring gives the units and the source."""

from .engineering.buried_depth import (
    greatest_soil_rock_ratio,
    least_rock_cover,
    safest_depth,
    safest_rock_cover,
    stable_zone_top,
)
from .engineering.concrete import concrete_shear, flexural_steel, greatest_steel_ratio
from .engineering.crown_pillar import (
    cover_for_pf,
    critical_span,
    critical_span_1992,
    crown_elevation,
    depth_to_crown,
    failure_probability,
    lowered_track,
    lowering,
    minimum_cover,
    rock_load_2007,
    rock_load_2018,
    scaled_span,
    scaled_span_for_pf,
    span_for_pf,
)
from .engineering.peck import apparent_pressure, heave_factor
from .engineering.q_support import (
    bolt_length,
    equivalent_dimension,
    length_weighted_q,
    support_pressure,
    unsupported_span,
    wall_quality,
)
from .engineering.rock_quality import rock_mass_rating, rock_quality
from .engineering.soil import active_coefficient, section_modulus
from .engineering.strut import allowable_compression

__all__ = [
    "active_coefficient",
    "allowable_compression",
    "apparent_pressure",
    "bolt_length",
    "concrete_shear",
    "cover_for_pf",
    "critical_span",
    "critical_span_1992",
    "crown_elevation",
    "depth_to_crown",
    "equivalent_dimension",
    "failure_probability",
    "flexural_steel",
    "greatest_soil_rock_ratio",
    "greatest_steel_ratio",
    "heave_factor",
    "least_rock_cover",
    "length_weighted_q",
    "lowered_track",
    "lowering",
    "minimum_cover",
    "rock_load_2007",
    "rock_load_2018",
    "rock_mass_rating",
    "rock_quality",
    "safest_depth",
    "safest_rock_cover",
    "scaled_span",
    "scaled_span_for_pf",
    "section_modulus",
    "span_for_pf",
    "stable_zone_top",
    "support_pressure",
    "unsupported_span",
    "wall_quality",
]
