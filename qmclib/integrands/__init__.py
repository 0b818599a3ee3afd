"""Integrands with known integrals. In each, `w^j` says how much coordinate j matters."""

from qmclib.integrands.paper import g, h

__all__ = ["g", "h"]
