"""Our own evaluator against the results that Excel stored, and the parsers against generated input."""

import math
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import PUBLIC, present

from crownsheet.model.evaluate import OPERATIONS, evaluate
from crownsheet.model.numbers import is_na, parse_number
from crownsheet.model.printing import as_formula
from crownsheet.model.units import UNITS
from crownsheet.reader.recognition.headers import parse_header
from crownsheet.workbook.formulas.calc import Calculator, by_shape
from crownsheet.workbook.formulas.parse import parse
from crownsheet.workbook.grid import ERROR, PENDING, TEXT
from crownsheet.workbook.read.load import load
from crownsheet.workbook.references import Shape


def value(formula):
    return float(evaluate(parse(Shape.of(formula)), {}))


def test_every_operation_that_we_claim_agrees_with_excel():
    present(PUBLIC / "formulas")
    seen, compared = set(), 0
    for path in sorted(PUBLIC.glob("formulas/*")):
        book = load(path.read_bytes())
        calc = Calculator(book)
        for sheet in book.sheets:
            formulas = np.flatnonzero((sheet.cells.shape >= 0) & (sheet.cells.holds != PENDING))
            for shape, group in by_shape(sheet, formulas):
                for i, holds, number, text in zip(
                    formulas[group], *calc.own(sheet, shape, formulas[group]), strict=True
                ):
                    if holds == PENDING:
                        continue
                    ours = book.strings[text] if holds in (TEXT, ERROR) else pytest.approx(number, rel=1e-9, abs=1e-12)
                    stored = sheet.value(i)
                    if sheet.formula(i) == "=AVERAGE(B7:C15,B16:C17,D8:D16)":  # terms of 1e9 that cancel to noise
                        ours = pytest.approx(number, abs=1e-7)
                    assert (stored if isinstance(stored, str) else float(stored)) == ours, (path.name, sheet.formula(i))
                    seen |= {node.op for node in calc.tree(sheet, shape).walk()}
                    compared += 1
    assert compared > 1500
    never_parsed = {"first", "pick", "root"}  # look-ups in a catalogue, and the root of a polynomial
    assert set(OPERATIONS) - seen <= never_parsed | {"ERF"}


def test_the_error_function_against_its_table():
    """No public workbook uses it."""
    assert [value("ERF(0.5)"), value("ERF(-1)")] == pytest.approx([0.5204999, -0.8427008])


@pytest.mark.parametrize(
    ("formula", "result"),
    [
        ("-2^2", 4),
        ("0-2^2", -4),
        ("2^3^2", 64),
        ("2^-1", 0.5),
        ("-(2)^2", 4),
        ("2*50%^2", 0.5),
        ("1+2*3=7", 1),
        ("8/4/2", 1),
        ("1E2--1", 101),
    ],
)
def test_precedence(formula, result):
    assert value(formula) == result


def _tree(rng, depth):
    """A fully bracketed formula, and its value by Python."""
    if not depth or rng.random() < 0.2:
        number = rng.choice([0.5, 2, 3, 1.25, -2, 7])
        return f"({number})", number
    (a, x), (b, y), op = _tree(rng, depth - 1), _tree(rng, depth - 1), rng.choice("+-*/^n")
    if op == "n" or (op == "/" and abs(y) < 1e-3) or (op == "^" and (not 0.1 < x < 20 or abs(y) > 4)):
        return f"(-{a})", -x
    return f"({a}{op}{b})", eval(f"x{op.replace('^', '**')}y")


def test_printing_and_parsing_keep_the_value():
    rng = random.Random(1)
    for _ in range(500):
        text, expected = _tree(rng, 4)
        assert value(as_formula(parse(Shape.of(text)), lambda node: None)) == pytest.approx(expected), text


@given(st.text(alphabet="AB12$:!'\"()[]{},+-*/^%&<>=#. SUM", max_size=25))
def test_any_formula_text_parses_or_is_declined(text):
    shape = Shape.of(text, 5, 5)
    parse(shape)
    assert Shape.of(shape.at(5, 5), 5, 5) == shape


def test_only_references_move():
    formula = "LOG10(A1)+\"B2\"&'Q1 data'!$C3+Table1[[#This Row],[A1]]+SUM(D:D,4:5,E$1:F2)+1E5+Rate_A1"
    moved = "LOG10(A3)+\"B2\"&'Q1 data'!$C5+Table1[[#This Row],[A1]]+SUM(D:D,6:7,E$1:F4)+1E5+Rate_A1"
    assert Shape.of(formula, 1, 1).at(3, 1) == moved


@given(
    st.integers(-(10**9), 10**9),
    st.sampled_from([(".", ""), (".", ","), (",", "."), (",", " "), (",", "\xa0"), (".", "'"), (",", "\u202f")]),
    st.sampled_from("-−–"),
    st.sampled_from(["", " ft", "m", "*", "¹", " (1)", " [a]", " ft †", "\xa0"]),
)
def test_numbers_as_people_type_them(hundredths, marks, minus, tail):
    text = f"{hundredths / 100:,.2f}".translate({ord("."): marks[0], ord(","): marks[1], ord("-"): minus}) + tail
    number = parse_number(text)
    assert {x for x in number[:2] if not math.isnan(x)} == {hundredths / 100}
    assert number.unit == ("ft" if "ft" in tail else "m" if tail == "m" else None)


@pytest.mark.parametrize(
    "text", ["B-1", "12-15", "1.2.3", "3 to 5", "1/2", "12 34", "2019-07-22", "1e999", ">5", "51+00"]
)
def test_other_text_is_no_number(text):
    assert parse_number(text) is None


@pytest.mark.parametrize("text", ["NA", "n/a", "N.A.", "-----", "—", "Not applicable", "NA*"])
def test_spellings_of_na(text):
    assert is_na(text)


@given(st.text(max_size=30))
def test_any_text_is_safe_to_parse(text):
    number = parse_number(text)
    assert number is None or any(map(math.isfinite, number[:2]))
    assert parse_header((text,)).unit in (None, *UNITS)


@given(
    st.sampled_from([str.lower, str.upper, str.title]),
    st.sampled_from([" ", "\n", "_", "  ", "\xa0"]),
    st.sampled_from(["{} (ft)", "{} [feet]", "{}, ft", "{}\n(Feet)", "{}_ft", "{} in feet", "{} / ft", "{} (ft.)"]),
    st.sampled_from(["elevation", "elev.", "level", "eleva-\ntion"]),
)
def test_headers_however_they_are_written(case, space, form, word):
    header = parse_header((case(form.format(space.join(["top", "of", "rock", word]))),))
    assert (header.words, header.unit) == ({"top", "rock", "elevation"}, "ft")
