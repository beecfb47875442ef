"""The result of a space-time fit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._coordinates import Coordinates
from etaskit._display import Summary
from etaskit._figures import panels
from etaskit._storage import storable
from etaskit._types import Floats, Instant
from etaskit.catalog import Catalog
from etaskit.etas._fit_base import Fit
from etaskit.etas._observations import Observations
from etaskit.etas._spacetime import _maps
from etaskit.etas._spacetime._model import Score, SpaceTimeETAS
from etaskit.etas._spacetime._search import coordinates

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("SpaceTimeFit")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SpaceTimeFit(Fit):
    """What `fit_spacetime_etas` found. It has the attributes of `ETASFit`.

    With an adaptive background, the errors take its shape as known.
    """

    model: SpaceTimeETAS

    @property
    def branching_ratio(self) -> float:
        """Mean direct offspring per event, anywhere; with p <= 1 and no taper, within the period's length."""
        model, events = self.model, self.model._events(self.catalog, self.start, self.end)
        horizon = self.end - self.start if model.p <= 1 and model.tau == math.inf else math.inf
        return float(
            model.A
            * np.exp(model.alpha * events.excess[events.targets]).mean()
            * model._lifetime(horizon)
        )

    def score(
        self, catalog: Catalog, *, start: Instant | None = None, end: Instant | None = None
    ) -> Score:
        """The temporal and spatial log-likelihood for each event, such as in a held-out period."""
        return self.model.score(catalog, start=start, end=end)

    def grid(self, *, cells: int = 50) -> pd.DataFrame:
        """Counts over the fitted period, in about `cells` by `cells` squares.

        Each has its centre, and the ``background``, ``expected`` and ``observed`` counts. The
        ``residual`` is ``2 (sqrt(observed + 3/8) - sqrt(expected + 3/8))``, of variance at most 1.
        Expected counts come from at least 100 draws an event, with a fixed seed.
        """
        events = self.model._events(self.catalog, self.start, self.end)
        return _maps.counts(
            self.model, events, _checks.count("cells", cells, at_least=2, at_most=2000)
        )

    def plot(self, ax: Any = None, *, cells: int = 50) -> list[Axes]:
        """Draw the residuals in time, and maps of the background, the intensity and the residuals."""
        grid = panels(ax, 2, 3, (13.5, 9.5), height_ratios=[2, 3])
        self._plot_in_time(grid[:3])
        _maps.draw(self.grid(cells=cells), self.model.region, self.end - self.start, grid[3:])
        return grid

    def _scored(self, start: float, end: float) -> Floats:
        events = self.model._events(self.catalog, start, end)
        return events.t[events.targets]

    def _coordinates(self) -> Coordinates:
        return coordinates(self.end - self.start, self.options)

    def _refit(self, catalog: Catalog, held: dict[str, float] | None = None) -> SpaceTimeFit:
        from etaskit.etas._spacetime._fit import fit_quietly

        options = self.options | {"fixed": self.options["fixed"] | (held or {})}
        return fit_quietly(
            catalog,
            mc=self.model.mc,
            region=self.model.region,
            period=(self.start, self.end),
            **options,
        )

    def _observations(self) -> Observations:
        return Observations.of(self.catalog, self.model.mc, self.start, self.end)

    def _summary(self) -> Summary:
        adaptive = f"adaptive, with {self.options['neighbours']} neighbours"
        facts = {
            "events": f"{self.n_events:,} with M >= {self.model.mc:g} in {self.model.region.area:,.0f} km2",
            "background": "uniform" if self.model.density is None else adaptive,
            "branching ratio": f"{self.branching_ratio:.3g}",
        }
        return self._described("Space-time ETAS fit", facts)
