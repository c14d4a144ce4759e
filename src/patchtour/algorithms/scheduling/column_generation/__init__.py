"""Branch-and-price over whole lines (Barnhart and others, 1998; Chen and Powell, 1999).

A *column* is one line's whole week. A plan takes one column for each line, and covers each job once. Give
each job a price, and let each line take its cheapest week when it earns those prices. The sum of all prices
and of those weeks is a lower bound, whatever the prices are. A linear program looks for the best prices.

| Module | Its job |
|---|---|
| `relaxed_lines` | Each line alone, in its own working time, and the orders that twins keep |
| `line_graph` | The graph whose walks are a line's weeks. A walk may repeat a job |
| `walks` | The cheapest walks: a backward table, and forward labels that remember some jobs |
| `pricing` | One kind of line with its memory, and the columns found so far |
| `master` | The linear program, with its prices kept in a box |
| `node_bounds` | Column generation at one node of the tree |
| `tree` | Branching on whether a job runs on a line, and the certificate |
"""
