"""Production weeks: orders of a few products, due at the ends of five days, on one line or several."""

import csv
from dataclasses import dataclass

import numpy as np

import patchtour as pt


@dataclass(frozen=True, eq=False)
class Week:
    name: str
    table: np.ndarray
    products: np.ndarray
    run: np.ndarray
    """Orders by lines."""
    due: np.ndarray
    weight: np.ndarray
    release: np.ndarray | None = None

    def workload(self, *, is_hard=False):
        changeovers = pt.Changeovers(self.table, products=self.products)
        limits = {"deadline": self.due} if is_hard else {"due": self.due, "weight": self.weight}
        return pt.Workload(changeovers, self.run, release=self.release, **limits)


def read_week(folder, name):
    with (folder / f"{name}-orders.csv").open() as one, (folder / f"{name}-changeovers.csv").open() as other:
        orders, (header, *rows) = list(csv.DictReader(one)), csv.reader(other)
    runs = [
        [float(row[key] or "inf") for key in row if key.startswith(("Minutes", "Line"))] for row in orders
    ]
    due, weight = (np.array([int(row[key]) for row in orders]) for key in ("Due", "Weight"))
    products = np.array([header.index(row["Product"]) - 1 for row in orders])
    return Week(name, np.array([row[1:] for row in rows], dtype=int), products, np.array(runs), due, weight)


def made_week(orders, products, seed, *, lines=1, load=0.8, messy=False):
    """`load` is the share of the week that the runs take.

    A `messy` week has shortcuts in its table, a due time for each order, and material that comes late.
    """
    random = np.random.default_rng([orders, products, lines, seed])
    family, pack, shade = (
        random.integers(3, size=products),
        random.integers(3, size=products),
        random.random(products),
    )
    lighter = np.maximum(shade[:, None] - shade, 0)
    table = (
        10
        + 25 * (family[:, None] != family)
        + 20 * (pack[:, None] != pack)
        + np.rint(70 * lighter + 4 * lighter.T)
    )
    if messy:
        table = np.rint(table * random.uniform(0.5, 1.6, table.shape))
    np.fill_diagonal(table, 0)
    for by_way_of in range(0 if messy else products):
        table = np.minimum(table, table[:, by_way_of, None] + table[by_way_of])
    popularity = 1 / np.arange(1, products + 1) ** 0.65
    ordered = random.choice(products, orders, p=popularity / popularity.sum())
    slowness, able = np.linspace(1, 1.55, lines), random.random((products, lines)) > 0.15
    able[np.arange(products), random.integers(lines, size=products)] = True
    base = random.integers(20, 181, orders)
    run = np.where(able[ordered], np.rint(base[:, None] * slowness), np.inf)
    day = round(base.sum() / (1 / slowness).sum() / load / 5)
    due, release = day * (1 + np.arange(orders) * 5 // orders), None
    if messy:
        due = due + random.integers(-day // 3, day // 2, orders)
        release = np.where(
            random.random(orders) < 0.25, np.maximum(due - random.integers(day, 3 * day, orders), 0), 0
        )
    weight = random.choice([1, 2, 5], orders, p=[0.6, 0.2, 0.2])
    name = f"{orders} orders, {lines} line{'s' * (lines > 1)}{', messy' * messy}, seed {seed}"
    return Week(name, table.astype(int), ordered, run, due, weight, release)
