"""Certificates that bound a workload by prices for its jobs, at which each line takes its cheapest week."""

from dataclasses import dataclass

from patchtour.model.certificates.base import Certificate
from patchtour.model.numbers import Ints

WORD = 62
"""A set of jobs is two numbers of so many bits."""
MOST_PRICED_JOBS = 2 * WORD
MOST_PRICED_LINES = 12
MOST_WALK_PERIODS = 2**13
"""A line's last deadline is at most so many times its shortest run."""
WALK_ROOM = 2**58
"""No walk's cost, lateness or prices can add up to more."""
LEAF = -1

MOST_CAMPAIGN_CELLS = 2**23
"""The jobs and products of `CampaignPrices`, times the steps up to the last deadline."""
MOST_CUT_PERIODS = 8
MOST_CAMPAIGN_CUTS = 2**15
DEAREST_STEP = 2**30
"""No price or multiplier is larger. A dearer changeover, or a forbidden one, counts for this."""


@dataclass(frozen=True, eq=False, repr=False)
class LineTree(Certificate):
    """A tree that branches on whether a job runs on a line, with a bound at each leaf.

    Jobs are numbered among those that are not frozen.
    """

    kind = "line-tree"
    most_lateness: int
    """The deadlines are those of plans with at most this lateness."""
    jobs: Ints
    """The tree in preorder: the job of each branching, or `LEAF`."""
    lines: Ints
    """For each branching. The job is on this line in the first subtree, and on none like it in the second."""
    cost_rates: Ints
    lateness_rates: Ints
    prices: Ints
    """For each leaf in turn, a price for each job."""
    least_values: Ints
    """For each leaf and line, a value that no walk is below."""
    memory_numbers: Ints
    """For each leaf and line, which of the memories its walks have."""
    memories: Ints
    """Each has, for each job, the set of jobs that a walk still remembers there."""


@dataclass(frozen=True, eq=False, repr=False)
class LeastLateness(Certificate):
    kind = "lateness"
    less_late: Certificate
    """No plan is less late."""
    cheaper: Certificate
    """No plan that is as little late costs less."""


@dataclass(frozen=True, eq=False, repr=False)
class CampaignPrices(Certificate):
    """A bound on the cost of a large workload, from prices and connectivity cuts.

    Jobs are numbered among those that are not frozen, and products in the order of their first jobs.
    """

    kind = "campaign-prices"
    most_lateness: int
    step: int
    """Times are rounded down to multiples of this."""
    shift: int
    """Costs are multiplied by 2**shift, and rounded down."""
    period_jobs: Ints
    """Each period but the last ends at the deadline of one of these jobs."""
    prices: Ints
    cut_lines: Ints
    cut_jobs: Ints
    cut_firsts: Ints
    cut_lasts: Ints
    cut_sets: Ints
    """A cut says: if the job ends on the line in these periods, then the line is in this set of products as
    they begin, or enters it during them."""
    multipliers: Ints
