"""Models of a workload for CP-SAT, DIDPPy and PyVRP. Each gives a plan, and whether it is proven.

Each has two threads. Lateness comes before changeover by a weight that no saving in changeover can outweigh.
"""

import warnings
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Plain:
    """A workload in whole numbers. The last row of a table is the line's start, and -1 forbids."""

    setup: np.ndarray
    """By line, job before and job after."""
    run: np.ndarray
    release: np.ndarray
    deadline: np.ndarray
    due: np.ndarray
    weight: np.ndarray
    pairs: list
    by_makespan: bool
    unit: int

    @classmethod
    def of(cls, workload):
        size, tables = len(workload), []
        for each in workload.changeovers:
            tables.append(np.vstack([each.costs, np.zeros(size) if each.initial is None else each.initial]))
        times = np.nan_to_num(np.append(tables, workload.run), posinf=0)
        unit = next(10**k for k in range(9) if np.allclose(times * 10**k, (times * 10**k).round(), 0, 1e-4))
        setup, run = (
            np.where(np.isinf(part), -1, np.rint(part * unit)).astype(int)
            for part in (np.array(tables), workload.run.T)
        )
        release = np.rint(workload.release.clip(0) * unit).astype(int)
        horizon = release.max() + run.max(axis=0).sum() + setup.max(axis=(0, 1)).sum()
        deadline, due = (
            np.rint(np.minimum(part * unit, horizon)).astype(int)
            for part in (workload.deadline, workload.due)
        )
        pairs = workload.precedences.tolist()
        pairs += [(workload.first, job) for job in range(size) if workload.first not in (None, job)]
        pairs += [(job, workload.last) for job in range(size) if workload.last not in (None, job)]
        weight = (workload.weight * np.isfinite(workload.due)).astype(int)
        return cls(setup, run, release, deadline, due, weight, pairs, workload.objective == "makespan", unit)

    @property
    def is_timed(self):
        return bool(self.by_makespan or self.weight.any() or self.run.any() or np.ptp(self.deadline))

    @property
    def outweigh(self):
        return int(self.setup.max(axis=(0, 1)).sum()) + 1

    def aims(self, orders):
        """By a plain replay; None if the plan breaks a rule."""
        jobs = [job for order in orders for job in order]
        place = {job: at for at, job in enumerate(jobs)}
        if sorted(jobs) != list(range(len(self.due))) or any(place[a] > place[b] for a, b in self.pairs):
            return None
        lateness = makespan = changeover = 0
        for line, order in enumerate(orders):
            time, last = 0, -1
            for job in order:
                setup, run = int(self.setup[line, last, job]), int(self.run[line, job])
                time, last = max(time + setup, int(self.release[job])) + run, job
                if min(setup, run) < 0 or time > self.deadline[job]:
                    return None
                lateness += int(self.weight[job]) * max(time - int(self.due[job]), 0)
                makespan, changeover = max(makespan, time), changeover + setup
        return (makespan if self.by_makespan else lateness) / self.unit, changeover / self.unit


def cp_sat(plain, limit):
    """A circuit for each line, with a finish for each job. Without times, the finish is the job's place."""
    from ortools.sat.python import cp_model

    model, (lines, size), timed = cp_model.CpModel(), plain.run.shape, plain.is_timed
    latest = plain.deadline.tolist() if timed else [size] * size
    finish = [model.new_int_var(int(plain.release[job]), latest[job], "") for job in range(size)]
    end, costs, used = model.new_int_var(0, max(latest), ""), [], []
    before = {tuple(pair) for pair in plain.pairs}
    skips = [[model.new_bool_var("") for _ in range(size)] for _ in range(lines)]
    for line in range(lines):
        arcs, busy, run = [(size, size, model.new_bool_var(""))] * (lines > 1), [], plain.run[line].tolist()
        for job in range(size):
            arcs += [(job, size, model.new_bool_var("")), (job, job, skips[line][job])]
            model.add(finish[job] >= int(plain.release[job]) + run[job]).only_enforce_if(~skips[line][job])
            if run[job] < 0:
                model.add(skips[line][job] == 1)
                continue
            for last in range(size + 1):
                setup = int(plain.setup[line, last, job])
                lapse, ready = setup + run[job] if timed else 1, finish[last] if last < size else 0
                soonest = plain.release[last] if last < size else 0
                if (
                    last != job
                    and setup >= 0
                    and (job, last) not in before
                    and soonest + lapse <= latest[job]
                ):
                    arcs.append((last, job, chosen := model.new_bool_var("")))
                    model.add(finish[job] >= ready + lapse).only_enforce_if(chosen)
                    costs.append(setup * chosen)
                    busy.append(lapse * chosen)
        model.add_circuit(arcs)
        model.add(end >= sum(busy))
        used.append(arcs)
    for job in range(size):
        model.add_exactly_one(~skips[line][job] for line in range(lines))
        model.add(end >= finish[job])
    for one, other in plain.pairs:
        model.add(finish[other] >= finish[one] + (not timed))
    late = [model.new_int_var(0, latest[job], "") for job in range(size)]
    for job in np.flatnonzero(plain.weight).tolist():
        model.add(late[job] >= finish[job] - int(plain.due[job]))
    first = (
        end if plain.by_makespan else sum(int(w) * each for w, each in zip(plain.weight, late, strict=True))
    )
    model.minimize(plain.outweigh * first + sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, 2
    if (status := solver.solve(model)) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    orders = []
    for arcs in used:
        following, order = {tail: head for tail, head, chosen in arcs if solver.value(chosen)}, [size]
        while (job := following[order[-1]]) != size:
            order.append(job)
        orders.append(order[1:])
    return orders, status == cp_model.OPTIMAL


def didp(plain, limit):
    """Complete anytime beam search over (jobs left, last job, time), as in Kuroiwa and Beck's models."""
    import didppy as dp

    size, model, timed = len(plain.due), dp.Model(float_cost=bool(plain.weight.any())), plain.is_timed
    setup, run, deadline = plain.setup[0], plain.run[0].tolist(), plain.deadline.tolist()
    kind = model.add_object_type(size + 1)
    left, last = model.add_set_var(kind, list(range(size))), model.add_element_var(kind, size)
    time = model.add_int_resource_var(0, less_is_better=True)
    table = model.add_int_table(np.pad(setup, ((0, 0), (0, 1))).tolist())
    lapse = np.where(setup < 0, 10**9, setup + plain.run[0])
    for middle in range(size):
        lapse = np.minimum(lapse, lapse[:, middle, None] + lapse[middle])
    shortest = model.add_int_table(np.pad(lapse, ((0, 0), (0, 1))).tolist())
    rest = dp.FloatExpr.state_cost() if plain.weight.any() else dp.IntExpr.state_cost()
    for job in range(size):
        finish = dp.max(time + table[last, job], int(plain.release[job])) + run[job]
        added = table[last, job]
        if plain.weight[job]:
            added += float(plain.outweigh) * int(plain.weight[job]) * dp.max(finish - int(plain.due[job]), 0)
        earlier = model.create_set_const(kind, [one for one, other in plain.pairs if other == job])
        conditions = [left.contains(job), table[last, job] >= 0, (left & earlier).is_empty()]
        effects = [(left, left.remove(job)), (last, job), *[(time, finish)] * timed]
        model.add_transition(
            dp.Transition(
                str(job),
                added + rest,
                preconditions=conditions + [finish <= deadline[job]] * timed,
                effects=effects,
            )
        )
        if timed and deadline[job] < max(deadline):
            model.add_state_constr(~left.contains(job) | (time + shortest[last, job] <= deadline[job]))
    for end in set(deadline) if timed and any(run) and len(set(deadline)) < 9 else ():
        work = model.add_int_table([*(plain.run[0] * (plain.deadline <= end)).tolist(), 0])[left]
        model.add_state_constr((work == 0) | (time + work <= end))
    model.add_base_case([left.is_empty()])
    allowed = np.where((setup < 0) | np.eye(size + 1, size, dtype=bool), 10**9, setup)
    model.add_dual_bound(model.add_int_table([*allowed.min(axis=0).tolist(), 0])[left])
    found = dp.CABS(model, time_limit=limit, quiet=True, threads=2).search()
    return None if found.cost is None else [[int(step.name) for step in found.transitions]], found.is_optimal


def pyvrp(plain, limit):
    """A vehicle for each line. It has no soft due times, so they are hard. A run is part of the trip."""
    import pyvrp as vrp

    (lines, size), never = plain.run.shape, 10**9
    nodes, distances, durations = np.r_[size, :size], [], []
    for setup, run in zip(plain.setup, plain.run, strict=True):
        barred = (setup < 0) | (run < 0)
        for tables, table in (distances, setup), (durations, setup + run):
            tables.append(np.pad(np.where(barred, never, table)[nodes], ((0, 0), (1, 0))))
            np.fill_diagonal(tables[-1], 0)
    latest = np.minimum(plain.deadline, np.where(plain.weight > 0, plain.due, never)).tolist()
    soonest = (plain.release + np.where(plain.run < 0, never, plain.run).min(axis=0)).tolist()
    data = vrp.ProblemData(
        locations=[vrp.Location(0, 0) for _ in nodes],
        clients=[
            vrp.Client(location=job + 1, tw_early=min(soonest[job], latest[job]), tw_late=latest[job])
            for job in range(size)
        ],
        depots=[vrp.Depot(location=0)],
        vehicle_types=[vrp.VehicleType(1, profile=line) for line in range(lines)],
        distance_matrices=distances,
        duration_matrices=durations,
    )
    with warnings.catch_warnings(action="ignore"):  # Of its penalties, where it finds no plan.
        best = vrp.solve(data, vrp.stop.MaxRuntime(limit), display=False).best
    orders = [[] for _ in range(lines)]
    for route in best.routes():
        orders[route.vehicle_type()] = [stop.idx for stop in route if stop.is_client()]
    return orders, False
