"""The rate and the likelihood when the magnitude of completeness changes.

Recorded events trigger as they always do. Those below the completeness of their time are missed,
and trigger through their mean flow; see `_numerics/_feedback.py`. A varying background is taken to
set off that flow at once, which is exact if it varies slowly.
"""

import itertools

import numpy as np

from etaskit._numerics.internal import Point, Response, expand, respond
from etaskit._support.internal import Floats, thread_map
from etaskit.catalog.internal import Curve
from etaskit.etas.core._detection import Shortfalls, missed_growth
from etaskit.etas.core._observations import Observations
from etaskit.etas.temporal._knots import KnotWeights
from etaskit.magnitudes.internal import MagnitudeLaw

_STEP = 2e-4  # of the finite differences: in alpha and p, and as a share of A and c


class Timeline:
    """The events, some other instants, and every change of completeness, in one sorted row.

    The flow begins when the catalog does.
    """

    def __init__(self, data: Observations, law: MagnitudeLaw, instants: Floats) -> None:
        shortfall, first, self.law = data.threshold.shortfall, data.first, law
        assert shortfall is not None
        changes = np.clip([first, *shortfall.t], min(first, instants.min()), instants.max())
        every = np.concatenate([data.t, instants, changes])
        order = np.argsort(every, kind="stable")
        self.t, rows = every[order], np.argsort(order)
        self.event_rows, self.instant_rows = (
            rows[: len(data.t)],
            rows[len(data.t) :][: len(instants)],
        )
        self.excess, self.mc = data.excess, data.threshold.mc
        self.shortfalls, self.level, self.recorded = Shortfalls.of(self.t, data, law)

    def response(self, A: float, alpha: float, decays: Floats, weights: Floats) -> Response:
        """For the Omori kernel with these `decays` and `weights`."""
        productivity = np.zeros(len(self.t))
        productivity[self.event_rows] = A * np.exp(alpha * self.excess)
        gains = A * missed_growth(alpha, self.mc, self.law, self.shortfalls)
        return respond(decays, weights, self.t, productivity, gains, self.level)

    def kernel(self, c: float, p: float) -> tuple[Floats, Floats]:
        """See `expand`."""
        return expand(c, p, self.t[-1] - self.t[0])

    @property
    def middles(self) -> Floats:
        """The middle of the interval that ends at each time."""
        return (np.append(self.t[0], self.t[:-1]) + self.t) / 2


class ChangingMcLikelihood:
    """A function of the background's values at its knots, and then A, alpha, c and p.

    The rate is linear in the knots, so derivatives by them are exact. Those by the other four are
    central differences, on one set of exponentials so that they are smooth.
    """

    def __init__(self, data: Observations, basis: Curve, law: MagnitudeLaw) -> None:
        instants = np.unique(np.clip([data.start, *basis.t, data.end], data.start, data.end))
        self.line, self.knots = Timeline(data, law, instants), len(basis.t)
        self.targets = self.line.event_rows[data.history :]
        middles = self.line.middles
        self.scored = self.line.recorded * ((middles > data.start) & (middles < data.end))
        self.at_targets = KnotWeights.of(basis, data.target_times)
        self.at_middles = KnotWeights.of(basis, middles)
        self.constant = -law.beta * np.sum(data.shortfall[data.history :])

    def __call__(self, params: Floats) -> Point:
        levels, (A, alpha, c, p) = params[: self.knots], params[self.knots :]
        decays, (weights, by_c, by_p, by_c_twice, by_c_and_p, by_p_twice) = self.line.kernel(c, p)
        steps = _STEP * np.array([max(A, 1e-100), 1, c, 1])

        def terms(move: Floats) -> tuple[float, Floats, Floats]:
            dA, d_alpha, dc, dp = move * steps
            near = (
                weights
                + dc * (by_c + dc / 2 * by_c_twice + dp * by_c_and_p)
                + dp * (by_p + dp / 2 * by_p_twice)
            )
            return self._terms(
                levels, self.line.response(max(A + dA, 0), alpha + d_alpha, decays, near)
            )

        value, by_knots, ratio = terms(np.zeros(4))
        unit, pairs = np.eye(4), list(itertools.combinations(range(4), 2))
        moves = [*unit, *(unit[a] + unit[b] for a, b in pairs)]
        both_ways = thread_map(lambda move: (terms(move)[:2], terms(-move)[:2]), moves)
        bends = [up + down - 2 * value for (up, _), (down, _) in both_ways]
        curvature = np.diag(bends[:4])
        for (a, b), bend in zip(pairs, bends[4:], strict=True):
            curvature[a, b] = curvature[b, a] = (bend - bends[a] - bends[b]) / 2
        slopes = np.array([up - down for (up, _), (down, _) in both_ways[:4]]) / (2 * steps)
        mixed = np.array([up - down for (_, up), (_, down) in both_ways[:4]]).T / (2 * steps)
        hessian = np.block(
            [
                [self.at_targets.products(-(ratio**2)), mixed],
                [mixed.T, curvature / np.outer(steps, steps)],
            ]
        )
        return Point(params, value, np.append(by_knots, slopes), hessian)

    def _terms(self, levels: Floats, response: Response) -> tuple[float, Floats, Floats]:
        """The log-likelihood, its gradient by the knots, and d ln(rate) / d background at each target."""
        background = response.background[self.targets]
        rate = self.at_targets.curve(levels) * background + response.triggered[self.targets]
        exposure = self.at_middles.totals(self.scored * response.background_count)
        expected = levels @ exposure + np.sum(self.scored * response.triggered_count)
        ratio = background / rate
        return (
            float(self.constant + np.log(rate).sum() - expected),
            self.at_targets.totals(ratio) - exposure,
            ratio,
        )
