"""A forecast in the two layouts that CSEP evaluates."""

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, PathLike, replacing
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import holds, wrap
from etaskit.etas.internal import Surface
from etaskit.io.internal import csep_table
from etaskit.magnitudes.internal import MagnitudeLaw

_MAX_BINS = 20_000_000


def write_catalogs(
    events: pd.DataFrame, runs: int, origin: pd.Timestamp | None, path: PathLike
) -> None:
    """An empty run is a row with its number alone, so that it is counted even if it is the last."""
    catalog = Catalog(events.assign(depth=0.0), origin=origin)
    table = csep_table(catalog, 0)
    table = table.assign(catalog_id=catalog["run"], event_id=np.arange(len(catalog)).astype(str))
    empty = pd.DataFrame({"catalog_id": np.setdiff1d(np.arange(runs), table["catalog_id"])})
    listed = pd.concat([table, empty]).sort_values("catalog_id", kind="stable")
    with replacing(path) as temporary:
        listed[table.columns].to_csv(temporary, index=False, lineterminator="\n")


def write_grid(
    events: pd.DataFrame, runs: int, region: Region, law: MagnitudeLaw, size: float, path: PathLike
) -> None:
    """The expected count in each cell of `size` degrees, and each 0.1 of magnitude."""
    surface = Surface(region)
    low, high = np.round(surface.extent / size, 6).T
    magnitudes = np.round(np.arange(law.smallest, law.largest - 1e-9, 0.1), 6)
    if (bins := np.prod(high - low) * len(magnitudes)) > _MAX_BINS:
        raise InputError(
            f"cell_size={size:g} makes {bins:,.0f} bins, and the limit is {_MAX_BINS:,}"
        )
    edges = [size * np.arange(np.floor(a), np.ceil(b) + 1) for a, b in zip(low, high, strict=True)]
    counts = surface.histogram(events[list(surface.names)].to_numpy().T, edges).ravel()
    west, south = (
        corner.ravel() for corner in np.meshgrid(*(e[:-1] for e in edges), indexing="ij")
    )
    kept = holds(region, west + size / 2, south + size / 2) | (counts > 0)
    left, bottom = wrap(west[kept] + size / 2) - size / 2, south[kept]

    # Each cell gets a tenth of a simulated event, so that none has a rate of 0; the total stays.
    padded = counts[kept] + 0.1
    rate = padded / padded.sum() * max(counts.sum(), 0.1) / runs
    shares = -np.diff(law.share_above(np.append(magnitudes, law.largest)))
    cells = {"w": left, "e": left + size, "s": bottom, "n": bottom + size, "top": 0, "bottom": 700}
    bands = {"low": magnitudes, "high": magnitudes + 0.1}
    table = pd.DataFrame(cells).merge(pd.DataFrame(bands), "cross").round(6)
    table = table.assign(rate=np.outer(rate, shares).ravel(), flag=1)
    with replacing(path) as temporary:
        table.to_csv(temporary, sep=" ", header=False, index=False, lineterminator="\n")
