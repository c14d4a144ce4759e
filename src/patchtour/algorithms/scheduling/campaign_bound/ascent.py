"""Moving the prices and the multipliers towards the best bound.

It is a subgradient method whose directions are running means, as in the volume algorithm (Barahona and Anbil,
2000). Each number has its own step length, as in Adam (Kingma and Ba, 2015). Most rounds are rough: they
round times at random to long steps, and use only the changeovers that recent walks took. Now and then an
exact round at the mean prices gives a bound.
"""

import math
from collections.abc import Iterator
from itertools import count

import numpy as np

from patchtour.algorithms.scheduling.campaign_bound import cuts, table
from patchtour.algorithms.scheduling.campaign_bound.cuts import MeanWalk, SpanCut, SpanCuts
from patchtour.algorithms.scheduling.campaign_bound.table import TimedLine, WalkMove, WalkValues
from patchtour.algorithms.scheduling.column_generation.line_graph import as_words
from patchtour.algorithms.scheduling.column_generation.relaxed_lines import RelaxedLine
from patchtour.model.certificates import lines as limits
from patchtour.model.certificates.lines import DEAREST_STEP, CampaignPrices
from patchtour.model.numbers import FORBIDDEN, Array, Ints
from patchtour.runtime.kernels import Record

_WORK = 3.7e9
_ROUNDS = 2_000
"""*Progress* is the share of this work that is done, or of these rounds if that is more."""
_EXACT_AT = 0.25, 0.6, 1, 1.3, 1.6
"""The values of the progress at which an exact round is made. The last ends the ascent."""
_PERIODS = 6
_STEPS_IN_A_RUN, _SHORTENING = 3, 0.05
"""A rough round's steps at first, and what their length is multiplied by as the progress reaches 1."""
_LONGEST_ROUND = 1.6e7
"""They get shorter only for as long as a round takes less work than this."""
_FIRST_PACE, _LAST_PACE = 0.32, 0.04
"""How far a price moves in a round, as a share of a usual price."""
_PACE_OF_CUTS = 0.55
"""Many cuts charge for the same fault, so they overshoot at the pace of the prices."""
_NEWEST = 0.05
"""The weight of the newest walk in a running mean."""
_RECENT = 1e-4
"""A changeover counts as recent while its mean is above this."""
_FIRST_ROUNDS = 20
"""They use every changeover, and look for no cuts."""
_ROUNDS_TO_CUTS, _ROUNDS_TO_ALL_ARCS = 20, 6
_USUAL_PRICE = 2**14


class Multiplier(Record):
    """A price, or the multiplier of a cut."""

    value: float
    mean: float
    direction: float
    mean_square: float


def exact_step(lines: list[RelaxedLine]) -> int:
    width = len(lines[0].run) + len(lines[0].cost)
    most_steps = min(limits.MOST_WALK_PERIODS, limits.MOST_CAMPAIGN_CELLS // width)
    return max(line.end for line in lines) // max(most_steps, 1) + 1


def is_within_reach(lines: list[RelaxedLine]) -> bool:
    if not all(line.is_able.any() and min(line.cost.min(), line.run_cost.min()) >= 0 for line in lines):
        return False
    is_quick = _work_of_a_round(lines, _longest_step(lines)) <= 1.5 * _LONGEST_ROUND
    return is_quick and exact_step(lines) <= min(line.run.min() for line in lines)


def _longest_step(lines: list[RelaxedLine]) -> float:
    return float(np.mean([line.run[line.is_able].mean() for line in lines])) / _STEPS_IN_A_RUN


def _work_of_a_round(lines: list[RelaxedLine], step: float) -> float:
    return sum(line.end / step * (1.5 * line.is_able.sum() + 15 * len(line.cost)) for line in lines)


class CampaignAscent:
    def __init__(self, lines: list[RelaxedLine], most_lateness: int, cost: int) -> None:
        """`cost` is that of a good plan. It sets the scale of the prices."""
        self.bound = 0
        self.certificate: CampaignPrices | None = None
        self._lines, self._most_lateness = lines, most_lateness
        size, products = len(lines[0].run), len(lines[0].cost) - 1
        least_run_cost = np.min([np.where(line.is_able, line.run_cost, FORBIDDEN) for line in lines], axis=0)
        usual = max(cost - int(least_run_cost.sum()), 1) / size
        self._shift = min(round(math.log2(_USUAL_PRICE / max(usual, least_run_cost.max() / 2**12))), 30)
        self._usual = usual * 2.0**self._shift

        by_deadline = lines[0].deadline.argsort(kind="stable")
        ends = by_deadline[np.arange(1, _PERIODS + 1) * size // _PERIODS - 1]
        deadlines, firsts = np.unique(lines[0].deadline, return_index=True)
        self._period_jobs = (firsts if len(deadlines) <= limits.MOST_CUT_PERIODS else ends)[:-1]
        self._walkers = [_Walker(line, self._period_jobs, self._shift) for line in lines]
        self._prices = Multiplier.zeros(size)
        self._prices["value"] = self._prices["mean"] = 0.6 * self._usual + least_run_cost * 2.0**self._shift
        self._visits = np.full((len(lines), size), 1 / len(lines))
        self._exact_step = exact_step(lines)
        steps = max(line.end for line in lines) // self._exact_step + 1
        self._space, self._moves = table.onward_space(steps, size, products), WalkMove.zeros(2 * steps)
        self._random = np.random.default_rng(0)

    def steps(self) -> Iterator[int]:
        """Raises `bound`. Yields the work of each step."""
        work, progress, exact_at = 0, 0.0, list(_EXACT_AT)
        for number in count():
            more = self._rough_round(number, progress)
            work += more
            yield more
            progress = max(work / _WORK, number / _ROUNDS)
            if progress >= exact_at[0]:
                yield from self._exact_round(is_final=progress >= 1)
                del exact_at[0]
            if not exact_at:
                return

    def _rough_round(self, number: int, progress: float) -> int:
        step = _longest_step(self._lines)
        shortest = step * _work_of_a_round(self._lines, step) / _LONGEST_ROUND
        step = max(step * _SHORTENING**progress, min(shortest, step), self._exact_step)
        pace = self._usual * _FIRST_PACE * (_LAST_PACE / _FIRST_PACE) ** progress
        newest = max(1 / (number + 1), _NEWEST)
        work, lines = 0, len(self._walkers)
        for at, walker in enumerate(self._walkers):
            has_all_arcs = number < _FIRST_ROUNDS or (number + at) % _ROUNDS_TO_ALL_ARCS == 0
            line = walker.timed(math.ceil(step), self._random, has_all_arcs=has_all_arcs)
            values = walker.values(_whole(self._prices["value"]), "value")
            table.cheapest_walk(line, values, self._space)
            moves = self._moves[: table.trace(line, values, self._space, self._moves)]
            self._visits[at] = 0
            walker.learn(moves, self._visits[at], newest, pace)
            # Moving the prices after each line keeps the lines from all chasing the same jobs.
            _move(self._prices, 1 - self._visits.sum(axis=0), newest / lines, pace / lines, -DEAREST_STEP)
            work += walker.work(line)
            if number >= _FIRST_ROUNDS and (number + at) % _ROUNDS_TO_CUTS == 0:
                work += walker.renew_cuts(limits.MOST_CAMPAIGN_CUTS // len(self._walkers))
        return work

    def _exact_round(self, *, is_final: bool) -> Iterator[int]:
        """The early ones have longer steps, since their prices are rough anyway."""
        shortest_run = int(min(line.run.min() for line in self._lines))
        step = self._exact_step if is_final else min(4 * self._exact_step, shortest_run)
        prices = _whole(self._prices["mean"])
        total = int(prices.sum())
        for walker in self._walkers:
            line = walker.timed(step, None, has_all_arcs=True)
            total += table.cheapest_walk(line, walker.values(prices, "mean"), self._space)
            yield walker.work(line)
        bound = -(-total >> self._shift) if self._shift >= 0 else total << -self._shift
        bound += sum(line.frozen_cost for line in self._lines)
        if bound > self.bound:
            self.bound, self.certificate = bound, self._certificate(prices, step)

    def _certificate(self, prices: Ints, step: int) -> CampaignPrices:
        walkers = self._walkers
        multipliers = _whole(np.concatenate([walker.multipliers["mean"] for walker in walkers]))
        lines = np.repeat(np.arange(len(walkers)), [len(walker.multipliers) for walker in walkers])
        used = multipliers > 0
        rows = np.concatenate([walker.cuts.rows for walker in walkers])[used]
        inside = np.concatenate([walker.cuts.inside for walker in walkers])[used, :-1]
        return CampaignPrices(
            most_lateness=self._most_lateness,
            step=step,
            shift=self._shift,
            period_jobs=self._period_jobs,
            prices=prices,
            cut_lines=lines[used],
            cut_jobs=rows["job"].copy(),
            cut_firsts=rows["first"].copy(),
            cut_lasts=rows["last"].copy(),
            cut_sets=as_words(inside).ravel(),
            multipliers=multipliers[used],
        )


class _Walker:
    """One line, with its cuts and the mean of its walks."""

    def __init__(self, line: RelaxedLine, period_jobs: Ints, shift: int) -> None:
        self._line, self._period_ends = line, np.sort(line.deadline[period_jobs])
        periods, nodes = len(period_jobs) + 1, len(line.cost)
        jobs = np.flatnonzero(line.is_able)
        self._jobs = jobs[np.lexsort((-jobs, -line.deadline[jobs], line.product[jobs]))]
        self._first_job = line.product[self._jobs].searchsorted(np.arange(nodes))
        is_made = np.diff(self._first_job) > 0
        self._is_arc = np.append(is_made, True)[:, None] & is_made & ~np.eye(nodes, nodes - 1, dtype=bool)
        self._costs = np.tile(_in_unit(line.cost[:, :-1], shift), (periods, 1, 1))
        self._run_costs = np.tile(_in_unit(line.run_cost, shift), (periods, 1))
        self._mean = MeanWalk(np.zeros(self._costs.shape), np.zeros(self._run_costs.shape))
        self.cuts = SpanCuts(SpanCut.zeros(0), np.zeros((0, nodes), dtype=np.int64))
        self.multipliers = Multiplier.zeros(0)

    def timed(self, step: int, random: np.random.Generator | None, *, has_all_arcs: bool) -> TimedLine:
        """With `random`, runs are rounded at random and changeovers to the nearest step.

        Else both go down.
        """
        line = self._line
        tails, heads = np.nonzero(self._is_arc if has_all_arcs else self._mean.arcs.max(axis=0) > _RECENT)
        if not len(tails):
            tails, heads = np.nonzero(self._is_arc)
        run, setup = line.run[self._jobs], line.setup[tails, heads]
        if random is not None:
            run = run + random.integers(step, size=len(run))
            setup = setup + step // 2
        return TimedLine(
            jobs=self._jobs,
            first_job=self._first_job,
            run=np.maximum(run // step, 1),
            deadline=line.deadline[self._jobs] // step,
            first_arc=tails.searchsorted(np.arange(len(line.cost) + 1)),
            heads=np.ascontiguousarray(heads),
            setup=np.minimum(setup // step, line.end // step + 1),
            period=(self._period_ends // step).searchsorted(np.arange(line.end // step + 1)),
            free_from=line.free_from // step,
        )

    def values(self, prices: Ints, field: str) -> WalkValues:
        values = WalkValues(self._costs.copy(), self._run_costs - prices)
        scratch = np.zeros(self._costs.shape[:2], dtype=np.int64)
        cuts.charge(self.cuts, _whole(self.multipliers[field]), values, scratch)
        return values

    def work(self, line: TimedLine) -> int:
        in_a_step = 1.6 * len(line.jobs) + 0.9 * len(line.heads) + 5 * len(line.first_arc)
        return int(len(line.period) * in_a_step + self.cuts.inside.size * len(line.first_arc) / 4 + 150_000)

    def learn(self, moves: Array, visits: Array, newest: float, pace: float) -> None:
        for array in self._mean:
            array *= 1 - newest
        cuts.add_walk(self._mean, moves, newest, visits)
        broken_by = np.empty(len(self.multipliers))
        cuts.violations(self.cuts, moves, broken_by)
        _move(self.multipliers, broken_by, newest, pace * _PACE_OF_CUTS, 0)

    def renew_cuts(self, most: int) -> int:
        """Drop those that are of no use, and add those that the mean walk breaks. Returns the work."""
        stays = (self.multipliers["value"] > 0) | (self.multipliers["direction"] > 0)
        rows, inside = self.cuts.rows[stays].tolist(), list(self.cuts.inside[stays])
        multipliers = self.multipliers[stays].tolist()
        known = {(row, flags.astype(bool).tobytes()) for row, flags in zip(rows, inside, strict=True)}
        for row, flags, broken_by in cuts.violated(self._mean, self._line.product):
            if (row, flags.tobytes()) not in known and len(rows) < most:
                rows.append(row)
                inside.append(flags)
                multipliers.append((0, 0, broken_by, 0.3))
        sets = np.array(inside, dtype=np.int64).reshape(len(rows), len(self._line.cost))
        self.cuts = SpanCuts(np.array(rows, dtype=self.cuts.rows.dtype), sets)
        self.multipliers = np.array(multipliers, dtype=self.multipliers.dtype)
        periods, nodes, _ = self._costs.shape
        return int(periods * (periods + 1) // 2 * nodes * 10_000)


def _move(multipliers: Array, gradient: Array, newest: float, pace: float, lowest: int) -> None:
    multipliers["direction"] += newest * (gradient - multipliers["direction"])
    multipliers["mean_square"] += newest * (gradient**2 - multipliers["mean_square"])
    direction = 0.6 * multipliers["direction"] + 0.4 * gradient
    moved = multipliers["value"] + pace * direction / np.sqrt(multipliers["mean_square"] + 0.05)
    multipliers["value"] = moved.clip(lowest, DEAREST_STEP)
    multipliers["mean"] += min(2 * newest, 1) * (multipliers["value"] - multipliers["mean"])


def _whole(values: Array) -> Ints:
    return np.asarray(np.rint(values), dtype=np.int64)


def _in_unit(costs: Ints, shift: int) -> Ints:
    scaled = np.minimum(costs, DEAREST_STEP) << shift if shift >= 0 else costs >> -shift
    return np.where(costs == FORBIDDEN, DEAREST_STEP, np.minimum(scaled, DEAREST_STEP))
