"""The shared vocabulary: expressions, units, declarations, tables and findings. Knows no files."""
