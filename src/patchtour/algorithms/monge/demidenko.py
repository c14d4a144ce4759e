"""Demidenko's conditions, under which every block of consecutive nodes has a pyramidal optimal tour.

For all i < j, k = j + 1 and l > k, on the table and on its transpose:

    c[i, j] + c[j, k] + c[k, l] <= c[i, k] + c[k, j] + c[j, l]
    c[i, j] + c[l, k] <= c[i, k] + c[l, j]

They do not involve the diagonal. The terms in i and in l separate, so the test takes O(n**2).
"""

from patchtour.model.numbers import Array
from patchtour.runtime.clock import GRACE, Clock


def is_demidenko(table: Array, clock: Clock, noise: int = 0) -> bool:
    for j in range(1, len(table) - 2):
        clock.check(GRACE)
        k = j + 1
        for c in table, table.T:
            entering = int((c[:j, j] - c[:j, k]).max()) - noise
            if entering + int((c[k + 1 :, k] - c[k + 1 :, j]).max()) > 0:
                return False
            if entering + int((c[k, k + 1 :] - c[j, k + 1 :]).max()) > int(c[k, j]) - int(c[j, k]):
                return False
    return True
