"""Does a table follow its kind's method?

First every cell gets a verdict, a column at a time in order of calculation:

    check.py            the way in
    recompute.py        the walk along a table's columns
    input_column.py     an input: given, bad or broken
    result_column.py    a result, in five stages; start here to see how a cell is judged
      practice.py         how this firm carries out the equation (with workings.py and column_rounding.py)
      expectation.py      what each cell should be
      verdicts.py         the rules that decide, in order (with tolerance.py)
      formulas/           what the cells' formulas add to that
    variants/           the published method that the table follows, if it is not ours; it is judged again by that
    solved_column.py    a result that a solver gives: solved again, and held to a tolerance
    doubts.py           columns in which our reading may be what is wrong; the table is judged again without them

Then the verdicts are put into words, and none changes:

    findings/           one finding for each cause, at its root cells
    causes/             the slip behind a wrong cell
"""
