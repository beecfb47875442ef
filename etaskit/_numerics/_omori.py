"""Integrals of the Omori kernel ``(x + c)^-p``, with or without a taper, smooth through p = 1."""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from etaskit._support.internal import Floats


def omori_integral(first: ArrayLike, last: ArrayLike, c: float, p: float) -> Floats:
    """Integrate ``(x + c)^-p`` over x from `first` to `last`."""
    base = np.add(first, c)
    stretch = np.log1p(np.subtract(last, first) / base)
    if p == 1:
        return stretch
    return base ** (1 - p) * np.expm1((1 - p) * stretch) / (1 - p)


def omori_quantile(
    fraction: Floats, first: ArrayLike, last: ArrayLike, c: float, p: float
) -> Floats:
    """The x by which `fraction` of the integral from `first` to `last` has accumulated."""
    base = np.add(first, c)
    stretch = np.log1p(np.subtract(last, first) / base)
    if p == 1:
        return first + base * np.expm1(fraction * stretch)
    return first + base * np.expm1(np.log1p(fraction * np.expm1((1 - p) * stretch)) / (1 - p))


def tapered_integrals(
    first: Floats, last: Floats, c: float, p: float, tau: float
) -> dict[tuple[str, ...], Floats]:
    """Integrate ``g = (x + c)^-p exp(-decay x)`` from `first` to `last`, where decay is 1 / tau.

    The key () gives the integrals, ("c",) their derivatives by c, ("c", "p") their second
    derivatives by c and p, and so on. In ``u = ln(1 + x / c)`` the integrand is smooth, so three
    Gauss-Legendre nodes to a short step suffice, and all the integrals share one running sum.
    """
    ends = np.log1p(np.array([first, last]) / c)
    edges = np.union1d(ends, np.arange(0, ends.max(initial=0) + 0.1, 0.05))
    nodes, weights = np.polynomial.legendre.leggauss(3)
    half_step = np.diff(edges) / 2
    u = edges[:-1] + half_step * (1 + nodes[:, None])
    shifted, lag = c * np.exp(u), c * np.expm1(u)
    mass = weights[:, None] * half_step * shifted ** (1 - p) * np.exp(-lag / tau)

    # With s for the derivatives of ln g, those of g are g s_a and g (s_a s_b + s_ab).
    slopes = {"c": -p / shifted, "p": -u - math.log(c), "decay": -lag}
    terms: dict[tuple[str, ...], Floats] = {(): mass}
    terms |= {(name,): mass * slope for name, slope in slopes.items()}
    for one, other in itertools.combinations_with_replacement(slopes, 2):
        terms[one, other] = terms[one,] * slopes[other]
    terms["c", "c"] *= 1 + 1 / p
    terms["c", "p"] += terms["c",] / p

    low, high = np.searchsorted(edges, ends)
    running = {key: np.append(0, term.sum(axis=0).cumsum()) for key, term in terms.items()}
    return {key: total[high] - total[low] for key, total in running.items()}
