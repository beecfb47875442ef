"""`decluster`."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from etaskit._support.internal import InputError, checks
from etaskit.catalog import Catalog
from etaskit.catalog.internal import require_catalog
from etaskit.declustering import _windows
from etaskit.declustering._labels import Labels
from etaskit.declustering._nearest import by_nearest_neighbour
from etaskit.declustering._reasenberg import by_reasenberg
from etaskit.declustering._result import Declustering
from etaskit.declustering._stochastic import by_etas

METHODS: dict[str, Callable[..., Labels]] = {
    "gardner-knopoff": functools.partial(_windows.by_windows, window=_windows.gardner_knopoff),
    "gruenthal": functools.partial(_windows.by_windows, window=_windows.gruenthal),
    "uhrhammer": functools.partial(_windows.by_windows, window=_windows.uhrhammer),
    "reasenberg": by_reasenberg,
    "nearest-neighbour": by_nearest_neighbour,
    "stochastic": by_etas,
}


def decluster(
    catalog: Catalog, *, method: str = "gardner-knopoff", progress: bool = True, **options: Any
) -> Declustering:
    """Sort a catalog's events into clusters and background, in memory linear in its size.

    Parameters
    ----------
    catalog : Catalog
        With locations, unless the method is stochastic with a temporal model.
    method : str
        One of the following, each with its `options`.

        ``"gardner-knopoff"``, ``"gruenthal"``, ``"uhrhammer"``
            ``foreshock_fraction=1``, the share of the time window that also reaches back; and
            ``window=``, your own function from magnitudes to ``(km, days)``.
        ``"reasenberg"``
            ``rule="zmap"`` (or ``"original"``, the link rule of Reasenberg's own program),
            ``rfact=10``, ``xmeff=`` (the least magnitude), ``xk=0.5``, ``tau_min=1``,
            ``tau_max=10`` (days), ``p=0.95`` and ``use_depth=`` (if there are depths).
        ``"nearest-neighbour"``
            ``b_value=1``, ``dimension=1.6``, ``threshold=`` (log10 proximity; by default between
            its two modes), ``min_distance=0.05`` (km), ``use_depth=False``, and ``keep="first"``:
            each cluster's first event stays in the background, or with ``"largest"`` its largest.
        ``"stochastic"``
            ``fit=``, an ETAS fit or model (by default a temporal fit to all events), and ``rng=``.
    progress : bool
        Show a bar if the work lasts over a second.
    **options
        The method's own settings, as listed above.

    Returns
    -------
    Declustering

    Examples
    --------
    >>> import etaskit as ek
    >>> catalog = ek.Catalog({"t": [0, 1, 2], "magnitude": [3, 5, 3], "x": [0, 1, 500], "y": 0})
    >>> ek.decluster(catalog).table["role"].tolist()
    ['foreshock', 'mainshock', 'mainshock']
    """
    method = (
        "nearest-neighbour"
        if method == "nearest-neighbor"
        else checks.choice("method", method, METHODS)
    )
    known = [
        p.name
        for p in inspect.signature(METHODS[method]).parameters.values()
        if p.kind is p.KEYWORD_ONLY
    ]
    if unknown := [name for name in options if name not in known]:
        raise InputError(
            f"the method {method!r} has no option {unknown[0]}=; its options are {known}"
        )
    if not len(require_catalog(catalog)):
        raise InputError("the catalog has no events to decluster")
    labels = METHODS[method](catalog, progress, **options)
    table = labels.table(catalog["magnitude"].to_numpy())
    settings = {
        name: "your own" if callable(value) else value
        for name, value in options.items()
        if name != "rng"
    }
    return Declustering(
        table=table, method=method, settings=settings | (labels.found or {}), source=catalog
    )
