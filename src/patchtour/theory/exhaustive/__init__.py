"""Deciding conditions by exhaustive search, on a few consecutive positions."""
