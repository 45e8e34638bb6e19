"""What the soil calculations share: Rankine's coefficient, layers, and steel in bending."""

from ..model.functions import Value, equation, radians, sin
from ..model.kind import NOT_NEGATIVE, POSITIVE, Column, label

THESIS = "Waheed (2008)"
CASE = label("name", "Case", "case name; section; location; cut; wall; chainage")
SURCHARGE = Column(
    "surcharge",
    "Surcharge",
    "kPa",
    symbol="q",
    possible=NOT_NEGATIVE,
    default=0,
    optional=True,
    trial=(5, 50),
    digits=1,
)
ALLOWABLE = Column(
    "allowable_stress",
    "Allowable bending stress",
    "kPa",
    headers="allowable stress; allowable steel stress",
    possible=POSITIVE,
    trial=(1e5, 3e5),
    shown=("MPa", "ksi"),
)
WATER = Column("water_weight", "Unit weight of water", "kN/m³", symbol="γw", default=9.81, possible=POSITIVE)


@equation
def active_coefficient(friction: Value) -> Value:
    """Rankine's Ka = (1 − sin φ) / (1 + sin φ), with φ in degrees. Kp is its inverse.

    >>> round(active_coefficient(35), 3)
    0.271
    """
    return (1 - sin(radians(friction))) / (1 + sin(radians(friction)))


@equation
def section_modulus(moment: Value, allowable_stress: Value) -> Value:
    """S = M / σ, in consistent units.

    >>> round(section_modulus(52.791 * 12, 24), 1)
    26.4
    """
    return moment / allowable_stress


def layer(n: int) -> list[str]:
    return [f"layer_{n}_{part}" for part in ("thickness", "unit_weight", "cohesion", "friction")]


def layer_columns(n: int) -> list[Column]:
    """Layers count from the top. After the first they may be left blank."""
    thickness, weight, cohesion, friction = layer(n)
    spare: dict = {"default": 0, "optional": True, "possible": NOT_NEGATIVE}
    needed = spare if n > 1 else {"possible": POSITIVE}
    # fmt: off
    return [
        Column(thickness, f"Layer {n} thickness", "m", symbol=f"h{n}", trial=(2, 8), **needed),
        Column(weight, f"Layer {n} unit weight", "kN/m³", symbol=f"γ{n}", trial=(15, 22), **needed),
        Column(cohesion, f"Layer {n} cohesion", "kPa", symbol=f"cu{n}", headers=f"layer {n} undrained shear strength",
               trial=(10, 150), hint=("Undrained cohesion cu, half the unconfined strength qu. "
                                     "Blank for sand."), **spare),
        Column(friction, f"Layer {n} friction angle", "deg", symbol=f"φ{n}", trial=(20, 42), hint="Blank for clay.",
               **{**spare, "possible": (0, 60)}),
    ]
    # fmt: on
