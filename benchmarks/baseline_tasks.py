"""The work of each suite, as a program that any version of patchtour can run. It uses only public names.

`baseline` starts it once under each version. Each line of input names a group and a task in it, and each line
of output is that task's milestones: pairs of a state that was reached and the seconds that it took.
"""

import functools
import hashlib
import json
import sys
import time
from pathlib import Path

import numpy as np

import patchtour as pt
from benchmarks import instances, monge, public
from benchmarks.weeks import made_week, read_week

SEED = 9_000
PROVEN_WEEKS = "one-20", "one-30", "one-40", "one-40-tight", "one-60a", "one-60b", "two-20"
OPEN_WEEKS = "one-200", "one-1000", "three-60", "four-200", "eight-1000"


def proof(problem, limit=20):
    began = time.perf_counter()
    solution = pt.solve(problem, time_limit=limit)
    seconds = time.perf_counter() - began
    order = hashlib.sha256(solution.order.tobytes()).hexdigest()
    return {"milestones": [[f"{solution.status} {solution.cost}", seconds]], "order": order}


def search(problem, limit=2):
    """The same seed passes through the same costs, so the last cost that both versions reach can be timed."""
    milestones = {}

    def note(progress):
        milestones.setdefault(f"{progress.first_aim} {progress.cost}", progress.seconds)

    pt.solve(problem, time_limit=limit, progress=note)
    return {"milestones": list(milestones.items())}


def call(function, *arguments):
    began = time.perf_counter()
    function(*arguments)
    return {"milestones": [["done", time.perf_counter() - began]]}


def _furnaces():
    random = np.random.default_rng(SEED)
    for jobs in 300, 10_000, 1_000_000:
        for temperatures in random.integers(10**6, size=(2, jobs)), random.random((2, jobs)):
            for cyclic in True, False:
                yield proof, pt.Furnace(*temperatures, cyclic=cyclic)


def _hidden_structure():
    for family, shape in zip(monge.FAMILIES, [*monge.SHAPES, "random"], strict=True):
        yield proof, pt.Changeovers(monge.hidden(family, shape, 1000, SEED))


def _uniform_tables():
    for jobs in 300, 1000, 2000:
        for seed in SEED, SEED + 1:
            yield proof, pt.Changeovers(instances.uniform(jobs, seed))


def _families():
    for products in 5, 20, 50, 70:
        yield proof, pt.Changeovers(instances.family(500, SEED, products))


def _products():
    for seed in range(SEED, SEED + 3):
        products = np.random.default_rng(seed).integers(40, size=100_000)
        yield proof, pt.Changeovers(instances.uniform(40, seed, 120), products=products)


def _large_tables():
    for kind in instances.noisy_planar, instances.stacker_crane, instances.rounded_minutes:
        yield search, pt.Changeovers(kind(1000, SEED))


def _made_weeks():
    for orders, products in (20, 8), (30, 10), (40, 12):
        for seed in range(SEED, SEED + 3):
            yield proof, made_week(orders, products, seed).workload()


GENERATED = {
    "furnace": _furnaces,
    "structure": _hidden_structure,
    "generated, uniform": _uniform_tables,
    "generated, families": _families,
    "products": _products,
    "large": _large_tables,
    "schedules, made weeks": _made_weeks,
}


def _files(task, folder, pattern, every=1, most_jobs=np.inf):
    def tasks(data):
        paths = sorted((data / folder).glob(pattern))[::every]
        problems = [pt.read(path) for path in paths if path.stem != "linhp318"]  # It has fixed edges.
        return [(task, problem) for problem in problems if len(problem) <= most_jobs]

    return tasks


def _flow_shops(data):
    for shape in public.TAILLARD_SHAPES:
        yield proof, public.taillard(data / "flowshop", shape)[0].problem()


def _weeks(task, names):
    return lambda data: [(task, read_week(data / "weeks", name).workload()) for name in names]


PUBLIC = {
    "tsplib": _files(proof, "atsp", "*.atsp"),
    "hard": _files(proof, "tsp", "*.tsp", most_jobs=100),
    "symmetric": _files(proof, "tsp-large", "*.tsp", most_jobs=500),
    "flowshops": _flow_shops,
    "schedules, proven weeks": _weeks(proof, PROVEN_WEEKS),
    "schedules, open weeks": _weeks(search, OPEN_WEEKS),
    "schedules, windows": _files(proof, "windows", "[nr]*", every=6, most_jobs=41),
    "schedules, precedences": _files(proof, "precedences", "*.sop", most_jobs=30),
    "schedules, tardiness": _files(search, "tardiness", "w*", every=8),
}


@functools.lru_cache(maxsize=1)
def tasks_of(group, path):
    """`path` is the folder of public files, or for the group "reading" a file to read."""
    if group == "reading":
        return [(call, pt.read, path)]
    return list(GENERATED[group]() if group in GENERATED else PUBLIC[group](Path(path)))


if __name__ == "__main__":
    for line in sys.stdin:
        group, path, number = json.loads(line)
        tasks = tasks_of(group, path)
        answer = tasks[number][0](*tasks[number][1:]) if number < len(tasks) else None
        print(json.dumps(answer), flush=True)
