"""Numba loops on plain arrays. They validate nothing; their callers do."""
