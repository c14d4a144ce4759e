"""Solving a table: by its structure if it has any, and else by the general methods."""

import math

from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.matrix import TwoScales
from patchtour.runtime.log import logged
from patchtour.solver.incumbent import OrderIncumbent, TourIncumbent
from patchtour.solver.structure import solve_structured


def solve_as_table(orders: OrderIncumbent, atsp: AtspInstance, method: str, seed: int, threads: int) -> None:
    if method in ("auto", "gg-scheme"):
        _by_structure(orders, atsp)
    while not orders.is_finished:
        # Imported late, so that a table with structure does not wait for the general methods to load.
        from patchtour.solver.general import solve_general

        tours = TourIncumbent(orders, atsp)
        solve_general(tours, method, seed, threads)
        if orders.is_finished:
            return
        if (finer := tours.finer()) is None:
            if tours.settled and type(atsp) is AtspInstance and method in ("auto", "branch-and-cut"):
                _on_two_scales(orders, atsp, method, seed, threads)
            return
        atsp = finer


def _on_two_scales(orders: OrderIncumbent, atsp: AtspInstance, method: str, seed: int, threads: int) -> None:
    """Hugely negative floats keep the grid coarse. Rule out the tours that use one, and then refine it."""
    from patchtour.solver.general import solve_general

    while (order := orders.best.order) is not None and not atsp.exact and not orders.is_finished:
        coarse = AtspInstance(orders.problem, atsp.exponent - 1)  # That leaves room for the bonus.
        bonus, reach = 4 * coarse.size, atsp.reach(order)
        threshold = min(math.ceil(math.ldexp(reach, coarse.exponent)), coarse.cap)
        if not (outliers := coarse.weights < -threshold).any():
            return
        gain = -int(coarse.weights.min(where=~outliers, initial=0))
        fine = coarse.without(outliers, coarse.fitting(max(math.ldexp(gain, -coarse.exponent), reach)))
        parts = (
            TourIncumbent(orders, coarse.with_bonus(outliers, bonus), target=coarse.target(order) - bonus),
            TourIncumbent(orders, fine, target=fine.target(order)),
        )
        for part in parts:
            solve_general(part, method, seed, threads)
        if orders.best.order is order:
            if parts[0].proof is not None and parts[1].proof is not None:
                orders.prove(TwoScales(threshold, bonus, parts[0].proof, parts[1].proof), "branch-and-cut")
            return


def _by_structure(orders: OrderIncumbent, atsp: AtspInstance) -> None:
    found = None
    with logged("Monge recognition", lambda: "no structure" if found is None else orders.describe()):
        found = solve_structured(atsp, orders.clock)
        if found is not None:
            tours = TourIncumbent(orders, found.atsp)
            tours.offer(found.tour, "gg-scheme")
            tours.bound(found.bound, found.certificate, "gg-scheme")
