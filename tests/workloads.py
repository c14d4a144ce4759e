"""Tiny random workloads with every mix of rules, and their optima by enumeration in exact fractions."""

from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations
from math import inf
from types import SimpleNamespace

import numpy as np

import patchtour as pt
from patchtour.algorithms.scheduling.dynamic_program import beam_bounds, beam_search


def use_every_bound(monkeypatch):
    """Make the dynamic program treat a tiny workload as it does a hard one."""
    for name, value in {"FIRST_WIDTH": 1, "_WIDENING": 2}.items():
        monkeypatch.setattr(beam_search, name, value)
    for name, value in {"_LEAST_FOR_A_WALK": 0, "_LEAST_FOR_CUTS": 0, "_ITERATIONS": 0.001}.items():
        monkeypatch.setattr(beam_bounds, name, value)


def tiny(random, lines=1, most=6):
    """A workload, and the same in plain lists."""

    def maybe(chance):
        return random.random() < chance

    def numbers(high, *shape, low=0):
        return random.integers(low, high, shape).astype(object) * unit

    def floats(values):
        return np.array(values, dtype=float)

    size = int(random.integers(1, most + 1))
    unit = [1, 1, Fraction(1, 4), Fraction(1, 10), Fraction(1, 3)][random.integers(5)]
    count = int(random.integers(1, size + 1)) if maybe(0.6) else None
    products = np.arange(size) if count is None else random.integers(0, count, size)
    charged, has_times, spread = maybe(0.2), maybe(0.25), random.choice([3, 30])
    pins = [int(job) if lines == 1 and maybe(0.12) else None for job in random.permutation(size)[:2]] + [None]

    def table(low=0):
        rows = count or size
        costs = numbers(spread, rows, rows, low=low) + (spread * unit if maybe(0.4) else 0)
        costs[random.random((rows, rows)) < random.choice([0, 0, 0.2])] = inf
        costs[np.eye(rows, dtype=bool) & (not charged or count is None)] = 0
        initial = numbers(spread, rows) if maybe(0.4) else None
        route = {
            "products": None if count is None else products,
            "diagonal": "charge" if charged else "ignore",
        }
        problem = pt.Changeovers(
            floats(costs),
            initial=initial if initial is None else floats(initial),
            first=pins[0],
            last=pins[1],
            **route,
        )
        return (
            problem,
            costs[np.ix_(products, products)].tolist(),
            [0] * size if initial is None else initial[products].tolist(),
        )

    costs = [table(-2 * has_times) for _ in range(lines)] if maybe(0.5) else [table(-2 * has_times)] * lines
    times = [table() for _ in range(lines)] if has_times else costs
    run = numbers(random.choice([1, 4, 30]), size, lines if maybe(0.6) else 1) + np.zeros(
        (size, lines), dtype=int
    )
    for job in range(size if lines > 1 and maybe(0.4) else 0):
        run[job, random.permutation(lines)[: random.integers(lines)]] = inf
    span = int(size * (15 + spread) / lines) + 2
    given = {
        "release": numbers(span // 2, size) * (random.random(size) < 0.5)
        if maybe(0.35)
        else np.zeros(size, dtype=int)
    }
    for name, chance, low in ("due", 0.75, -2), ("deadline", 0.35, span // 4):
        given[name] = np.where(random.random(size) < 0.8 * maybe(chance), numbers(span, size, low=low), inf)
    given["weight"] = random.integers(0, 4, size).astype(object) * [1, Fraction(1, 2)][maybe(0.2)]
    order = random.permutation(size).tolist()
    pairs = (
        [(order[i], order[j]) for j in range(size) for i in range(j) if maybe(0.2)]
        if lines == 1 and maybe(0.3)
        else []
    )
    objective = "makespan" if maybe(0.25) else "lateness"
    price = (
        [0, 1, Fraction(1, 10), Fraction(5, 2)][random.integers(4)]
        if objective == "lateness" and maybe(0.25)
        else None
    )
    workload = pt.Workload(
        [each[0] for each in costs],
        floats(run),
        **{name: floats(values) for name, values in given.items()},
        precedences=pairs,
        times=[each[0] for each in times] if has_times else None,
        objective=objective,
        price=price if price is None else float(price),
    )
    plain = {name: values.tolist() for name, values in given.items()}
    return workload, SimpleNamespace(
        costs=costs,
        times=times,
        run=run.tolist(),
        pairs=pairs,
        pins=pins,
        objective=objective,
        price=price,
        **plain,
    )


def aims(plain, orders):
    """The first aim and the second, or None if the plan breaks a rule."""
    lateness = makespan = changeover = 0
    for line, order in enumerate(orders):
        time = 0
        for before, job in pairwise([None, *order]):
            cost, setup = (
                opening[job] if before is None else table[before][job]
                for _, table, opening in (plain.costs[line], plain.times[line])
            )
            time = max(time + setup, plain.release[job]) + plain.run[job][line]
            if inf in (cost, time) or time > plain.deadline[job]:
                return None
            lateness += plain.weight[job] * max(0, time - plain.due[job])
            changeover, makespan = changeover + cost, max(makespan, time)
    order = [job for order in orders for job in order]
    if (
        any(order.index(a) > order.index(b) for a, b in plain.pairs)
        or plain.pins[0] not in (None, order[0])
        or plain.pins[1] not in (None, order[-1])
    ):
        return None
    if plain.price is not None:
        return (changeover + plain.price * lateness,) * 2
    return makespan if plain.objective == "makespan" else lateness, changeover


def plans(size, lines):
    for order in permutations(range(size)):
        for cuts in combinations_with_replacement(range(size + 1), lines - 1):
            yield [list(order[low:high]) for low, high in pairwise([0, *cuts, size])]


def optimum(plain):
    return min(
        filter(None, (aims(plain, plan) for plan in plans(len(plain.run), len(plain.costs)))), default=None
    )


def few_products(random, most=7):
    """One line whose jobs form chains: few products, tight due times, and perhaps a precedence."""
    size, count = int(random.integers(4, most + 1)), int(random.integers(1, 4))
    table = random.integers(1, 4, (count, count)) + 3 * random.integers(2)
    np.fill_diagonal(table, 0)
    products, run, order = (
        random.integers(0, count, size),
        random.integers(1, 4, size),
        random.permutation(size),
    )
    costs = pt.Changeovers(table, products=products)
    finish = pt.Workload(costs, run).schedule(order).finish
    limits = (finish + random.integers(-1, 4, size)) // (step := int(random.choice([1, 5]))) * step + step - 1
    pairs = [
        tuple(order[np.sort(random.choice(size, 2, replace=False))].tolist())
        for _ in range(random.integers(3))
    ]
    soft, hard = random.permutation([limits, np.full(size, inf)])
    tables = [(costs, table[np.ix_(products, products)].tolist(), [0] * size)]
    plain = SimpleNamespace(
        costs=tables,
        times=tables,
        run=run[:, None].tolist(),
        pairs=pairs,
        pins=[None, None],
        objective="lateness",
        price=None,
        release=[0] * size,
        due=soft.tolist(),
        deadline=hard.tolist(),
        weight=[1] * size,
    )
    return pt.Workload(costs, run, due=soft, deadline=hard, precedences=pairs), plain


def clustered(random, size=7):
    """A sequence with precedences whose assignment has subtours, so that its proof has cuts."""
    points = random.integers(0, 4, size) * 30 + random.integers(0, 9, size)
    table = abs(points[:, None] - points) + random.integers(0, 9, (size, size))
    np.fill_diagonal(table, 0)
    pairs = [(i, j) for j in range(size) for i in range(j) if random.random() < 0.12]
    tables, none = [(pt.Changeovers(table), table.tolist(), [0] * size)], [inf] * size
    plain = SimpleNamespace(
        costs=tables,
        times=tables,
        run=[[0]] * size,
        pairs=pairs,
        pins=[None, None],
        objective="lateness",
        price=None,
        release=[0] * size,
        due=none,
        deadline=none,
        weight=[1] * size,
    )
    return pt.Workload(tables[0][0], 0, precedences=pairs), plain
