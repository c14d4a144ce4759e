"""The bound for a large workload: each line's cheapest walk from campaign to campaign, with cuts.

Releases are left out, so a campaign may as well take its jobs by deadline. A walk does that, and remembers
nothing. A changeover belongs to the period in which it begins, and a job to the one in which it ends.
"""

from typing import NamedTuple

import numpy as np

from patchtour.checker.rejected import integers, require
from patchtour.checker.scheduling.lines.alone import LineAlone
from patchtour.model.certificates.lines import (
    DEAREST_STEP,
    MOST_CAMPAIGN_CELLS,
    MOST_CAMPAIGN_CUTS,
    MOST_CUT_PERIODS,
    MOST_WALK_PERIODS,
    WORD,
    CampaignPrices,
)
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints

_NEVER = 2**52
"""It is far more than any walk adds, and leaves room for a multiple of it for each product."""


class _Cut(NamedTuple):
    line: int
    job: int
    first: int
    last: int
    products: int
    """A bit for each."""
    multiplier: int


def campaign_bound(lines: list[LineAlone], certificate: CampaignPrices) -> int:
    size, count = len(lines[0].run), len(lines[0].cost) - 1
    step = int(integers([certificate.step], "steps", 1, CEILING)[0])
    shift = int(integers([certificate.shift], "shifts", -60, 30)[0])
    prices = integers(certificate.prices, "prices", -DEAREST_STEP, DEAREST_STEP, size)
    period_jobs = integers(certificate.period_jobs, "jobs of periods", 0, size - 1)
    periods = len(period_jobs) + 1
    require(periods <= MOST_CUT_PERIODS, "there are too many periods")
    cuts = _cuts(certificate, len(lines), size, periods)

    total = sum(prices.tolist())
    for number, line in enumerate(lines):
        require(min(line.cost.min(), line.run_cost.min()) >= 0, "a cost is negative")
        arcs = np.tile(_in_unit(line.cost[:, :-1], shift), (periods, 1, 1))
        values = np.tile(_in_unit(line.run_cost, shift) - prices, (periods, 1))
        for cut in cuts:
            if cut.line == number:
                inside = np.array([cut.products >> product & 1 for product in range(count)] + [0])
                require(inside[line.product[cut.job]], "a cut's set lacks the product of its job")
                values[cut.first : cut.last + 1, cut.job] += cut.multiplier
                arcs[cut.first : cut.last + 1] -= cut.multiplier * (inside[:-1] > inside[:, None])
                # The line is in the set if it has entered it once more than it has left it.
                arcs[: cut.first] -= cut.multiplier * (inside[:-1] - inside[:, None])
        total += _cheapest_walk(line, step, np.sort(line.deadline[period_jobs] // step), arcs, values)
    bound = -(-total >> shift) if shift >= 0 else total << -shift
    return bound + sum(line.frozen_cost for line in lines)


def _cuts(certificate: CampaignPrices, lines: int, size: int, periods: int) -> list[_Cut]:
    multipliers = integers(certificate.multipliers, "multipliers", 0, DEAREST_STEP).tolist()
    count = len(multipliers)
    require(count <= MOST_CAMPAIGN_CUTS, "there are too many cuts")
    words = integers(certificate.cut_sets, "sets of cuts", 0, 2**WORD - 1, 2 * count).tolist()
    columns = (
        integers(certificate.cut_lines, "lines of cuts", 0, lines - 1, count).tolist(),
        integers(certificate.cut_jobs, "jobs of cuts", 0, size - 1, count).tolist(),
        integers(certificate.cut_firsts, "periods of cuts", 0, periods - 1, count).tolist(),
        integers(certificate.cut_lasts, "periods of cuts", 0, periods - 1, count).tolist(),
        [low | high << WORD for low, high in zip(words[::2], words[1::2], strict=True)],
        multipliers,
    )
    return [_Cut(*row) for row in zip(*columns, strict=True)]


def _in_unit(costs: Ints, shift: int) -> Ints:
    scaled = np.minimum(costs, DEAREST_STEP) << shift if shift >= 0 else costs >> -shift
    return np.where(costs == FORBIDDEN, DEAREST_STEP, np.minimum(scaled, DEAREST_STEP))


def _cheapest_walk(line: LineAlone, step: int, period_ends: Ints, arcs: Ints, values: Ints) -> int:
    """The tables are by step of time, and are filled from the last."""
    jobs = np.flatnonzero(line.run != FORBIDDEN)
    if not len(jobs):
        return 0
    jobs = jobs[np.lexsort((line.deadline[jobs], line.product[jobs]))]
    product, run, last = line.product[jobs], line.run[jobs] // step, line.deadline[jobs] // step
    made, firsts = np.unique(product, return_index=True)
    steps, places = line.end // step + 1, np.arange(len(jobs))
    require(run.min() >= 1, "a run is shorter than a step")
    fits = steps <= MOST_WALK_PERIODS and steps * (len(jobs) + len(made)) <= MOST_CAMPAIGN_CELLS
    require(fits, "there are too many steps")
    require(max(abs(arcs).max(), abs(values).max()) <= 16 * DEAREST_STEP, "the multipliers could overflow")

    period = period_ends.searchsorted(np.arange(steps))
    arcs, values = arcs[:, :, made], values[:, jobs]
    arcs[:, made, np.arange(len(made))] = _NEVER
    offsets = np.minimum(line.setup[:, made] // step, steps) * len(made) + np.arange(len(made))
    has_later_twin = np.append(np.diff(product) == 0, False)
    apart = 4 * _NEVER * product
    """Added to values, it keeps a running minimum from passing on to the product before."""

    on_finishing = np.full((steps + 1, len(jobs)), _NEVER)
    on_entering = np.full((2 * steps, len(made)), _NEVER)
    on_leaving = np.zeros((steps, len(line.cost)), dtype=np.int64)
    for stop in range(steps, 0, -int(run.min())):
        rows = np.arange(max(stop - run.min(), 0), stop)
        with_job = on_finishing[np.minimum(rows[:, None] + run, steps), places]
        with_it_or_later_twin = np.minimum.accumulate((with_job + apart)[:, ::-1], axis=1)[:, ::-1] - apart
        on_entering[rows] = with_it_or_later_twin[:, firsts]
        for row in rows.tolist():
            on_leaving[row] = (arcs[period[row]] + on_entering[row:].take(offsets)).min(axis=1, initial=0)
        staying = np.where(has_later_twin, np.roll(with_it_or_later_twin, -1, axis=1), _NEVER)
        rest = np.minimum(staying, on_leaving[rows][:, product])
        on_finishing[rows] = np.where(rows[:, None] <= last, values[period[rows]] + rest, _NEVER)
    return int(on_leaving[line.free_from // step, -1])
