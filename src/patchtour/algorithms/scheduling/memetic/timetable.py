"""A workload and a plan, as the annealer holds them.

Each line has sums along its places, in its own working time, from which a move is priced without a replay.
The *energy* of a plan is its cost plus a penalty for lateness and for missed deadlines. All is in floats. The
incumbent checks each plan again in whole numbers.
"""

from typing import NamedTuple

import numpy as np

from patchtour.algorithms.scheduling.timing import Calendars
from patchtour.model.numbers import Ints
from patchtour.runtime.kernels import Record, Table, Vector, inlined

NEVER = 1e300
"""A time or an energy that no plan reaches."""
ON_THE_AXIS = 0
"""The row of `Plant.terms` that is in the workload's own time."""


class JobKey(Record):
    """A job on one line. The fields are unsigned, which spares each lookup a test for a negative index."""

    job: np.uint32
    row: np.uint32
    column: np.uint32
    """Its row and its column in the tables of changeovers."""
    product: np.uint32


class JobTerms(Record):
    release: float
    due: float
    deadline: float
    weight: float
    per_late: float
    per_excess: float
    """The energy for each unit of time past the due time, and past the deadline."""


class Lists(NamedTuple):
    """List k is `items[first[k] : first[k + 1]]`."""

    first: Ints
    items: Ints


class Plant(NamedTuple):
    """The job after the last stands for the start and the end of every line."""

    cost: Table[np.int64]
    time: Table[np.int64]
    keys: Table[JobKey]
    run: Table[np.float64]
    run_cost: Table[np.float64]
    """By line and job. It is empty where there is no such cost."""
    terms: Table[JobTerms]
    terms_of_line: Ints
    """Which row of `terms` is in the line's working time."""
    near: Table[np.int64]
    """For each product, those that are cheap to change to."""
    members: Lists
    """The jobs of each product."""
    successors: Lists
    predecessors: Lists
    pinned_first: Ints
    """For each line, the number of jobs at its start that must stay there."""
    pinned_last: int
    calendars: Calendars
    has_rules: bool
    """Whether the sums along the lines are only estimates."""
    crew: int
    """It is 0 where there is no limit."""


class Sums(Record):
    """For one place of a line. A sum is over the places up to and including this one."""

    finish: float
    run: float
    ready: float
    """The earliest finish that its release allows."""
    waited: float
    """The sum of the time for which the line stood idle."""
    cost: float
    """The sum of the changeovers."""
    penalty: float
    """The sum of the energy for lateness and missed deadlines."""
    slope: float
    """What that sum gains for each unit of delay."""
    slack: float
    """The delay to the line's start that would make this job late."""
    least_slack: float
    """The least of that from here to the line's end."""
    lateness: float
    broken: float
    """The number of missed deadlines and forbidden changeovers."""


class ExactSums(Record):
    """For one place of a line that has rules: its true times, and the sums of what `Sums` does not see."""

    finish: float
    stop: float
    upcoming_break: int
    is_cleaned: bool
    run_cost: float
    clean_cost: float
    extra_penalty: float
    lateness: float
    broken: float


class Position(Record):
    line: int
    place: int


class JobState(Record):
    is_new: bool
    """Whether a neighbour has changed since the descent last looked at this job."""
    whim: float
    """From -1 to 1.

    The higher it is, the less a clean is wanted before the job, and the later the crew comes.
    """
    former_whim: float
    turn: int
    """When the crew served its stop, counted in stops."""


class Decisions(Record):
    """What the best plan decides for a job, beside its position."""

    is_cleaned: bool
    turn: int


class Settings(Record):
    temperature: float
    barred: float
    """What a forbidden changeover is taken to cost."""
    dearest: float
    """No exchange may add this much to the changeovers."""
    least_rate: float
    """The least energy for a unit of any job's lateness."""
    per_time: float
    """What a unit of a stop's time is worth, in choosing where to clean."""
    usual_stop: float
    target: float
    """The value of the first aim that the plan should meet."""
    is_priced: bool
    by_makespan: bool


class Figures(Record):
    """Those of the plan as it stands, and of the best plan of the run. The best ones count in this order."""

    best_broken: float
    best_first: float
    best_second: float
    energy: float
    hidden_energy: float
    """Where the lines have rules: the plan's true energy, and the part of it that the estimates do not see.
    """
    crew_broken: float
    crew_lateness: float
    crew_makespan: float
    """From the latest timing with the crew."""


class Counters(Record):
    random: int
    work: int
    """In about nanoseconds."""
    tried: int
    on_target: int
    unbroken: int
    """The tries at which the plan met the target, and those at which it broke no rule."""


class CleanStep(Record):
    """Scratch space for choosing the cleans of one line."""

    load: float
    """The running time before this place."""
    price: float
    """The least for the cleans so far, if there is one before this place."""
    previous: int
    queued: int
    is_chosen: bool


class LineProgress(Record):
    """Scratch space for timing one line with the crew."""

    place: int
    free: float
    upcoming_break: int
    ready: float
    rank: float


class Timetable(NamedTuple):
    order: Table[JobKey]
    sums: Table[Sums]
    exact: Table[ExactSums]
    """By line and place. Place 0 is the line's start. There are no exact sums unless the lines have rules."""
    ends: Ints
    """The place of each line's end."""
    where: Vector[Position]
    states: Vector[JobState]
    best: Vector[Position]
    best_decisions: Vector[Decisions]
    """By job."""
    settings: Vector[Settings]
    figures: Vector[Figures]
    counters: Vector[Counters]
    """Each has one element."""
    clean_steps: Vector[CleanStep]
    progress: Vector[LineProgress]
    crew_free: Vector[np.float64]

    @classmethod
    def empty(cls, plant: Plant) -> "Timetable":
        lines, places = len(plant.keys), plant.keys.shape[1] + 1
        jobs = places - 2
        return cls(
            order=JobKey.zeros(lines, places),
            sums=Sums.zeros(lines, places),
            exact=ExactSums.zeros(lines, places if plant.has_rules else 0),
            ends=np.zeros(lines, dtype=np.int64),
            where=Position.zeros(jobs + 1),
            states=JobState.zeros(jobs + 1),
            best=Position.zeros(jobs),
            best_decisions=Decisions.zeros(jobs),
            settings=Settings.zeros(1),
            figures=Figures.zeros(1),
            counters=Counters.zeros(1),
            clean_steps=CleanStep.zeros(places),
            progress=LineProgress.zeros(lines),
            crew_free=np.zeros(plant.crew),
        )


@inlined
def listed(lists: Lists, number: int) -> Ints:
    return lists.items[lists.first[number] : lists.first[number + 1]]


@inlined
def terms_on(plant: Plant, line: int) -> Vector[JobTerms]:
    return plant.terms[plant.terms_of_line[line]]  # type: ignore[no-any-return]


@inlined
def penalty(terms: JobTerms, finish: float) -> float:
    late = max(finish - terms.due, 0.0)
    excess = max(finish - terms.deadline, 0.0)
    return terms.per_late * late + terms.per_excess * excess


@inlined
def campaign_end(order: Vector[JobKey], place: int, way: int) -> int:
    """The farthest place in one direction that has the same product."""
    while order[place + way].product == order[place].product:
        place += way
    return place
