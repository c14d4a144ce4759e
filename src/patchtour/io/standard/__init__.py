"""Formats with a fixed layout: TSPLIB, flow-shop benchmarks, NumPy arrays and saved plans."""
