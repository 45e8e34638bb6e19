"""Iterative numerics: numbers in, numbers out. Units are kN, m, kPa and degrees; F is the factor of safety.

A run that does not converge, or lies outside its method's scope, raises `NoSolution`.
"""
