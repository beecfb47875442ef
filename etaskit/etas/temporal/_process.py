"""The temporal model given a catalog: its rate at any times, and what follows from that."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from etaskit._numerics.internal import quadrature, triggered
from etaskit._support.internal import Floats, Integers
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, curve_integral
from etaskit.etas.core._detection import (
    blind_scores,
    detected_rate,
    mean_with_missed,
    missed_ancestors,
    recorded_share,
)
from etaskit.etas.core._model import Model, magnitude_law, recorded_ancestors, threshold_of
from etaskit.etas.core._new_events import NewEvents
from etaskit.etas.core._observations import Observations
from etaskit.etas.core._process import Ancestors, Process
from etaskit.etas.temporal._changing_mc import Timeline
from etaskit.etas.temporal._parents import draw_parents

_DENSITY = 2.0  # quadrature nodes to an e-fold of time, for what a blind time hides


@dataclass(frozen=True)
class TemporalProcess(Process):
    """See `Process`. Every method takes time linear in the number of events."""

    model: Model
    catalog: Catalog

    def targets(self, period: Period) -> Observations:
        return Observations.of(self.catalog, threshold_of(self.model), period)

    def rates(self, times: Floats) -> Floats:
        """The recorded rate at `times`, in any order."""
        if not len(times):
            return times
        order, rate = np.argsort(times, kind="stable"), np.empty(len(times))
        rate[order] = self._recorded(self._true_rates(times[order])[0], times[order])
        return rate

    def rates_and_counts(self, times: Floats) -> tuple[Floats, Floats]:
        if not len(times):
            return times, times
        model, first, last = self.model, times.min(), times.max()
        more: Floats = np.zeros(0)  # other instants at which the integral needs the rate
        if model.completeness is not None:
            more = np.clip(model.completeness.t, first, last)
        if model.blind_time:
            event_times = self._jumps(last).clip(first, last)
            more, weights = quadrature(np.union1d(times, event_times), model.c, _DENSITY)
        asked = np.append(times, more)
        order = np.argsort(asked, kind="stable")
        rate, between = self._true_rates(asked[order])
        seen = self._recorded(rate, asked[order])
        steps = np.append(0, between * recorded_share(model, asked[order][:-1]))
        if model.blind_time:
            steps -= (rate - seen) * np.append(np.zeros(len(times)), weights)[order]
        # Callers take differences of the integral, so it is summed in extended precision.
        unsorted, integral = np.empty(len(asked)), np.empty(len(asked), np.longdouble)
        unsorted[order], integral[order] = seen, np.cumsum(steps, dtype=np.longdouble)
        return unsorted[: len(times)], integral[: len(times)]

    def scored_rates(self, period: Period) -> Floats:
        return self.rates(self.scored_times(period))

    @np.errstate(divide="ignore")
    def log_likelihood(self, period: Period) -> float:
        model, data = self.model, self.targets(period)
        times = np.concatenate([[data.start], data.target_times, [data.end]])
        rate, count = self.rates_and_counts(times)
        if not (model.blind_time and model.b_value and data.targets):
            return float(np.log(rate[1:-1]).sum() - count[-1])
        scores = blind_scores(model, self._true_rates(times)[0][1:-1], data.above_floor)
        return float(scores.sum() - count[-1])

    def mean_productivity(self, period: Period) -> float:
        model, data = self.model, self.targets(period)
        own = model.A * np.exp(model.alpha * data.excess[data.history :])
        return mean_with_missed(model, own, data.shortfall[data.history :])

    def ancestors(self) -> Ancestors:
        known = recorded_ancestors(self.model, self.catalog)
        missed = missed_ancestors(
            self.model, self.catalog, lambda edges: self._true_rates(edges)[1]
        )
        return Ancestors._make(map(np.append, known, missed))

    def background_probability(self) -> Floats:
        t = self.catalog["t"].to_numpy()
        rate = self._true_rates(t)[0] if len(t) else t
        return np.divide(background_rate(self.model, t), rate, out=np.ones(len(t)), where=rate > 0)

    def draw_parents(self, rng: np.random.Generator) -> tuple[Floats, Integers]:
        t, productivity = self._sources(self.catalog.end)
        self._require_every_event(len(t))
        probability = self.background_probability()
        # A child of a missed event is given to a recorded one, if any came before it.
        children = np.flatnonzero((rng.random(len(t)) >= probability) & (t > t[0]))
        return probability, draw_parents(t, productivity, children, self.model.c, self.model.p, rng)

    def locate(
        self, generations: Sequence[NewEvents], rng: np.random.Generator
    ) -> dict[str, Floats]:
        return {}

    def _sources(self, last: float) -> tuple[Floats, Floats]:
        """Times and productivities, for A = 1, of the events before `last`."""
        data = self.targets(Period(last, last))
        return data.t, np.exp(self.model.alpha * data.excess)

    def _jumps(self, last: float) -> Floats:
        """The times at which the rate jumps up, as far as `last` at least."""
        return self._sources(last)[0]

    def _true_rates(self, times: Floats) -> tuple[Floats, Floats]:
        """The rate before any events are missed, at sorted `times`, and its integral between them."""
        model = self.model
        if model.completeness is not None:
            return self._with_missed_events(times)
        rate, between = triggered(*self._sources(times[-1]), times, model.c, model.p)
        elapsed = np.diff(
            times if model.background is None else curve_integral(model.background, times)
        )
        return background_rate(
            model, times
        ) + model.A * rate, model.mu * elapsed + model.A * between

    def _with_missed_events(self, times: Floats) -> tuple[Floats, Floats]:
        """The same, with what the events below a changing Mc trigger."""
        model, data = self.model, self.targets(Period(times[-1], times[-1]))
        knots = () if model.background is None else np.clip(model.background.t, times[0], times[-1])
        line = Timeline(data, magnitude_law(model), np.append(times, knots))
        decays, weights = line.kernel(model.c, model.p)
        response, rows = (
            line.response(model.A, model.alpha, decays, weights[0]),
            line.instant_rows[: len(times)],
        )
        rate = background_rate(model, times) * response.background[rows] + response.triggered[rows]
        counts = (
            background_rate(model, line.middles) * response.background_count
            + response.triggered_count
        )
        return rate, np.diff(np.cumsum(counts, dtype=np.longdouble)[rows]).astype(float)

    def _recorded(self, rate: Floats, times: Floats) -> Floats:
        return detected_rate(rate, self.model.blind_time) * recorded_share(self.model, times)


def background_rate(model: Model, times: Floats) -> Floats:
    """Background events a day, recorded or not."""
    return model.mu * (np.ones(len(times)) if model.background is None else model.background(times))
