"""``etaskit windows``."""

from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from etaskit._support.internal import OutputFolder, save, write_bytes, write_table
from etaskit.cli._options import (
    Files,
    Force,
    Reader,
    guard,
    instant,
    number_or_text,
    option,
    rectangle,
)
from etaskit.foreshocks import scan_windows
from etaskit.foreshocks.internal import png

_FILES = ("window-scan.etaskit", "window-scan.csv", "episodes.csv", "window-scan.png")


def windows(
    read: Reader,
    files: Files,
    region: Annotated[str | None, option("WEST,EAST,SOUTH,NORTH; by default everywhere.")] = None,
    mc: Annotated[str | None, option("Completeness magnitude, or a method to find it.")] = None,
    end: Annotated[str | None, option("Use only the events before this day or date.")] = None,
    window: Annotated[float, option("Window length in days.")] = 20.0,
    step: Annotated[float, option("Window step in days.")] = 1.0,
    threshold: Annotated[float, option("p-value below which a window is anomalous.")] = 0.01,
    level: Annotated[float, option("Chance that ETAS alone gives any episode.")] = 0.05,
    outside_triggers: Annotated[bool, option("Let events around the region trigger in it.")] = True,
    incompleteness: Annotated[bool, option("Fit a blind time too.", "--incompleteness")] = False,
    simulations: Annotated[int, option("Catalogs simulated to allow for the search.")] = 200,
    seed: Annotated[int, option("Seed of those simulations.")] = 0,
    output: Annotated[
        Path | None, option("Folder for tables and a figure.", "--output", "-o")
    ] = None,
    force: Force = False,
) -> None:
    """List a region's anomalous episodes, and test its latest window."""
    folder = None if output is None else OutputFolder(output, guard(files, force), lambda _: ())
    if folder is not None:
        folder.reserve(*_FILES)
    catalog = read(files)
    result = scan_windows(
        catalog,
        region=rectangle(region),
        mc=number_or_text(mc),
        end=instant(end, catalog),
        outside_triggers=outside_triggers,
        incompleteness=incompleteness,
        window=window,
        step=step,
        threshold=threshold,
        level=level,
        simulations=simulations,
        rng=seed,
    )
    typer.echo(result)
    if folder is not None:
        writers = (
            partial(save, result),
            partial(write_table, result.table),
            partial(write_table, result.episodes),
            partial(write_bytes, png(result.plot())),
        )
        for name, writer in zip(_FILES, writers, strict=True):
            folder.write(name, writer)
