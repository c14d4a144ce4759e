"""Each part of the dynamic program, against all the plans of a tiny instance."""

from itertools import pairwise, permutations

import numpy as np
import pytest
from plants import plant
from workloads import plans

from patchtour.algorithms.scheduling import decision
from patchtour.algorithms.scheduling.dynamic_program import labels, windows
from patchtour.algorithms.scheduling.dynamic_program.group_paths import group_paths
from patchtour.algorithms.scheduling.dynamic_program.ng_walks import WalkRelaxation
from patchtour.algorithms.scheduling.tabulated import Tabulated
from patchtour.model.numbers import CEILING, FORBIDDEN
from patchtour.model.workload.timeline import Choices, Timeline
from patchtour.runtime.clock import Clock


def instances(count):
    """Instances that ask for a plan as good as the best, with each plan that answers them."""
    for seed in range(count):
        workload, _ = plant(np.random.default_rng(seed), 1 + seed % 2, 5 - seed % 2, products=5, crew=9)
        scaled = Tabulated(workload._scaled)
        lines = (list(map(np.array, plan)) for plan in plans(scaled.size, len(scaled.lines)))
        lines = ([jobs.astype(int) for jobs in plan] for plan in lines)
        able = (
            plan
            for plan in lines
            if all((scaled.run[k, jobs] < FORBIDDEN).all() for k, jobs in enumerate(plan))
        )
        allowed = [each for plan in able if (each := Timeline(scaled, Choices(plan))).is_allowed]
        if allowed and not scaled.is_priced:
            first = min(each.aims[0] for each in allowed)
            instance = decision.better_than(scaled, (first, CEILING))
            yield instance, [each for each in allowed if each.aims[0] == first]


def cost_of(instance, timeline):
    end = instance.size
    return sum(
        instance.cost[line, before, after]
        for line, jobs in enumerate(timeline.sequences)
        for before, after in pairwise([end, *jobs, end])
    )


def test_the_windows_hold_every_plan_where_no_twins_are_reordered():
    narrowed = 0
    for instance, timelines in instances(150):
        if len(set(instance.product)) < instance.size or instance.deadline.max() <= instance.size:
            continue
        found = windows.tightened(instance)
        narrowed += (found.live != (instance.cost != FORBIDDEN)).any()
        for timeline in timelines:
            for line, jobs in enumerate(timeline.sequences):
                worked = instance.hours[line].worked(timeline.finish[jobs])
                assert (found.earliest[line, jobs] <= worked).all()
                assert (worked <= found.latest[line, jobs]).all()
                assert found.live[line, [instance.size, *jobs], [*jobs, instance.size]].all()
                assert not np.tril(found.before[np.ix_(jobs, jobs)]).any()
    assert narrowed > 5


def test_shortest_paths_equal_trying_every_way_round():
    for seed in range(30):
        lengths = np.random.default_rng(seed).integers(1, 30, (5, 5))
        windows._shortest_paths(found := lengths.copy())
        for tail, head in permutations(range(5), 2):
            ways = (middle for count in range(4) for middle in permutations(range(4), count))
            assert found[tail, head] == min(
                sum(lengths[arc] for arc in pairwise([tail, *way, head])) for way in ways
            )


@pytest.mark.parametrize("groups", [1, 2, 5])
def test_the_paths_through_groups_are_a_bound(groups):
    tight = 0
    for instance, timelines in instances(80):
        leaving = np.random.default_rng(0).integers(3, size=instance.size) * (groups == 2)
        bound = group_paths(instance, windows.tightened(instance), leaving, groups, Clock()).bound
        least = min(cost_of(instance, each) for each in timelines)
        assert bound <= least
        tight += 0 < bound == least
    assert tight > 3


def test_walks_are_a_bound_at_any_prices_and_rise_to_the_optimum():
    tight = 0
    for instance, timelines in instances(60):
        values = (cost_of(instance, each) if instance.cost_leads else each.aims[0] for each in timelines)
        least, bits = int(min(values)), min(3, instance.size - 1)
        walks = WalkRelaxation(instance, windows.tightened(instance), 1, bits, least, np.zeros(instance.size))
        for _ in range(40):
            list(walks.iterate(least + 1))
            assert walks.bound <= least
        tight += 0 < walks.bound == least
    assert tight > 15


def test_the_labels_that_are_kept_are_those_that_none_dominates():
    for seed in range(30):
        random = np.random.default_rng(seed)
        layers = labels.Layers.first(3, 40, 100, 0, 0)
        state, made = layers.state[0], set()
        state.slot_mask = 1
        for done, time, cost, since_clean in random.integers(4, size=(60, 4)).tolist():
            child = layers.children[state.children]
            child.line, child.time, child.cost, child.since_clean = 0, time, cost, since_clean
            child.hash, layers.children_done[state.children] = done % 3, done
            labels.keep_unless_dominated(layers, np.zeros(4, dtype=int), True)
            made.add((done, time, cost, since_clean))
        children = zip(layers.children[: state.children], layers.children_done[:, 0], strict=False)
        kept = [(done, each.time, each.cost, each.since_clean) for each, done in children if each.line == 0]
        dominated = {
            one
            for one, other in permutations(made, 2)
            if one[0] == other[0] and min(np.subtract(one, other)) >= 0
        }
        assert sorted(kept) == sorted(made - dominated)


def test_a_full_beam_keeps_the_best_ranks_and_notes_the_least_bound_that_it_drops():
    random = np.random.default_rng(0)
    layers = labels.Layers.first(3, 10, 100, 0, 0)
    layers.state["children"] = 22
    layers.rank[:22] = layers.children["bound"][:22] = random.permutation(22)
    labels.begin_next_layer(layers)
    assert sorted(layers.parents["bound"]) == list(range(10))
    assert layers.state["least_dropped"] == 10
