"""A plan by campaign: a run of jobs of one product."""

from dataclasses import dataclass

import numpy as np

from patchtour.model import Changeovers, Problem
from patchtour.model.labels import factorised
from patchtour.model.numbers import Ints


@dataclass(frozen=True, eq=False)
class ProductNames:
    """Job j is of the product called `names[codes[j]]`."""

    names: list[str]
    codes: Ints

    @classmethod
    def of(cls, problem: Problem) -> "ProductNames | None":
        """Where no file names the products, their attributes do, or else their rows of the table."""
        if problem.source.products is not None:
            return cls(*factorised(problem.source.products))
        if not isinstance(problem, Changeovers) or problem.products is None:
            return None
        rows, codes = np.unique(problem.products, return_inverse=True)
        return cls([row_name(problem, row) for row in rows.tolist()], codes)

    def __getitem__(self, jobs: Ints) -> list[str]:
        return [self.names[code] for code in self.codes[jobs].tolist()]


def row_name(problem: Changeovers, row: int) -> str:
    if problem.product_names is not None:
        return problem.product_names[row]
    return ", ".join(each.values[each.codes[row]] for each in problem.attributes) or f"Product {row + 1}"


@dataclass(frozen=True, eq=False)
class Campaigns:
    """Campaign k has the jobs at the places from `begins[k]` up to, but not including, `ends[k]`."""

    begins: Ints
    ends: Ints

    @classmethod
    def of(cls, products: ProductNames, order: Ints) -> "Campaigns":
        begins = np.flatnonzero(np.diff(products.codes[order], prepend=-1))
        return cls(begins, np.append(begins[1:], len(order)))

    def __len__(self) -> int:
        return len(self.begins)
