"""Save each plan that `plans/` lacks, beside its input: `python tests/release/save_plans.py`.

A plan that is there is never saved again. It stands for those that users hold, which must go on verifying.
For a new kind of certificate, add a recipe.
"""

import contextlib
from pathlib import Path
from unittest.mock import patch

import numpy as np

from patchtour.cli import main
from patchtour.solver import time_sharing
from patchtour.solver.workloads import rounds
from patchtour.solver.workloads.bounds import PeriodBound
from patchtour.solver.workloads.whole_lines import WholeLines

PLANS = Path(__file__).with_name("plans")


def table(costs):
    names = [f"J{job + 1}" for job in range(len(costs))]
    cells = [["X" if cost == np.inf else cost for cost in row] for row in np.asarray(costs).tolist()]
    return [["from/to", *names], *([name, *row] for name, row in zip(names, cells, strict=True))]


def jobs(headings, values):
    return [["job", *headings], *([f"J{job}", *row] for job, row in enumerate(values.tolist(), 1))]


def draw(seed, high, *shape):
    return np.random.default_rng(seed).integers(1, high, shape)


def week(seed):
    products = [f"J{product}" for product in draw(seed, 7, 10)]
    return jobs(
        ["product", "minutes", "due"],
        np.column_stack([products, draw(seed, 200, 10), 200 + draw(seed + 9, 600, 10)]),
    )


def in_sequence():
    """Orders with a few precedences. Their table is saved beside them."""
    rows = table(draw(22, 99, 45, 45) * (1 - np.eye(45, dtype=int)))
    (PLANS / "precedence-tree-table.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    after = [f"J{job + 8}" if job % 6 == 0 else "" for job in range(1, 37)] + [""] * 9
    return jobs(
        ["product", "minutes", "after"],
        np.array([[row[0], 5, one] for row, one in zip(rows[1:], after, strict=True)]),
    )


def recipes():
    """For each plan, the rows of its input and the options to solve it with."""
    furnace = jobs(["start", "end"], draw(0, 1200, 12, 2))
    rates = "--heating 3 --cooling 1"
    by_lp = "--method branch-and-cut"
    start, end = draw(1, 100, 2, 14)
    squared_jumps = (start - end[:, None]) ** 2
    near_own_start = (start - (start + draw(2, 8, 14) - 4)[:, None]) ** 2
    line = draw(3, 50, 10).cumsum()
    one_cheap_tour = np.where(np.roll(np.eye(6), 1, axis=1), 1, 10 + draw(4, 20, 6, 6))
    products = draw(5, 7, 20) - 1
    two_cycles = np.where(np.kron(np.eye(2), np.ones((2, 2))), 1, np.inf)
    # Petersen's graph has an assignment and meets every subtour constraint, yet has no tour.
    pairs = [{i, j} for i in range(5) for j in range(i)]
    petersen = np.array([[np.inf if one & other else 1 for other in pairs] for one in pairs])
    paint, dated = "--changeovers products.csv", week(3)
    dated[1:] = [[*row[:-1], f"2027-01-0{4 + int(row[-1]) % 3}"] for row in dated[1:]]
    return {
        "furnace-tree": (furnace, f"{rates} --initial 20 --final 20"),
        "furnace-tree-shop": (jobs(["M1", "M2"], draw(6, 30, 8, 2)), "--kind flowshop"),
        "furnace-sweep": (furnace, f"{rates} --open"),
        "furnace-sweep-floats": (jobs(["start", "end"], draw(7, 400, 9, 2) * np.pi), "--first J3 --open"),
        "scheme": (table(squared_jumps), ""),
        "scheme-short-subtours": (table(near_own_start), ""),
        "scheme-floats": (table(squared_jumps * np.pi), ""),
        "pyramidal": (table(np.sqrt(abs(line - line[:, None])).round(2)), ""),
        "assignment": (table(one_cheap_tour), "--method patch --first J2 --last J1"),
        "assignment-floats": (table(one_cheap_tour * np.pi), "--method patch"),
        "assignment-with-a-gap": (table(draw(8, 99, 9, 9) + draw(8, 99, 9, 9).T), "--method patch"),
        "assignment-tree": (table(draw(13, 999, 30, 30)), ""),
        "assignment-tree-floats": (table(draw(10, 99, 10, 10) * np.pi), "--open --first J4"),
        "assignment-tree-no-order": (table(petersen), ""),
        "two-scales": (table([[0, -1e9, 1 / 3], [1 / 3, 0, np.inf], [np.inf, 1 / 3, 0]]), "--forbidden none"),
        "products": (table(draw(14, 99, 6, 6) * (1 - np.eye(6, dtype=int))), "--jobs orders.txt"),
        "products-without-shortcuts": (
            table((50 + draw(15, 49, 6, 6)) * (1 - np.eye(6, dtype=int))),
            "--jobs orders.txt --open",
        ),
        "dynamic-program": (week(0), f"{paint} --lines 2"),
        "dynamic-program-dates": (dated, f"{paint} --start 2027-01-04 --shifts 06:00-14:00"),
        "makespan": (week(1), f"{paint} --objective makespan --lines 3"),
        "enumeration": (week(4)[:7], f"{paint} --objective makespan --lines 3 --now J1 --crew 1"),
        "conflict": (week(2), f"{paint} --deadline due"),
        "overload": (
            jobs(["product", "minutes", "due"], np.array([[f"J{1 + k % 6}", 10, 290] for k in range(30)])),
            f"{paint} --deadline due",
        ),
        "changeovers-alone": (jobs(["start", "end", "minutes"], draw(21, 900, 20, 3)), f"{rates} --unit min"),
        "line-tree": (week(5), f"{paint} --lines 3 --price 1"),
        "lateness": (week(2), f"{paint} --lines 2 --now J1,J2 --down *,100,300"),
        "campaign-prices": (week(5), f"{paint} --lines 3 --time-limit 3"),
        "subsets": (table(draw(9, 99, 12, 12) + draw(9, 99, 12, 12).T), ""),
        "precedence-tree": (in_sequence(), "--changeovers precedence-tree-table.csv"),
        "bottleneck": (table(two_cycles), ""),
        "branch-tree": (table(draw(9, 99, 20, 20) + draw(9, 99, 20, 20).T), by_lp),
        "branch-tree-floats": (table(draw(10, 99, 10, 10) * np.pi), f"{by_lp} --open --first J4"),
        "branch-tree-families": (table((draw(11, 60, 6, 6) * (1 - np.eye(6)))[products][:, products]), by_lp),
        "branch-tree-shop": (jobs(["M1", "M2", "M3", "M4"], draw(12, 99, 15, 4)), f"{by_lp} --kind flowshop"),
        "branch-tree-no-order": (table(petersen), by_lp),
    }


@contextlib.contextmanager
def only_the_method_of(name):
    """On so small an input, another method would be done first."""
    searches = {"line-tree": WholeLines, "lateness": WholeLines, "campaign-prices": PeriodBound}
    with contextlib.ExitStack() as stack:
        if name in searches:
            stack.enter_context(patch.object(rounds, "SEARCHES", (searches[name],)))
            stack.enter_context(patch.object(time_sharing, "QUICKLY_PRICED", 0))
        if name == "subsets":
            stack.enter_context(patch.multiple(time_sharing, BEFORE_EVERY_SUBSET=0, FEW_SUBTOURS=0))
        yield


if __name__ == "__main__":
    PLANS.mkdir(exist_ok=True)
    with contextlib.chdir(PLANS):
        Path("orders.txt").write_text("".join(f"J{product}\n" for product in draw(16, 7, 30)))
        for name, (rows, options) in recipes().items():
            if not Path(f"{name}.json").exists():
                Path(f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
                command = "schedule" if "minutes" in rows[0] else "solve"
                with only_the_method_of(name):
                    main([command, f"{name}.csv", *options.split(), "--json", "-o", f"{name}.json"])
