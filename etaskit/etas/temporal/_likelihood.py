"""The log-likelihood with its gradient and Hessian, in one linear pass."""

from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import Point, Triggering, compiled
from etaskit._support.internal import Floats
from etaskit.etas.core._observations import Observations

_SECOND = np.array([[4, 5, 6], [5, 7, 8], [6, 8, 9]])


class Pass(NamedTuple):
    """Sums over the target events at `params`, which are mu, A, alpha, c and p.

    With g the triggered rate for A = 1, `triggered` sums g / intensity and `integral` is the
    integral of g. Each has ten entries: the value, then derivatives in the kernels' order.
    """

    params: Floats
    duration: float
    log_intensity: float
    background: float  # the sum of 1 / intensity
    triggered: Floats
    products: Floats
    integral: Floats

    def point(self) -> Point:
        """The log-likelihood and its derivatives by the five parameters."""
        mu, A = self.params[:2]
        value = self.log_intensity - mu * self.duration - A * self.integral[0]
        net, slope, curvature = unpack(self.triggered - self.integral)
        gradient = np.concatenate([[self.background - self.duration, net], A * slope])
        factor = np.array([1, 1, A, A, A])
        hessian = -self.products * np.outer(factor, factor)
        hessian[1, 2:] += slope
        hessian[2:, 1] += slope
        hessian[2:, 2:] += A * curvature
        return Point(self.params, float(value), gradient, hessian)

    def plus(self, other: Self) -> Self:
        """The sums over both passes' events, which are independent catalogs."""
        return self._replace(
            duration=self.duration + other.duration,
            log_intensity=self.log_intensity + other.log_intensity,
            background=self.background + other.background,
            triggered=self.triggered + other.triggered,
            products=self.products + other.products,
            integral=self.integral + other.integral,
        )


def unpack(sums: Floats) -> tuple[float, Floats, Floats]:
    """Split ten sums into a value, a gradient and a Hessian in alpha, c and p."""
    return sums[0], sums[1:4], sums[_SECOND]


def run_pass(data: Observations, params: Floats) -> Pass:
    """Go through the events once."""

    mu, A, alpha, c, p = params
    memory = Triggering(c, p, min(data.t[0], data.start), data.end)
    for _ in memory.derivatives(data.t[: data.history], data.excess[: data.history], alpha):
        pass
    memory.integrate_to(data.start)
    log_intensity, shares, products = 0.0, np.zeros(11), np.zeros((5, 5))
    for rates in memory.derivatives(data.t[data.history :], data.excess[data.history :], alpha):
        log_intensity += _accumulate(rates, mu, A, shares, products)
    integral = memory.integrate_to(data.end)
    return Pass(params, data.duration, log_intensity, shares[0], shares[1:], products, integral)


@compiled(fastmath={"contract"})
def _accumulate(rates: Floats, mu: float, A: float, shares: Floats, products: Floats) -> float:
    """Return the sum of ln(intensity) over events, and add up what its derivatives need.

    Each event's terms are 1 and its row of `rates`, over its intensity. `shares` gathers these,
    and `products` gathers the products of the first five.
    """
    total = 0.0
    terms = np.empty(11)
    for i in range(len(rates)):
        intensity = mu + A * rates[i, 0]
        total += np.log(intensity)
        terms[0] = 1.0 / intensity
        for j in range(10):
            terms[j + 1] = rates[i, j] * terms[0]
        for j in range(11):
            shares[j] += terms[j]
        for j in range(5):
            for k in range(5):
                products[j, k] += terms[j] * terms[k]
    return total
