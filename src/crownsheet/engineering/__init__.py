"""The engineering, one module per subject: equations, columns and checks. Knows no files or cells."""
