"""How `first_release/` was made. Run with patchtour 1.0.0 installed; nothing here is ever saved again."""

import contextlib
import pickle
from pathlib import Path

import numpy as np

import patchtour as pt
from patchtour.cli import main

CASES = "../../cases"
PLANS = {
    "orders": "products-numeric-names.csv --jobs {0}/orders.csv --open",
    "workbook": "week.xlsx --sheet Setups --jobs {0}/week.xlsx --jobs-sheet Orders --first 3",
    "numbered-orders": "misread/paint.csv --jobs {0}/misread/numbered-orders.csv --open",
    "formatted-orders": "misread/paint.csv --jobs {0}/misread/formats.xlsx",
    "points-as-shop": "misread/points-xyz.csv",
    "minus-one": "misread/minus-one.txt",
    "one-way": "misread/each-pair-once.csv",
    "machines-first": "misread/machines-first.txt",
}


def problems():
    costs = np.random.default_rng(0).integers(1, 99, (9, 9))
    bands = pt.Rates([0, 50, 100], [2, 3.5])
    return [
        pt.Changeovers(costs, names=list("abcdefghi"), first="c", initial=costs[0]),
        pt.Changeovers((costs + costs.T) * np.pi),
        pt.Changeovers([[0, 1, np.inf], [1, 0, 1], [np.inf, 1, 0]]),
        pt.Furnace(*costs[:2], heating=bands, initial=20),
        pt.Furnace(*costs[2:4]),
        pt.NoWaitFlowShop(costs[:, :4]),
        pt.read(f"{CASES}/products-numeric-names.csv", jobs=f"{CASES}/orders.csv", open=True),
    ]


if __name__ == "__main__":
    with contextlib.chdir(Path(__file__).with_name("first_release")):
        for name, line in PLANS.items():
            main(["solve", *f"{CASES}/{line.format(CASES)}".split(), "--json", "-o", f"{name}.json"])
        solved = [(problem, pt.solve(problem)) for problem in problems()]
        for problem, _ in solved:
            vars(problem.source).get("options", {}).pop("jobs", None)  # A path on this machine.
        solved.append((solved[1][0], pt.solve(solved[1][0], method="branch-and-cut")))
        analysis = pt.theory.analyze(np.arange(16).reshape(4, 4) ** 2 % 7)
        Path("objects.pickle").write_bytes(pickle.dumps((solved, pt.verify(*solved[0]), analysis)))
