"""A scan as one HTML page, which needs no other file."""

import base64
from collections.abc import Iterable
from html import escape
from importlib import metadata, resources
from string import Template
from typing import Any

import pandas as pd

from etaskit._support.internal import PathLike, __version__, replacing
from etaskit.foreshocks.report import _prose
from etaskit.foreshocks.report._content import Report
from etaskit.foreshocks.testing._rivals import RIVALS

_HEADINGS = {
    "time": "Time (UTC)",
    "magnitude": "M",
    "mc": "Mc",
    "observed": "Observed",
    "expected": "Expected",
    "p_value": "ETAS p",
    "calibrated_p": "Calibrated p",
    "q_value": "q",
    "p_hat": "p-hat",
    **{column: f"{name.capitalize()} p" for column, name in RIVALS.items()},
    "latitude": "Latitude",
    "longitude": "Longitude",
}
_CAPTIONS = {
    "map": "The mainshocks",
    "placebo": "The share that is anomalous, by magnitude, with 95% intervals",
    "roc": "Foreshock windows against all the others",
    "calibration": "The null's ROC curve, and calibrated p-values",
}


def write_report(report: Report, path: PathLike) -> None:
    """See `ForeshockScan.write_report`."""
    settings = report.scan.settings
    versions = {"etaskit": __version__} | {
        name: metadata.version(name) for name in ("numpy", "scipy", "pandas", "numba")
    }
    template = resources.files(__package__).joinpath("_page.html").read_text(encoding="utf-8")
    page = Template(template).substitute(
        data=escape(" ".join(_prose.data(report))),
        departure=_paragraphs(_prose.departure(report)),
        peculiarity=_paragraphs(_prose.peculiarity(report)),
        table=_table(report.table, settings.threshold),
        overview="".join(
            f"<figure>{_image(image, _CAPTIONS[name])}"
            f"<figcaption>{escape(_CAPTIONS[name])}</figcaption></figure>"
            for name, image in report.overview.items()
        ),
        mainshocks="".join(_section(report, index) for index in range(len(report.table))),
        settings="".join(
            f"<dt>{escape(key)}</dt><dd>{escape(str(value))}</dd>"
            for key, value in (settings.record() | versions).items()
        ),
    )
    with replacing(path) as temporary:
        temporary.write_text(page, encoding="utf-8")


def _paragraphs(texts: Iterable[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)


def _table(table: pd.DataFrame, threshold: float) -> str:
    names = [name for name in _HEADINGS if name in table]
    head = "".join(
        f"<th><button>{title}</button></th>"
        for title in ["Mainshock", "Verdict", *map(_HEADINGS.get, names)]
    )
    rows = [
        f'<tr{" class=flagged" * bool(row["anomalous"])}><td><a href="#m{index}">{escape(str(name))}</a></td>'
        f"<td>{_prose.verdict(row, threshold)}</td>"
        f"{''.join(_cell(row[column], column) for column in names)}</tr>"
        for index, (name, row) in enumerate(table.iterrows())
    ]
    return f"<thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody>"


def _cell(value: Any, column: str) -> str:
    """A narrow screen shows each cell with its own label."""
    start = f'<td data-label="{_HEADINGS[column]}"'
    if pd.isna(value):
        return f'{start} data-number="Infinity"></td>'
    if isinstance(value, pd.Timestamp):
        return f"{start} class=wide>{value.isoformat(' ')[:16]}</td>"
    form = ".3f" if column in ("latitude", "longitude") else ",.0f" if value >= 100 else ".3g"
    return f'{start} data-number="{float(value)!r}">{value:{form}}</td>'


def _image(image: bytes, description: str) -> str:
    return f'<img alt="{escape(description)}" src="data:image/png;base64,{base64.b64encode(image).decode()}">'


def _section(report: Report, index: int) -> str:
    row = report.table.iloc[index]
    name = str(row.name)
    texts = [_prose.when_and_where(row), _prose.test(row, report.scan.settings.threshold)]
    if name in report.anomalies.index:
        texts.append(_prose.traits(report.anomalies.loc[name]))
    notes = "; ".join(filter(None, [row["reason"], row["cautions"]]))
    parts = [f"<h3>{escape(name)}: M{row['magnitude']:.1f}</h3>", _paragraphs(texts)]
    parts += [f"<p class=note>Caution: {escape(notes)}.</p>"] * bool(notes)
    if name in report.portraits:
        parts.append(_image(report.portraits[name], f"Events and p-values around {name}"))
    return f'<section id="m{index}">{"".join(parts)}</section>'
