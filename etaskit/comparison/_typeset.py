"""Tables of fits for a paper, in LaTeX and Markdown."""

import math
import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import pandas as pd

# A column's plain heading, and its LaTeX one.
_HEADINGS = {
    "mc": ("Mc", "$M_c$"),
    "mu": ("\N{GREEK SMALL LETTER MU} (1/day)", r"$\mu$ (1/day)"),
    "alpha": ("\N{GREEK SMALL LETTER ALPHA}", r"$\alpha$"),
    "gamma": ("\N{GREEK SMALL LETTER GAMMA}", r"$\gamma$"),
    "tau": ("\N{GREEK SMALL LETTER TAU} (days)", r"$\tau$ (days)"),
    "c": ("c (days)", "$c$ (days)"),
    "D": ("D (km²)", "$D$ (km$^2$)"),
    "b_value": ("b", "$b$"),
    "blind_time": ("Blind time (days)",) * 2,
    "branching_ratio": ("Branching", "Branching"),
    "delta_aic": ("ΔAIC", r"$\Delta$AIC"),
    "gain": ("Held-out gain (95%)", r"Held-out gain (95\%)"),
} | {name: (name, f"${name}$") for name in "AKpq"}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}"}
_LATEX |= {sign: "\\" + sign for sign in "&%$#_{}"}
# pdfLaTeX stops at Greek letters and mathematical signs, unless they are written as commands.
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau"
_GREEK += " upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
_COMMANDS = {
    unicodedata.lookup(
        f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name.replace('bda', 'da')}"
    ): name
    for name in _GREEK.split()
} | {"≥": "geq", "≤": "leq", "≠": "neq", "≈": "approx", "∞": "infty", "∝": "propto"}
_LATEX |= {sign: rf"$\{name}$" for sign, name in _COMMANDS.items()} | {"\N{MINUS SIGN}": "$-$"}


class _Style(NamedTuple):
    """How one language writes a user's text, a number, and the parts of a number."""

    which: int  # of the `_HEADINGS`
    text: Callable[[str], str]
    number: str
    plus_minus: str
    power: Callable[[int], str]
    compact: bool = False


_IN_MARKDOWN = _Style(
    0,
    lambda text: re.sub(r"([\\`*_|<>\[\]$&~])", r"\\\1", text),
    "{}",
    " ± ",
    lambda n: (
        " \N{MULTIPLICATION SIGN} 10"
        + str(n).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    ),
)
_IN_LATEX = _Style(
    1,
    lambda text: "".join(_LATEX.get(sign, sign) for sign in text),
    "${}$",
    r" \pm ",
    lambda n: rf" \times 10^{{{n}}}",
)


class Typeset(ABC):
    """Gives a table of fits its printed forms."""

    @abstractmethod
    def _rows(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The columns that name each fit, and its results."""

    def to_markdown(self, *, compact: bool = False) -> str:
        """The table for a paper or a report, in Markdown.

        Each estimate has its standard error, and is rounded to the error's first two digits. One with no
        error was fixed, or stopped on a bound. ΔAIC compares only the fits of one group, which are of
        the same events. Fits go in rows, or in columns if that makes the table narrower.

        Parameters
        ----------
        compact : bool
            Write 1.586(30) for 1.586 ± 0.030, which makes a wide table narrower.

        Returns
        -------
        str
        """
        head, *rows = _cells(*self._rows(), _IN_MARKDOWN._replace(compact=compact))
        return "".join(f"| {' | '.join(row)} |\n" for row in (head, ["---"] * len(head), *rows))

    def to_latex(self, *, compact: bool = False) -> str:
        """The table of `to_markdown`, as a LaTeX ``tabular`` that needs the package ``booktabs``.

        Parameters
        ----------
        compact : bool
            Write 1.586(30) for 1.586 ± 0.030, which makes a wide table narrower.

        Returns
        -------
        str
        """
        cells = _cells(*self._rows(), _IN_LATEX._replace(compact=compact))
        head, *rows = (" & ".join(row) + r" \\" for row in cells)
        begin = rf"\begin{{tabular}}{{l{'c' * (len(cells[0]) - 1)}}}"
        return "\n".join(
            [begin, r"\toprule", head, r"\midrule", *rows, r"\bottomrule", r"\end{tabular}", ""]
        )


def _cells(names: pd.DataFrame, table: pd.DataFrame, style: _Style) -> list[list[str]]:
    """The headings, and then the rows."""
    columns = {key: [style.text(" ".join(str(v).split())) for v in names[key]] for key in names}
    if "group" in table and table["group"].nunique() > 1:
        columns["group"] = [_plain(group + 1, ".0f", style) for group in table["group"]]
    for key, form in (("mc", "g"), ("events", ".0f")):
        if key in table:
            columns[key] = [_plain(value, form, style) for value in table[key]]
    errors = {key: table[f"{key}_stderr"] for key in table if f"{key}_stderr" in table}
    for key, error in errors.items():
        columns[key] = [_measured(*pair, style) for pair in zip(table[key], error, strict=True)]
    for key, form in (("branching_ratio", ".2f"), ("delta_aic", ".1f")):
        if key in table and table[key].notna().any():
            columns[key] = [_plain(value, form, style) for value in table[key]]
    if "gain" in table:
        columns["gain"] = [
            "{} ({} to {})".format(*(_plain(value, ".3f", style) for value in row))
            if any(row)
            else "reference"
            for row in table[["gain", "gain_low", "gain_high"]].fillna(0).to_numpy()
        ]
    if "converged" in table and not table["converged"].eq(True).all():
        columns["converged"] = ["yes" if done else "no" for done in table["converged"].eq(True)]
    lines = [
        [
            _HEADINGS[key][style.which] if key in _HEADINGS else key.replace("_", " ").capitalize(),
            *cells,
        ]
        for key, cells in columns.items()
    ]
    rows = [list(row) for row in zip(*lines, strict=True)]
    return min(
        lines,
        rows,
        key=lambda cells: sum(max(map(len, each)) + 2 for each in zip(*cells, strict=True)),
    )


def _plain(value: float, form: str, style: _Style) -> str:
    return style.number.format(format(value, "z" + form)) if math.isfinite(value) else ""


def _measured(value: float, error: float, style: _Style) -> str:
    """With a power of ten only where the digits would otherwise be hard to count."""
    if not math.isfinite(value):
        return ""
    known = math.isfinite(error) and error > 0
    size = max(abs(value), error if known else 0)
    power = math.floor(math.log10(size)) if size and not 1e-3 <= size < 1e5 else 0
    value, error = value / 10.0**power, error / 10.0**power
    if known:
        places = 1 - math.floor(math.log10(float(f"{error:.1e}")))
        text = style.plus_minus.join(
            f"{round(each, places):.{max(places, 0)}f}" for each in (value, error)
        )
        if style.compact:
            estimate, digits = text.split(style.plus_minus)
            text = f"{estimate}({digits.lstrip('0.')})"
    else:
        text = f"{float(f'{value:.4g}'):g}"
    if power:
        text = (f"({text})" if known and not style.compact else text) + style.power(power)
    return style.number.format(text)
