"""Methods for a workload: jobs with times, on one line or several.

`Annealer` improves a plan by simulated annealing, from the best of `first_plans`. `BeamSearch` answers a
`DecisionInstance` by dynamic programming over the set of jobs done and the last one, as a beam that widens
until it is exhaustive (Kuroiwa and Beck, 2023). It is pruned by time windows, by paths through the products
that are left, and by the Lagrangian ng-walk relaxation (Baldacci, Mingozzi and Roberti, 2012). It takes
exponential time at worst, in bounded memory. `relaxations` gives the bounds for workloads that are too large
for it.

Each is imported from its own module, so that a solve loads only the compiled code that it runs.
"""
