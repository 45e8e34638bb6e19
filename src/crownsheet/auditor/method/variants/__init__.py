"""Which published method does a table follow, where its kind declares several?

witnesses.py    what another method would give in the cells that the sheet shows, and where they agree with it
ranges.py       the value in use of a coefficient that the source leaves to the engineer
choice.py       the methods that explain most cells; the table is then judged again by those
departures.py   the cells that follow some other method still
"""
