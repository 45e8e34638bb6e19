"""Grids to tables: headers, units, sections and notes. Knows no one method."""
