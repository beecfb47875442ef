"""``etaskit scan``."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from etaskit import datasets
from etaskit._support.internal import InputError, checks
from etaskit.catalog import Catalog
from etaskit.cli._cluster import cluster
from etaskit.cli._options import Force, Reader, guard, instant, number_or_text, option, rectangle
from etaskit.foreshocks import LocalCatalog, scan_foreshocks
from etaskit.foreshocks.internal import FIGURES, scan_folder, write_scan

_DATASETS: dict[str, Callable[[], Catalog | list[LocalCatalog]]] = {
    "moutote2021": datasets.moutote2021,
    "qtm": datasets.qtm,
}


def scan(
    read: Reader,
    files: Annotated[list[str] | None, typer.Argument(help="Catalog files or globs.")] = None,
    dataset: Annotated[str | None, option("moutote2021 or qtm, in place of files.")] = None,
    output: Annotated[Path, option("Folder for the results.", "--output", "-o")] = Path(
        "scan-output"
    ),
    min_magnitude: Annotated[float, option("Smallest mainshock.")] = 4.0,
    min_events: Annotated[int, option("Events needed in the box before a mainshock.")] = 10,
    lookback: Annotated[float, option("Days before it in which none may be larger.")] = 365.0,
    box_size: Annotated[
        str, option("Side of the box in km; rupture, to grow with magnitude; or none.")
    ] = "20",
    region: Annotated[str | None, option("Mainshocks within WEST,EAST,SOUTH,NORTH.")] = None,
    start: Annotated[str | None, option("Mainshocks from this day or date.")] = None,
    end: Annotated[str | None, option("Mainshocks before this day or date.")] = None,
    mainshock: Annotated[
        list[str] | None, option("Test just this event, by id or time; may be repeated.")
    ] = None,
    outside_triggers: Annotated[bool, option("Let events around each box trigger in it.")] = True,
    mc: Annotated[str | None, option("Completeness magnitude, or a method to find it.")] = None,
    fixed_alpha: Annotated[str, option("One fit for each entry.")] = "free,2",
    method: Annotated[str, option("mle or em.")] = "mle",
    incompleteness: Annotated[bool, option("Fit a blind time too.", "--incompleteness")] = False,
    background: Annotated[str, option("constant, spline or steps.")] = "constant",
    spacetime: Annotated[str | None, option("A space-time null: uniform or adaptive.")] = None,
    window: Annotated[float, option("Window length in days.")] = 20.0,
    step: Annotated[float, option("Window step in days.")] = 1.0,
    tail: Annotated[str, option("inclusive, P(N >= observed), or exclusive.")] = "inclusive",
    threshold: Annotated[float, option("p-value below which a window is anomalous.")] = 0.01,
    specific_threshold: Annotated[float, option("p-hat below which it is specific.")] = 0.01,
    figures: Annotated[str, option("Mainshocks to draw: anomalous, all or none.")] = "anomalous",
    n_jobs: Annotated[int | None, option("Workers; by default one for each core.")] = None,
    calibrate: Annotated[int, option("Calibrate, with so many simulations of each fit.")] = 0,
    seed: Annotated[int, option("Seed of those simulations.")] = 0,
    scheduler: Annotated[str | None, option("Address of a Dask scheduler to run on.")] = None,
    checkpoint: Annotated[
        Path | None, option("Folder from which the same command resumes.")
    ] = None,
    force: Force = False,
) -> None:
    """Scan for foreshock anomalies, and write a report, tables, figures and the saved scan."""
    if bool(files) == bool(dataset):
        raise InputError("give either catalog files or --dataset")
    checks.choice("--figures", figures, FIGURES)
    if calibrate:
        checks.count("--calibrate", calibrate, at_least=10, at_most=100_000)
    folder = scan_folder(output, guard(files, force), calibrated=bool(calibrate))
    data = read(files) if files else _DATASETS[checks.choice("--dataset", dataset, _DATASETS)]()
    catalog = data if isinstance(data, Catalog) else None
    with cluster(scheduler):
        result = scan_foreshocks(
            data,
            min_magnitude=min_magnitude,
            min_events=min_events,
            lookback=lookback,
            box_size=None if box_size.lower() == "none" else number_or_text(box_size),
            region=rectangle(region),
            start=instant(start, catalog),
            end=instant(end, catalog),
            mainshocks=mainshock or None,
            outside_triggers=outside_triggers,
            mc=number_or_text(mc),
            fixed_alpha=[
                None if a.strip() == "free" else number_or_text(a) for a in fixed_alpha.split(",")
            ],
            method=method,
            incompleteness=incompleteness,
            background=background,
            spacetime=spacetime,
            window=window,
            step=step,
            tail=tail,
            threshold=threshold,
            specific_threshold=specific_threshold,
            n_jobs=n_jobs,
            checkpoint=checkpoint,
        )
        typer.echo(result)
        calibration = None
        if calibrate:
            calibration = result.calibrate(
                simulations=calibrate, rng=seed, n_jobs=n_jobs, checkpoint=checkpoint
            )
            typer.echo(f"\n{calibration}")
    if placebo := write_scan(result, folder, figures, calibration, n_jobs):
        typer.echo(f"\n{placebo}")
    typer.echo(f"\nThe report, tables, figures and the saved scan are in {output}")
