"""``etaskit demo``."""

import functools
from pathlib import Path
from typing import Annotated

import numpy as np
import typer

from etaskit._support.internal import Guard, checks, replacing
from etaskit.catalog import Catalog
from etaskit.cli._options import Force, option
from etaskit.datasets.internal import TRANSIENT_DAYS, TRANSIENT_RATE, demo_catalog
from etaskit.foreshocks import scan_foreshocks
from etaskit.foreshocks.internal import DEMO_CATALOG, scan_folder, write_scan
from etaskit.io import read_catalog
from etaskit.io.internal import qtm_text


def demo(
    output: Annotated[Path, option("Folder for the results.", "--output", "-o")] = Path(
        "demo-output"
    ),
    seed: Annotated[int, option("Seed of the simulation.")] = 0,
    force: Force = False,
) -> None:
    """Simulate a catalog with planted transients, scan it, and say which were found."""
    folder, path = scan_folder(output, Guard(force=force)), output / DEMO_CATALOG
    folder.reserve(path.name)
    catalog, planted = demo_catalog(checks.generator(seed))
    folder.write(path.name, functools.partial(_write, catalog))
    typer.echo(
        f"Simulated a SYNTHETIC catalog of {len(catalog):,} events: {path}\n"
        f"Before {len(planted)} of its mainshocks, {TRANSIENT_RATE:g} extra background events a day "
        f"were planted for {TRANSIENT_DAYS:g} days.\n"
    )
    result = scan_foreshocks(read_catalog(path))
    table = result.table[["magnitude", "observed", "expected", "p_value"]].copy()
    truth, found = table.index.isin(planted), result.table["anomalous"].to_numpy()
    table["planted"], table["found"] = np.where(truth, "yes", "-"), np.where(found, "yes", "-")
    typer.echo(table.to_string(float_format="{:.3g}".format))
    typer.echo(
        f"\nFound {np.sum(truth & found)} of {len(planted)} planted transients, "
        f"with {np.sum(found & ~truth)} false alarms among the other {np.sum(~truth)} mainshocks."
    )
    write_scan(result, folder, "anomalous")
    typer.echo(f"Tables, figures and the saved scan are in {output}")


def _write(catalog: Catalog, path: Path) -> None:
    with replacing(path) as temporary:
        temporary.write_text(
            "# SYNTHETIC: simulated by etaskit, not real earthquakes\n" + qtm_text(catalog)
        )
