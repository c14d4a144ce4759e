"""How the searches share their time. Every constant of that policy is here.

Time is counted as *work*: each search estimates the seconds that its operations take on one core. Decisions
go by that count and never by the clock, so that the same seed gives the same run on any machine.
"""

import math

# Branch-and-bound on the assignment, tried before the LP.

FEW_SUBTOURS = 4
"""Times log(nodes), which is about what a random assignment has. With more, no small tree opens them all."""
BRIEF_BRANCHING = 1.5e-3, 2e-5, 3e-7
"""The work that it may do whatever its prospects, as a polynomial in the nodes: a small part of what the
first LP would cost. Local search comes next."""
BRANCHING_WITH_HOPE = 1e-2, 2.5e-4, 3e-7
"""The most that it may have done and expect to do: about what branch-and-cut takes on such a table."""
QUICK_CHECK = 0.7
"""A tree that takes more seconds to check is dropped. Given the best tour, the LP finds a smaller one."""

BEFORE_EVERY_SUBSET = 0.5
"""On a small table, branch-and-cut gets this share of the work that Held and Karp's method would take."""

# Local search beside branch-and-cut. A share is its work for each unit of the LP's.

HEAD_START = 0, 1.5e-5, 7e-8
"""Its work before the LP, as a polynomial in the nodes. With a good tour, most arcs can be ruled out."""
FROM_A_PLAN = 0, 0, 5e-6
"""Its further work before the LP, given an earlier plan for a hard table: the user wants the order soon."""
HARD_GAP = 0.01
"""A table is hard if a good tour lies this share above the assignment bound."""
FIRST_SHARE = 0.05
"""Most tables are proven soon, and then more would only delay the proof."""
WORK_FOR_A_SHARE = 40
"""The share grows by one for each so many seconds of LP work: a long search is less likely to end."""
GAP_FOR_A_SHARE = 2.5
"""It grows with the square of the gap, in units of so many average arcs. Either the tour is poor then, or the
tree will be too large."""
WORK_BEFORE_THE_GAP_TELLS = 2
"""At first the gap is wide on any table."""
MOST_SHARE_AT_THE_ROOT = 1.5
"""The root gives most of the bound, so it is never starved."""
MOST_SHARE_IN_THE_TREE = 6
"""Where no proof is in reach, the order matters more than the bound."""
NEAR_A_PROOF = 4000
"""With a gap of less than one part in this many, a better tour is unlikely and only the proof is left."""
MOST_SHARE_NEAR_A_PROOF = 0.3
SHORTEST_TURN = 0.002
"""It waits until so much work is owed to it, since it cannot stop within a generation."""
ROUNDING_SHARE = 0.05
"""For searching near the LP's solutions, beside the share above."""
STALLED_SHARE = 0.05
"""A search that has stopped finding anything is kept going, in case the LP hands it a new tour."""
SHORTEST_ROUND_OF_A_TREE, LONGEST_ROUND_OF_A_TREE = 0.002, 0.05
"""The work of each thread between two exchanges of nodes, cuts and tours."""
WORTH_A_THREAD = 0.004
"""Shorter rounds run on one thread. They are mostly Python, in which threads only wait for each other."""
BOUND_INTERVAL = 0.05
"""The most work between two reports of the LP's bound. Finding it takes a pass over the open nodes."""
MEMORY_INTERVAL = 0.5
"""The work of the LP after which freed memory goes back to the system."""

# For a workload, local search has one thread. Proofs, bounds and more local search share the second.

PROOF_ALONE = 0.025
"""The work of the dynamic program before annealing starts. An easy week needs no more."""
MORE_PROOF_ALONE = 0.075
"""For a small week that has a plan. Annealing seldom hastens its proof."""
SMALL_WEEK = 32
"""A week is small up to so many jobs times lines."""
FIRST_ROUND = 0.002
LONGEST_ROUND = 0.04
"""The work of each between two exchanges of plans. Longer rounds waste less on waiting for the other."""
SHARE_WITHOUT_HOPE = 0.12
"""Of the second thread, for a dynamic program that is far from a proof. It still raises the bound."""
SHARE_BESIDE_A_PROOF = 0.1
"""Of the second thread, for the LP and for a second population, while a proof may be near."""
PACE_BESIDE_A_PROOF = 0.7
"""The work of local search for each unit of that proof's, so that the proof does not wait for it."""
LEAST_PACE_BESIDE_PRICING = 0.12
"""Beside branch-and-price the pace falls to this. A small week's best plan is soon found, and on many
machines a busy core slows the other."""
BEFORE_THE_LINEAR_PROGRAM = 0.3
"""The work after which a workload that is still not proven gets its bound from the LP."""
BEFORE_PRICING_LINES = 0.15
"""The work after which a week that is still not proven gets branch-and-price too."""
BEFORE_PRICING_LEADS = 0.3
"""What the dynamic program has not proven on several lines by then, branch-and-price mostly proves sooner."""
QUICKLY_PRICED = 70
"""Up to so many jobs, branch-and-price soon has a better bound than the campaign bound could give."""
WORK_FOR_A_SHARE_OF_PRICING, MOST_SHARE_OF_PRICING = 0.15, 10
BEFORE_PRICING_ONE_LINE = 1
"""One line has nothing to branch on, so pricing gives a bound and seldom a proof. It waits ten times as long
for many jobs that are all on time, where the LP has a good bound far sooner."""
BEFORE_THE_TREE = 0.1
"""The work after which a sequence with precedences that is still not proven gets branch-and-cut too."""
SHARE_OF_THE_TREE = 0.8
"""Beside a share of 1 for the dynamic program while it has hope, and else for a second population."""
ROUND_OF_THE_TREE = 0.004
"""The work of each of its workers between two exchanges."""
TRIAL_OF_THE_TREE = 0.4
GAP_WITHIN_REACH = 0.6
"""After so much work, branch-and-cut keeps a full share only if the gap is at most so many average arcs."""


def round_of(work: float) -> float:
    """The length of a round of branch-and-cut, after so much work."""
    return min(max(work / 16, SHORTEST_ROUND_OF_A_TREE), LONGEST_ROUND_OF_A_TREE)


def pace_beside_pricing(work: float) -> float:
    return max(PACE_BESIDE_A_PROOF / (1 + work**2), LEAST_PACE_BESIDE_PRICING)


def pricing_share(lines: int, is_promising: bool, work: float) -> float:
    """It is beside a share of 1 for local search, which matters most at first."""
    if lines > 1:
        return min(work / WORK_FOR_A_SHARE_OF_PRICING, MOST_SHARE_OF_PRICING)
    return 1 if work > BEFORE_PRICING_ONE_LINE * (1 if is_promising else 10) else 0


def tree_share(work: float, arcs: int, bound: int, cutoff: int) -> float:
    is_near = (cutoff - bound) * arcs <= GAP_WITHIN_REACH * abs(cutoff)
    return SHARE_OF_THE_TREE if is_near or work < TRIAL_OF_THE_TREE else SHARE_WITHOUT_HOPE / 2


def is_worth_branching(nodes: int, subtours: int) -> bool:
    return subtours <= FEW_SUBTOURS * math.log(nodes)


def is_far_from_a_proof(bound: float, cutoff: int) -> bool:
    return cutoff - bound > HARD_GAP * abs(cutoff)


def work_for(polynomial: tuple[float, float, float], nodes: int) -> float:
    return polynomial[0] + polynomial[1] * nodes + polynomial[2] * nodes**2


def local_search_share(work: float, arcs: int, has_branched: bool, bound: int, cutoff: int) -> float:
    """The further off a proof looks, the larger the share."""
    gap = (cutoff - bound) / max(abs(cutoff), 1)
    most = MOST_SHARE_IN_THE_TREE if has_branched else MOST_SHARE_AT_THE_ROOT
    if gap < 1 / NEAR_A_PROOF:
        most = MOST_SHARE_NEAR_A_PROOF
    for_the_gap = min(work / WORK_BEFORE_THE_GAP_TELLS, 1) ** 2 * (gap * arcs / GAP_FOR_A_SHARE) ** 2
    return min(FIRST_SHARE + work / WORK_FOR_A_SHARE + for_the_gap, most)
