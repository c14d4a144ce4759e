"""Random damage to a certificate, and false claims to go with it."""

from dataclasses import fields, replace

import numpy as np

from patchtour.model.certificates import Certificate


def mutated(random, tree):
    """A tree with one number changed, added or lost in one of its lists."""
    name = random.choice([field.name for field in fields(tree)][2:])
    values = getattr(tree, name).copy()
    if len(values) and random.random() < 0.9:
        at = random.integers(len(values))
        was = int(values[at])
        wild = [
            was + 1,
            was - 1,
            -was,
            0,
            was ^ 2,
            2 * was,
            2**61,
            -(2**61),
            2**63 - 1,
            random.choice(values),
        ]
        values[at] = np.clip(int(wild[random.integers(len(wild))]), -(2**63) + 1, 2**63 - 1)
    else:
        values = values[1:] if random.random() < 0.5 else np.append(values, 0)
    return replace(tree, **{name: values})


def damaged(random, certificate):
    name = random.choice([field.name for field in fields(certificate)])
    value = getattr(certificate, name)
    if isinstance(value, Certificate):
        return replace(certificate, **{name: damaged(random, value)})
    values = np.array(value, dtype=np.int64, ndmin=1)
    for at in random.integers(len(values), size=random.choice([1, 3])) if len(values) else ():
        was = int(values[at])
        wild = [
            was + 1,
            was - 1,
            -was,
            0,
            1,
            2 * was,
            50 * was,
            2**37,
            2**61,
            -(2**61),
            int(random.choice(values)),
        ]
        values[at] = max(min(wild[random.integers(len(wild))], 2**62), -(2**62))
    return replace(certificate, **{name: values if isinstance(value, np.ndarray) else int(values[0])})


def called_optimal(workload, solution, plan, **choices):
    timeline = workload._timeline(plan, **choices)
    first, cost = workload._scaled.values(timeline.aims)
    schedule = timeline.schedule(first)
    return replace(
        solution, order=np.concatenate(schedule.orders), cost=cost, lower_bound=cost, schedule=schedule
    )
