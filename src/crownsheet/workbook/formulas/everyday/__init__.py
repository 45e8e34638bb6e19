"""The formulas that most workbooks are made of, worked one cell at a time, to confirm stored results.

It spares nearly every audit the seconds that the general engine takes to start and to load the workbook. It may only
confirm: where it declines, or does not give the stored result, the cell is worked again in the usual way. Nothing
that it gives is written to a cell.
"""
