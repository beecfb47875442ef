"""One mainshock's figure: fig. 1 of Moutote et al. (2021), and a map of its box.

It is narrow, so that it can be read on a phone. A report draws hundreds, so the axes have fixed
places and can be used again.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._support.internal import BLUE, GREY, ORANGE, PAGE, RED, Floats, panels
from etaskit.catalog import Catalog, Region
from etaskit.catalog.internal import (
    BaseMap,
    at_least,
    coordinate_names,
    essentials,
    is_geographic,
    outline,
)
from etaskit.foreshocks.selection._geometry import Area
from etaskit.foreshocks.selection._local import LocalCatalog
from etaskit.foreshocks.testing._plotting import FROM_MAINSHOCK, series, title, variants
from etaskit.foreshocks.testing._settings import ScanSettings
from etaskit.magnitudes.internal import rupture_length

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDTH = 5.8  # inches
_ABOVE, _MAP = 4.3, 3.0  # the heights of the four panels together, and of the map


class Map(NamedTuple):
    """Events have the columns east, north, days from the mainshock, and magnitude."""

    region: Region
    mainshock: Floats
    inside: Floats
    outside: Floats
    neighbour: Floats  # one row, or none


class Portrait(NamedTuple):
    """All that the figure shows, small enough to send to a worker."""

    verdict: pd.Series
    windows: pd.DataFrame
    t: Floats  # days from the mainshock
    magnitude: Floats
    map: Map | None
    settings: ScanSettings

    @classmethod
    def of(
        cls, local: LocalCatalog, verdict: pd.Series, windows: pd.DataFrame, settings: ScanSettings
    ) -> Self:
        events = essentials(local.catalog).select(min_magnitude=local.mc)
        t, magnitude = events["t"].to_numpy() - local.mainshock_t, events["magnitude"].to_numpy()
        shown = windows[["fixed_alpha", "end", "log10_p"]]
        return cls(verdict, shown, t, magnitude, _map(local, events, verdict, settings), settings)

    def plot(self, ax: Any) -> list[Axes]:
        """Draw on a new figure, or the four panels alone on the user's axes."""
        import matplotlib.pyplot as plt

        grid = (
            panels(ax, 2, 2, (PAGE, 5.5))
            if ax is not None
            else layout(plt.figure(), self.map is not None)
        )
        self.draw(grid)
        return grid[:4]

    def draw(self, grid: list[Axes]) -> None:
        """p-values above magnitudes, over the whole catalog and around the foreshock window."""
        verdict, windows, settings = self.verdict, self.windows, self.settings
        length, level = settings.window, np.log10(settings.threshold)
        deepest = windows.loc[windows["end"] == 0, "log10_p"].clip(-1e3).min()
        floor = min(3 * level, 1.25 * deepest, -1)
        whole = (windows["end"].min() - length, windows["end"].max())
        sizes = (self.magnitude.min() - 0.1, max(self.magnitude.max(), verdict["magnitude"]) + 0.4)
        for column, limits in enumerate((whole, (-1.5 * length, 0.25 * length))):
            top, bottom = grid[column], grid[column + 2]
            near = windows[
                windows["end"].between(limits[0] - settings.step, limits[1] + settings.step)
            ]
            for rows, name, shade in variants(near, settings):
                series(top, rows, "log10_p", name, shade)
            top.plot(
                limits,
                [level, level],
                color="black",
                ls=":",
                lw=1,
                label=f"p = {settings.threshold:g}",
            )
            top.set(xlim=limits, ylim=(floor, -0.04 * floor))
            shown = slice(*np.searchsorted(self.t, limits))
            size = 2 if len(self.t[shown]) > 2000 else 4
            bottom.plot(
                self.t[shown],
                self.magnitude[shown],
                ".",
                color=GREY,
                ms=size,
                mew=0,
                rasterized=True,
            )
            bottom.plot(0, verdict["magnitude"], "*", color="black", ms=12, zorder=1.5)
            bottom.axvspan(-length, 0, color=ORANGE, alpha=0.2, lw=0)
            bottom.set(xlim=limits, ylim=sizes, xlabel="Days" if column else FROM_MAINSHOCK)
        counts = f"{verdict['observed']:,} seen, {verdict['expected']:,.1f} expected"
        grid[0].set_title(
            f"{title(verdict)}\n{counts}, with Mc {verdict['mc']:g}", loc="left", fontsize=10, y=1
        )
        grid[0].set_ylabel("log10 p")
        grid[0].legend(
            loc="upper left",
            bbox_to_anchor=(0, 0),
            ncols=3,
            fontsize=9,
            frameon=False,
            borderaxespad=0.1,
        )
        grid[2].set_ylabel("Magnitude")
        if self.map is not None and len(grid) > 4:
            _draw_map(self.map, length, grid[4])


def layout(figure: Figure, with_map: bool) -> list[Axes]:
    """The four panels, row by row, and then any map."""
    height = _ABOVE + _MAP * with_map
    figure.set_size_inches(WIDTH, height)
    boxes = [
        (left, top, width, 1.5) for top in (0.5, 2.3) for left, width in ((0.7, 3.5), (4.35, 1.35))
    ]
    boxes += [(0.7, _ABOVE + 0.05, 2.45, 2.45)] * with_map
    grid = [
        figure.add_axes((left / WIDTH, 1 - (top + tall) / height, width / WIDTH, tall / height))
        for left, top, width, tall in boxes
    ]
    for index, ax in enumerate(grid):
        ax.tick_params(labelbottom=index >= 2, labelleft=index % 2 == 0)
        ax.locator_params(nbins=2 if index % 2 else 4, axis="x")
        ax.locator_params(nbins=4, axis="y")
        ax.yaxis.set_label_coords(-0.52 / boxes[index][2], 0.5)
        ax.xaxis.set_label_coords(0.5, -0.27 / boxes[index][3])
        ax.annotate(
            "abcde"[index],
            (0, int(index > 1)),
            (4, -4 if index > 1 else 14),
            "axes fraction",
            "offset points",
            va="top",
            weight="bold",
            size=11,
            gid="letter",
            zorder=7,
            bbox={"fc": "white", "lw": 0, "pad": 1, "alpha": 0.8},
        )
    return grid


def wipe(grid: list[Axes]) -> None:
    """Remove what was drawn. `Axes.clear` would also make every tick again, which is slow."""
    for ax in grid:
        for artist in [*ax.lines, *ax.collections, *ax.patches, *ax.texts]:
            if artist.get_gid() != "letter":
                artist.remove()


def _map(
    local: LocalCatalog, events: Catalog, verdict: pd.Series, settings: ScanSettings
) -> Map | None:
    if local.region is None or not coordinate_names(events):
        return None
    names = Area(local.region).names

    def before(catalog: Catalog | None) -> Floats:
        if catalog is None:
            return np.zeros((0, 4))
        lag = catalog["t"].to_numpy() - local.mainshock_t
        rows = slice(*np.searchsorted(lag, [-settings.rule.lookback, 0]))
        return np.column_stack([*(catalog[name] for name in names), lag, catalog["magnitude"]])[
            rows
        ]

    outside = before(local.outside)
    named = -outside[:, 2] == verdict.get("neighbour_days")
    return Map(
        local.region,
        np.array([verdict.get(name, np.nan) for name in names], float),
        before(events),
        outside[at_least(outside[:, 3], verdict["mc"])],
        outside[named][:1],
    )


def _draw_map(shown: Map, window: float, ax: Axes) -> None:
    """The key is plain text, which is drawn several times as fast as a legend."""
    area, key = Area(shown.region), []
    far = np.abs(area.flat(shown.neighbour[:, 0], shown.neighbour[:, 1])).max(initial=0)
    reach = max(1.7 * area.half.max(), 1.15 * far)
    corners = area.middle[:, None] + np.outer(reach / area.km, [-1, 1])
    base = BaseMap(ax, corners[0], corners[1], is_geographic(shown.region), margin=0)
    base.lines([outline(shown.region)], color="black", lw=1)
    for events, shade, place in ((shown.outside, BLUE, "Outside"), (shown.inside, RED, "Inside")):
        recent = events[:, 2] >= -window
        ax.plot(
            *base.at(*events[~recent, :2].T),
            ".",
            color="0.7",
            ms=3,
            mew=0,
            rasterized=True,
            zorder=1,
        )
        ax.plot(*base.at(*events[recent, :2].T), ".", color=shade, ms=5, mew=0)
        key.append((f"• {place}, last {window:g} days", shade))
    largest = shown.outside[np.argsort(shown.outside[:, 3])[-5:]]
    ax.plot(*base.at(*largest[:, :2].T), "o", mfc="none", color=BLUE, ms=7)
    ax.plot(
        *base.at(*shown.mainshock[:, None]),
        "*",
        color="black",
        mec="white",
        mew=0.5,
        ms=13,
        zorder=4,
    )
    key += [
        ("• Earlier, in the lookback", GREY),
        ("○ Largest outside triggers", BLUE),
        ("★ Mainshock", "black"),
    ]
    for x, y, days, magnitude in shown.neighbour:
        turn, length = np.linspace(0, 2 * np.pi, 90), rupture_length(magnitude)
        ax.plot(*base.at([x], [y]), "^", color="black", ms=9)
        ring = np.array([[x], [y]]) + length / area.km[:, None] * [np.cos(turn), np.sin(turn)]
        base.lines([ring], ls="--", color="black", lw=0.8)
        key += [
            (f"▲ M{magnitude:.1f}, {-days:.3g} days before", "black"),
            (f"-- Its rupture length, {length:.2g} km", "black"),
        ]
    for row, (text, shade) in enumerate(key):
        ax.text(
            1.05,
            0.9 - 0.1 * row,
            text,
            color=shade,
            fontsize=10,
            fontfamily="DejaVu Sans",
            transform=ax.transAxes,
        )
