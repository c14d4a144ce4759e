"""Methods for a workload: jobs with times, on one line or several.

`PlanPopulation` improves the best of `first_plans` by a memetic search, whose runs are simulated annealing or
descents, with exchanges of stretches and with ruin and recreate. `BeamSearch` answers a `DecisionInstance` by
dynamic programming over the set of jobs done and the last one, as a beam that widens until it is exhaustive
(Kuroiwa and Beck, 2023). It is pruned by time windows, by paths through the products that are left, and by
the Lagrangian ng-walk relaxation (Baldacci, Mingozzi and Roberti, 2012). It takes exponential time at worst,
in bounded memory. `relaxations` and `period_flows` bound the workloads that it does not prove.

Each is imported from its own module, so that a solve loads only the methods that it runs.
"""
