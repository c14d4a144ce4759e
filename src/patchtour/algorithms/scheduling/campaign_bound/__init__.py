"""A Lagrangian bound on the cost of a week that is too large for column generation.

As there, each job has a price, and each line takes its cheapest walk. Here a walk remembers nothing, so a
table over time finds it. Left alone it would circle among a few like products. Connectivity cuts with
multipliers charge for that: a line that makes a job must have come to the job's product from somewhere.

| Module | Its job |
|---|---|
| `table` | One line's cheapest walk from campaign to campaign |
| `cuts` | The cuts: finding them, and what they add to the table |
| `ascent` | Moving the prices and the multipliers, and the certificate |
"""
