"""Generating vectors and point sets, from files as people really save them."""

from qmclib.files.lattices import parse_lattice as parse_lattice
from qmclib.files.lattices import read_lattice
from qmclib.files.points import parse_points as parse_points
from qmclib.files.points import read_points
from qmclib.files.writing import format_lattice as format_lattice
from qmclib.files.writing import write_lattice

__all__ = ["read_lattice", "read_points", "write_lattice"]
