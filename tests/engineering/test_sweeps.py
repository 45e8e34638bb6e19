"""Every kind over its usual ranges. Whatever would surprise an engineer must come with a warning or a note."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from crownsheet.engineering.registry import BUILT_IN
from crownsheet.model.calculation import calculate_results

SIZE = 4000
KINDS = {kind.name: kind.without("lightest") for kind in BUILT_IN}  # a search of 289 sections is slow


@dataclass
class Sweep:
    kind: str
    draw: object  # from a random generator to inputs, in declared units
    weaker: str  # inputs of which less is worse
    heavier: str  # inputs of which more is worse
    results: str  # each has an unsafe side, or else is swept for jumps and gaps only
    jumps: dict = field(default_factory=dict)  # by result, the words of the limit that states its jump
    warnings_excuse: bool = False  # a lighter design or a jump; elsewhere only a note on that result does


def decades(rng, low, high):
    return np.exp(rng.uniform(np.log(low), np.log(high), SIZE))


def sometimes(rng, values, share=0.5, otherwise=0.0):
    return np.where(rng.random(SIZE) < share, values, otherwise)


def between(rng, **ranges):
    return {name: rng.uniform(*limits, SIZE) for name, limits in ranges.items()}


def rock(rng):
    return between(rng, rqd=(0, 99), jn=(1, 20), jr=(0.6, 4), ja=(0.8, 12), jw=(0.1, 1)) | {
        "srf": decades(rng, 0.6, 20)
    }


def opening(rng):
    return between(rng, span=(3, 30), length=(40, 400), specific_gravity=(2, 3.3), dip=(0, 89), cover=(-3, 60))


def crown(rng):
    inputs = rock(rng) | opening(rng)
    return inputs | {"overburden": np.maximum(inputs["cover"], 0) + rng.uniform(1, 20, SIZE)}


def layers(rng, depth):
    """One to three, of sand or clay; some are thin."""
    shares = rng.dirichlet([0.6] * 3, SIZE).T * [np.ones(SIZE), rng.random(SIZE) < 0.7, rng.random(SIZE) < 0.4]
    inputs = {"surcharge": sometimes(rng, rng.uniform(5, 50, SIZE))}
    for n, share in enumerate(shares / shares.sum(axis=0), 1):
        is_sand = rng.random(SIZE) < 0.5
        inputs |= {
            f"layer_{n}_thickness": share * depth,
            f"layer_{n}_unit_weight": rng.uniform(15, 22, SIZE),
            f"layer_{n}_cohesion": decades(rng, 10, 150) * ~is_sand,
            f"layer_{n}_friction": rng.uniform(25, 42, SIZE) * is_sand,
        }
    return inputs


def cut(rng):
    depth = rng.uniform(6, 20, SIZE)
    places = {1: (0.08, 0.25), 2: (0.33, 0.5), 3: (0.55, 0.7), 4: (0.78, 0.92)}
    inputs = {f"strut_{n}_depth": depth * rng.uniform(*share, SIZE) for n, share in places.items()}
    inputs |= between(rng, strut_spacing=(2, 6), allowable_stress=(1.4e5, 2.4e5), width=(4, 30))
    inputs["base_cohesion"] = sometimes(rng, decades(rng, 15, 150), otherwise=np.nan)
    inputs["stage_depth"] = sometimes(rng, inputs["strut_1_depth"] + 0.6, otherwise=np.nan)
    return inputs | layers(rng, depth) | {"depth": depth}


def wall(rng):
    is_sand = rng.random(SIZE) < 0.5
    base = {"base_cohesion": decades(rng, 10, 150) * ~is_sand, "base_friction": rng.uniform(25, 42, SIZE) * is_sand}
    inputs = between(rng, base_unit_weight=(9, 21), allowable_stress=(1.4e5, 2.4e5))
    return inputs | base | layers(rng, rng.uniform(2, 8, SIZE))


def box(rng):
    inputs = between(rng, cover=(0.5, 15), soil_weight=(18, 22), dry_weight=(14, 18), water_depth=(0, 25), span=(4, 9))
    inputs |= between(rng, height=(4, 8), roof_thickness=(0.6, 1.5), invert_thickness=(0.6, 1.5), wall_area=(6, 15))
    inputs |= between(rng, slab_depth=(0.5, 1.3), wall_depth=(0.4, 1.1), surcharge=(0, 30))
    return inputs | {"friction": sometimes(rng, rng.uniform(20, 42, SIZE), 0.8), "width": 2 * inputs["span"] + 1}


def beam(rng):
    inputs = between(rng, fc=(3, 8), fy=(40, 75), width=(10, 30), depth=(6, 36), bar_area=(0.2, 1.5))
    inputs |= {f"{part}_moment": decades(rng, 20, 3000) for part in ("dead", "live")}
    inputs |= {f"{part}_shear": decades(rng, 1, 70) for part in ("dead", "live")}
    stirrups = sometimes(rng, rng.uniform(0.2, 0.6, SIZE), 0.8, np.nan)
    return inputs | {"thickness": inputs["depth"] + 2.5, "stirrup_area": stirrups}


def pile(rng):
    inputs = between(rng, fc=(3, 8), fy=(40, 75), diameter=(12, 40), axial_load=(50, 900))
    ties = sometimes(rng, rng.integers(0, 2, SIZE), 0.9, np.nan)
    return inputs | {"column_steel": decades(rng, 0.5, 60), "ties": ties}


def strut(rng):
    inputs = between(rng, length=(8, 60), yield_stress=(36, 65), k=(0.8, 1.2))
    weak = sometimes(rng, inputs["length"] / 2, otherwise=np.nan)
    return inputs | {"section": 1.0 * rng.integers(0, 289, SIZE), "load": decades(rng, 20, 1500), "weak_length": weak}


ROCK = "rqd jr jw", "jn ja srf"
SOIL = " ".join(f"layer_{n}_{part}" for n in (1, 2, 3) for part in ("cohesion", "friction"))
LOADS = "surcharge layer_1_unit_weight layer_2_unit_weight layer_3_unit_weight"
SWEEPS = {
    "q": Sweep("q-parameters", rock, *ROCK, "q rmr"),
    "support": Sweep(
        "q-support",
        lambda rng: rock(rng) | between(rng, span=(3, 40), esr=(0.6, 4)),
        f"{ROCK[0]} esr",
        f"{ROCK[1]} span",
        "q_wall equivalent_dimension unsupported_span bolt_length support_pressure",
        jumps={"q_wall": "Q for walls jumps"},
    ),
    "crown": Sweep(
        "crown-pillar",
        crown,
        f"{ROCK[0]} cover",
        f"{ROCK[1]} span specific_gravity",
        "scaled_span min_cover critical_span failure_probability load_2007 load_2018 safety_factor",
    ),
    "cover": Sweep(
        "minimum-cover",
        lambda rng: {"cover": rng.uniform(-3, 20, SIZE), "q_worst": decades(rng, 0.01, 400)},
        "q_worst",
        "",
        "min_cover_worst",
    ),
    "design": Sweep(
        "crown-design",
        lambda rng: opening(rng) | {"q": decades(rng, 0.01, 400), "pf_target": decades(rng, 0.1, 50)},
        "q pf_target",
        "span specific_gravity",
        "min_cover design_cover greatest_span",
    ),
    "depth": Sweep(
        "buried-depth",
        lambda rng: between(rng, soil_thickness=(6.1, 47), depth=(5, 100)),
        "",
        "soil_thickness",
        "least_cover stable_top safest_depth",
    ),
    "cut": Sweep(
        "braced-cut",
        cut,
        f"{SOIL} base_cohesion allowable_stress",
        f"{LOADS} strut_spacing stage_depth",
        "pressure total_load strut_1_force strut_2_force strut_3_force strut_4_force wall_modulus heave_factor",
        warnings_excuse=True,
    ),
    "wall": Sweep(
        "cantilever-wall",
        wall,
        f"{SOIL} base_cohesion base_friction base_unit_weight",
        f"{LOADS} layer_1_thickness",
        "moment modulus design_embedment",
        warnings_excuse=True,
    ),
    "box": Sweep(
        "tunnel-box",
        box,
        "friction water_depth",
        "cover soil_weight surcharge",
        "long_top long_bottom short_bottom roof_corner_moment invert_span_moment roof_shear wall_shear",
    ),
    "uplift": Sweep(
        "tunnel-box",
        box,
        "water_depth wall_area soil_weight",
        "",
        "uplift_factor",
        jumps={"uplift_factor": "grows without limit"},
    ),
    "beam": Sweep(
        "concrete-member",
        beam,
        "fc fy",
        "dead_moment live_moment dead_shear live_shear",
        "steel design_steel bar_spacing concrete_shear stirrup_spacing",
        jumps={"stirrup_spacing": "stirrup spacing halves"},
    ),
    "pile": Sweep("concrete-member", pile, "fc fy column_steel diameter", "", "axial_capacity"),
    "strut": Sweep("strut", strut, "yield_stress", "load length weak_length k", "allowable utilisation"),
    "bending": Sweep("strut", strut, "yield_stress", "load length weak_length k", "interaction", warnings_excuse=True),
}
every_sweep = pytest.mark.parametrize("sweep", SWEEPS.values(), ids=SWEEPS)


def solved(sweep, inputs, heed_warnings=True):
    """The results, and for each case whether any check speaks. A note speaks only for the column that it is at."""
    kind = KINDS[sweep.kind]
    blank = {column.name: np.full(SIZE, np.nan) for column in kind.columns if not column.label}
    results = calculate_results(kind, blank | inputs)
    warned, noted = np.zeros(SIZE, bool), {name: np.zeros(SIZE, bool) for name in results}
    with np.errstate(all="ignore"):
        for check in kind.checks:
            (noted[check.at] if check.severity == "info" else warned)[:] |= check.fails(*map(results.get, check.reads))
    for column in (column for column in kind.columns if column.usual):
        warned |= (results[column.name] < column.usual[0]) | (results[column.name] > column.usual[1])
    return results, {name: warned & heed_warnings | own for name, own in noted.items()}


def changes(sweep, share):
    """Each input in turn made worse by a share of itself: the results before and after, and where either has words."""
    inputs = sweep.draw(np.random.default_rng(16))
    before, said = solved(sweep, inputs, sweep.warnings_excuse)
    for names, factor in ((sweep.weaker, 1 - share), (sweep.heavier, 1 + share)):
        for name in names.split():
            after, says = solved(sweep, inputs | {name: inputs[name] * factor}, sweep.warnings_excuse)
            for result in sweep.results.split():
                explained = said[result] | says[result]
                if result.startswith(("strut_", "wall_modulus")):  # the envelope has a column, and a limit says why
                    explained = explained | (before["envelope"] != after["envelope"])
                yield name, result, before[result], after[result], explained, inputs


def example(inputs, cases):
    case = np.flatnonzero(cases)[0]
    return int(cases.sum()), {name: round(float(x[case]), 3) for name, x in inputs.items() if abs(x[case]) > 0}


@every_sweep
def test_worse_inputs_never_give_a_lighter_design(sweep):
    for name, result, before, after, explained, inputs in changes(sweep, 0.15):
        sign = {"low": 1, "high": -1, None: 0}[KINDS[sweep.kind].by_name[result].unsafe]
        lighter = (sign * (after - before) < -1e-9 * np.abs(before)) & ~explained
        assert not lighter.any(), (name, result, example(inputs, lighter), before[lighter][0], after[lighter][0])


@every_sweep
def test_a_small_change_gives_no_jump_without_a_stated_reason(sweep):
    for name, result, before, after, explained, inputs in changes(sweep, 0.005):
        if result in sweep.jumps:
            assert sweep.jumps[result] in " ".join(KINDS[sweep.kind].limits)
            continue
        # Beside a typical value too, since a result near zero may double and mean nothing.
        jumps = (np.abs(after - before) > 0.1 * np.maximum(np.abs(before), np.nanmedian(before))) & ~explained
        assert not jumps.any(), (name, result, example(inputs, jumps), before[jumps][0], after[jumps][0])


@every_sweep
def test_zero_negative_and_na_results_are_explained(sweep):
    inputs = sweep.draw(np.random.default_rng(16))
    results, explained = solved(sweep, inputs)
    assert not explained[sweep.results.split()[0]].all()  # or the sweeps would prove nothing
    for name in sweep.results.split():
        silent = ~(results[name] > 0) & ~explained[name]
        assert not silent.any(), (name, example(inputs, silent), results[name][silent][0])
