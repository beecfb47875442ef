"""Fitting one ETAS model to an ensemble of catalogs (Im & Avouac 2023, section 5)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    InputError,
    Seed,
    Summary,
    checks,
    progress_bar,
    storable,
    warn_of,
)
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Period, catalog_of, window_of
from etaskit.comparison import _plotting
from etaskit.comparison._matching import Experiment, curve, match
from etaskit.etas import ETAS
from etaskit.etas.internal import TEMPORAL, Observations, checked_values, fit_pooled, threshold_of
from etaskit.magnitudes.internal import LN10, GivenMc, MagnitudeLaw, Threshold, rounding_of
from etaskit.sequences import Stack, stack
from etaskit.sequences.internal import SIDES, pooled_mc

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TARGETS = {"likelihood": tuple(SIDES), "both": tuple(SIDES)} | {side: (side,) for side in SIDES}


@storable("EnsembleFit")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EnsembleFit(Displayed):
    """An ETAS model of an ensemble, as `fit_etas_to_ensemble` returns it.

    Attributes
    ----------
    model : ETAS
    stderr : pandas.Series
        From the pooled likelihood; NaN for a model matched to curves.
    target : str
        What was fitted.
    branching_ratio : float
        Direct offspring per event within the simulated duration. Unlike A, it compares models
        whose c and p differ.
    misfit : pandas.Series
        For each side, the root mean square difference between the logarithms of the two stacks'
        counts in bins of lag. About 0.1 means 10%.
    productivity : pandas.DataFrame
        A by maximum likelihood on the ensemble's own events before and after the mainshocks, with
        the other parameters held at the pooled fit's.
    observed, simulated : Stack
        Of the ensemble, and of catalogs from `model`.
    cautions : tuple of str
    """

    model: ETAS
    stderr: pd.Series
    target: str
    branching_ratio: float
    misfit: pd.Series
    productivity: pd.DataFrame
    observed: Stack
    simulated: Stack
    cautions: tuple[str, ...]

    @property
    def params(self) -> pd.Series:
        """mu, A, alpha, c and p. The paper's K is A, and its alpha is ours over ln 10."""
        return pd.Series({name: getattr(self.model, name) for name in TEMPORAL}, name="estimate")

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw both stacks (the paper's figs. 12 and 13).

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _plotting.stacks(
            {"Ensemble": self.observed, f"ETAS, by {self.target}": self.simulated}, ax
        )

    def _summary(self) -> Summary:
        facts = {
            "branching ratio": f"{self.branching_ratio:.3g}",
            "misfit": ", ".join(f"{side} {value:.2f}" for side, value in self.misfit.items()),
            "pooled A": ", ".join(
                f"{s} {r.A:.3g} +/- {r.stderr:.1g}" for s, r in self.productivity.iterrows()
            ),
        }
        table = pd.concat([self.params, self.stderr.rename("stderr")], axis=1)
        return Summary(f"ETAS fitted to an ensemble's {self.target}", facts, table, self.cautions)


def fit_etas_to_ensemble(
    catalogs: Any,
    *,
    mc: GivenMc = None,
    target: str = "likelihood",
    fixed: Mapping[str, float] | None = None,
    before: float = 500.0,
    after: float = 500.0,
    min_magnitude: float = 4.0,
    max_magnitude: float = 5.5,
    b_value: float = 1.0,
    duration: float = 3652.5,
    simulations: int = 2000,
    rng: Seed = None,
    progress: bool = True,
) -> EnsembleFit:
    """Find one ETAS model for many catalogs, in either way that Im & Avouac (2023) did.

    Parameters
    ----------
    catalogs : list
        Of catalogs, runs or local catalogs.
    mc : float, McEstimate or str
        The smallest magnitude used. A method of `estimate_mc` is applied to all the catalogs together.
    target : {"likelihood", "foreshocks", "aftershocks", "both"}
        Maximise the likelihood of all the catalogs together; or match the stacked
        counts on one side of the mainshocks, or on both, by simulation.
    fixed : dict, optional
        Parameters to hold. When matching, the default is the paper's ``{"alpha": ln 10}``, since a
        stack says little about alpha.
    before, after, min_magnitude
        How sequences are stacked; see `etaskit.sequences.stack`.
    max_magnitude, b_value, duration : float
        Magnitudes and length in days of the ETAS catalogs.
    simulations : int
        ETAS catalogs for each trial model.
    rng : int or numpy.random.Generator, optional
        A seed, for a result that can be repeated.
    progress : bool
        Show a bar if the fit lasts over a second.

    Returns
    -------
    EnsembleFit
    """
    sides = _TARGETS[checks.choice("target", target, _TARGETS)]
    if not isinstance(catalogs, list | tuple):
        raise InputError(f"catalogs must be a list, got {type(catalogs).__name__}")
    checks.number("before", before, above=0.01), checks.number("after", after, above=0.01)
    catalogs = list(catalogs)
    mc = pooled_mc(mc, catalogs)
    observed = stack(catalogs, before=before, after=after, min_magnitude=min_magnitude, mc=mc)
    members, random = [catalog_of(item) for item in catalogs], checks.generator(rng)
    threshold = Threshold(mc, None, rounding_of(observed.events["magnitude"].to_numpy()))
    law = MagnitudeLaw.checked(b_value, mc, max_magnitude, threshold.grid)
    days = checks.number("duration", duration, above=before + after)
    runs = checks.count("simulations", simulations, at_least=100, at_most=100_000)
    experiment = Experiment(observed, law, days, min_magnitude, runs)

    held = checked_values(
        "fixed", {"alpha": LN10} if fixed is None and target != "likelihood" else fixed, TEMPORAL
    )
    pooled = fit_pooled(
        [Observations.of(each, threshold, window_of(each).period()) for each in members], mc, held
    )
    model, stderr, cautions = pooled.model, pooled.stderr, pooled.cautions
    if target != "likelihood":
        with progress_bar("Matching the stack", None, progress, " trials") as bar:
            model, cautions = match(experiment, sides, model, held, random, bar.update)
        stderr = stderr * math.nan
    simulated = experiment.stack(model, random)
    if len(simulated.mainshocks) < 0.1 * runs:
        cautions.append(
            f"only {len(simulated.mainshocks)} of {runs} ETAS catalogs could be stacked; "
            "the rest exploded or had no mainshock"
        )
    warn_of(cautions)
    misfit = {
        side: np.sqrt(np.mean((curve(simulated, [side]) - curve(observed, [side])) ** 2))
        for side in SIDES
    }
    return EnsembleFit(
        model=model,
        stderr=stderr,
        target=target,
        branching_ratio=model.branching_ratio(
            b_value=b_value, max_magnitude=max_magnitude, horizon=days
        ),
        misfit=pd.Series(misfit),
        productivity=_productivity(members, observed, pooled.model),
        observed=observed,
        simulated=simulated,
        cautions=tuple(cautions),
    )


def _productivity(catalogs: list[Catalog], stacked: Stack, model: ETAS) -> pd.DataFrame:
    held = {name: getattr(model, name) for name in TEMPORAL if name != "A"}
    mainshocks = [(catalogs[row.catalog], row.t) for row in stacked.mainshocks.itertuples()]
    periods = {
        "before": [
            Observations.of(c, threshold_of(model), Period(t - stacked.before, t))
            for c, t in mainshocks
        ],
        "after": [
            Observations.of(
                c, threshold_of(model), Period(np.nextafter(t, np.inf), t + stacked.after)
            )
            for c, t in mainshocks
        ],
    }
    table = pd.DataFrame(math.nan, list(periods), ["A", "stderr"])
    for side, sets in periods.items():
        try:
            fit = fit_pooled(sets, model.mc, held)
        except InputError:  # too few events on this side
            continue
        table.loc[side] = [fit.model.A, fit.stderr["A"]]
    return table
