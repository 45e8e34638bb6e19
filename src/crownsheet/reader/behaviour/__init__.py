"""Know a calculation by what it computes, where its headers do not explain it.

A *sample* is the figures of one calculation, each with a few values. To know a figure is to find other figures from
which a declared equation gives all its values.

    search.py           the way in: which samples to take, and which kind explains each best
    leads.py            where a search is worth starting
    from_formulas.py    a sample from formulas: one case, worked again with its inputs nudged
    from_values.py      a sample from typed figures: a table's columns, in several rows
    labels.py           the words and the unit beside a figure
    hints.py            which columns those words suggest
    candidates.py       which figures may stand for which columns; here words outrank behaviour
    ways.py             the ways in which a sheet may write a result, and the slips of each
    fitting.py          the search for figures that fit one way
    naming.py           the names given so far
    by_fits.py          names from equations that fit; start here for the rules
    misfits.py          names for the results that are wrong
    claims.py           whether that is enough to claim the kind
    cases.py            from the sampled case to all the others
    assembly.py         the names and the cases as a Table
    joining.py          that table beside those that headers gave
"""
