"""The table of a braced cut, with as many soil layers and strut levels as the sheet has."""

from functools import cache, partial
from itertools import pairwise
from typing import Any

from ..model.functions import Value, given, greatest, missing, total, where
from ..model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, Variant
from . import peck
from .longhand.braced import braced_longhand
from .soil import (
    ALLOWABLE,
    CALTRANS,
    CASE,
    SURCHARGE,
    THESIS,
    WATER,
    any_of,
    layer,
    layer_columns,
    section_modulus,
    weightless_layer,
    withdrawn,
)

PECK = f"Peck (1969), as in {THESIS}"
HINGES = f"hinge method, as in {THESIS}"
SHAPE = ["depth", "pressure", "rise", "fall", "surcharge_pressure"]
TRIBUTARY = "Terzaghi and Peck (1967)"
MOSTLY = 2 / 3  # of the depth
NEARLY = 0.9  # of a limit at which the results jump
GOVERNS = 4 / 0.7  # the stability number above which γH − 4c is more than 0.3 γH
CHART = 0.03  # the share within which Nc can be read off its chart
HEAVE_VARIANTS = (
    Variant("short cut", "Bjerrum and Eide (1956)", peck.heave_of_short_cut, tolerance=CHART, confirmed=False),
    Variant("Caltrans", CALTRANS, peck.heave_by_caltrans, tolerance=CHART),
    Variant("Terzaghi", "Terzaghi (1943)", peck.heave_by_terzaghi, confirmed=False),
)


def wall_modulus(wall_moment: Value, stage_moment: Value, allowable_stress: Value) -> Value:
    return section_modulus(greatest(wall_moment, where(given(stage_moment), stage_moment, 0)), allowable_stress)


def _strut_results(n: int, struts: int) -> list[list[Column]]:
    """One level's results, in four stages, since each needs the stage before it at the level below."""
    z, moment, carried, load = (f"strut_{n}_{part}" for part in ("depth", "hinge_moment", "carried", "load"))
    below, moment_below = (f"strut_{n + 1}_{part}" if n < struts else None for part in ("depth", "hinge_moment"))
    own_moment: Any = moment if n > 1 else 0
    working: dict[str, Any] = {"optional": True, "source": HINGES}
    wanted: dict[str, Any] = {**working, "unsafe": "low"}
    neighbours = (f"strut_{n - 1}_depth" if n > 1 else None, z, below, SHAPE)
    # fmt: off
    by_area = [
        Variant("tributary area", TRIBUTARY, peck.tributary_load, uses=(*neighbours, 0)),
        Variant("tributary area, shared with the base", TRIBUTARY, peck.tributary_load, uses=(*neighbours, 0.5),
                confirmed=False),
    ]
    continuous = Variant("continuous wale", "wL²/10", lambda load, spacing: load * spacing**2 / 10,
                         uses=(load, "strut_spacing"), confirmed=False)
    hinge = [Column(moment, f"Hinge moment about strut {n}", "kN·m/m", symbol=f"Mh{n}", equation=peck.hinge_moment,
                    uses=(z, below, SHAPE, "total_load"), **working)] * (n > 1)
    sums = [Column(carried, f"Load carried down to strut {n}", "kN/m", symbol=f"ΣR{n}", equation=peck.carried,
                   uses=(z, own_moment, below, moment_below, "total_load"), **working)]
    loads = [
        Column(load, f"Strut {n} load", "kN/m", headers=f"strut {n} reaction", unsafe="low", source=HINGES,
               equation=(lambda own, above: own - above) if n > 1 else (lambda own: own),
               uses=(carried, f"strut_{n - 1}_carried")[: min(n, 2)], variants=by_area),
        Column(f"strut_{n}_force", f"Strut {n} force", "kN", headers=f"strut {n} load", digits=1,
               equation=lambda load, spacing: load * spacing, uses=(load, "strut_spacing"), **wanted),
        Column(f"wale_{n}_moment", f"Wale {n} moment", "kN·m", digits=1, variants=[continuous],
               equation=lambda load, spacing: load * spacing**2 / 8, uses=(load, "strut_spacing"), **wanted),
        Column(f"wale_{n}_modulus", f"Wale {n} section modulus", "m³", equation=section_modulus, digits=1,
               uses=(f"wale_{n}_moment", "allowable_stress"), **wanted),
    ]
    wall = [Column(f"strut_{n}_wall_moment", f"Wall moment at strut {n}", "kN·m/m", uses=(z, own_moment, SHAPE),
                   equation=lambda z, moment, shape: peck.moment_above(z, shape) - moment if n > 1
                   else peck.moment_above(z, shape), **wanted)]
    if below:
        wall += [
            Column(f"strut_{n}_zero_shear", f"Depth of zero shear below strut {n}", "m", symbol=f"x{n}",
                   equation=peck.zero_shear_depth,
                   uses=(carried, z, below, SHAPE, "total_load"), **working),
            Column(f"strut_{n}_span_moment", f"Span moment below strut {n}", "kN·m/m", equation=peck.span_moment,
                   uses=(f"strut_{n}_zero_shear", carried, z, own_moment, SHAPE), **wanted),
        ]
    # fmt: on
    return [hinge, sums, loads, wall]


@cache
def braced_cut(**counts: int) -> Kind:
    layer_count, struts = counts.get("layer", 1), max(counts.get("strut", 2), 2)
    layers = [layer(n) for n in range(1, layer_count + 1)]
    depths = [f"strut_{n}_depth" for n in range(1, struts + 1)]
    stages = zip(*(_strut_results(n, struts) for n in range(1, struts + 1)), strict=True)
    levels = [column for stage in stages for columns in stage for column in columns]
    moments = [column.name for column in levels if column.name.endswith(("wall_moment", "span_moment"))]
    thrusts = [f"layer_{n}_thrust" for n in range(1, layer_count + 1)]
    from_layers: dict[str, Any] = {"optional": True, "typed": True}  # a sheet may give the equivalent soil instead
    # fmt: off
    columns = (
        CASE,
        Column("depth", "Depth of cut", "m", symbol="H", headers="excavation depth; height of cut", possible=POSITIVE,
               trial=(3 * struts, 3 * struts + 3)),
        SURCHARGE,
        *(column for n in range(1, layer_count + 1) for column in layer_columns(n)),
        Column("ks", "Earth pressure coefficient of the sand", symbol="Ks", default=1, possible=POSITIVE),
        Column("progressive", "Coefficient of progressive failure", symbol="n′", default=0.75, usual=(0.5, 1)),
        *(Column(name, f"Strut {n} depth", "m", symbol=f"z{n}", possible=NOT_NEGATIVE, optional=n > 2,
                 trial=(3 * n - 2.5, 3 * n - 0.5)) for n, name in enumerate(depths, 1)),
        Column("strut_spacing", "Horizontal strut spacing", "m", headers="spacing", possible=POSITIVE, trial=(2, 6)),
        ALLOWABLE,
        Column("stage_depth", "Dig depth before the first strut", "m", optional=True, possible=POSITIVE, trial=(1, 5)),
        WATER,
        Column("width", "Width of cut", "m", symbol="B", optional=True, possible=POSITIVE, trial=(2, 30)),
        Column("cut_length", "Length of cut", "m", symbol="L", optional=True, possible=POSITIVE, trial=(2, 200),
               in_templates=False),
        Column("base_cohesion", "Cohesion below the base", "kPa", optional=True, possible=POSITIVE, trial=(10, 150),
               hint="For basal heave. Blank where the base is in sand."),
        Column("unit_weight", "Equivalent unit weight", "kN/m³", symbol="γ", headers="average unit weight", typed=True,
               equation=peck.equivalent_weight, uses=(layers, "depth"), possible=POSITIVE, unsafe="low", source=PECK),
        Column("cohesion", "Equivalent cohesion", "kPa", symbol="c", headers="average cohesion; cu", typed=True,
               default=0, equation=peck.equivalent_cohesion, uses=(layers, "depth", "ks", "progressive"),
               unsafe="high", digits=1, source=PECK,
               variants=[withdrawn(peck.equivalent_cohesion, uses=(layers, "depth", "ks", "progressive", 0), corrected=(
                   "A seam of clay, however thin, turned a cut in sand into one in clay, and lightened its lowest "
                   "strut. A seam of under a tenth of the depth no longer changes the envelope."))]),
        Column("sand_share", "Share of sand", equation=peck.sand_share, uses=(layers, "depth"), source="by thickness",
               **from_layers),
        Column("lowest_cohesion", "Cohesion of the lowest layer", "kPa", equation=peck.lowest_cohesion, uses=(layers,),
               digits=1, source="0 in sand", **from_layers),
        Column("friction", "Mean friction angle", "deg", symbol="φ", headers="friction angle; phi", typed=True,
               default=0, optional=True, equation=peck.equivalent_friction, uses=(layers, "depth"), unsafe="high",
               digits=1, source="weighted by thickness"),
        Column("stability_number", "Stability number", symbol="N", equation=peck.stability_number, optional=True,
               unsafe="low", source=PECK),
        Column("envelope", "Envelope", equation=peck.envelope, choices=peck.ENVELOPES, optional=True, source=PECK),
        Column("pressure", "Apparent pressure", "kPa", symbol="p", headers="apparent earth pressure; peck pressure",
               equation=peck.apparent_pressure, typed=True, unsafe="low", source=PECK,
               variants=[Variant("Peck's range", "Peck (1969)", peck.pressure_in_pecks_range)]),
        Column("deep_pressure", "Pressure over deep soft clay", "kPa", equation=peck.pressure_over_soft_clay,
               optional=True, unsafe="low", source="Peck (1969), with m = 0.4"),
        Column("rise", "Rise of the envelope", "m", symbol="a", equation=peck.rise, optional=True, source=PECK),
        Column("fall", "Fall of the envelope", "m", symbol="f", equation=peck.fall, optional=True, source=PECK),
        Column("surcharge_pressure", "Pressure from surcharge", "kPa", symbol="w", equation=peck.surcharge_pressure,
               optional=True, unsafe="low", source="Rankine"),
        Column("total_load", "Total load", "kN/m", symbol="V", equation=peck.total_load, uses=(SHAPE,), optional=True,
               unsafe="low", source=HINGES),
        *(Column(name, f"Layer {n + 1} Rankine thrust", "kN/m", equation=peck.rankine_thrust, source="Rankine",
                 uses=("surcharge", layers[:n], layers[n]), **from_layers) for n, name in enumerate(thrusts)),
        Column("rankine_thrust", "Rankine thrust of the layers", "kN/m", equation=total, uses=(thrusts,),
               source="Rankine", **from_layers),
        *levels,
        Column("wall_moment", "Greatest wall moment", "kN·m/m", headers="greatest moment", equation=peck.largest,
               uses=(moments,), unsafe="low", source=HINGES),
        Column("stage_moment", "Cantilever moment before the first strut", "kN·m/m", optional=True, unsafe="low",
               equation=peck.water_cantilever_moment, source=f"statics; water pressure alone, as in {THESIS}"),
        Column("wall_modulus", "Wall section modulus", "m³/m", equation=wall_modulus, digits=1, unsafe="low",
               variants=[withdrawn(section_modulus, "It left out the moment before the first strut, which may govern.",
                                   uses=("wall_moment", "allowable_stress"))], source=THESIS),
        Column("heave_factor", "Factor of safety on basal heave", equation=peck.heave_factor, unsafe="high",
               headers="basal heave factor; heave fos", source="Bjerrum and Eide (1956)", variants=HEAVE_VARIANTS),
    )
    # fmt: on
    return Kind(
        "braced-cut",
        "Braced cut",
        columns,
        checks=(*_input_checks(layers, depths), *_design_checks(depths)),
        filler="prime",
        by_hand=True,
        tolerance=0.003,
        sideways=True,
        series=("layer", "strut"),
        grow=braced_cut,
        longhand=braced_longhand,
        example=EXAMPLE,
        limits=(
            "Peck's envelopes are for strut loads in a drained cut. Add water pressure apart, where it acts.",
            "Stiff clay is taken at 0.3 γH, the middle of Peck's 0.2 to 0.4. Soft clay is taken with m = 1.",
            "The envelope, and with it the strut loads, changes at a stability number of 4, and where clay or sand "
            "reaches a tenth of the depth. Less than that is a seam, and adds no strength. The soft clay envelope "
            "puts more on the lowest strut than the stiff one, and less on the strut above it.",
            "The wall is hinged at every strut but the top and bottom ones, and has no support below the base. "
            "It needs two levels at least. Wales are simply supported. Steel is by allowable stress.",
            "Basal heave is for a long cut in deep clay, with no help from embedment.",
        ),
    )


def _input_checks(layers: list[list[str]], depths: list[str]) -> list[Check]:
    def disordered(*levels: Value) -> Value:
        *struts, base = levels
        skipped = [missing(upper) & ~missing(lower) for upper, lower in pairwise(struts[2:])]
        return any_of([*(lower <= upper for upper, lower in pairwise(struts)), *(z >= base for z in struts), *skipped])

    # fmt: off
    return [
        Check("The layers do not add up to the depth of the cut", "depth", code="out-of-range",
              fails=lambda depth, *h: abs(total(h) - depth) > 0.005 * depth, uses=("depth", *(x[0] for x in layers))),
        Check("The struts are not in order of depth inside the cut", depths[0], disordered, "out-of-range",
              (*depths, "depth")),
        weightless_layer(layers),
        *(Check(f"Layer {n} has cohesion and friction, and is taken as sand", names[2], code="out-of-range",
                fails=lambda c, friction: (c > 0) & (friction > 0), uses=names[2:])
          for n, names in enumerate(layers, 1)),
        *(Check(f"Layer {n} has no strength, and Peck's envelopes do not cover a fluid", names[2], code="out-of-range",
                fails=lambda h, c, friction: (h > 0) & (c <= 0) & (friction <= 0), uses=(names[0], *names[2:]))
          for n, names in enumerate(layers, 1)),
    ]
    # fmt: on


def _is_starved(load: Value, depth: Value, pressure: Value, rise: Value, fall: Value, *struts: Value) -> Value:
    """An overhang levers load off the next strut but one, so that more pressure can mean less load."""
    above, own, below = struts
    return (load >= 0) & (load < pressure * (below - above) / 4) & (own > rise) & (own < depth - fall)


def _is_relieved(
    is_second: bool, surcharge: Value, depth: Value, above: Value, own: Value, below: Value, *next_below: Value
) -> Value:
    """Where a uniform pressure pulls on an inner strut, as it does beside a long overhang."""
    from_above = own - own**2 / (2 * (own - above)) if is_second else (own - above) / 2
    with_overhang = from_above + (depth - own) - (depth - own) ** 2 / (2 * (below - own)) < 0
    if next_below:
        with_overhang = with_overhang & missing(next_below[0])
    return (surcharge > 0) & (with_overhang | (from_above + (below - own) / 2 < 0))


def _design_checks(depths: list[str]) -> list[Check]:
    soft, loads = peck.SOFT_ABOVE, [f"strut_{n}_load" for n in range(1, len(depths) + 1)]

    def heave_is_unchecked(
        stability_number: Value,
        lowest_cohesion: Value,
        base_cohesion: Value,
        unit_weight: Value,
        depth: Value,
        heave_factor: Value,
    ) -> Value:
        ends_in_soft_clay = (lowest_cohesion > 0) & (unit_weight * depth > soft * lowest_cohesion)
        is_soft_throughout = missing(lowest_cohesion) & (stability_number > soft)
        return missing(heave_factor) & (ends_in_soft_clay | is_soft_throughout | (base_cohesion > 0))

    # fmt: off
    return [
        Check("The envelope holds less load than Rankine's pressure on the layers: averaging hides a weak one",
              "pressure", lambda total_load, rankine_thrust: rankine_thrust > total_load),
        Check("The cut is mostly sand, and has a clay envelope: work it as sand too, and take the greater loads",
              "pressure", lambda sand_share, cohesion: (sand_share > MOSTLY) & (cohesion > 0)),
        Check("Sand counts as cohesion by its weight, so here heavier sand gives less pressure: use its least weight",
              "pressure", lambda sand_share, stability_number: (sand_share > 0.5) & (stability_number > GOVERNS)),
        Check("The sand is taken as a seam. With a tenth of the depth, the clay would count for less", "pressure",
              lambda sand_share: (sand_share > NEARLY * peck.SEAM) & (sand_share < peck.SEAM)),
        Check(f"The clay is nearly soft. Above a stability number of {soft} the lowest strut takes much more",
              "pressure", lambda stability_number: (stability_number > NEARLY * soft) & (stability_number <= soft)),
        Check("If the soft clay goes on below the base, design for the pressure over deep soft clay", "pressure",
              lambda pressure, deep_pressure, base_cohesion, lowest_cohesion, unit_weight, depth:
              (deep_pressure > 1.01 * pressure)
              & (missing(base_cohesion) & ~(lowest_cohesion <= 0) | (unit_weight * depth > soft * base_cohesion))),
        Check("Basal heave was not checked: it needs the width of the cut and the cohesion below the base",
              "heave_factor", heave_is_unchecked),
        Check("The factor of safety on basal heave is under 1.5", "heave_factor",
              lambda heave_factor: heave_factor < 1.5),
        *(Check(f"Strut {n} is in tension: the hinge method does not suit this spacing", load,
                lambda load: load < 0, uses=(load,)) for n, load in enumerate(loads, 1)),
        *(Check(f"Strut {n} gets under half of the pressure beside it: the hinge method does not suit this spacing",
                f"strut_{n}_load", _is_starved, uses=(f"strut_{n}_load", *SHAPE[:4], *depths[n - 2 : n + 1]))
          for n in range(2, len(depths))),
        *(Check(f"The surcharge relieves strut {n}: check it with none as well", f"strut_{n}_load",
                partial(_is_relieved, n == 2), uses=("surcharge", "depth", *depths[n - 2 : n + 2]))
          for n in range(2, len(depths))),
        Check("No cohesion is given below the base, so basal heave is NA. It does not arise in sand", "heave_factor",
              lambda base_cohesion, heave_factor: missing(base_cohesion) & missing(heave_factor), "note",
              severity="info"),
    ]
    # fmt: on


# fmt: off
EXAMPLE = [
    {"name": "Sand", "depth": 9, "layer_1_thickness": 9, "layer_1_unit_weight": 17, "layer_1_friction": 35,
     "strut_1_depth": 2, "strut_2_depth": 5, "strut_3_depth": 8, "strut_spacing": 4, "allowable_stress": 170},
    {"name": "Stiff clay", "depth": 7, "layer_1_thickness": 7, "layer_1_unit_weight": 18, "layer_1_cohesion": 35,
     "strut_1_depth": 1, "strut_2_depth": 3.5, "strut_3_depth": 6, "strut_spacing": 3, "allowable_stress": 170,
     "width": 6, "base_cohesion": 35},
    {"name": "Clay over sand", "depth": 15, "surcharge": 10, "layer_1_thickness": 6, "layer_1_unit_weight": 21,
     "layer_1_cohesion": 100, "layer_2_thickness": 9, "layer_2_unit_weight": 17.5, "layer_2_friction": 35,
     "strut_1_depth": 3.5, "strut_2_depth": 6.5, "strut_3_depth": 9.5, "strut_4_depth": 12.5, "strut_spacing": 3,
     "allowable_stress": 170, "stage_depth": 4},
]
# fmt: on
BRACED_CUT = braced_cut(layer=3, strut=4)
