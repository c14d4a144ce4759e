"""The reader's name in version 1.0, kept for the programs that import it. The reader is `patchtour.io`."""

from patchtour.io import Options, read, read_all, read_tour

__all__ = ["Options", "read", "read_all", "read_tour"]
