"""The ways in which a sheet may write one result, what gives each away, and the slips that it may hold."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import islice, product

from ...model.expr import Expr, lift, var
from ...model.kind import DEFAULT, Column, Kind
from ...model.units import FOOT, convert

_DEEPEST = 3  # steps that a sheet folds into one formula
_MOST_WAYS = 40  # of one edition; the plainest come first
_LONGEST_VARIANT = 25  # operations; no sheet has a longer one in a single cell
_LONGEST_PLAIN = 2  # operations: a − b and a b / c turn up in any workbook
FEWEST_INTRICATE = 5  # variables
_SAME_CONSTANT = 3e-4  # as a share
_COMMONPLACE = (0, 0.5, 1, 2, 3, 4, 6, 8, 10, 12, 100, 1000)  # numbers that say nothing of a method
_FAMILIES = {"SIN": "angle", "COS": "angle", "TAN": "angle", "SQRT": "power", "^": "power", "EXP": "power", "LN": "LN"}
_OPPOSITES = {"+": "-", "-": "+", "*": "/", "/": "*", "MIN": "MAX", "MAX": "MIN"}
_MISTAKEN = {"SIN": "COS", "COS": "SIN", "TAN": "SIN", "SINH": "SIN", "LN": "LOG10"}


@dataclass(frozen=True, eq=False)
class Way:
    """A result over the columns that it reads, each in its declared unit."""

    expr: Expr
    editions: dict[str, str]  # by column: its own, and those of the steps that are folded into it
    folded: tuple[str, ...] = ()  # those steps
    is_variant: bool = False

    @cached_property
    def variables(self) -> list[str]:
        return self.expr.leaves("var")

    @cached_property
    def size(self) -> int:
        return sum(bool(node.args) for node in self.expr.walk())

    @property
    def is_plain(self) -> bool:
        return self.size <= _LONGEST_PLAIN and not self.constants

    @property
    def is_intricate(self) -> bool:
        """With differences and products of so many variables, few other calculations have its form."""
        operations = {node.op for node in self.expr.walk() if node.args}
        return len(self.variables) >= FEWEST_INTRICATE and operations == {"-", "*"}

    @cached_property
    def constants(self) -> list[float]:
        numbers = {abs(float(node.value)) for node in self.expr.walk() if node.op in ("num", "coef")}
        return [number for number in numbers if number not in _COMMONPLACE]

    @cached_property
    def fitted_constants(self) -> list[float]:
        """Those with a few digits too many for chance, and too few to be a conversion or a fraction worked out."""
        return [own for own in self.constants if float(f"{own:.3g}") != own == float(f"{own:.10g}") and own != FOOT]

    @cached_property
    def functions(self) -> frozenset[str]:
        return functions_in(self.expr)

    @cached_property
    def unavoidable_functions(self) -> frozenset[str]:
        return functions_in(self.expr, in_branches=False)

    def marks_among(self, numbers: frozenset[float], functions: frozenset[str]) -> int:
        """How many of its telling constants and sorts of function a formula has. Functions alone tell nothing.

        A fitted constant, such as 0.18711, counts twice.
        """
        shared = self.constants_among(numbers)
        long = [own for own in shared if own in self.fitted_constants]
        return len(shared) + len(long) + len(self.functions & functions) if shared else 0

    def constants_among(self, numbers: frozenset[float]) -> list[float]:
        return [own for own in self.constants if any(math.isclose(x, own, rel_tol=_SAME_CONSTANT) for x in numbers)]


@lru_cache(maxsize=1 << 16)
def functions_in(expr: Expr, in_branches: bool = True) -> frozenset[str]:
    """The sorts of function that no other spelling of it could do without. A square can be written as a product."""
    if expr.op in ("IF", "MIN", "MAX") and not in_branches:
        branches = expr.args[1:] if expr.op == "IF" else expr.args
        every = [functions_in(branch, False) for branch in branches if branch.op != "text"]
        return frozenset.intersection(*every) if every else frozenset()
    is_whole_power = expr.op == "^" and expr.args[1].op == "num" and float(expr.args[1].value).is_integer()
    own = {_FAMILIES[expr.op]} if expr.op in _FAMILIES and not is_whole_power else set()
    return frozenset(own.union(*(functions_in(arg, in_branches) for arg in expr.args)))


def is_arithmetic(column: Column) -> bool:
    """A result that is a number, and needs no look-up."""
    return column.computed and not column.choices and not column.expression().leaves("item")


@lru_cache(maxsize=4096)
def direct_ways(kind: Kind, column: Column) -> list[Way]:
    """One for each edition and published variant, with no step folded in."""
    ways = []
    taken = {name: convert(var(name), kind.by_name[name].unit, unit) for name, unit in column.takes.items()}
    for name in column.equation_names:
        variant = column.variant(name)
        way = Way(column.expression(name).substitute(taken), {column.name: name or DEFAULT}, is_variant=bool(variant))
        if not variant or (not variant.withdrawn and way.size <= _LONGEST_VARIANT):
            ways.append(way)
    return ways


def has_constants(kind: Kind, column: Column) -> bool:
    return all(way.constants for way in direct_ways(kind, column))


@lru_cache(maxsize=1 << 14)
def ways_of(kind: Kind, column: Column, shown: frozenset[str], depth: int = _DEEPEST) -> list[Way]:
    """A step that is not known to be `shown` in a cell of its own may be folded into the formula."""
    ways: list[Way] = []
    for direct in direct_ways(kind, column):
        steps = [name for name in direct.variables if name not in shown and is_arithmetic(kind.by_name[name])]
        if not depth or not steps:
            ways.append(direct)
            continue
        columns = [kind.by_name[name] for name in steps]
        inner = [ways_of(kind, step, shown & steps_behind(kind, step), depth - 1) for step in columns]
        choices = [[None, *(way for way in own if not way.is_variant)] for own in inner]
        mixtures = sorted(islice(product(*choices), _MOST_WAYS**2), key=_steps_folded)[:_MOST_WAYS]
        ways += [_folded(direct, tuple(zip(steps, mixture, strict=True))) for mixture in mixtures]
    return sorted(ways, key=lambda way: len(way.folded))


def _steps_folded(mixture: tuple[Way | None, ...]) -> int:
    return sum([1 + len(way.folded) for way in mixture if way])


@lru_cache(maxsize=1 << 14)
def _folded(direct: Way, mixture: tuple[tuple[str, Way | None], ...]) -> Way:
    inner = {name: way for name, way in mixture if way}
    if not inner:
        return direct
    editions = {name: edition for way in (*inner.values(), direct) for name, edition in way.editions.items()}
    folded = tuple(step for name, way in inner.items() for step in (name, *way.folded))
    return Way(
        direct.expr.substitute({name: way.expr for name, way in inner.items()}), editions, folded, direct.is_variant
    )


@lru_cache(maxsize=4096)
def steps_behind(kind: Kind, column: Column) -> frozenset[str]:
    steps = [kind.by_name[name] for name in column.needs if kind.by_name[name].computed]
    return frozenset(step.name for step in steps).union(*(steps_behind(kind, step) for step in steps))


def slipped(way: Way, numbers: frozenset[float]) -> Iterator[Way]:
    """The way with each single slip in it. `numbers` may have been typed in place of its constants."""
    for node in way.expr.walk():
        for wrong in _slips_at(node, numbers):
            yield Way(way.expr.swap(node, wrong), way.editions, way.folded)


def _slips_at(node: Expr, numbers: frozenset[float]) -> Iterator[Expr]:
    if node.op in ("num", "coef") and node.value:
        yield lift(-float(node.value))
        yield from (lift(math.copysign(number, node.value)) for number in sorted(numbers) if number != abs(node.value))
    if node.op in _OPPOSITES and len(node.args) == 2:
        yield from node.args
        yield Expr(_OPPOSITES[node.op], node.args)
    if node.op in ("-", "/"):
        yield Expr(node.op, node.args[::-1])
    if node.op in ("SQRT", "RADIANS", "neg", "^"):
        yield node.args[0]
    if node.op == "^":
        yield Expr("SQRT", node.args[:1])
    if node.op in _MISTAKEN:
        yield Expr(_MISTAKEN[node.op], node.args)
