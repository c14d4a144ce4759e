"""Files to problems. docs/input-files.md describes what is read."""

from patchtour.io.options import Options
from patchtour.io.reader import read, read_all, read_tour

__all__ = ["Options", "read", "read_all", "read_tour"]
