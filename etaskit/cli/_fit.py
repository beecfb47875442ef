"""``etaskit fit``."""

from pathlib import Path
from typing import Annotated

import typer

from etaskit._support.internal import InputError, save, was_saved
from etaskit.catalog.internal import extent_of
from etaskit.cli._options import (
    Files,
    Force,
    Reader,
    guard,
    instant,
    number_or_text,
    option,
    pairs,
    rectangle,
)
from etaskit.etas.internal import (
    Fit,
    SpaceTimeSettings,
    TemporalSettings,
    fit_spacetime,
    fit_temporal,
)
from etaskit.magnitudes.internal import found_mc


def fit(
    read: Reader,
    files: Files,
    mc: Annotated[
        str | None, option("Completeness magnitude, or a method to find it, such as maxc.")
    ] = None,
    start: Annotated[str | None, option("Score from this day or date; earlier is history.")] = None,
    end: Annotated[str | None, option("Score up to this day or date.")] = None,
    method: Annotated[str, option("mle or em.")] = "mle",
    fix: Annotated[list[str] | None, option("Hold a parameter, as in alpha=2.")] = None,
    incompleteness: Annotated[bool, option("Fit a blind time too.", "--incompleteness")] = False,
    background: Annotated[
        str, option("constant, spline or steps; with --spacetime uniform, adaptive or learning.")
    ] = "constant",
    prior: Annotated[
        str | None, option("A regime whose generic values steady a short catalog's fit.")
    ] = None,
    spacetime: Annotated[bool, option("Fit the space-time model.", "--spacetime")] = False,
    region: Annotated[
        str | None, option("Its region, WEST,EAST,SOUTH,NORTH; by default the events' extent.")
    ] = None,
    preset: Annotated[str | None, option("Its options: recommended, for a real catalog.")] = None,
    taper: Annotated[bool, option("Fit its taper, tau, too.", "--taper")] = False,
    tolerance: Annotated[float | None, option("Of its sums; 0 sums every pair.")] = None,
    output: Annotated[Path | None, option("Save the fit, for ek.load.", "--output", "-o")] = None,
    force: Force = False,
) -> None:
    """Fit the temporal or the space-time ETAS model, and print the result."""
    fixed = {name: number_or_text(value) for name, value in pairs("--fix", fix or []).items()}
    if output is not None:
        guard(files, force).check(
            output, lambda path: was_saved(path, "ETASFit") or was_saved(path, "SpaceTimeFit")
        )
    if not spacetime and (region or preset or taper or tolerance is not None):
        raise InputError("--region, --preset, --taper and --tolerance need --spacetime")
    if spacetime and prior:
        raise InputError("--prior serves only the temporal model")
    arguments, catalog = dict(locals()), read(files)
    first, last = instant(start, catalog), instant(end, catalog)
    least = found_mc(number_or_text(mc), catalog, start=first, end=last, region=rectangle(region))
    result: Fit
    if spacetime:
        options = SpaceTimeSettings.asked(
            arguments
            | {
                "background": None if background == "constant" else background,
                "taper": taper or None,
            }
        )
        area = rectangle(region) or extent_of(catalog.select(min_magnitude=least))
        result = fit_spacetime(catalog, least, area, options, start=first, end=last, progress=True)
    else:
        result = fit_temporal(
            catalog, least, TemporalSettings.among(arguments), start=first, end=last, progress=True
        )
    typer.echo(result)
    if output is not None:
        save(result, output)
