"""``etaskit forecast``."""

from pathlib import Path
from typing import Annotated

import typer

from etaskit._support.internal import InputError, save, was_saved
from etaskit.catalog.internal import axis_of, history_of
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
from etaskit.etas import fit_etas
from etaskit.forecasting import forecast as simulate_forecast
from etaskit.forecasting import forecast_aftershocks


def forecast(
    read: Reader,
    files: Files,
    mc: Annotated[
        str | None, option("Completeness magnitude, or a method to find it, such as maxc.")
    ] = None,
    duration: Annotated[float, option("Days ahead.")] = 30.0,
    mainshock: Annotated[
        str | None, option("Forecast this event's aftershocks; by id or time.")
    ] = None,
    regime: Annotated[str | None, option("Its prior: global, california or a USGS regime.")] = None,
    region: Annotated[str | None, option("Count them within WEST,EAST,SOUTH,NORTH.")] = None,
    start: Annotated[
        str | None, option("Forecast from this day or date, not from the end.")
    ] = None,
    fix: Annotated[list[str] | None, option("Hold a parameter, as in alpha=2.")] = None,
    incompleteness: Annotated[bool, option("Fit a blind time too.", "--incompleteness")] = False,
    uncertainty: Annotated[bool, option("Include parameter uncertainty.", "--uncertainty")] = False,
    b_value: Annotated[float | None, option("By default the catalog's.")] = None,
    max_magnitude: Annotated[float | None, option("Largest possible magnitude; usually 8.")] = None,
    simulations: Annotated[int, option("Number of runs.")] = 10_000,
    seed: Annotated[int, option("Seed of the simulations.")] = 0,
    output: Annotated[
        Path | None, option("Save the forecast, for ek.load.", "--output", "-o")
    ] = None,
    force: Force = False,
) -> None:
    """Forecast what follows, and test that if the file goes on. After a large event, give --mainshock."""
    fixed = {name: number_or_text(value) for name, value in pairs("--fix", fix or []).items()}
    if output is not None:
        guard(files, force).check(output, lambda path: was_saved(path, "Forecast"))
    if mainshock is None and (regime or region):
        raise InputError("--regime and --region need --mainshock")
    if mainshock is not None and (fix or incompleteness or b_value is not None):
        raise InputError(
            "with --mainshock the parameters, the b-value and the missed events are all "
            "inferred; leave out --fix, --b-value and --incompleteness"
        )
    catalog = read(files)
    first = (
        catalog.end if start is None else axis_of(catalog).day(instant(start, catalog), "--start")
    )
    if mainshock is not None:
        result = forecast_aftershocks(
            catalog,
            mainshock=mainshock,
            mc=number_or_text(mc),
            start=first,
            duration=duration,
            region=rectangle(region),
            regime=regime or "global",
            simulations=simulations,
            max_magnitude=max_magnitude,
            rng=seed,
        )
    else:
        past = history_of(catalog, min(first, catalog.end), inclusive=True)
        fit = fit_etas(past, mc=number_or_text(mc), fixed=fixed, incompleteness=incompleteness)
        result = simulate_forecast(
            fit,
            duration,
            start=first,
            simulations=simulations,
            b_value=b_value,
            max_magnitude=8.0 if max_magnitude is None else max_magnitude,
            uncertainty=uncertainty,
            rng=seed,
        )
        typer.echo(f"{fit}\n")
    typer.echo(result)
    if catalog.end >= result.start + result.horizons[0]:
        typer.echo(f"\nWhat happened:\n{result.number_test(catalog).to_string()}")
    if output is not None:
        save(result, output)
