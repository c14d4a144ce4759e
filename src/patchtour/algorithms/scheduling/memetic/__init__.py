"""Local search for a workload: a population of plans, each improved by simulated annealing or by a descent.

| Module | Its job |
|---|---|
| `population` | Crosses good plans, and decides which to keep |
| `annealing` | One run: its temperatures, and what it charges for lateness and for broken rules |
| `exchanges`, `ruin_and_recreate` | The moves |
| `pricing` | What a move would add, from the sums along a line |
| `retiming` | Bringing those sums up to date, and keeping the best plan |
| `line_rules`, `crew` | Breaks, cleans and the crew, which the sums only estimate |
| `timetable`, `neighbours`, `chance` | The arrays that the kernels work on, and their random numbers |

A move is chosen by a price that takes constant time. Where the lines have rules, that price is an estimate:
the move is then made, the plan is timed exactly, and the move is taken back if it turns out too dear.
"""
