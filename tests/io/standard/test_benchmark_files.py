"""TSPLIB and the flow-shop collections."""

import csv

import numpy as np
import pytest

import patchtour as pt
from patchtour.io import read_all, read_tour

SYMMETRIC = np.array([[0, 3, 5, 9], [3, 0, 4, 7], [5, 4, 0, 6], [9, 7, 6, 0]])
WEIGHTS = {
    "FULL_MATRIX": "0 3 5 9 3 0\n4 7 5 4 0 6 9 7 6 1e+007",
    "UPPER_ROW": "3 5 9 4 7 6",
    "LOWER_ROW": "3 5 4 9 7 6",
    "UPPER_COL": "3 5 4 9 7 6",
    "LOWER_COL": "3 5 9 4 7 6",
    "UPPER_DIAG_ROW": "0 3 5 9 0 4 7 0 6 0",
    "LOWER_DIAG_ROW": "0 3 0 5 4 0 9 7 6 0",
    "UPPER_DIAG_COL": "0 3 0 5 4 0 9 7 6 0",
    "LOWER_DIAG_COL": "0 3 5 9 0 4 7 0 6 0",
}
POINTS = "NAME: p\nTYPE: TSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\nEOF\n"
TOURS = ["TYPE : TOUR\nDIMENSION : 3\nTOUR_SECTION\n1\n3\n2\n-1\nEOF\n", "TOUR_SECTION\n1 3 2 -1 -1", "0,2,1"]
TIMES = [[3, 6], [5, 2], [1, 4]]
TAILLARD = (
    "number of jobs, number of machines, initial seed :\n 3 2 99 0 0\nprocessing times :\n3 5 1\n6 2 4\n"
)
OR_LIBRARY = "instance one\n++++++\nA shop\n3 2\n0 3 1 6\n0 5 1 2\n0 1 1 4\n++++++\n"
SHOPS = {
    "Taillard": TAILLARD,
    "OR-Library": "Two instances follow.\n++++++\n" + OR_LIBRARY,
    "pairs": "3 2\n0 3 1 6\n0 5 1 2\n0 1 1 4\n",
    "by machine": "3 2\n3 5 1\n6 2 4\n",
    "by job": "3 2\n3 6\n5 2\n1 4\n",
}


def explicit(layout):
    return (
        "NAME:x\nTYPE: TSP (a remark)\nOPTIMAL: 21\nDIMENSION\t: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{WEIGHTS[layout]}\n"
        "DISPLAY_DATA_SECTION\n1 0 0\n2 0 1\n3 1 0\n4 1 1\n EOF\n"
    )


@pytest.mark.parametrize("layout", WEIGHTS)
def test_each_layout_of_weights(read, layout):
    assert read(explicit(layout)).costs.tolist() == SYMMETRIC.tolist()


@pytest.mark.parametrize(
    ("rule", "point", "distance"),
    [
        ("EUC_2D", "1.5 2", 3),
        ("EUC_3D", "2 3 6", 7),
        ("MAN_2D", "1.25 -1.25", 3),
        ("MAN_3D", "1 2 3", 6),
        ("MAX_2D", "1 -4.5", 5),
        ("MAX_3D", "1 2 -3", 3),
        ("CEIL_2D", "1 1", 2),
        ("ATT", "10 0", 4),
        ("GEO", "0 1.30", 167),
        ("XRAY1", "350 4 2", 1000),
        ("XRAY2", "0 3 0", 200),
    ],
)
def test_each_distance(read, rule, point, distance):
    text = POINTS.replace("EUC_2D", rule).replace("3 4", point)
    assert read(text.replace("1 0 0", "1" + " 0" * len(point.split()))).costs[0, 1] == distance


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (POINTS.replace("2 3 4\n", ""), "has 3 numbers"),
        (POINTS.replace("3 4", "3 x"), 'line 7: "x"'),
        (POINTS.replace("2 3 4", "1 3 4"), "more than once"),
        (POINTS.replace("TSP", "CVRP"), "CVRP"),
        (POINTS.replace("EUC_2D", "SPECIAL"), "SPECIAL"),
        (POINTS.replace("EOF", "FIXED_EDGES_SECTION\n1 2\n-1"), "FIXED_EDGES_SECTION"),
        (TAILLARD.replace("2 4", "2"), "need 6 times"),
        (TAILLARD.replace("number of jobs", "jobs") + TAILLARD, "first instance"),
        (OR_LIBRARY.replace("0 5 1 2", "1 5 0 2"), "not a flow shop"),
    ],
)
def test_a_fault_is_named(refusal, text, words):
    assert words in refusal(text)


@pytest.mark.parametrize("text", TOURS)
def test_tours(saved, text):
    assert read_tour(saved(text)).tolist() == [0, 2, 1]


@pytest.mark.parametrize("layout", SHOPS)
def test_each_layout_of_a_shop(read, layout):
    assert read(SHOPS[layout]).times.tolist() == TIMES


@pytest.mark.parametrize("layout", ["Taillard", "OR-Library"])
def test_several_instances_to_a_file(saved, layout):
    path = saved(SHOPS[layout] + SHOPS[layout].replace("6", "7"))
    assert [problem.times[0, 1] for problem in read_all(path)] == [6, 7]
    assert pt.read(path, instance=2).times[0, 1] == 7
    with pytest.raises(pt.InputError, match="--instance from 1 to 2"):
        pt.read(path)


def test_each_published_tour_costs_its_published_optimum(data):
    optima = dict(csv.reader((data / "tsp/optima.csv").read_text().splitlines()))
    tours = {path.name.split(".")[0]: read_tour(path) for path in data.glob("tsp/*.tour")}
    costs = {name: str(pt.read(data / f"tsp/{name}.tsp").cost(tour)) for name, tour in tours.items()}
    assert costs
    assert costs == {name: optima[name] for name in tours}


def test_every_published_table_is_read(data):
    paths = [path for path in data.glob("*tsp/*.*tsp") if path.stem != "linhp318"]
    assert paths
    for path in paths:
        problem = pt.read(path)
        assert not problem.notices
        assert path.suffix == ".atsp" or np.array_equal(problem.costs, problem.costs.T)
    with pytest.raises(pt.InputError, match="FIXED_EDGES_SECTION"):
        pt.read(data / "tsp/linhp318.tsp")


def test_every_published_shop_is_read(data):
    folder = data / "flowshop"
    first = pt.read(folder / "tai20_5.txt", instance=1).times.tolist()
    assert [pt.read(path).times.tolist() for path in folder.glob("ta001*")] == [first] * 3
    for path in [*folder.glob("tai*"), *folder.glob("vrf*")]:
        shape = tuple(map(int, path.stem.strip("taivrf_").split("_")[:2]))
        assert [shop.times.shape for shop in read_all(path)] == [shape] * (10 if "tai" in path.stem else 1)
    assert len(read_all(folder / "flowshop1.txt")) == 31
