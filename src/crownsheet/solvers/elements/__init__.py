"""Plane-strain strength reduction by finite elements. `reduction.py` is the method; the rest serves it."""
