"""A forecast in the two layouts that CSEP evaluates."""

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, InputError, PathLike, replacing
from etaskit.catalog import Region
from etaskit.catalog.internal import TimeAxis, holds, trusted, wrap
from etaskit.etas.internal import Surface
from etaskit.io.internal import csep_table
from etaskit.magnitudes.internal import Grid, MagnitudeLaw

_MAX_BINS = 20_000_000


def write_catalogs(
    events: pd.DataFrame, runs: int, origin: pd.Timestamp | None, path: PathLike
) -> None:
    """An empty run is a row with its number alone, so that it is counted even if it is the last."""
    if origin is None:
        raise InputError("CSEP needs dates; give the forecast a catalog with origin=")
    events = events[events["recorded"]] if "recorded" in events else events
    axis = TimeAxis.from_origin(origin)
    table = axis.timeline(events["t"].to_numpy()).assign(
        magnitude=events["magnitude"].to_numpy(), depth=0.0
    )
    for name in ("longitude", "latitude"):
        table[name] = events[name].to_numpy() if name in events else 0.0
    table = csep_table(trusted(table, axis, 0, 0), 0)
    table = table.assign(
        catalog_id=events["run"].to_numpy(), event_id=np.arange(len(events)).astype(str)
    )
    empty = pd.DataFrame({"catalog_id": np.setdiff1d(np.arange(runs), table["catalog_id"])})
    listed = pd.concat([table, empty]).sort_values("catalog_id", kind="stable")
    with replacing(path) as temporary:
        listed[table.columns].to_csv(temporary, index=False, lineterminator="\n")


def write_grid(
    events: pd.DataFrame, runs: int, region: Region, law: MagnitudeLaw, size: float, path: PathLike
) -> None:
    """The expected count in each cell of `size` degrees, and each 0.1 of magnitude."""
    surface = Surface(region)
    width = max(law.bin_width, 0.1)
    magnitudes = np.round(
        np.arange(law.smallest, min(law.largest, 15) + (law.bin_width or -1e-9) / 100, width), 9
    )
    edges = _cell_edges(surface.extent, size, len(magnitudes))
    counts = surface.histogram(events[list(surface.names)].to_numpy().T, edges).ravel()
    west, south = (
        corner.ravel() for corner in np.meshgrid(*(e[:-1] for e in edges), indexing="ij")
    )
    kept = holds(region, west + size / 2, south + size / 2) | (counts > 0)
    if not kept.any():  # the region is smaller than a cell, and no run had an event
        kept[:] = True
    left, bottom = wrap(west[kept] + size / 2) - size / 2, south[kept]

    # Each cell gets a tenth of a simulated event, so that none has a rate of 0; the total stays.
    padded = counts[kept] + 0.1
    rate = padded / padded.sum() * max(counts.sum(), 0.1) / runs
    shares = -np.diff(np.append(law.share_above(magnitudes), 0))
    if "recorded" in events:
        band = (
            Grid(width, law.smallest)
            .bin_of(events["magnitude"].to_numpy())
            .clip(max=len(shares) - 1)
        )
        shares *= (np.bincount(band, events["recorded"], len(shares)) + 1) / (
            np.bincount(band, None, len(shares)) + 1
        )
    cells = {"w": left, "e": left + size, "s": bottom, "n": bottom + size, "top": 0, "bottom": 700}
    bands = {"low": magnitudes, "high": magnitudes + width}
    table = pd.DataFrame(cells).merge(pd.DataFrame(bands), "cross").round(9)
    table = table.assign(rate=np.outer(rate, shares).ravel(), flag=1)
    with replacing(path) as temporary:
        table.to_csv(temporary, sep=" ", header=False, index=False, lineterminator="\n")


def _cell_edges(extent: Floats, size: float, bands: int) -> list[Floats]:
    """Multiples of `size` around the extent, such that every cell is on the globe, and on it once."""
    low, high = (
        np.floor(np.round(extent[:, 0] / size, 6)),
        np.ceil(np.round(extent[:, 1] / size, 6)),
    )
    high[0] = min(high[0], low[0] + np.ceil(round(360 / size, 6)))
    if (bins := np.prod(high - low) * bands) > _MAX_BINS:
        raise InputError(
            f"cell_size={size:g} makes {bins:,.0f} bins, and the limit is {_MAX_BINS:,}"
        )
    east, north = (size * np.arange(first, last + 1) for first, last in zip(low, high, strict=True))
    turns = np.floor((east[[0, -1]] + [180 + 1e-6, 180 - 1e-6]) / 360)
    fits_the_meridian = turns[0] == turns[1] or abs(180 / size - round(180 / size)) < 1e-6
    if not fits_the_meridian or np.abs(north).max() > 90 + 1e-6:
        raise InputError(
            f"cells of cell_size={size:g} would cross a pole or the 180th meridian; "
            "choose a size that divides 90, such as 0.1, 0.25 or 1"
        )
    return [east, north]
