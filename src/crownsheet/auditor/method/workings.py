"""The legitimate ways of carrying out one equation. They differ in the last digit, and none of them is a slip."""

import math
from collections.abc import Iterator
from itertools import islice, product

from ...model.expr import Coefficient, Expr, Factor, lift, var
from ...model.recomputed import BeforeRounding, NeverRounded, Recomputed, Result, Step, Unrounded
from ...model.table import Field
from ...model.units import CUSTOMARY, convert


def workings(earlier: Recomputed, f: Field, method: Expr) -> Iterator[Expr]:
    """The method as declared, then every other way of carrying it out, the plainest first."""
    yield method

    # With 3.28 ft to the metre, or the like.
    with_other_constants = list(_with_other_constants(earlier, method))
    yield from with_other_constants
    yield from _rounded_in_declared_unit(earlier, f, method)

    # From unrounded values of all its inputs, as where only the number format rounds.
    keys = method.leaves("var")
    for form in (NeverRounded, BeforeRounding):
        unrounded = {key: _variable(form(key)) for key in keys if form(key) in earlier.as_stored}
        if unrounded:
            for working in (method, *with_other_constants):
                yield working.substitute(unrounded)

    # From any mixture of the forms of its inputs. The first mixture is the method as declared.
    mixtures = product(*(_forms_of(earlier, earlier.steps[key]) for key in keys))
    for mixture in islice(mixtures, 1, None):
        yield method.substitute(dict(zip(keys, mixture, strict=True)))


def _variable(name: Unrounded) -> Expr:
    return Expr("var", value=name)


def _forms_of(earlier: Recomputed, source: Step, look_further_back: bool = True) -> list[Expr]:
    """The forms in which a later column may have used this one. The first is the value as it stands."""
    f, forms = source.field, [var(source.key)]
    for name in (NeverRounded(source.key), BeforeRounding(source.key)):
        if name in earlier.as_stored:
            forms.append(_variable(name))

    if source.on_sheet:
        for copy in earlier.steps.values():
            if copy.is_copy and copy.field.column is f.column:  # the rounded feet, converted back to metres
                forms.append(convert(var(copy.key), copy.field.unit, f.unit))
        if BeforeRounding(source.key) in earlier.as_stored:
            forms += _rounded_in_declared_unit(earlier, f, _variable(BeforeRounding(source.key)))
    elif isinstance(source, Result):
        # A table printed in a report leaves out working columns, and whoever made it may have rounded them.
        hidden = [step for step in earlier.sources(source) if isinstance(step, Result) and not step.on_sheet]
        if look_further_back and len(hidden) == 1:
            for form in _forms_of(earlier, hidden[0], look_further_back=False)[1:]:
                forms.append(source.method.substitute({hidden[0].key: form}))
        if not f.column.choices:
            forms += [_rounded_in(form, f, unit, digits) for form in forms for unit, digits in _likely_roundings(f)]
    return forms


def _likely_roundings(f: Field) -> list[tuple[str, int]]:
    """Units and decimals for a column that is out of sight: as declared, a digit fewer, or whole US units."""
    column = f.column
    roundings = [(column.unit, column.digits), (column.unit, column.digits - 1)]
    if column.unit_in("us") != column.unit:
        roundings.append((column.unit_in("us"), 0))
    whole_metres = ("m", 0)  # too coarse to be anyone's practice
    return [(unit, digits) for unit, digits in roundings if digits >= 0 and (unit, digits) != whole_metres]


def _rounded_in(expr: Expr, f: Field, unit: str, digits: int) -> Expr:
    """A value in the field's unit, rounded in another unit and converted back."""
    return convert(Expr("ROUND", (convert(expr, f.unit, unit), lift(digits))), unit, f.unit)


def _rounded_in_declared_unit(earlier: Recomputed, f: Field, expr: Expr) -> list[Expr]:
    """A result that is shown only in feet may have been rounded in metres first, out of sight."""
    column = f.column
    if f.unit == column.unit or len(earlier.table.all(column.name)) > 1:
        return []
    return [_rounded_in(expr, f, column.unit, column.digits)]


def _with_other_constants(earlier: Recomputed, method: Expr) -> Iterator[Expr]:
    # A unit conversion by a customary short figure.
    factors = [node for node in method.walk() if isinstance(node.value, Factor)]
    for exact, short_figures in CUSTOMARY.items():
        for short in short_figures:
            replacements = {}
            for node in factors:
                if math.isclose(node.value, exact):
                    replacements[node] = lift(short)
                elif math.isclose(node.value * exact, 1):
                    replacements[node] = lift(1 / short)
            if replacements:
                yield method.rewrite(replacements.get)

    # A coefficient that is published with two values.
    coefficients: list[Coefficient] = method.leaves("coef")
    for coefficient in coefficients:
        if coefficient.also:
            yield method.rewrite({n: lift(coefficient.also) for n in method.walk() if n.value is coefficient}.get)

    # The published coefficients, where the header shows others that the cells do not use.
    shown = [coefficient for coefficient in coefficients if coefficient.name in earlier.table.coefficients]
    if any((earlier.as_stored[coefficient.name] != coefficient).any() for coefficient in shown):
        yield method.rewrite(lambda node: lift(float(node.value)) if node.op == "coef" else None)
