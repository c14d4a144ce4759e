"""Separation algorithms: each finds the violated inequalities of one class."""
