"""A single-mode catalog with epicentres, for tests that need to know the truth."""

import numpy as np

import etaskit as ek


def single_mode(days, seed=0, size=400.0, mc=2.0, mu=1.0, A=0.006):
    """ETAS with alpha = b = 1. Offspring lie within a fault length of their parent."""
    rng = np.random.default_rng(seed)
    model = ek.ETAS(mu=mu, A=A * 0.3, alpha=np.log(10), c=0.002, p=1.35, mc=mc)
    events = model.simulate(days, max_magnitude=mc + 4.5, rng=rng).events
    place = rng.uniform(-size / 2, size / 2, (len(events), 2))
    for generation in range(1, events["generation"].max() + 1):
        rows = np.flatnonzero(events["generation"] == generation)
        parents = events["parent"].to_numpy()[rows]
        reach = 0.3 * 10 ** (0.5 * (events["magnitude"].to_numpy()[parents] - 3.9))
        place[rows] = place[parents] + reach[:, None] * rng.normal(size=(len(rows), 2))
    return ek.Catalog(
        events.assign(x=place[:, 0], y=place[:, 1], depth=rng.uniform(5, 5.3, len(events))),
        start=0,
        end=days,
    )


def on_the_globe(catalog, meridian):
    events = catalog.events
    longitude = (meridian + events.pop("x") / 111.2 + 180) % 360 - 180
    return ek.Catalog(
        events.assign(longitude=longitude, latitude=events.pop("y") / 111.2), origin="2000-01-01"
    )
