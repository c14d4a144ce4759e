"""A flow shop as a list with a row for each operation: a job, a machine and a time."""

import unicodedata

import numpy as np

from patchtour.io.cells.grid import Grid
from patchtour.io.layout import labels, units, vocabulary
from patchtour.io.layout.listing import Listing
from patchtour.io.layout.table import LocatedTable
from patchtour.io.limits import refuse_too_many
from patchtour.io.messages import quoted, some
from patchtour.io.options import Options
from patchtour.model import InputError

_STEP = frozenset("step op operation sequence seq stage position pos schritt arbeitsgang vorgang".split())
_MACHINE = vocabulary.MACHINE - _STEP - {"m", "process"} | {
    "resource",
    "workcenter",
    "center",
    "centre",
    "arbeitsplatz",
    "anlage",
    "poste",
    "workstation",
}
_TIME = vocabulary.COST - {"setup", "changeover", "rustzeit", "weight", "value", "price", "cost", "costs"}
_NUMBERING = vocabulary.NAME | {"work"}


def by_headings(grid: Grid, options: Options) -> LocatedTable | None:
    """The shop, if the jobs and the machines each have a column in which they recur."""
    listing = Listing.of(grid)

    def headed(words: frozenset[str]) -> list[int]:
        own = [c for c in listing.used if vocabulary.is_only(listing.headings[c], words | _NUMBERING)]
        return [c for c in own if vocabulary.mentions(listing.headings[c], words)]

    jobs, steps = headed(vocabulary.JOB) or headed(vocabulary.PRODUCT), headed(_STEP)
    machines = headed(_MACHINE) or steps[-1:]
    times = [
        column
        for column in listing.used
        if vocabulary.mentions(listing.headings[column], _TIME) and listing.holds_numbers(column)
    ]
    if not (jobs and len(machines) == 1 and times) or not labels.repeated(listing.sample(jobs[0])):
        return None
    if len(times) > 1:
        raise InputError(
            f"{grid.where}: columns {listing.titles(times)} could each be the time of an operation. Keep "
            "only one."
        )
    order = next((column for column in steps if listing.holds_numbers(column)), None)
    return _shop(listing, jobs[0], machines[0], times[0], order, options)


def _shop(
    listing: Listing, job: int, machine: int, time: int, step: int | None, options: Options
) -> LocatedTable:
    listing.keep_records([time], job)
    roles = {job: "the job", machine: "the machine", time: "the time"}
    listing.read_as(roles if step is None else roles | {step: "the step"}, options)
    block = units.block(listing, [time], units.TIMES)
    block.refuse(block.scan.values < 0, "is negative, and a time cannot be.")
    times = listing.numbers(block, options)[:, 0]
    ranks = np.arange(len(times)) if step is None else listing.numbers(listing.block([step]), options)[:, 0]
    jobs, machines = (_names(listing, column) for column in (job, machine))
    routes: dict[str, dict[str, int]] = {name: {} for name in jobs}
    for at in ranks.argsort(kind="stable").tolist():
        if routes[jobs[at]].setdefault(machines[at], at) != at:
            raise InputError(
                f"{listing.place(at, machine)}: job {quoted(jobs[at])} visits {quoted(machines[at])} twice, "
                "so this is not a flow shop."
            )
    fullest = max(routes, key=lambda name: len(routes[name]))
    route = list(routes[fullest])
    refuse_too_many(len(routes), listing.grid.where, matrix=len(route) > 2)
    for name, own in routes.items():
        if list(own) != [each for each in route if each in own]:
            raise InputError(
                f"{listing.grid.where}: job {quoted(name)} does not visit the machines in the order of job "
                f"{quoted(fullest)}, so this is not a flow shop."
            )
        if len(own) < len(route) and options.blank != "zero":
            missing = next(each for each in route if each not in own)
            raise InputError(
                f"{listing.grid.where}: job {quoted(name)} has no time on {quoted(missing)}. If it takes "
                "none there, give --blank zero."
            )
    values = np.append(times, 0)[[[own.get(each, -1) for each in route] for own in routes.values()]]
    listing.grid.notice(
        "each row was read as one operation of a flow shop, whose machines are "
        f"{some(list(map(quoted, route)))}."
    )
    source = {"machines": tuple(route), "unit": units.of_block(listing, block)}
    return LocatedTable("flowshop", listing.grid.where, values, list(routes), listing.grid.notices, source)


def _names(listing: Listing, column: int) -> list[str]:
    listing.refuse_faults(column)
    names = listing.texts(column)
    if "" in names:
        raise InputError(
            f"{listing.place(names.index(''), column)} is empty, but each operation needs a job and a "
            "machine."
        )
    spellings: dict[str, str] = {}
    return [spellings.setdefault(unicodedata.normalize("NFC", name), name) for name in names]
