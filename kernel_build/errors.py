"""The one error of a build."""


class BuildError(Exception):
    """The library cannot be built here. The message says why, in a sentence for the user."""
