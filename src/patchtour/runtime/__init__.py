"""Loading kernels, keeping time and sharing work between threads."""
