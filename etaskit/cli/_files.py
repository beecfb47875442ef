"""``etaskit info`` and ``etaskit convert``."""

from pathlib import Path
from typing import Annotated

import typer

from etaskit._support.internal import InputError
from etaskit.catalog import Catalog
from etaskit.cli._options import Files, Reader, guard, option
from etaskit.io import write_catalog
from etaskit.io.internal import output_format, was_written
from etaskit.magnitudes import estimate_b, estimate_mc


def info(read: Reader, files: Files) -> None:
    """Summarise a catalog and how it was read, with a first estimate of Mc and the b-value."""
    catalog = read(files)
    typer.echo(catalog)
    typer.echo(_reading(catalog))
    try:
        mc = estimate_mc(catalog).value
        b = estimate_b(catalog, mc=mc)
    except InputError as error:
        typer.echo(f"\nNo Mc or b-value: {error}")
    else:
        typer.echo(
            f"\nMc {mc:g} by maximum curvature; above it, b = {b.value:.2f} +/- {b.stderr:.2f}"
        )


def _reading(catalog: Catalog) -> str:
    """Which column became what, and which were left."""
    reading = catalog.reading
    assert reading is not None
    unused = reading["read_as"] == "unused"
    width = reading["column"][~unused].str.len().max()
    lines = [f"\nRead as {', '.join(reading['format'].unique())}"]
    lines += [
        f"  {row.column:<{width}}  ->  {row.read_as}" + f" ({row.unit})" * bool(row.unit)
        for row in reading[~unused].itertuples()
    ]
    return "\n".join(
        lines + [f"  unused: {', '.join(reading['column'][unused].unique())}"] * bool(unused.any())
    )


def convert(
    read: Reader,
    files: Files,
    output: Annotated[Path, typer.Argument(help="The file to write.")],
    to: Annotated[
        str | None, option("csv, parquet, csep, zmap or quakeml; by default by name.")
    ] = None,
    force: Annotated[bool, option("Replace the output if it exists.", "--force")] = False,
) -> None:
    """Read one or more catalogs and write them as one file."""
    kind = output_format(output, to)
    guard(files, True).check(output, was_written)
    if output.exists() and not force:  # a glob with the output forgotten would end in a catalog
        raise InputError(f"{output} exists; pass --force to replace it")
    catalog = read(files)
    write_catalog(catalog, output, format=kind)
    typer.echo(f"Wrote {len(catalog):,} events to {output} as {kind}")
