"""Fits side by side."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from etaskit._support.internal import (
    Displayed,
    InputError,
    Instant,
    Record,
    Summary,
    checks,
    storable,
    warn,
)
from etaskit.catalog.internal import Period
from etaskit.comparison import _plotting
from etaskit.comparison._held_out import held_out_gains
from etaskit.comparison._nesting import ratio_test
from etaskit.comparison._scoring import AnyFit, Scored
from etaskit.comparison._typeset import Typeset
from etaskit.etas import ETASFit
from etaskit.etas.internal import Fit, TemporalSettings, fit_temporal
from etaskit.sequences import OmoriFit, fit_omori

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("FitComparison")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FitComparison(Typeset, Displayed):
    """What `compare_fits` found.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each fit: parameters with their ``_stderr``, branching ratio, likelihood, AIC and
        BIC. Fits of the same events share a ``group``, and ``delta_aic`` and ``delta_bic`` count
        from the best of their group; they are NaN for a fit that is alone in its own. With a
        held-out period, also the ``gain`` per event over the first fit, with 95% limits.
    tests : pandas.DataFrame
        A likelihood-ratio test for each ``simpler`` fit that is nested in a ``richer`` one.
    cautions : tuple of str
    """

    table: pd.DataFrame
    tests: pd.DataFrame
    cautions: tuple[str, ...]

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw each parameter with its 95% interval, the AIC differences and any gains.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _plotting.fits(self.table, ax)

    def _rows(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return pd.DataFrame({"fit": list(map(str, self.table.index))}), self.table

    def _summary(self) -> Summary:
        facts = {
            f"{r.simpler} within {r.richer}": f"likelihood ratio p = {r.p_value:.3g}"
            for r in self.tests.itertuples()
        }
        shown = self.table[[name for name in self.table if not name.endswith("_stderr")]]
        return Summary(
            f"Comparison of {len(shown)} fits", facts, shown.T.astype(float), self.cautions
        )


def compare_fits(
    fits: Mapping[Any, AnyFit],
    *,
    baselines: Sequence[str] = (),
    held_out: tuple[Instant, Instant | None] | None = None,
) -> FitComparison:
    """Set fits side by side. Likelihoods are ranked only among fits of the very same events.

    Parameters
    ----------
    fits : dict
        By name: results of `fit_etas`, `fit_spacetime_etas` or `etaskit.sequences.fit_omori`.
    baselines : list of {"poisson", "omori"}
        Also fit these to the first fit's events.
    held_out : (start, end), optional
        A period of the fits' catalog that none of them scored. Each model is scored there, and
        its gain is in natural logarithms.

    Returns
    -------
    FitComparison

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.ETAS(mu=0.5, A=0.02, alpha=1.5, c=0.01, p=1.2, mc=3).simulate(2000, rng=1)
    >>> fits = {"free": ek.fit_etas(catalog, mc=3), "2": ek.fit_etas(catalog, mc=3, fixed={"alpha": 2})}
    >>> ek.compare_fits(fits).table["aic"].idxmin()
    'free'
    """
    if (
        not isinstance(fits, Mapping)
        or not fits
        or not all(isinstance(f, Fit | OmoriFit) for f in fits.values())
    ):
        raise InputError(
            "fits must be a dict from names to fits, such as {'free': ek.fit_etas(...)}"
        )
    if not isinstance(baselines, Iterable):
        raise InputError(
            f"baselines must be a list of names, such as ['poisson']; got {baselines!r:.60}"
        )
    named = dict(fits) | _baselines(
        next(iter(fits.values())), [baselines] if isinstance(baselines, str) else baselines, fits
    )
    table = pd.DataFrame.from_dict(
        {name: row_of(fit) for name, fit in named.items()}, orient="index"
    )
    table["group"] = _groups(list(named.values()))
    for name in ("aic", "bic"):
        table[f"delta_{name}"] = above_the_best(table, name)
    cautions = [f"{name}: {caution}" for name, fit in named.items() for caution in fit.cautions]
    if table["group"].nunique() > 1:
        cautions.insert(0, _why_apart(table))
        warn(cautions[0])
    if held_out is not None:
        table = table.join(held_out_gains(named, held_out))
    pairs = [
        (a, b)
        for a, b in itertools.permutations(named, 2)
        if table["group"][a] == table["group"][b]
    ]
    tests = [(a, b, *test) for a, b in pairs if (test := ratio_test(named[a], named[b]))]
    columns = ["simpler", "richer", "statistic", "freedom", "p_value"]
    return FitComparison(
        table=table, tests=pd.DataFrame(tests, columns=columns), cautions=tuple(cautions)
    )


def above_the_best(table: pd.DataFrame, criterion: str) -> pd.Series:
    """Counted within each ``group``. A fit that is alone in its own has nothing to compare with."""
    within = table.groupby("group")[criterion]
    return (table[criterion] - within.transform("min")).where(
        (within.transform("size") > 1) | (len(table) == 1)
    )


def row_of(fit: AnyFit) -> Record:
    """One fit's row of a table."""
    free = fit.n_params if isinstance(fit, Fit) else len(fit.params) - len(fit.fixed)
    params = fit.params.drop(["alpha", "c", "p"]) if fit.params.get("A") == 0 else fit.params
    return {
        "events": fit.n_events,
        "mc": fit.model.mc if isinstance(fit, Fit) else fit.mc,
        "start": fit.start,
        "end": fit.end,
        **{
            key: value
            for name in params.index
            for key, value in ((name, params[name]), (f"{name}_stderr", fit.stderr[name]))
        },
        "branching_ratio": fit.branching_ratio if isinstance(fit, Fit) else math.nan,
        "n_params": free,
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "bic": free * math.log(fit.n_events) - 2 * fit.log_likelihood,
        "converged": fit.converged,
    }


def _baselines(
    first: AnyFit, kinds: Sequence[str], taken: Mapping[Any, AnyFit]
) -> dict[str, AnyFit]:
    found: dict[str, AnyFit] = {}
    for kind in kinds:
        if checks.choice("each baseline", kind, ("poisson", "omori")) in taken or not isinstance(
            first, ETASFit
        ):
            raise InputError(
                f"the baseline {kind!r} needs a temporal ETAS fit first, and no fit of its name"
            )
        if kind == "poisson":
            mc = first.model.completeness or first.model.mc
            found[kind] = fit_temporal(
                first.catalog,
                mc,
                TemporalSettings(fixed={"A": 0}),
                start=first.start,
                end=first.end,
            )
        else:
            known = first.catalog.select(end=first.end)
            largest = known["t"].to_numpy()[known["magnitude"].to_numpy().argmax()]
            found[kind] = fit_omori(
                first.catalog,
                mc=first.model.mc,
                mainshock_t=largest,
                start=first.start,
                end=first.end,
            )
    return found


def _groups(fits: list[AnyFit]) -> list[int]:
    """Number the distinct sets of scored events."""
    seen: list[Scored] = []
    groups = []
    for fit in fits:
        scored = Scored.of(fit, Period(fit.start, fit.end))
        groups.append(next((k for k, other in enumerate(seen) if scored.same_as(other)), len(seen)))
        if groups[-1] == len(seen):
            seen.append(scored)
    return groups


def _why_apart(table: pd.DataFrame) -> str:
    differing = [name for name in ("mc", "start", "end", "events") if table[name].nunique() > 1]
    cause = (
        f"their {' and '.join(differing)} differ"
        if differing
        else "they score other events or regions, or only some score places"
    )
    return (
        "the fits are ranked only within each group, because "
        f"{cause}: likelihoods of different data do not compare"
    )
