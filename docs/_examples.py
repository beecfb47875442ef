"""A Sphinx extension that runs each page's Python blocks, and shows their output and figures under them.

A page's blocks share their names, as a notebook's cells do. A block's last expression is shown, unless it
is a figure's axes. Blocks marked ``py`` are shown but not run.
"""

import ast
import contextlib
import io
import re
import tempfile
import warnings
from collections.abc import Iterator
from html import escape
from pathlib import Path
from typing import Any

import matplotlib
import pandas as pd

import etaskit as ek

BLOCK = re.compile(r"```python\n(.*?)```\n", re.DOTALL)
DPI = 150


def run(code: str, names: dict[str, Any]) -> tuple[Any, str]:
    """The value of the block's last expression, and all that it printed or warned."""
    *statements, last = ast.parse(code).body
    value, printed = None, io.StringIO()
    with warnings.catch_warnings(record=True) as caught, contextlib.redirect_stdout(printed):
        warnings.simplefilter("always", ek.EtaskitWarning)
        if not isinstance(last, ast.Expr):
            exec(code, names)
        else:
            exec(compile(ast.Module(statements, []), "example", "exec"), names)
            value = eval(compile(ast.Expression(last.value), "example", "eval"), names)
    ours = dict.fromkeys(str(w.message) for w in caught if w.category is ek.EtaskitWarning)
    return value, "".join(f"EtaskitWarning: {text}\n" for text in ours) + printed.getvalue()


def outputs(code: str, names: dict[str, Any], stem: Path) -> Iterator[str]:
    import matplotlib.pyplot as plt

    value, printed = run(code, names)
    if printed:
        yield f'<pre class="printed">{escape(printed)}</pre>'
    if hasattr(value, "_repr_html_"):
        yield value._repr_html_()
    elif value is not None and not repr(value).lstrip("[").startswith(("<Axes", "<GeoAxes")):
        yield f"<pre>{escape(repr(value))}</pre>"
    for number in plt.get_fignums():
        figure, path = plt.figure(number), stem.with_name(f"{stem.name}-{number}.png")
        figure.savefig(path, dpi=DPI)
        link, width = f"{path.parent.name}/{path.name}", round(100 * figure.get_figwidth())
        yield f'<a href="{link}"><img src="{link}" width="{width}" alt="The figure that this code draws"></a>'
    plt.close("all")


def with_outputs(text: str, stem: Path) -> str:
    """The page, with each block's output after it. Examples write their files in a scratch folder."""
    names: dict[str, Any] = {}

    def replaced(block: re.Match[str]) -> str:
        shown = "".join(outputs(block[1], names, stem.with_name(f"{stem.name}-{block.start():05}")))
        return block[0] + f'\n````{{raw}} html\n<div class="output">{shown}</div>\n````\n' * bool(
            shown
        )

    display = ("display.float_format", "{:.4g}".format, "display.max_rows", 14)
    with (
        tempfile.TemporaryDirectory() as scratch,
        contextlib.chdir(scratch),
        pd.option_context(*display),
    ):
        return BLOCK.sub(replaced, text)


def _on_read(app: Any, page: str, source: list[str]) -> None:
    folder = Path(app.outdir).resolve() / "_figures"
    folder.mkdir(parents=True, exist_ok=True)
    for stale in folder.glob(f"{page}-[0-9]*.png"):
        stale.unlink()
    source[0] = with_outputs(source[0], folder / page)


def setup(app: Any) -> dict[str, bool]:
    matplotlib.use("Agg")
    app.connect("source-read", _on_read)
    return {"parallel_read_safe": False}
