"""Stochastic declustering with an ETAS model (Zhuang et al. 2002)."""

import numpy as np

from etaskit._support.internal import InputError, Seed, checks, warn_of
from etaskit.catalog import Catalog
from etaskit.catalog.internal import at_least
from etaskit.declustering._labels import Labels, roots
from etaskit.etas import fit_etas
from etaskit.etas.internal import (
    Fit,
    Model,
    catalog_cautions,
    in_days_of,
    model_of,
    process_of,
    threshold_cautions,
)


def by_etas(
    catalog: Catalog, progress: bool, *, fit: Fit | Model | None = None, rng: Seed = None
) -> Labels:
    """One family tree, drawn from its exact law under `fit`, by default a temporal fit to all events."""
    random, magnitude = checks.generator(rng), catalog["magnitude"].to_numpy()
    if fit is None:
        fit = fit_etas(catalog, mc=float(magnitude.min()), progress=progress)
    model = model_of(fit)
    warn_of(
        threshold_cautions(model, catalog)
        + (catalog_cautions(fit, catalog) if isinstance(fit, Fit) else [])
    )
    if below := np.count_nonzero(~at_least(magnitude, model.mc)):
        raise InputError(
            f"the model says nothing of the {below:,} events below its mc; "
            f"decluster catalog.select(min_magnitude={model.mc:g})"
        )
    probability, parent = process_of(model, catalog).draw_parents(random)
    return Labels(
        roots(parent),
        parent < 0,
        {"probability": probability, "parent": parent},
        {"fit": in_days_of(model, catalog)},
    )
