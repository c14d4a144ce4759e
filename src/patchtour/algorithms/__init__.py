"""One package for each method. Its `__init__` describes the method and exports its entry point."""
