"""Text and HTML reprs, both made from one summary."""

import html
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd

_MAX_ROWS = 30


class Summary(NamedTuple):
    """What a result shows of itself."""

    title: str
    facts: Mapping[str, str]
    table: pd.DataFrame | None = None
    cautions: Sequence[str] = ()


def _short(value: float) -> str:
    return f"{value:.6g}"


class Displayed:
    """Gives a class that has a `_summary` its reprs for the terminal and the notebook."""

    def _summary(self) -> Summary:
        raise NotImplementedError

    def __repr__(self) -> str:
        title, facts, table, cautions = self._summary()
        width = max(map(len, facts), default=0)
        lines = [title, *(f"  {name:<{width}}  {value}" for name, value in facts.items())]
        if table is not None and len(table):
            lines += ["", table.to_string(max_rows=_MAX_ROWS, float_format=_short, na_rep="-")]
        lines += [f"Caution: {caution}" for caution in cautions]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        title, facts, table, cautions = self._summary()
        left = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {left}>{html.escape(name)}</th><td {left}>{html.escape(value)}</td></tr>"
            for name, value in facts.items()
        )
        parts = [f"<strong>{html.escape(title)}</strong>", f"<table>{rows}</table>"]
        if table is not None and len(table):
            parts.append(table.to_html(max_rows=_MAX_ROWS, float_format=_short, na_rep="-"))
        parts += [f"<p><strong>Caution:</strong> {html.escape(text)}</p>" for text in cautions]
        return f"<div>{''.join(parts)}</div>"
