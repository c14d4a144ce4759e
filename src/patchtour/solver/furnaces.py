"""Solving a furnace, or a flow shop of one or two machines, which is equivalent to one."""

from patchtour.algorithms.gilmore_gomory import FurnaceResult, solve_furnace
from patchtour.model import Furnace
from patchtour.runtime.log import logged
from patchtour.solver.incumbent import OrderIncumbent

_METHOD = "gilmore-gomory"


def solve_as_furnace(orders: OrderIncumbent, furnace: Furnace, threads: int) -> None:
    def keep(found: FurnaceResult) -> None:
        orders.offer(found.order, _METHOD)
        if found.certificate is not None:
            orders.prove(found.certificate, _METHOD)
        else:  # Only a free end is left unproven, and a shop has none: the furnace is the problem itself.
            orders.bound(furnace._value(found.bound))

    orders.begin(_METHOD)
    with logged("Gilmore-Gomory", orders.describe):
        keep(solve_furnace(furnace, orders.clock, threads, rescue=keep))
