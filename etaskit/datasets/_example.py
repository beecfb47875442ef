"""The simulated catalog that the manual uses."""

from pathlib import Path

import pandas as pd

from etaskit.catalog import Catalog


def example() -> Catalog:
    """A simulated catalog to try things on. It needs no download, and holds no real earthquake.

    It covers 2000 to 2019 on invented faults, placed in Southern California, and is complete from M2.
    From there it is ETAS with mu = 0.4, A = 0.008, alpha = 2, c = 0.01, p = 1.15 and b = 1. Four
    mainshocks and three 12-day swarms were added:

    - an M7.0 on 2012-06-15 and an M5.2 on 2017-02-05, with nothing unusual before them;
    - an M5.4 on 2005-03-10 and an M5.0 on 2009-09-20, each after a swarm;
    - a swarm that ends on 2015-08-01 at 116 W, 33.7 N, with no mainshock.

    Returns
    -------
    Catalog

    Examples
    --------
    >>> import etaskit as ek
    >>> float(ek.datasets.example()["magnitude"].max())
    7.0
    """
    table = pd.read_csv(Path(__file__).with_name("simulated.csv.gz"))
    table["event_id"] = "sim" + (table.index + 1).astype(str)
    return Catalog(table, start="2000-01-01", end="2020-01-01")
