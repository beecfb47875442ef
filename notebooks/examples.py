"""Where the notebooks find real data, and how large they run."""

import os
from pathlib import Path

import etaskit as ek

QUICK = bool(os.environ.get("ETASKIT_QUICK"))  # smaller runs, and no downloads
SYNTHETIC = Path(__file__).resolve().parents[1] / "data" / "synthetic_catalog.csv"


def real(name: str) -> Path | None:
    """A path under ETASKIT_DATA. If it is missing, say that a stand-in follows."""
    path = Path(os.environ.get("ETASKIT_DATA", "")) / name
    if path.exists():
        return path
    print(f"{name} is not under ETASKIT_DATA, so this notebook uses a SIMULATED stand-in.")
    return None


def southern_california() -> ek.Catalog:
    """SCEDC earthquakes of 1985 to 2001 from M2.2, or the synthetic catalog of the same years."""
    if (folder := real("scedc")) is None:
        return ek.read_catalog(SYNTHETIC)
    files = [next(folder.glob(f"{year}.*")) for year in range(1985, 2002)]
    region = ek.Rectangle(west=-121, east=-114, south=32, north=37)
    return ek.read_catalog(files).select(min_magnitude=2.2, region=region, drop_blasts=True)


def qtm_mainshocks() -> list[ek.LocalCatalog]:
    """The local catalogs of Moutote et al., downloaded if need be, or synthetic ones."""
    try:
        if not QUICK or real("moutote2021"):
            return ek.datasets.moutote2021()[:: 6 if QUICK else 1]
    except ek.EtaskitError:
        print("The download failed, so this notebook uses a SIMULATED stand-in.")
    return ek.select_mainshocks(ek.read_catalog(SYNTHETIC), min_magnitude=4.5, box_size=100)
