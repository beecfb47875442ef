"""Declustering by linking events within interaction zones (Reasenberg 1985)."""

import numpy as np

from etaskit._support.internal import checks, in_bursts
from etaskit.catalog import Catalog
from etaskit.declustering._kernels import LinkSettings, link_reasenberg
from etaskit.declustering._labels import Labels, roots
from etaskit.declustering._positions import positions


def by_reasenberg(
    catalog: Catalog,
    progress: bool,
    *,
    rule: str = "zmap",
    rfact: float = 10.0,
    xmeff: float | None = None,
    xk: float = 0.5,
    tau_min: float = 1.0,
    tau_max: float = 10.0,
    p: float = 0.95,
    use_depth: bool | None = None,
) -> Labels:
    """The parameters have the names and defaults of Reasenberg's program, CLUSTER2000.

    With the `rule` ``"zmap"``, a later event is linked if it lies within `rfact` crack radii of this
    one, or within one crack radius of the cluster's largest. With ``"original"``, it must lie within
    the sum of those two distances from this one, and within 30 km.
    """
    t, magnitude = catalog["t"].to_numpy(), catalog["magnitude"].to_numpy()
    xmeff = float(magnitude.min()) if xmeff is None else xmeff
    use_depth = "depth" in catalog if use_depth is None else use_depth
    settings = LinkSettings(
        checks.number("rfact", rfact, above=0),
        checks.number("xmeff", xmeff),
        checks.number("xk", xk, at_least=0, at_most=1),
        checks.number("tau_min", tau_min, above=0),
        checks.number("tau_max", tau_max, at_least=tau_min),
        checks.number("p", p, above=0, at_most=0.999999),
        checks.choice("rule", rule, ("zmap", "original")) == "original",
    )
    link = np.arange(len(t))
    arguments = (
        t,
        magnitude,
        positions(catalog, use_depth).points,
        settings,
        link,
        np.zeros(len(t), bool),
    )
    in_bursts(link_reasenberg, arguments, len(t), "Declustering", progress)
    return Labels(roots(link), found={"rule": rule, "xmeff": xmeff, "use_depth": use_depth})
