"""`patchtour analyze`."""

import numpy as np
import pytest

from benchmarks.densities import long_step_back, with_density

THEOREM_8 = "analyze theorem8.csv --assignment 1,5,6,4,3,2"


def test_the_printed_theorem_holds_and_yet_the_scheme_misses_the_optimum(run):
    outcome = run(f"{THEOREM_8} --json")
    (found,) = outcome.results
    holds = {name: each["holds"] for name, each in found["conditions"].items()}
    assert (outcome.status, found["verdict"], holds["8.iv-repaired"]) == (0, "invalid", False)
    assert all(holds[f"8.{part}"] for part in ("i", "ii", "iii", "iv", "v"))
    assert (found["scheme"]["cost"], found["counterexample"]["cost"]) == (5, 4)


def test_the_words_give_the_verdict_the_tour_and_a_witness_counted_from_1(run, folder):
    text = " ".join(run(THEOREM_8).out.split())
    costs = np.loadtxt(folder / "theorem8.csv", delimiter=",")[:, [0, 4, 5, 3, 2, 1]]
    assert costs[0, 3] + costs[1, 2] - costs[0, 2] - costs[1, 3] < 0
    assert "Fails at i = 1, j = 3." in text
    assert "It costs 5: 1, 5, 4, 3, 6, 2." in text
    assert "Verdict: invalid." in text


def test_a_long_witness_is_cut_short_in_words_and_whole_in_json(run, folder):
    np.savetxt(folder / "table.csv", with_density(long_step_back(40)), "%d", ",")
    text = " ".join(run("analyze table.csv --labels none -o page.html").out.split())
    assert "Fails at positions 1, 22, 21, 40, 39, " in text
    assert ", 13, 12 and 10 more." in text
    assert ", 13, 12 and 10 more." in (folder / "page.html").read_text("utf-8")
    (found,) = run("analyze table.csv --labels none --json").results
    assert found["verdict"] == "invalid"
    assert sorted(found["conditions"]["8.v"]["witness"]) == list(range(1, 41))


@pytest.mark.parametrize("seed", range(6))
def test_a_written_counterexample_shows_the_fault_when_run_as_advised(run, folder, seed):
    random = np.random.default_rng(seed)
    np.savetxt(folder / "table.csv", random.integers(0, 99, (9, 9)) / 10 ** (seed % 2), "%g", ",")
    first = run("analyze table.csv --labels none --json -o 'the example.csv'")
    example = first.results[0]["counterexample"]
    (again,) = run(first.err.partition("Try it: patchtour ")[2] + " --json").results
    costs = np.loadtxt(folder / "the example.csv", delimiter=",")
    tour = np.array(example["order"], dtype=int) - 1
    assert costs[tour, np.roll(tour, -1)].sum() == pytest.approx(example["cost"])
    assert again["scheme"]["cost"] == example["scheme_cost"] > example["cost"]


def test_a_furnace_is_valid_once_reordered_as_advised(run, folder):
    (found,) = run("analyze furnace.csv --heating 3 --json").results
    header, *rows = (folder / "furnace.csv").read_text().splitlines()
    row_of = {row.split(",")[0]: row for row in rows}
    (folder / "sorted.csv").write_text("\n".join([header, *map(row_of.get, found["reordering"]["jobs"])]))
    start = ",".join(found["reordering"]["assignment"])
    outcome = run(f"analyze sorted.csv --heating 3 --assignment {start} --json -o none.csv -o page.html")
    assert (outcome.results[0]["verdict"], outcome.results[0]["scheme"]["cost"]) == ("valid", 910)
    assert "no counterexample" in outcome.err
    assert [(folder / name).exists() for name in ("none.csv", "page.html")] == [False, True]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("theorem8.csv --assignment 1,2", "lists 2 jobs"),
        ("theorem8.csv --assignment 1,1,2,3,4,5", '"1" twice'),
        ("theorem8.csv --assignment 0,1,2,3,4,5", 'no job named "0"'),
        ("colours.csv --assignment Weiß,Crème,Gelp,Grün,Türkis,Schwarz", 'Did you mean "Gelb"?'),
        ("theorem8.csv -o theorem8.csv", "never overwritten"),
        ("theorem8.csv -o plan.xlsx", "must end in"),
        ("examples/flowshop.csv", "flow shop"),
        ("examples/paint-changeovers.csv", 'row "Black", column "White"'),
    ],
)
def test_bad_input_is_status_2_with_a_message(run, line, message):
    outcome = run(f"analyze {line}")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
