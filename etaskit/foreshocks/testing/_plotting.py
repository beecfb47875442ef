"""The figures of Moutote et al. (2021), drawn from a scan's tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PAGE,
    PINK,
    RED,
    axes,
    colour,
    legend,
    line_style,
    literal,
    panels,
)
from etaskit.catalog.internal import BaseMap, map_events
from etaskit.foreshocks.testing._settings import ScanSettings

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FROM_MAINSHOCK = "Days from the mainshock"
_MOST_BARS = 25


def variants(
    table: pd.DataFrame, settings: ScanSettings
) -> Iterator[tuple[pd.DataFrame, str, str]]:
    """Each fit's rows, name and colour."""
    for index, alpha in enumerate(settings.fixed_alpha):
        rows = table["fixed_alpha"].isna() if alpha is None else table["fixed_alpha"] == alpha
        name = settings.variant_name(alpha).replace("alpha", "\N{GREEK SMALL LETTER ALPHA}")
        yield table[rows], name, (RED, BLUE, GREEN, ORANGE, PINK)[index % 5]


def title(verdict: pd.Series, prefix: str = "") -> str:
    """A mainshock and its verdict."""
    words = "anomalous" if verdict[prefix + "anomalous"] else "consistent with ETAS"
    words += ", mainshock-specific" * bool(verdict[prefix + "specific"])
    when = f" on {verdict['time']:%Y-%m-%d}" if pd.notna(verdict.get("time")) else ""
    return f"M{verdict['magnitude']:.1f}{when} ({literal(verdict.name)}): {words}"


def series(ax: Axes, windows: pd.DataFrame, column: str, label: str | None, shade: str) -> None:
    """A line through all the windows, with a square on the foreshock window."""
    end, values = windows["end"].to_numpy(), windows[column].to_numpy()
    ax.plot(end, values, color=shade, lw=0.8, label=label)
    ax.plot(0, values[end == 0], "s", color=shade, mec="black", ms=7, zorder=4, clip_on=False)


def roc(table: pd.DataFrame, label: str, area: float, ax: Axes | None) -> Axes:
    """Fig. 2a. Curves drawn on the same axes take successive colours."""
    ax = axes(ax, 4.7)
    drawn = sum(line.get_gid() == "roc" for line in ax.lines)
    rates = table[["false_positive_rate", "true_positive_rate"]].to_numpy()
    if not drawn:
        ax.plot([0, 1], [0, 1], color=GREY, ls="--", lw=1, label="No gain")
    curve = np.vstack([[0, 0], rates])
    for threshold, marker in ((0.01, "s"), (0.05, "o"), (0.2, "^")):
        point = curve[np.searchsorted(table["log10_p"], np.log10(threshold))]
        ax.plot(*point, marker, color=colour(drawn), mec="black", ms=6, clip_on=False)
        if not drawn:
            ax.plot([], [], marker, color="white", mec="black", label=f"p < {threshold}")
    name = f"{literal(label)} (area {area:.2f})"
    ax.plot(*curve.T, **line_style(drawn), gid="roc", label=name, zorder=1)
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")
    ax.set(xlabel="Share of other windows flagged", ylabel="Share of foreshock windows flagged")
    legend(ax)
    return ax


def specificity(table: pd.DataFrame, fits: pd.DataFrame, settings: ScanSettings, ax: Axes) -> None:
    """Fig. 2b: p-hat of the anomalous mainshocks; a star marks those found by declustering too."""
    anomalous = table[table["anomalous"]].sort_values("p_hat")
    shown = anomalous.head(_MOST_BARS)
    for index, (rows, name, shade) in enumerate(variants(fits, settings)):
        p_hat = rows.set_index("mainshock_id")["p_hat"].reindex(shown.index)
        ax.plot(
            p_hat, np.arange(len(shown)), "osD^v"[index % 5], color=shade, label=name, alpha=0.85
        )
    ax.axvline(settings.specific_threshold, color="black", ls=":", lw=1)
    stars = np.where(shown["background_anomalous"], "* ", "")
    ax.set_yticks(
        range(len(shown)), [star + literal(n) for star, n in zip(stars, shown.index, strict=True)]
    )
    ax.set(
        xscale="log", xlim=(min(1e-4, *fits["p_hat"] / 2), 1), ylim=(max(len(shown), 1) - 0.5, -0.5)
    )
    ax.set_xlabel(r"$\hat{p}$, share of windows with so low a p-value")
    cut = f", the {len(shown)} most specific" if len(shown) < len(anomalous) else ""
    ax.grid(axis="y", color="0.9")
    legend(ax, f"{len(anomalous)} anomalous mainshocks{cut}")


def background_counts(
    verdict: pd.Series, windows: pd.DataFrame, settings: ScanSettings, ax: Any
) -> list[Axes]:
    """Figs. 3a to 3c: counts of all events and of background events, before the mainshock."""
    from scipy.stats import poisson

    top, bottom = panels(ax, 2, 1, (PAGE, 5), sharex=True)
    for index, (rows, name, shade) in enumerate(variants(windows, settings)):
        if not index:
            series(top, rows, "observed", None, GREY)
        series(bottom, rows, "background", name, shade)
        limit = poisson.isf(settings.threshold, rows["background"].mean())
        bottom.axhline(limit, color=shade, ls="--", lw=1)
    top.set_title(title(verdict, "background_") + " after declustering", loc="left", fontsize=10)
    top.set_ylabel(f"Events in {settings.window:g} days")
    bottom.set(
        xlabel=FROM_MAINSHOCK, ylabel="Background events", ylim=(0, 1.15 * bottom.get_ylim()[1])
    )
    bottom.plot([], [], color=GREY, ls="--", lw=1, label=f"Poisson p = {settings.threshold:g}")
    legend(bottom)
    return [top, bottom]


def background_ranks(
    table: pd.DataFrame, fits: pd.DataFrame, settings: ScanSettings, ax: Any
) -> Axes:
    """Fig. 3d: the share of earlier windows with more background events than the last."""
    ax = axes(ax)
    order = fits.groupby("mainshock_id")["background_p_hat"].max().sort_values().index
    for index, (rows, name, shade) in enumerate(variants(fits, settings)):
        share = rows.set_index("mainshock_id")["background_p_hat"].reindex(order)
        ax.plot(share.to_numpy(), "osD^v"[index % 5], color=shade, ms=4, label=name, clip_on=False)
    flagged = np.flatnonzero(table.loc[order, "background_anomalous"])
    ax.plot(flagged, np.full(len(flagged), 1.5), "*", color="black", label="Anomalous")
    ax.axhline(settings.specific_threshold, color="black", ls=":", lw=1)
    ax.set_yscale("symlog", linthresh=1e-3, linscale=0.4)
    ax.set(
        xlabel="Mainshocks, ranked",
        ylabel=r"$\hat{p}$, share of earlier windows" "\nwith more background events",
        ylim=(0, 2.2),
    )
    legend(ax)
    return ax


def mainshock_map(table: pd.DataFrame, ax: Axes | None, faults: Any) -> Axes:
    """The mainshocks, coloured by their verdicts."""
    base, flagged = BaseMap.of_events(ax, table, faults), table["anomalous"].to_numpy(bool)
    untested = (table["reason"] != "").to_numpy()
    groups = {
        "Not tested": (untested, GREY),
        "Ordinary": (~flagged & ~untested, BLUE),
        "Anomalous": (flagged, RED),
    }
    shown = {label: group for label, group in groups.items() if group[0].any()}
    map_events(base, table, shown, outlined=flagged)
    return base.key()
