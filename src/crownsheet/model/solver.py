"""What a solver gives: results that no cell formula can hold, or why there are none."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from .pictures import Picture, shown_in
from .rounding import show
from .units import label, ratio


class NoSolution(Exception):
    """Raised by a solver that has no number to give. Its text says why, as the end of a sentence."""


class Sentence:
    """A line of working that can be read in either system of units. Each {} is one figure, with its unit."""

    def __init__(self, text: str, *figures: tuple[float, str]) -> None:
        self.text, self.figures = text, figures

    def said(self, system: str) -> str:
        def figure(value: float, unit: str) -> str:
            shown = shown_in(unit, system)
            return f"{show(float(f'{value * ratio(unit, shown):.4g}'))} {label(shown)}"

        return self.text.format(*(figure(*own) for own in self.figures))


@dataclass(frozen=True)
class Solution:
    """One run of one solver on one case."""

    # By column, in its declared unit. None, or no entry, is a result that the case did not ask for.
    values: Mapping[str, float | NoSolution | None]
    cautions: Sequence[str] = ()  # why the numbers may be unsafe, each as the end of a sentence
    working: Sequence[Sentence] = ()
    pictures: Sequence[Picture] = ()

    def number(self, name: str) -> float:
        value = self.values.get(name)
        return value if isinstance(value, float) else float("nan")

    def why_not(self, name: str) -> str:
        value = self.values.get(name)
        return str(value) if isinstance(value, NoSolution) else ""

    def worked(self, system: str) -> list[str]:
        return [sentence.said(system) for sentence in self.working]
