"""Kinds whose results are solved, and not worked by formula.

Each has a file that declares it, and a `_runs` file that puts its columns to the solvers and words their answers. The
runs import the solvers only when called, so that no other workbook pays for loading scipy.
"""
