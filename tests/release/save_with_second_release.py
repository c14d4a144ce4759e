"""How `second_release/` was made. Run with commit 67a20a5 installed; nothing here is ever saved again."""

import contextlib
import pickle
import shlex
from datetime import timedelta
from pathlib import Path

import numpy as np

import patchtour as pt
from patchtour.cli import main

FOLDER = Path(__file__).with_name("second_release")
START = '--start "2027-01-04 06:00"'
WEEK = f'{START} --shifts "Mon-Fri 06:00-22:00"'
PAINT = "--changeovers schedule/paint.csv"

# Each command is run in tests/cases.
PLANS = {
    "plant": "schedule schedule/plant.xlsx",
    "orders": f"schedule schedule/orders.csv {PAINT} --now White",
    "tight": f"schedule schedule/orders-tight.csv {PAINT}",
    "priced": f"schedule schedule/orders-tight.csv {PAINT} --price 0.5",
    "infeasible": f"schedule schedule/orders-tight.csv {PAINT} --deadline Due",
    "after": f"schedule schedule/orders-after.csv {PAINT}",
    "lines": f"schedule schedule/orders-lines.csv {PAINT}",
    "makespan": f"schedule schedule/orders.csv {PAINT} --lines 2 --objective makespan --unit h",
    "dates": f"schedule schedule/orders-dates.csv {PAINT} {WEEK} --closed 2027-01-06",
    "rules": "solve rules/orders.csv --rules rules/rules.csv --catalogue rules/products.csv --open",
    "coils": "solve misread/coils.csv --rules rules/coil-rules.csv --open",
    "products": "solve products-numeric-names.csv --jobs orders.csv --open",
    "table": "solve colours.csv --first 2",
    "furnace": "solve furnace.csv --heating 3 --cooling 1 --initial 20",
    # These inputs have columns or sheets that this release did not use.
    "unused-status": f"schedule week/monday.xlsx {WEEK}",
    "unused-pause": f"schedule week/soak.csv --changeovers week/co.csv {WEEK} --objective makespan",
    "unused-cleans": "schedule week/long-runs.csv --changeovers week/co.csv --lines week/clean-lines.csv",
    "unused-cost": "schedule week/two.csv --changeovers week/co.csv --lines week/cost-lines.csv",
    "unused-priority": "schedule week/classes.csv --changeovers week/co.csv",
    "unused-entered": f"schedule reading/entered.csv --changeovers reading/co.csv {START}",
    "unused-setup": "schedule reading/setup-column.csv --attributes Mould",
    "named-by-customer": "schedule reading/customer-first.csv --changeovers reading/co.csv",
}
SHEETS = "plant", "lines", "dates", "products"
"""These plans are saved as sheets too, since `--from-plan` reads those."""


def problems():
    random = np.random.default_rng(2)
    costs, run = random.integers(1, 99, (12, 12)), random.integers(20, 99, 12)
    paint = pt.Changeovers(costs[:4, :4], products=np.arange(12) % 4, names=list("abcdefghijkl"))
    due = random.integers(200, 900, 12)
    unlike = np.column_stack([run, np.where(run % 3, run * 1.5, np.inf)])
    return [
        paint,
        pt.Workload(paint, run, due=due, weight=1 + run % 3),
        pt.Workload(paint, unlike, due=due, release=due // 4),
        pt.Workload(paint, unlike, objective="makespan"),
        pt.Workload(paint, run / 7, due=due / 7, price=0.25, times=costs[4:8, :4] / 7),
        pt.Workload(paint, run, deadline=due // 2),
        pt.Workload(pt.Changeovers(costs, first=3), run, precedences=[(5, 1), (2, 9)]),
        pt.Workload(pt.Furnace(*costs[:2], heating=2), [timedelta(seconds=int(each)) for each in run]),
        pt.read("schedule/plant.xlsx", kind="workload"),
        pt.read(
            "schedule/orders-dates.csv",
            changeovers="schedule/paint.csv",
            start="2027-01-04 06:00",
            shifts="Mon-Fri 06:00-22:00",
            closed="2027-01-06",
        ),
        pt.read("rules/orders.csv", rules="rules/rules.csv", catalogue="rules/products.csv", open=True),
    ]


def save_plans():
    for name, command in PLANS.items():
        suffixes = ["json", "xlsx", "csv"] if name in SHEETS else ["json"]
        outputs = [f"--output={FOLDER / name}.{suffix}" for suffix in suffixes]
        main([*shlex.split(command), "--json", *outputs])


def save_pickles():
    """A problem that has been solved holds more than a fresh one, so both are saved."""
    reports = []
    solved = [(problem, pt.solve(problem, progress=reports.append)) for problem in problems()]
    objects = {"fresh": problems(), "solved": solved, "progress": reports[-1]}
    for problem in [*objects["fresh"], *(problem for problem, _ in solved)]:
        for name in "changeovers", "rules", "catalogue":
            vars(problem.source).get("options", {}).pop(name, None)  # A path on this machine.
    (FOLDER / "objects.pickle").write_bytes(pickle.dumps(objects))


if __name__ == "__main__":
    with contextlib.chdir(FOLDER.parents[1] / "cases"):
        save_plans()
        save_pickles()
