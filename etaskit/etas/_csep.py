"""A forecast in the two layouts that CSEP evaluates."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit import _checks
from etaskit._errors import InputError
from etaskit._files import replacing
from etaskit._types import PathLike
from etaskit.catalog import Catalog
from etaskit.catalog._projection import wrap
from etaskit.etas._spacetime._surface import Surface
from etaskit.io._csep import HEADER, csep_table

_MAX_BINS = 20_000_000


def write_csep(forecast: Any, path: PathLike, cell_size: float | None) -> None:
    """See `Forecast.write_csep`."""
    if forecast.events is None or "latitude" not in forecast.events:
        raise InputError(
            "CSEP needs the kept events of a space-time forecast, in longitude and latitude"
        )
    gridded = cell_size is not None
    table = (
        _grid(forecast, _checks.number("cell_size", cell_size, at_least=1e-3, at_most=90))
        if gridded
        else _catalogs(forecast)
    )
    with replacing(path) as temporary:
        table.to_csv(
            temporary,
            sep=" " if gridded else ",",
            header=not gridded,
            index=False,
            lineterminator="\n",
        )


def _catalogs(forecast: Any) -> pd.DataFrame:
    """An empty run is a row with its number alone, so that it is counted even if it is the last."""
    events = Catalog(forecast.events.assign(depth=0.0), origin=forecast.origin)
    table = csep_table(events, 0).assign(
        catalog_id=events._values("run"), event_id=np.arange(len(events)).astype(str)
    )
    empty = pd.DataFrame(
        {"catalog_id": np.setdiff1d(np.arange(len(forecast.counts)), table["catalog_id"])}
    )
    return pd.concat([table, empty]).sort_values("catalog_id", kind="stable")[list(HEADER)]


def _grid(forecast: Any, size: float) -> pd.DataFrame:
    model, surface = forecast.model, Surface(forecast.model.region)
    low, high = np.round(surface.extent / size, 6).T
    magnitudes = np.round(np.arange(model.mc, forecast.max_magnitude - 1e-9, 0.1), 6)
    if (bins := np.prod(high - low) * len(magnitudes)) > _MAX_BINS:
        raise InputError(
            f"cell_size={size:g} makes {bins:,.0f} bins, and the limit is {_MAX_BINS:,}"
        )
    edges = [size * np.arange(np.floor(a), np.ceil(b) + 1) for a, b in zip(low, high, strict=True)]
    counts = surface.histogram(forecast.events[list(surface.names)].to_numpy().T, edges).ravel()
    west, south = (
        corner.ravel() for corner in np.meshgrid(edges[0][:-1], edges[1][:-1], indexing="ij")
    )
    kept = model.region._holds(west + size / 2, south + size / 2) | (counts > 0)
    # Each cell gets a tenth of a simulated event, so that none has a rate of 0; the total stays.
    rate = (
        (counts[kept] + 0.1)
        / (counts[kept] + 0.1).sum()
        * max(counts.sum(), 0.1)
        / len(forecast.counts)
    )
    above = 10 ** (-forecast.b_value * np.append(magnitudes, forecast.max_magnitude))
    left, low = wrap(west[kept] + size / 2) - size / 2, south[kept]
    cells = pd.DataFrame(
        {"w": left, "e": left + size, "s": low, "n": low + size, "top": 0, "bottom": 700}
    ).round(6)
    table = cells.merge(
        pd.DataFrame({"low": magnitudes, "high": (magnitudes + 0.1).round(6)}), "cross"
    )
    return table.assign(
        rate=np.outer(rate, np.diff(above) / (above[-1] - above[0])).ravel(), flag=1
    )
