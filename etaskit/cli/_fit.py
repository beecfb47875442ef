"""``etaskit fit``."""

from pathlib import Path
from typing import Annotated

import typer

from etaskit._support.internal import save, was_saved
from etaskit.cli._options import Files, Force, Reader, guard, instant, number_or_text, option, pairs
from etaskit.etas.internal import TemporalSettings, fit_temporal


def fit(
    read: Reader,
    files: Files,
    mc: Annotated[float, option("Magnitude of completeness.")],
    start: Annotated[str | None, option("Score from this day or date; earlier is history.")] = None,
    end: Annotated[str | None, option("Score up to this day or date.")] = None,
    method: Annotated[str, option("mle or em.")] = "mle",
    fix: Annotated[list[str] | None, option("Hold a parameter, as in alpha=2.")] = None,
    incompleteness: Annotated[bool, option("Fit a blind time too.", "--incompleteness")] = False,
    background: Annotated[str, option("constant, spline or steps.")] = "constant",
    output: Annotated[Path | None, option("Save the fit, for ek.load.", "--output", "-o")] = None,
    force: Force = False,
) -> None:
    """Fit the temporal ETAS model and print the result."""
    fixed = {name: number_or_text(value) for name, value in pairs("--fix", fix or []).items()}
    if output is not None:
        guard(files, force).check(output, lambda path: was_saved(path, "ETASFit"))
    catalog = read(files)
    settings = TemporalSettings.among(locals())
    result = fit_temporal(
        catalog,
        mc,
        settings,
        start=instant(start, catalog),
        end=instant(end, catalog),
        progress=True,
    )
    typer.echo(result)
    if output is not None:
        save(result, output)
