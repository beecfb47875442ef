"""Figures of a calibration and of a sensitivity analysis."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._numerics.internal import binomial_interval
from etaskit._support.internal import BLUE, GREY, PAGE, RED, SMALL, axes, legend, literal, panels

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_LABELS = {
    "window": "{:g}-day window",
    "threshold": "p < {:g}",
    "mc_shift": "Mc {:+g}",
    "box_size": "{:g} km box",
    "parameters": "Parameters, {:.1%}",
}
_LEAST = 1e-8


def calibration(table: pd.DataFrame, roc: pd.DataFrame, threshold: float, ax: Any) -> list[Axes]:
    left, right = panels(ax, 1, 2, (PAGE, 4.4))
    alarms = roc["false_positive_rate"]
    left.fill_between(
        alarms, roc["low"], roc["high"], color=GREY, alpha=0.25, lw=0, label="Null, 95% band"
    )
    left.plot(alarms, roc["true_positive_rate"], color=GREY, label="Null")
    left.plot(
        roc["observed_false_positive_rate"],
        roc["observed_true_positive_rate"],
        color=BLUE,
        label="Observed",
    )
    left.plot([0, 1], [0, 1], color=GREY, ls="--", lw=1, label="No gain")
    left.set(
        xlim=(0, 1),
        ylim=(0, 1),
        xlabel="Share of other windows flagged",
        ylabel="Share of foreshock windows flagged",
    )
    for found, shade, marker, label in (
        (False, BLUE, "o", "Others"),
        (True, RED, "D", "Discoveries"),
    ):
        rows = table[table["discovery"] == found]
        right.errorbar(
            rows["p_value"].clip(lower=_LEAST),
            rows["calibrated_p"],
            rows["stderr"],
            fmt=marker,
            ms=4,
            lw=0.8,
            color=shade,
            label=label,
        )
    right.axhline(threshold, color=GREY, ls=":", lw=1)
    right.plot([1e-4, 1], [1e-4, 1], color=GREY, ls="--", lw=1, label="Equal")
    right.set(
        xscale="log",
        yscale="log",
        ylim=(1e-5, 1.5),
        xlabel=f"Raw p-value (at least {_LEAST:g})",
        ylabel="Calibrated p-value",
    )
    for each in (left, right):
        legend(each)
    return [left, right]


def sensitivity(table: pd.DataFrame, names: pd.Index, ax: Axes | None) -> Axes:
    ax = panels(ax, 1, 1, (PAGE, 2.6 + 0.22 * len(names)))[0]
    labels = [
        _LABELS[setting].format(value)
        for setting, value in zip(table["setting"], table["value"], strict=True)
    ]
    indexed = table.assign(label=labels).set_index(["mainshock_id", "label"])
    order = list(dict.fromkeys(labels))
    p_value, flagged = (
        indexed[name].astype(float).unstack().loc[names, order].to_numpy()
        for name in ("p_value", "anomalous")
    )
    image = ax.imshow(
        np.log10(p_value.clip(_LEAST)), cmap="cividis_r", vmin=-6, vmax=0, aspect="auto"
    )
    ax.plot(*np.nonzero(flagged == 1)[::-1], "o", ms=4, color="white", mec="black")
    ax.set_xticks(range(len(order)), order, rotation=45, ha="right")
    ax.set_yticks(range(len(names)), [literal(name) for name in names], fontsize=SMALL)
    ax.set(ylabel="Mainshock", title="A dot marks an anomaly")
    ax.figure.colorbar(image, ax=ax, label="log10 p", extend="min")
    return ax


def placebo(table: pd.DataFrame, mainshocks: pd.DataFrame, ax: Axes | None) -> Axes:
    ax = axes(ax)
    for rows, label, shade, marker in (
        (table, "Placebos", BLUE, "o"),
        (mainshocks, "Mainshocks", RED, "D"),
    ):
        groups = rows.groupby(np.floor(2 * rows["magnitude"] + 1e-6))
        magnitude, flagged, count = (
            groups["magnitude"].mean(),
            groups["anomalous"].sum(),
            groups.size(),
        )
        share = 100 * (flagged / count).to_numpy()
        low, high = (
            100
            * np.array(
                [binomial_interval(*each)[1:] for each in zip(flagged, count, strict=True)]
            ).T
        )
        ax.errorbar(
            magnitude,
            share,
            [share - low, high - share],
            fmt=marker,
            color=shade,
            label=label,
            clip_on=False,
        )
        for x, y, hits, tried in zip(magnitude, high, flagged, count, strict=True):
            ax.annotate(
                f"{hits}/{tried}",
                (x, y),
                (0, 3),
                textcoords="offset points",
                ha="center",
                fontsize=9,
            )
    ax.axhline(100 * table["anomalous"].mean(), color=BLUE, ls="--", lw=1, label="All placebos")
    ax.set(xlabel="Magnitude", ylabel="Anomalous (%)", ylim=(0, 1.12 * ax.get_ylim()[1]))
    legend(ax)
    return ax
