"""Weeks with staggered starts, downtime, unlike shifts and frozen orders; some with cleans and a crew."""

from dataclasses import dataclass, replace

import numpy as np

import patchtour as pt
from benchmarks.weeks import made_week


@dataclass(frozen=True, eq=False)
class RunningWeek:
    """All in whole minutes. A run of -1 means that the line cannot make the order."""

    name: str
    table: np.ndarray
    products: np.ndarray
    run: np.ndarray
    due: np.ndarray
    weight: np.ndarray
    on_line: np.ndarray
    start: np.ndarray
    breaks: list
    frozen: list
    clean_every: int = 0
    clean_time: int = 0
    crew: int = 0

    def workload(self):
        cleans = {"clean_every": self.clean_every, "clean_time": self.clean_time} if self.clean_every else {}
        lines = [
            pt.Line(start=int(start), breaks=breaks, frozen=frozen, **cleans)
            for start, breaks, frozen in zip(self.start, self.breaks, self.frozen, strict=True)
        ]
        names = [f"Order {number}" for number in range(len(self.due))]
        tables = [
            pt.Changeovers(self.table, products=self.products, initial=self.table[now], names=names)
            for now in self.on_line
        ]
        run = np.where(self.run < 0, np.inf, self.run)
        return pt.Workload(tables, run, due=self.due, weight=self.weight, lines=lines, crew=self.crew or None)

    def with_rush_order(self, seed):
        """One more order, like one of the others, but due on the first day."""
        like = np.random.default_rng(seed).integers(len(self.due))
        return replace(
            self,
            products=np.append(self.products, self.products[like]),
            run=np.vstack([self.run, self.run[like]]),
            due=np.append(self.due, self.due.min()),
            weight=np.append(self.weight, 5),
        )

    def with_breakdown(self, seed):
        """One line stands for a quarter of a day, early in the week."""
        line, day = np.random.default_rng(seed).integers(len(self.start)), int(self.due.min())
        breaks = list(self.breaks)
        breaks[line] = _merged([*breaks[line], (day // 2, day * 3 // 4)])
        return replace(self, breaks=breaks)


def running_week(orders, products, lines, seed, *, has_crew=False, load=0.68, days=5):
    """`load` is the share of the open hours that the runs take. With a crew, the lines also need cleans."""
    week = made_week(orders, products, seed, lines=lines, load=load)
    random = np.random.default_rng([orders, lines, seed, 1])
    # Every second line works only three quarters of each day, and every line has one downtime.
    open_share = 1 - 0.25 * (lines // 2) / lines - 0.04
    day = round(week.due.max() / open_share / days)
    breaks = []
    for line in range(lines):
        begin = int(random.integers(day // 2, (days - 1) * day))
        nights = [(end - day // 4, end) for end in range(day, 2 * days * day + 1, day)] if line % 2 else []
        breaks.append(_merged([*nights, (begin, begin + day // 6)]))
    due = day * (1 + np.arange(orders) * days // orders)
    frozen = [[] for _ in range(lines)]
    for job in range(2 * lines):
        if np.isfinite(week.run[job, job % lines]):
            frozen[job % lines].append(job)
    return RunningWeek(
        f"{orders} orders, {lines} line{'s' * (lines > 1)}{', cleans and a crew' * has_crew}",
        week.table,
        week.products,
        np.where(np.isfinite(week.run), week.run, -1).astype(np.int64),
        due,
        week.weight,
        on_line=random.integers(products, size=lines),
        start=random.integers(0, day // 8 + 1, lines),
        breaks=breaks,
        frozen=frozen,
        **({"clean_every": 900, "clean_time": 60, "crew": lines // 3} if has_crew else {}),
    )


def _merged(breaks):
    merged = []
    for begin, end in sorted(breaks):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(end, merged[-1][1])
        else:
            merged.append((begin, end))
    return merged
