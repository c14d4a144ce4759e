"""The random choices of the annealer."""

import numpy as np

from patchtour.algorithms.scheduling.memetic.timetable import Counters, Plant, Timetable, listed
from patchtour.runtime.kernels import inlined, signed


@inlined
def random_bits(counters: Counters) -> int:
    """63 of them, by SplitMix64."""
    counters.random += 0x1E3779B97F4A7C15
    mixed = np.uint64(counters.random)
    mixed = (mixed ^ mixed >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ mixed >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return signed((mixed ^ mixed >> np.uint64(31)) >> np.uint64(1))


@inlined
def below(counters: Counters, count: int) -> int:
    """A number from 0 up to, but not including, `count`."""
    return (random_bits(counters) >> 32) * count >> 31


@inlined
def mostly_small(counters: Counters, count: int) -> int:
    """The same, but the smaller a number is, the likelier."""
    return below(counters, 1 + below(counters, count))


@inlined
def fraction(counters: Counters) -> float:
    """Above 0, and up to 1."""
    return (random_bits(counters) + 1.0) * 2.0**-63


@inlined
def threshold(table: Timetable) -> float:
    """How much worse a move may make the plan, by the rule of Metropolis."""
    return float(-table.settings[0].temperature * np.log(fraction(table.counters[0])))


@inlined
def job_of(plant: Plant, counters: Counters, product: int) -> int:
    jobs = listed(plant.members, product)
    return int(jobs[below(counters, len(jobs))])


@inlined
def near_job(plant: Plant, counters: Counters, product: int) -> int:
    """One of a product that is cheap to change to, and more likely the cheaper that is."""
    return job_of(plant, counters, plant.near[product, mostly_small(counters, plant.near.shape[1])])
