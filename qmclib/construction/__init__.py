"""Generating vectors by component-by-component search."""

from qmclib.construction.search import cbc, embedded_cbc

__all__ = ["cbc", "embedded_cbc"]
