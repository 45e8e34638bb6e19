"""Files to grids of cells, and edits to an existing package. Knows no engineering."""
