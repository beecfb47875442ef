"""Stochastic declustering with an ETAS model (Zhuang et al. 2002)."""

from typing import Any

import numpy as np

from etaskit import _checks
from etaskit._errors import InputError
from etaskit._types import Seed
from etaskit.catalog import Catalog
from etaskit.catalog._catalog import at_least
from etaskit.declustering._labels import Labels, roots
from etaskit.etas import fit_etas


def by_etas(catalog: Catalog, progress: bool, *, fit: Any = None, rng: Seed = None) -> Labels:
    """One family tree, drawn from its exact law under `fit`, by default a temporal fit to all events."""
    random, magnitude = _checks.generator(rng), catalog._values("magnitude")
    if fit is None:
        fit = fit_etas(catalog, mc=float(magnitude.min()), progress=progress)
    model = getattr(fit, "model", fit)
    if not hasattr(model, "_draw_parents"):
        raise InputError(f"fit must be an ETAS fit or model, got {type(fit).__name__}")
    if below := np.count_nonzero(~at_least(magnitude, model.mc)):
        raise InputError(
            f"the model says nothing of the {below:,} events below its mc; "
            f"decluster catalog.select(min_magnitude={model.mc:g})"
        )
    probability, parent = model._draw_parents(catalog, random)
    return Labels(
        roots(parent), parent < 0, {"probability": probability, "parent": parent}, {"fit": model}
    )
