"""A synthetic regional catalog in which the answer is known."""

import numpy as np
import pandas as pd

from etaskit._support.internal import Record
from etaskit.catalog import Catalog, Circle
from etaskit.catalog.internal import from_local
from etaskit.etas import SpaceTimeETAS

_PARAMETERS: Record = {
    "mu": 0.4,
    "A": 0.012,
    "alpha": 1.8,
    "c": 0.005,
    "p": 1.15,
    "mc": 0.5,
}
_PARAMETERS |= {"D": 0.01, "gamma": 1.0, "q": 2.5}
_DAYS = 3653
_CENTRE = (-117.0, 34.5)
_SITES = 16
_PLANTED = 5
TRANSIENT_RATE, TRANSIENT_DAYS = 2.0, 15.0


def demo_catalog(rng: np.random.Generator) -> tuple[Catalog, list[str]]:
    """Sixteen fault zones with a mainshock each, and the ids of those that follow a transient."""
    planted = rng.permutation(_SITES) < _PLANTED
    zones = [_zone(site, bool(planted[site]), rng) for site in range(_SITES)]
    events = pd.concat(zones).sort_values("t", ignore_index=True)
    events["event_id"] = (events.index + 1).astype(str)
    catalog = Catalog(events.drop(columns="planted"), start=0, end=_DAYS, origin="2008-01-01")
    return catalog, events.loc[events["planted"], "event_id"].tolist()


def _zone(site: int, planted: bool, rng: np.random.Generator) -> pd.DataFrame:
    """Space-time ETAS below M4, with one mainshock put in by hand, which triggers like any other event."""
    when, size = rng.uniform(500, _DAYS - 400), rng.uniform(4.2, 5.2)
    transient = (when - TRANSIENT_DAYS, when, TRANSIENT_RATE * planted)
    east, north = 60.0 * (np.array(divmod(site, 4))[:, None] - 1.5)
    place: Record = dict(
        zip(("longitude", "latitude"), from_local(east, north, _CENTRE)[:, 0].tolist(), strict=True)
    )
    model = SpaceTimeETAS(**_PARAMETERS, region=Circle(**place, radius=4))
    before = model.simulate(when, max_magnitude=3.9, transient=transient, rng=rng).events
    history = pd.concat([before, pd.DataFrame({"t": [when], "magnitude": size} | place)])
    after = model.simulate(_DAYS - when, max_magnitude=3.9, history=Catalog(history), rng=rng)
    events = pd.concat([history, after.events], ignore_index=True)[["t", "magnitude", *place]]
    events["depth"] = rng.uniform(2, 14, len(events))
    return events.assign(
        t=events["t"].clip(0, _DAYS), planted=planted & (events.index == len(before))
    )
