"""Declustering methods side by side."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, InputError, Record, Seed, Summary, checks, storable
from etaskit.catalog import Catalog
from etaskit.declustering import _plotting
from etaskit.declustering._decluster import METHODS, decluster
from etaskit.declustering._poisson import MIN_EVENTS
from etaskit.declustering._result import Declustering

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("DeclusteringComparison")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DeclusteringComparison(Displayed):
    """A `table` with a row for each method, and each one's `Declustering` in `results`."""

    table: pd.DataFrame
    results: dict[str, Declustering]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each method's cumulative count of background events.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        events = next(iter(self.results.values())).source.events
        return _plotting.cumulative(
            events, {k: v.is_background for k, v in self.results.items()}, ax
        )

    def _summary(self) -> Summary:
        return Summary("Declustering methods", {}, self.table)


def compare_declustering(
    catalog: Catalog,
    *,
    methods: Sequence[str] | Mapping[str, Mapping[str, Any]] = tuple(METHODS),
    rng: Seed = None,
    progress: bool = True,
) -> DeclusteringComparison:
    """Decluster one catalog in several ways.

    The table gives the size of each background and the p-values of its Poisson tests. If the
    catalog was simulated and has ``parent``, it adds the background's precision and recall.

    Parameters
    ----------
    catalog : Catalog
        The events.
    methods : list or dict
        Names of methods, by default all; or keywords of `decluster`, under names of your choice.
    rng : int or numpy.random.Generator, optional
        For the stochastic method.
    progress : bool
        Show a bar during long work.

    Returns
    -------
    DeclusteringComparison

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.datasets.example().select(min_magnitude=3)
    >>> ek.compare_declustering(catalog, methods=["gardner-knopoff", "reasenberg"]).table.index.tolist()
    ['gardner-knopoff', 'reasenberg']
    """
    if isinstance(methods, str) or not methods:
        raise InputError(f"methods must be a list of names or a dict of keywords, got {methods!r}")
    recipes = (
        methods if isinstance(methods, Mapping) else {name: {"method": name} for name in methods}
    )
    results, random = {}, checks.generator(rng)
    for name, recipe in recipes.items():
        seeded: Record = (
            {"rng": random}
            if checks.instance(f"methods[{name!r}]", recipe, Mapping).get("method") == "stochastic"
            else {}
        )
        results[name] = decluster(catalog, progress=progress, **(seeded | dict(recipe)))
    rows = {name: _scores(result) for name, result in results.items()}
    return DeclusteringComparison(
        table=pd.DataFrame.from_dict(rows, orient="index"), results=results
    )


def _scores(result: Declustering) -> dict[str, float]:
    found = result.is_background
    p_values = (
        result.poisson_test()["p_value"].tolist() if found.sum() >= MIN_EVENTS else [math.nan] * 2
    )
    scores = {"background": found.sum(), "share": found.mean(), "clusters": len(result.clusters)}
    scores |= {"p_steady": p_values[0], "p_unclustered": p_values[1]}
    if "parent" in result.source:
        truth = (result.source["parent"] == -1).to_numpy(bool)
        hits = np.count_nonzero(found & truth)
        scores |= {
            "precision": hits / found.sum(),
            "recall": hits / truth.sum() if truth.any() else math.nan,
        }
    return scores
