"""What an earlier plan says about the orders that are under way.

The outcome is added to the week's options as --freeze. So a saved plan can be verified without the earlier
one.
"""

import numpy as np

from patchtour.io.earlier_plans import EarlierPlan
from patchtour.io.option_values import with_commas
from patchtour.io.week import changes
from patchtour.io.week.building import workload_of
from patchtour.io.week.data import OPEN, RUNNING, Week
from patchtour.io.week.hours import WeekHours
from patchtour.planning.given import Stopwatch


def following(week: Week, earlier: EarlierPlan) -> Week:
    """Running and frozen orders take their line from the plan if they have none, and keep its order."""
    stated = changes.applied(week)
    lines = earlier.line_numbers([line.name for line in week.lines])
    if stated.status is None or lines is None or (stated.status == OPEN).all():
        return week
    listed = earlier.jobs(week.names)
    place_of = {name: place for place, name in reversed(list(enumerate(listed)))}
    by_line: dict[int, list[tuple[bool, int, str]]] = {}
    for job in np.flatnonzero(stated.status != OPEN).tolist():
        name, possible = week.names[job], changes.possible_lines(stated, job)
        line = lines[place_of[name]] if name in place_of else None
        line = possible[0] if len(possible) == 1 else line if line in possible else None
        if line is not None:
            by_line.setdefault(line, []).append(
                (stated.status[job] != RUNNING, place_of.get(name, len(listed) + job), name)
            )
    return _with_frozen(week, {line: [name for *_, name in sorted(own)] for line, own in by_line.items()})


def frozen_until(week: Week, earlier: EarlierPlan, when: str) -> Week:
    """Freeze what the plan starts before then, if it runs as it stands from today's start."""
    workload = workload_of(week)
    moment, _ = changes.when(when, "--freeze-until", week.options, is_end=False)
    limit = WeekHours(changes.applied(week)).on_axis(moment)
    timeline = Stopwatch(workload).time_earlier(earlier).timeline
    start = timeline.scaled.times(timeline.start)
    is_frozen = np.isin(np.arange(len(week)), np.concatenate(workload._frozen))
    by_line = {}
    for line, (own, jobs) in enumerate(zip(workload._frozen, timeline.sequences, strict=True)):
        early = jobs[(start[jobs] < limit) & ~is_frozen[jobs] & (workload.run[jobs, line] < np.inf)]
        by_line[line] = [week.names[job] for job in (*own.tolist(), *early.tolist())]
    return _with_frozen(week, by_line)


def _with_frozen(week: Week, by_line: dict[int, list[str]]) -> Week:
    texts = [with_commas([week.lines[line].name, *names]) for line, names in by_line.items() if names]
    return week.with_options(freeze=texts) if texts else week
