"""Edits to an existing package. Each patches the parts that it must, and no others."""
