"""Dynamic programming over the set of jobs that are done and the last one, filling one line after another.

It runs as a beam search that widens until nothing is dropped for want of room, at which point it is a proof
(Kuroiwa and Beck, 2023). It takes exponential time at worst, in bounded memory.

| Module | Its job |
|---|---|
| `beam_search` | Passes with an ever wider beam, and the certificate |
| `expansion` | The inner loop: the partial plans that follow from one, and each bound that rules them out |
| `search_space` | What that loop needs to know about the instance |
| `labels` | Storing partial plans, dropping those that are dominated, and keeping the best of a layer |
| `windows`, `twins` | What holds for some best plan: tighter time windows, and an order within each product |
| `beam_bounds` | How much work goes into each of `group_paths`, `ng_walks` and `precedence_cuts` |
"""
