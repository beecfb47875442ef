"""``etaskit decluster``."""

from pathlib import Path
from typing import Annotated

import typer

from etaskit._support.internal import InputError
from etaskit.catalog.internal import axis_of, trusted
from etaskit.cli._options import Files, Force, Reader, guard, number_or_text, option, pairs
from etaskit.declustering import decluster as decluster_catalog
from etaskit.declustering.internal import METHODS, MIN_EVENTS
from etaskit.io import write_catalog
from etaskit.io.internal import output_format, was_written
from etaskit.magnitudes.internal import found_mc


def decluster(
    read: Reader,
    files: Files,
    method: Annotated[str, option(", ".join(METHODS) + ".")] = "gardner-knopoff",
    mc: Annotated[
        str | None, option("Leave out events below this magnitude, or method's Mc.")
    ] = None,
    set_: Annotated[
        list[str] | None, option("An option of the method, as in rfact=8.", "--set")
    ] = None,
    seed: Annotated[int, option("Seed of the stochastic method.")] = 0,
    output: Annotated[
        Path | None, option("Write the declustered catalog.", "--output", "-o")
    ] = None,
    labels: Annotated[Path | None, option("Write every event, with its cluster and role.")] = None,
    force: Force = False,
) -> None:
    """Sort events into clusters and background."""
    for path in filter(None, (output, labels)):
        output_format(path, None)
        guard(files, force).check(path, was_written)
    if output and labels and output.resolve() == labels.resolve():
        raise InputError("--output and --labels name the same file")
    words = {"true": True, "false": False}
    options = {
        k.replace("-", "_"): words.get(v.lower(), number_or_text(v))
        for k, v in pairs("--set", set_ or []).items()
    }
    if taken := options.keys() & {"method", "progress", "catalog"}:
        raise InputError(f"--set cannot set {taken.pop()}; it takes only the options of the method")
    options |= {"rng": seed} if method == "stochastic" else {}
    catalog = read(files)
    if mc is not None:
        catalog = catalog.select(min_magnitude=found_mc(number_or_text(mc), catalog))
    result = decluster_catalog(catalog, method=method, **options)
    typer.echo(result)
    if result.is_background.sum() >= MIN_EVENTS:
        typer.echo(
            f"\nIs the background Poisson?\n{result.poisson_test().to_string(float_format='{:.3g}'.format)}"
        )
    if output is not None:
        write_catalog(result.catalog, output)
    if labels is not None:
        events = catalog.events.join(result.table, lsuffix="_original")
        write_catalog(trusted(events, axis_of(catalog), catalog.start, catalog.end), labels)
