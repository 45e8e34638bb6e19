"""What the soil calculations share: Rankine's coefficient, layers, and steel in bending."""

from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from operator import or_
from typing import Any

from ..model.functions import Value, equation, greatest, radians, sin, sqrt, total, where
from ..model.kind import NOT_NEGATIVE, POSITIVE, Check, Column, Variant, label

THESIS = "Waheed (2008)"
EARLIER = "earlier crownsheet"  # the name of every withdrawn equation, so that an old template is one method
CALTRANS = "Caltrans Trenching and Shoring Manual"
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


def withdrawn(equation: Callable[..., Value], corrected: str, uses: Sequence[Any] = ()) -> Variant:
    """An equation that earlier templates hold, with a sentence on what was corrected."""
    return Variant(EARLIER, "templates of earlier releases", equation, uses=uses, withdrawn=corrected)


def any_of(tests: Iterable[Value]) -> Value:
    return reduce(or_, tests)


def weightless_layer(layers: Sequence[Sequence[str]]) -> Check:
    """A blank counts as 0, which would take that layer's load off the wall."""
    return Check(
        "A layer has a thickness and no unit weight",
        layers[0][1],
        lambda *given: any_of((h > 0) & (weight <= 0) for h, weight in zip(given[::2], given[1::2], strict=True)),
        "out-of-range",
        [name for names in layers for name in names[:2]],
    )


def active_pressure_at(stress: Value, cohesion: Value, friction: Value) -> Value:
    ka = active_coefficient(friction)
    return ka * stress - 2 * cohesion * sqrt(ka)


def vertical_stress(surcharge: Value, layers: Sequence[Sequence[Value]]) -> Value:
    return total([surcharge, *(h * weight for h, weight, *_ in layers)])


def loaded_height(top: Value, bottom: Value, thickness: Value) -> Value:
    """The height over which a layer presses on the wall: tension is left out."""
    return where(top >= 0, thickness, where(bottom > 0, thickness * bottom / (bottom - top), 0))


def layer_thrust(top: Value, bottom: Value, thickness: Value) -> Value:
    return (greatest(top, 0) + greatest(bottom, 0)) / 2 * loaded_height(top, bottom, thickness)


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
