"""Declustering by linking events within interaction zones (Reasenberg 1985)."""

import numpy as np

from etaskit import _checks
from etaskit._parallel import in_bursts
from etaskit.catalog import Catalog
from etaskit.declustering._labels import Labels, roots
from etaskit.declustering._positions import positions


def by_reasenberg(
    catalog: Catalog,
    progress: bool,
    *,
    rfact: float = 10.0,
    xmeff: float | None = None,
    xk: float = 0.5,
    tau_min: float = 1.0,
    tau_max: float = 10.0,
    p: float = 0.95,
    use_depth: bool | None = None,
) -> Labels:
    """The parameters have the names and defaults of Reasenberg's program."""
    from etaskit.declustering._kernels import link_reasenberg

    t, magnitude = catalog._values("t"), catalog._values("magnitude")
    xmeff = float(magnitude.min()) if xmeff is None else xmeff
    use_depth = catalog._has("depth") if use_depth is None else use_depth
    settings = [
        _checks.number("rfact", rfact, above=0),
        _checks.number("xmeff", xmeff),
        _checks.number("xk", xk, at_least=0, at_most=1),
        _checks.number("tau_min", tau_min, above=0),
        _checks.number("tau_max", tau_max, at_least=tau_min),
        _checks.number("p", p, above=0, at_most=0.999999),
    ]
    link = np.arange(len(t))
    arguments = (t, magnitude, positions(catalog, use_depth).points, np.array(settings), link)
    in_bursts(link_reasenberg, arguments, len(t), "Declustering", progress)
    return Labels(roots(link), found={"xmeff": xmeff, "use_depth": use_depth})
