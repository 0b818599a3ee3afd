"""The published lattice sequences."""
