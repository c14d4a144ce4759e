"""Solving a table by patching, where it has the structure that makes patching exact. No kernel is used."""

import contextlib

import numpy as np

from patchtour.algorithms.common.diagonal import starting_from
from patchtour.algorithms.common.permuted_matrix import PermutedMatrix
from patchtour.algorithms.gg_scheme.algorithm_1 import scheme
from patchtour.algorithms.gg_scheme.certified import CertifiedTour, solve_monge
from patchtour.algorithms.gg_scheme.density import MongeDensity
from patchtour.algorithms.gg_scheme.pyramidal import best_patching
from patchtour.algorithms.monge.demidenko import is_demidenko
from patchtour.algorithms.monge.recognition import recognise
from patchtour.model.atsp import AtspInstance
from patchtour.model.certificates.scheme import Pyramidal
from patchtour.model.numbers import CEILING, FORBIDDEN, Ints
from patchtour.runtime.clock import Clock, OutOfTime

_NOISE_BITS = 38
"""Floats that agree to this many bits of the largest cost are taken to differ by rounding alone."""
_WORTH_SEARCHING = 10
"""Smaller tables are too small to be ruled out by a sample, and are solved at once by any method."""


def solve_structured(atsp: AtspInstance, clock: Clock) -> CertifiedTour | None:
    """None if the table has no structure, or if time runs out before there is a tour and a bound."""
    if atsp.size < 4:
        return None
    with contextlib.suppress(OutOfTime):
        noise = 0 if atsp.exact else atsp.cap >> _NOISE_BITS
        found = recognise(atsp.weights, noise, clock, thorough=atsp.size >= _WORTH_SEARCHING)
        if found is not None:
            return solve_monge(atsp, MongeDensity(*found), clock)
        if is_demidenko(atsp.weights, clock) and np.count_nonzero(atsp.weights == FORBIDDEN) == atsp.size:
            return _solve_pyramidal(atsp, clock)
    return None


def scheme_tour(atsp: AtspInstance, successor: Ints, clock: Clock) -> Ints:
    """The scheme's tour from any assignment. It may make forbidden changeovers if it finds no other way."""
    allowed = atsp.weights != FORBIDDEN
    largest = int(abs(atsp.weights).max(initial=0, where=allowed))
    deterrent = min(2 * atsp.size * largest + 1, CEILING // atsp.size)
    noise = 0 if atsp.exact else 8
    matrix = starting_from(np.minimum(atsp.weights, deterrent), successor, noise, largest)
    return matrix.tour(scheme(matrix, clock, noise).patching)


def _solve_pyramidal(atsp: AtspInstance, clock: Clock) -> CertifiedTour:
    nodes = np.arange(atsp.size)
    matrix = PermutedMatrix(atsp.weights, nodes, nodes, np.zeros_like(nodes))
    patching = best_patching(matrix, np.ones(atsp.size - 1, dtype=bool), clock)
    return CertifiedTour(atsp, matrix.tour(patching), matrix.weight(patching), Pyramidal(atsp.exponent))
