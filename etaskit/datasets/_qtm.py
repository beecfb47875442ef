"""The whole QTM catalog of Ross et al. (2019)."""

from etaskit._support.internal import EtaskitError, InputError
from etaskit.catalog import Catalog
from etaskit.datasets._fetch import fetch
from etaskit.io import read_catalog

URL = "https://service.scedc.caltech.edu/ftp/QTMcatalog/"


def qtm(*, threshold: float = 12, progress: bool = True) -> Catalog:
    """The Quake Template Matching catalog of Southern California, 2008 to 2017.

    The file, made by Ross et al. (2019) and served by the SCEDC, is read from
    ``$ETASKIT_DATA/qtm`` if it is there, and otherwise downloaded once.

    Parameters
    ----------
    threshold : {12, 9.5}
        Detection threshold, in median absolute deviations. 12 gives the 900,000 events (100 MB)
        that Moutote et al. (2021) used; 9.5 gives 1.8 million, with bursts of false detections.
    progress : bool
        Show a bar while downloading.

    Returns
    -------
    Catalog
    """
    if threshold not in (12, 9.5):
        raise InputError(f"threshold must be 12 or 9.5, got {threshold!r}")
    name = f"qtm_final_{threshold:g}dev.hypo"
    path = fetch(f"qtm/{name}", URL + name, None, progress)
    try:
        return read_catalog(path, format="qtm")
    except InputError as error:
        raise EtaskitError(
            f"this is not the QTM catalog; delete it and try again. {error}"
        ) from None
