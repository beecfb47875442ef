"""Expected and observed counts on a grid, and their maps."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from etaskit._support.internal import GREY, Record
from etaskit.catalog import Region
from etaskit.catalog.internal import Period, holds, is_geographic, outline
from etaskit.etas.spacetime._process import SpaceTimeProcess

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def counts(process: SpaceTimeProcess, period: Period, cells: int) -> pd.DataFrame:
    """See `SpaceTimeFit.grid`. The kernels are far narrower than a cell, so they are sampled."""
    params, events = process.params, process.events(period)
    surface, rng, draws = events.surface, np.random.default_rng(0), 100_000
    edges = [np.linspace(low, high, cells + 1) for low, high in surface.extent]
    offspring = params.A * np.exp(params.alpha * events.excess) * events.time_integrals(params)[()]
    batches = 3 + len(events.t) // 1000
    background, triggered = np.zeros((2, cells, cells))
    for _ in range(batches):
        background += surface.histogram(process.background_places(surface, draws, rng), edges)
        rows = rng.choice(
            len(offspring), draws, p=(offspring + 1e-300) / (offspring + 1e-300).sum()
        )
        places = process.offspring_places(surface, events.places[:, rows], events.excess[rows], rng)
        triggered += surface.histogram(places[:, holds(process.region, *places)], edges)
    background *= params.mu * events.duration / (batches * draws)
    expected = background + triggered * offspring.sum() / (batches * draws)
    observed = surface.histogram(events.places[:, events.targets], edges).astype(int)
    centres = np.meshgrid(*((edge[1:] + edge[:-1]) / 2 for edge in edges), indexing="ij")
    columns = dict(zip(surface.names, centres, strict=True)) | {
        "background": background,
        "expected": expected,
        "observed": observed,
        "residual": 2 * (np.sqrt(observed + 3 / 8) - np.sqrt(expected + 3 / 8)),
    }
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def draw(table: pd.DataFrame, region: Region, days: float, axes: list[Axes]) -> None:
    """The background, the mean intensity and the residuals."""
    from matplotlib.colors import LogNorm, Normalize

    east, north = table.columns[:2]
    empty, top = (
        (table["expected"] == 0) & (table["observed"] == 0),
        table["expected"].max() * 365.25 / days,
    )
    rate = {"norm": LogNorm(top / 1e4, top), "cmap": "viridis"}
    layers: list[tuple[pd.Series, str, Record]] = [
        (table["background"] * 365.25 / days, "Background (events a year in a cell)", rate),
        (table["expected"] * 365.25 / days, "Intensity (events a year in a cell)", rate),
        (
            table["residual"],
            "Observed less expected (standard deviations)",
            {"norm": Normalize(-4, 4), "cmap": "RdBu_r"},
        ),
    ]
    for ax, (values, label, style) in zip(axes, layers, strict=True):
        shown = (values.clip(lower=top / 1e4) if style is rate else values).mask(empty)
        image = table.assign(value=shown).pivot(index=north, columns=east, values="value")
        ax.figure.colorbar(
            ax.pcolormesh(image.columns, image.index, image, **style),
            ax=ax,
            label=label,
            location="bottom",
            shrink=0.8,
        )
        ax.plot(*outline(region), color=GREY, lw=0.8)
        if is_geographic(region):
            ax.set(
                xlabel="Longitude (°)",
                ylabel="Latitude (°)",
                aspect=1 / np.cos(np.radians(table[north].mean())),
            )
        else:
            ax.set(xlabel="x (km)", ylabel="y (km)", aspect=1)
        ax.locator_params(nbins=4)
