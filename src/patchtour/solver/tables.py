"""Solving a table: by its structure if it has any, and else by the general methods."""

from patchtour.model.atsp import AtspInstance
from patchtour.runtime.log import logged
from patchtour.solver.incumbent import OrderIncumbent, TourIncumbent
from patchtour.solver.structure import solve_structured


def solve_as_table(orders: OrderIncumbent, method: str, seed: int, threads: int) -> None:
    atsp = AtspInstance(orders.problem)
    if method in ("auto", "gg-scheme"):
        _by_structure(orders, atsp)
    while not orders.best.proven:
        # Imported late, so that a table with structure loads no compiled code.
        from patchtour.solver.general import solve_general

        tours = TourIncumbent(orders, atsp)
        solve_general(tours, method, seed, threads)
        if orders.best.proven or (finer := tours.finer()) is None:
            return
        atsp = finer


def _by_structure(orders: OrderIncumbent, atsp: AtspInstance) -> None:
    found = None
    with logged("Monge recognition", lambda: "no structure" if found is None else orders.describe()):
        found = solve_structured(atsp, orders.clock)
        if found is not None:
            tours = TourIncumbent(orders, found.atsp)
            tours.offer(found.tour, "gg-scheme")
            tours.bound(found.bound, found.certificate, "gg-scheme")
