"""A scan as one HTML page, which needs no other file."""

import base64
import io
from html import escape
from importlib import metadata, resources
from string import Template
from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    BLUE,
    RED,
    InputError,
    PathLike,
    __version__,
    axes,
    progress_bar,
    replacing,
)
from etaskit.catalog.internal import map_axes
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._rivals import RIVALS
from etaskit.foreshocks.validation._calibration import Calibration

MAX_FIGURES = 200
_HEADINGS = {
    "time": "Time (UTC)",
    "magnitude": "M",
    "observed": "Observed",
    "expected": "Expected",
    "p_value": "ETAS p",
    "calibrated_p": "Calibrated p",
    "q_value": "q",
    "p_hat": "p-hat",
    **{column: f"{name.capitalize()} p" for column, name in RIVALS.items()},
}


def write_report(
    scan: Findings, path: PathLike, calibration: Calibration | None, figures: bool = True
) -> None:
    """See `ForeshockScan.write_report`."""
    table = scan.table
    if calibration is not None:
        if not calibration.table["p_value"].equals(table["p_value"]):
            raise InputError("calibration= is not of this scan")
        table = table.join(calibration.table[["calibrated_p", "q_value", "discovery"]])
        table["cautions"] = (table["cautions"] + "; " + calibration.table["cautions"]).str.strip(
            "; "
        )
    table = table.sort_values("log10_p", kind="stable")
    versions = {"etaskit": __version__} | {
        name: metadata.version(name) for name in ("numpy", "scipy", "pandas", "numba")
    }
    page = Template(
        resources.files(__package__).joinpath("_page.html").read_text(encoding="utf-8")
    ).substitute(
        summary="".join(f"<p>{escape(text)}</p>" for text in _summary(scan, calibration)),
        table=_table(table, scan.settings.threshold),
        overview=_overview(scan, calibration) if figures else "",
        mainshocks=_mainshocks(scan, table, MAX_FIGURES * figures),
        settings="".join(
            f"<dt>{escape(key)}</dt><dd>{escape(str(value))}</dd>"
            for key, value in (scan.settings.record() | versions).items()
        ),
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def _summary(scan: Findings, calibration: Calibration | None) -> list[str]:
    table, window, level = scan.table, scan.settings.window, scan.settings.threshold
    analysed = (table["reason"] == "").sum()
    found, specific = table[["anomalous", "specific"]].sum()
    poisson, gamma = (table[["poisson_p", "gamma_p"]] < level).sum()
    lines = [
        f"{found} of {analysed} mainshocks follow more events in {window:g} days than ETAS expects, "
        f"at p < {level:g}. For {specific} of them, such activity is rare at other times.",
        f"A constant Poisson background would flag {poisson}, and gamma-distributed gaps {gamma}. "
        "Both can mistake ordinary cascades for anomalies.",
    ]
    if calibration is None:
        lines.append(
            "These p-values are raw, and overstate the evidence; calibration corrects them."
        )
    else:
        remaining, discoveries = calibration.table[["anomalous", "discovery"]].sum()
        lines.append(
            f"Chance alone would give {calibration.expected_by_chance:.1f} anomalies. "
            f"After calibration the count is {remaining}, and {discoveries} at a false-discovery "
            f"rate of {calibration.fdr:.0%}. The null is {calibration.null}."
        )
    if analysed < len(table):
        lines.append(f"{len(table) - analysed} could not be analysed; the reasons are below.")
    return lines


def _verdict(row: pd.Series, threshold: float) -> str:
    if row["reason"]:
        return "Not analysed"
    if not row["anomalous"]:
        return "Consistent with a cascade"
    if row.get("calibrated_p", 0) >= threshold:
        return "Anomalous only before calibration"
    return "Anomalous, and rare here" if row["specific"] else "Anomalous, but common here"


def _table(table: pd.DataFrame, threshold: float) -> str:
    names = [name for name in _HEADINGS if name in table]
    head = "".join(
        f"<th><button>{title}</button></th>"
        for title in ["Mainshock", "Verdict", *map(_HEADINGS.get, names)]
    )
    rows = [
        f'<tr{" class=flagged" * bool(row["anomalous"])}><td><a href="#m{index}">{escape(name)}</a></td>'
        f"<td>{_verdict(row, threshold)}</td>{''.join(_cell(row[column]) for column in names)}</tr>"
        for index, (name, row) in enumerate(table.iterrows())
    ]
    return f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"


def _cell(value: Any) -> str:
    if pd.isna(value):
        return '<td data-number="Infinity"></td>'
    if isinstance(value, pd.Timestamp):
        return f"<td>{value.isoformat(' ')[:16]}</td>"
    return f'<td data-number="{float(value)!r}">{value:{",.0f" if value >= 100 else ".3g"}}</td>'


def _image(ax: Any, description: str) -> str:
    import matplotlib.pyplot as plt

    figure, buffer = np.ravel(ax)[0].figure, io.BytesIO()
    figure.savefig(buffer, format="png", dpi=90)
    plt.close(figure)
    data = base64.b64encode(buffer.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">'


def _overview(scan: Findings, calibration: Calibration | None) -> str:
    parts, table = [], scan.table
    if "latitude" in table or "x" in table:
        ax = axes(None, (6.5, 5))
        (x, y), flagged, size = (
            map_axes(table, ax),
            table["anomalous"].to_numpy(),
            table["magnitude"].to_numpy(),
        )
        ax.scatter(
            x, y, 25 * 2 ** (size - size.min()).clip(max=4), BLUE, alpha=0.6, label="Mainshocks"
        )
        ax.plot(x[flagged], y[flagged], "D", color=RED, mfc="none", ms=13, label="Anomalous")
        ax.legend(fontsize=9)
        parts.append("<h2>Map</h2>" + _image(ax, "Map of the mainshocks"))
    if len(scan.windows) > len(scan.fits):
        parts.append(
            "<h2>Foreshock windows against the others</h2>"
            + _image(scan.plot_overview(), "ROC curve and p-hat")
        )
    if calibration is not None:
        parts.append(
            "<h2>Calibration</h2>"
            + _image(calibration.plot(), "The null's ROC curve, and calibrated p-values")
        )
    return "".join(parts)


def _mainshocks(scan: Findings, table: pd.DataFrame, figures: int) -> str:
    parts = []
    with progress_bar("Writing the report", len(table), True) as bar:
        for index, (name, row) in enumerate(table.iterrows()):
            counts = (
                ""
                if row["reason"]
                else f"{row['observed']:,} events, where ETAS expects {row['expected']:,.1f}. "
            )
            notes = escape(row["reason"] or row["cautions"])
            image = (
                _image(scan.plot_sequence(name), f"Events and p-values around {name}")
                if index < figures and counts
                else ""
            )
            title = f"<h3>{escape(name)}: M{row['magnitude']:.1f}</h3>"
            text = f"<p>{counts}{_verdict(row, scan.settings.threshold)}.</p>"
            parts.append(
                f'<section id="m{index}">{title}{text}<p class=note>{notes}</p>{image}</section>'
            )
            bar.update()
    return "".join(parts)
