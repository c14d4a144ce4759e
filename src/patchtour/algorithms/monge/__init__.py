"""Recognition of the tables on which patching is exact.

`recognise` looks for orders of the rows and columns that make a table a Monge matrix, whatever its diagonal
holds. It guesses the orders by sorting, as Deineko and Filonenko (1979) do for a full matrix, and then tests
the whole density in O(n**2). A table without the structure is nearly always ruled out by a small sample.

`is_demidenko` tests Demidenko's conditions (1979) on the table as it is ordered, in O(n**2).
"""

from patchtour.algorithms.monge.demidenko import is_demidenko
from patchtour.algorithms.monge.recognition import monge_orders, recognise

__all__ = ["is_demidenko", "monge_orders", "recognise"]
