"""What an exact search needs of its caller."""

from typing import Protocol

from patchtour.model.numbers import Ints


class Incumbent(Protocol):
    """The best tour so far, which may improve whenever the search pauses."""

    tour: Ints | None

    @property
    def cutoff(self) -> int:
        """Only a tour that weighs less is still worth finding."""

    def offer(self, tour: Ints, method: str) -> None: ...
