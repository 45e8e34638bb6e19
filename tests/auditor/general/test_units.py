"""Formulas against the units that the sheet writes beside them."""

import pytest
from support import brief, changed, general

from crownsheet.auditor.unit_spelling import unit_spelled

LINTEL = [
    ("Line load", 12, "kN/m"),
    ("Extra load", 3, "kN/m"),
    ("Clear opening", 4, "m"),
    ("Timber stress", 9, "N/mm²"),
    ("Whole load", "=(B1+B2)*B3", "kN"),
    ("Bending", "=B5*B3/8", "kNm"),
    ("Modulus", "=B6/B4*1000", "cm³"),
]


@pytest.mark.parametrize(
    ("text", "size", "dimension"),
    [("kNm/m", 1, (1, 0)), ("kip-in", 0.112985, (1, 1)), ("t/m³", 9.80665, (1, -3)), ("CY", 0.764555, (0, 3))],
)
def test_spellings(text, size, dimension):
    assert (unit_spelled(text).size, unit_spelled(text).dimension) == (pytest.approx(size, rel=1e-5), dimension)


@pytest.mark.parametrize("text", ["min", "item", "each", "mm/min", "tint", ""])
def test_words_are_no_units(text):
    assert unit_spelled(text) is None


@pytest.mark.parametrize(
    "cells",
    [
        {},
        {"B7": "=B6*10^6/B4/1000"},
        {"B7": "=B6/B4/0.001/0.66"},
        {"B6": "=B5*B3/10"},
        {"B7": "=0.17*SQRT(B4)*B3"},  # empirical
        {"C5": "kN/m"},  # a strip of unit width, loosely labelled
        {"A8": "Factor", "B8": 1000, "B7": "=B6/B4*B8"},
    ],
)
def test_right_formulas_pass(tmp_path, cells):
    assert general(tmp_path, changed(LINTEL, **cells)) == []


@pytest.mark.parametrize(
    ("cell", "formula", "words"),
    [
        ("B7", "=B6/B4*100", "needs a factor of 1000, not 100"),
        ("B7", "=B6/B4", "needs a factor of 1000, and the formula has none"),
        ("B5", "=B1+B2*B3", "adds a term in kN/m (B1) to one in kN/m (B2) and m (B3)"),
    ],
)
def test_a_slip_of_units(tmp_path, cell, formula, words):
    (finding,) = general(tmp_path, changed(LINTEL, **{cell: formula}))
    assert brief([finding]) == [("unit-mismatch", "warning", cell)] and words in finding.message


def test_a_whole_column_is_one_finding(tmp_path):
    rows = [("Trench", "Run (ft)", "Section (ft²)", "Dig (CY)")]
    rows += [(f"T{row}", 10 * row, 3 + row, f"=B{row}*C{row}/9") for row in range(2, 6)]
    (finding,) = general(tmp_path, rows)
    assert finding.cells == ("D2", "D3", "D4", "D5") and "1/27, not 1/9" in finding.message
