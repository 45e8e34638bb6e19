"""Figures against the equations that a calculation sheet writes beside them."""

import math

import pytest
from support import brief, changed, general

from crownsheet.auditor.general.equation_text import parse_equation
from crownsheet.model.evaluate import evaluate

KNOWN = {"a": 2.0, "b": 3.0, "d": 5.0, "bd": 7.0, "φ": 30.0, "Kp;d": 4.0}


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("a + 1,5·b", 6.5),
        ("d/ab²", 5 / 18),
        ("a bd", 14),
        ("tan²(45° − φ'/2)", 1 / 3),
        ("1 − sinφ", 0.5),
        ("2√Kp;d·a^(-1/3)", 4 * 2 ** (-1 / 3)),
        ("max(a; b)·π", 3 * math.pi),
        ("[a(b+d)]^−0.5", 0.25),
    ],
)
def test_notation(text, value):
    assert float(evaluate(parse_equation(text, KNOWN), KNOWN)) == pytest.approx(value)


@pytest.mark.parametrize("text", ["a + c", "see table 3", "(a + b", "a +", "a ≤ b", "", "max", "a^"])
def test_anything_else_is_no_equation(text):
    assert parse_equation(text, KNOWN) is None


FORM = [
    ("Own weight", "g", 14, "kN/m"),
    ("Crowd", "v", 6, "kN/m"),
    ("Opening", "s", 4, "m"),
    ("Plank depth", "e", 250, "mm"),
    ("Factored", "w", "=1.35*C1+1.5*C2", "kN/m", "1.35g + 1.5v"),
    ("Bending", "Mu", "=C5*C3^2/8", "kNm", "ws²/8"),
    ("End force", "Vu", "=C5*(C3/2-C4/1000)", "kN", "w(s/2 − e)"),
    ("Couple", "F", "=C6/C4*1000", "kN", "Mu/e"),
]


def test_changes_of_unit_and_an_unsaid_cap_pass(tmp_path):
    assert general(tmp_path, FORM) == []
    assert general(tmp_path, changed(FORM, C5="=MAX(40,1.35*C1+1.5*C2)")) == []


@pytest.mark.parametrize(
    ("cell", "slip", "due"), [("C5", "=1.5*C1+1.2*C2*2", 27.9), ("C6", "=C5*C3*2/8", 55.8), ("C8", 232, 223.2)]
)
def test_a_figure_that_is_not_what_its_equation_gives(tmp_path, cell, slip, due):
    (finding,) = general(tmp_path, changed(FORM, **{cell: slip}))
    assert brief([finding]) == [("note-mismatch", "warning", cell)] and finding.expected == pytest.approx(due)


def test_where_no_equation_holds_our_reading_of_the_symbols_is_at_fault(tmp_path):
    assert general(tmp_path, changed(FORM, B1="s", B3="g", B2="e", B4="v")) == []
