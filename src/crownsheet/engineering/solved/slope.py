"""A uniform dry slope with a surcharge on its top: four factors of safety, and its reliability."""

from typing import Any

from ...model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Kind, label
from . import slope_runs as runs
from .slope_runs import GEOMETRY, VARIABLES, VARIATIONS

REDDY_RAO, FIRST_ORDER = "Reddy and Rao (1982)", "first order, on Bishop's method"
FACTOR_WORDS = ("fos", "fs", "f", "factor safety")
_SPOKEN = dict(zip(VARIABLES, ("cohesion", "friction angle", "unit weight", "surcharge"), strict=True))
_SYMBOLS = dict(zip(VARIABLES, ("c", "φ", "γ", "p"), strict=True))


def factor_headers(*methods: str) -> str:
    """A method's name, alone or with any of the usual words for a factor of safety."""
    return "; ".join(f"{word} {method}" for method in methods for word in ("", *FACTOR_WORDS))


def _factor(name: str, method: str, others: tuple[str, ...], **options: Any) -> Column:
    options = {"uses": [GEOMETRY], "optional": True, "unsafe": "high", **options}
    return Column(f"fos_{name}", f"Factor of safety, {method}", headers=factor_headers(method, *others), **options)


def _variation(name: str) -> Column:
    headers = "; ".join(f"{word} {of}" for word in ("cov", "cv", "variation") for of in (name, _SYMBOLS[name]))
    hint = "Standard deviation over mean. Give any of the four for a safety index."
    title = f"Coefficient of variation of {_SPOKEN[name]}"
    return Column(f"cov_{name}", title, "%", headers=headers, possible=(0, 150), default=0, optional=True, hint=hint)


def _reliability(name: str, title: str, unit: str = "", **options: Any) -> Column:
    """Programs differ in the distributions that they assume, so these may differ widely."""
    shared: dict[str, Any] = {"optional": True, "varies": True, "source": FIRST_ORDER}
    return Column(name, title, unit, solver=runs.safety_index, uses=[GEOMETRY, VARIATIONS], **shared, **options)


# fmt: off
SLOPE = Kind(
    "slope",
    "Slope stability",
    (
        label("name", "Slope", "case; case name; slope name; section; location; chainage; cutting"),
        Column("height", "Height", "m", symbol="H", headers="slope height; cut height", possible=POSITIVE),
        Column("face_angle", "Face angle", "deg", symbol="i", headers="slope angle; batter angle; slope inclination",
               possible=(1, 90), hint="From the horizontal. Reddy and Rao's β0 is 90° less this."),
        Column("unit_weight", "Unit weight", "kN/m³", symbol="γ", headers="soil unit weight; bulk unit weight",
               possible=POSITIVE),
        Column("cohesion", "Cohesion", "kPa", symbol="c", possible=NOT_NEGATIVE,
               headers="soil cohesion; effective cohesion c′; undrained shear strength; cu"),
        Column("friction", "Friction angle", "deg", symbol="φ", possible=(0, 70),
               headers="phi; soil friction angle; angle of internal friction; effective friction angle φ′"),
        Column("surcharge", "Surcharge", "kPa", symbol="p", possible=NOT_NEGATIVE, default=0, optional=True,
               hint="On all of the top, up to the crest."),
        Column("base_depth", "Depth to a firm base", "m", symbol="D", possible=NOT_NEGATIVE, optional=True,
               headers="firm base depth; firm base; depth to a firm base below toe; depth to hard stratum",
               hint="Below the toe: 0 for a base at the toe, and blank for none."),
        Column("tensile_strength", "Tensile strength", "kPa", possible=NOT_NEGATIVE, optional=True,
               hint="For strength reduction only. Blank for no cut-off; 0 lets the ground crack."),
        Column("dilation", "Dilation angle", "deg", symbol="ψ", possible=(0, 90), default=0, optional=True,
               hint="For strength reduction only. Blank for none."),
        *map(_variation, VARIABLES),
        Column("target_probability", "Target probability of failure", "%", headers="target pf", possible=(1e-9, 50),
               optional=True, hint="Give one, with a coefficient of variation, for the face angle that meets it."),
        _factor("bishop", "Bishop", ("bishop simplified",), solver=runs.by_bishop, tolerance=0.02, optional=False,
                source="Bishop's simplified method"),
        _factor("friction_circle", "friction circle", (), solver=runs.by_friction_circle, tolerance=0.025,
                source=f"normal stress at one point, as in {REDDY_RAO}"),
        _factor("friction_circle_sinusoidal", "sinusoidal friction circle", ("taylor friction circle",),
                solver=runs.by_sinusoidal_friction_circle, tolerance=0.025,
                source="sinusoidal normal stress, as in Taylor's chart"),
        _factor("characteristics", "characteristics", ("moc",), solver=runs.by_characteristics, tolerance=0.04,
                source=f"the approximation of {REDDY_RAO}, reconstructed"),
        _factor("strength_reduction", "strength reduction", ("srm", "ssr", "shear strength reduction", "fem"),
                solver=runs.by_strength_reduction, uses=[GEOMETRY, "tensile_strength", "dilation"], tolerance=0.04,
                varies=True, source="finite elements in plane strain"),
        _reliability("safety_index", "Safety index", headers="reliability index", tolerance=0.05, unsafe="high"),
        _reliability("probability", "Probability of failure", "%", symbol="Pf", tolerance=0.3, unsafe="low", digits=4),
        *(_reliability(f"share_{name}", f"Share of variance, {_SPOKEN[name]}", "%", tolerance=0.1, digits=0)
          for name in VARIABLES),
        *(_reliability(f"partial_{name}", f"Partial factor on {_SPOKEN[name].replace('friction angle', 'tan φ')}",
                       tolerance=0.03) for name in VARIABLES),
        Column("angle_for_target", "Steepest face for the target", "deg", headers="face angle for target probability",
               solver=runs.angle_for_target, uses=[GEOMETRY, VARIATIONS, "target_probability"], tolerance=0.03,
               unsafe="high", digits=1, optional=True, varies=True, source=FIRST_ORDER),
    ),
    checks=(
        Check("The slope fails by Bishop's method", "fos_bishop", lambda fos_bishop: fos_bishop < 1),
        Check("The slope fails by the friction circle", "fos_friction_circle",
              lambda fos_friction_circle: fos_friction_circle < 1),
        Check("The slope fails by strength reduction", "fos_strength_reduction",
              lambda fos_strength_reduction: fos_strength_reduction < 1),
        Check("The probability of failure is above its target", "probability",
              lambda probability, target_probability: probability > target_probability),
    ),
    filler="method",
    limits=(
        "One dry soil, a straight face, level ground above and below, and no reinforcement or earthquake.",
        "No method here has a tension crack, unless strength reduction is given a tensile strength. With 0, it is "
        "about 1% lower on a flat face, and up to 45% lower on an upright one.",
        "The method of characteristics is Reddy and Rao's approximation, and lies below the value at collapse. Base a "
        "verdict on a circle method or on strength reduction.",
        "Bishop's method is low on faces steeper than 60°.",
        "The safety index takes the variables as independent and lognormal, with no variation in space and no error "
        "in the model.",
    ),
    example=[{"name": "Cutting", "height": 10, "face_angle": 30, "unit_weight": 20, "cohesion": 20, "friction": 25,
              "surcharge": 20, "base_depth": 2, "cov_cohesion": 30, "cov_friction": 10}],
    sideways=True,
    claimed_with=("face_angle",),
)
# fmt: on
