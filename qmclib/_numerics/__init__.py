"""Exact and high-precision arithmetic that knows no lattice, rule or space object."""
