"""The 53 local catalogs of Moutote et al. (2021)."""

from importlib import resources
from pathlib import Path

import numpy as np

from etaskit._support.internal import progress_bar
from etaskit.catalog import Catalog
from etaskit.datasets._fetch import fetch
from etaskit.etas import ETAS
from etaskit.foreshocks import LocalCatalog

URL = (
    "https://raw.githubusercontent.com/Luchorigami/AnomETAS/"
    "e1b8f7f0806bfa2dfa1f73034791afac5c3d666a/localcatalogs_and_etas_parameter_estimations/"
)
_ORIGIN = "2008-01-01T00:04:12.8"
_DAYS = 3653


def moutote2021(*, progress: bool = True) -> list[LocalCatalog]:
    """The 53 Southern California mainshocks of Moutote et al. (2021), as they released them.

    Each local catalog covers 2008 to 2017 and is cut at the authors' Mc. It has no locations, and
    its ``model`` is the authors' fit with alpha free. The files (14 MB, Apache-2.0) derive from
    the QTM catalog of Ross et al. (2019). They are read from ``$ETASKIT_DATA/moutote2021`` if
    they are there, and otherwise downloaded once.

    Parameters
    ----------
    progress : bool
        Show a bar during long work.

    Returns
    -------
    list of LocalCatalog
    """
    files = checksums()
    local_catalogs = []
    with progress_bar("Fetching moutote2021", len(files), progress, " files") as bar:
        for name, sha256 in files.items():
            local_catalogs.append(_read(fetch(f"moutote2021/{name}", URL + name, sha256)))
            bar.update()
    return local_catalogs


def checksums() -> dict[str, str]:
    """The SHA-256 of each file."""
    listing = resources.files("etaskit.datasets").joinpath("moutote2021.sha256").read_text()
    return {name: sha256 for sha256, name in map(str.split, listing.splitlines())}


def _read(path: Path) -> LocalCatalog:
    with np.load(path, allow_pickle=False) as file:
        table = {"t": file["tday"], "magnitude": file["mag"], "event_id": file["ID"]}
        model = ETAS(**{name: file[name] for name in ("mu", "A", "alpha", "c", "p", "mc")})
        catalog = Catalog(table, start=0, end=_DAYS, origin=_ORIGIN)
        return LocalCatalog(catalog, mainshock_id=str(file["IDmain"]), mc=model.mc, model=model)
