"""Bounds from prices for the jobs.

A plan runs each job once. So if each line earns the prices of its jobs, the plan's value is the sum of all
prices, plus what the lines then pay. No line pays less than for its cheapest *walk*, which is a week that may
leave out jobs and repeat them. docs/certificates.md has the whole argument.
"""

import math

import numpy as np

from patchtour.checker.rejected import Rejected, integers, require
from patchtour.checker.scheduling.lines.alone import LineAlone, lines_alone
from patchtour.checker.scheduling.lines.campaigns import campaign_bound
from patchtour.checker.scheduling.lines.tree import leaf_sums
from patchtour.model.certificates import Certificate
from patchtour.model.certificates.lines import CampaignPrices, LineTree
from patchtour.model.numbers import CEILING, FORBIDDEN, Number
from patchtour.model.workload.scaled import ScaledWorkload


def least_lateness(scaled: ScaledWorkload, certificate: Certificate) -> Number:
    """No plan has less."""
    if not isinstance(certificate, LineTree):
        raise Rejected("the certificate says nothing of the lateness")
    most_lateness = _most_lateness(certificate)
    bounds: list[Number] = [most_lateness + 1]
    for leaf in leaf_sums(lines_alone(scaled, most_lateness), certificate):
        require(leaf.cost_rate == 0, "a bound on the lateness counts the cost too")
        bounds.append(_divided(leaf.total, leaf.lateness_rate))
    return min(bounds)


def least_cost(scaled: ScaledWorkload, lateness: int, certificate: Certificate) -> Number:
    """No plan with at most this lateness costs less. With a price, the cost includes that of the lateness."""
    if not isinstance(certificate, LineTree | CampaignPrices):
        raise Rejected("the certificate says nothing of the cost")
    most_lateness = _most_lateness(certificate)
    require(lateness <= most_lateness, "the certificate leaves out plans that are as late as this one")
    lines = lines_alone(scaled, most_lateness)
    if isinstance(certificate, CampaignPrices):
        return campaign_bound(lines, certificate)
    granule = 1 if scaled.is_priced else _granule(lines)
    bounds = []
    for leaf in leaf_sums(lines, certificate):
        if scaled.is_priced:
            require(leaf.lateness_rate <= leaf.cost_rate, "a bound counts lateness at more than its price")
        for_the_cost = leaf.total - leaf.lateness_rate * lateness
        bounds.append(granule * _divided(for_the_cost, leaf.cost_rate * granule))
    return min(bounds)


def _most_lateness(certificate: LineTree | CampaignPrices) -> int:
    return int(integers([certificate.most_lateness], "limits on the lateness", 0, CEILING)[0])


def _divided(total: int, rate: int) -> Number:
    """The least whole x for which rate * x is at least the total."""
    if rate == 0:
        return math.inf if total > 0 else -math.inf
    return -(-total // rate)


def _granule(lines: list[LineAlone]) -> int:
    """Every plan of these lines costs a multiple of this."""
    costs = np.concatenate([np.append(line.cost, line.run_cost) for line in lines])
    common = int(np.gcd.reduce(costs[costs != FORBIDDEN]))
    return math.gcd(common, *(line.frozen_cost for line in lines)) or 1
