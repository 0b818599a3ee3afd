"""Integrals to a tolerance, with the rule chosen from a pilot."""

from qmclib.automatic.calls import expect, quad
from qmclib.automatic.results import Plan, Quadrature

__all__ = ["Plan", "Quadrature", "expect", "quad"]
