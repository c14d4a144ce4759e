"""Changeover tables: square ones, triangles and lists of pairs."""
