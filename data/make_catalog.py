"""Write the simulated catalog of `etaskit.datasets.example`, whose docstring gives the true values."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import ndtr

MU, A, ALPHA, C, P, MC = 0.4, 0.008, 2.0, 0.01, 1.15, 2.0
START, DAYS = pd.Timestamp("2000-01-01"), 7305
KM = np.array([92.0, 111.0])  # in a degree of longitude and of latitude
ALONG = np.array([-0.8, 0.6])  # the strike of every fault
# Centres of activity, on three invented faults.
PATCHES = np.concatenate(
    [
        np.array(first) + np.outer(steps, ALONG / KM)
        for first, steps in (
            ((-116.0, 33.7), [0, 45, 110, 160, 230, 280]),
            ((-117.6, 33.55), [0, 60, 125, 190]),
            ((-116.2, 34.6), [0, 55]),
        )
    ]
)
# Date, patch, and magnitude or number of events. A swarm lasts for the 12 days before its date.
MAINSHOCKS = (
    ("2012-06-15", 2, 7.0),
    ("2005-03-10", 7, 5.4),
    ("2009-09-20", 10, 5.0),
    ("2017-02-05", 4, 5.2),
)
SWARMS = (("2005-03-10", 7, 60), ("2009-09-20", 10, 60), ("2015-08-01", 0, 200))
random = np.random.default_rng(3)


def day(date: str) -> float:
    return (pd.Timestamp(date) - START).days + 0.5


def events(t: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Rows of time, longitude, latitude and a magnitude from 1.5 to 6.2, with b = 1."""
    magnitude = 1.495 - np.log10(1 - random.random(len(t)) * (1 - 10**-4.7))
    return np.column_stack([t, places, magnitude.round(2)])


def scattered(
    centres: np.ndarray, along: np.ndarray | float, across: np.ndarray | float
) -> np.ndarray:
    u, v = random.normal(size=(2, len(centres)))
    return centres + (np.outer(u * along, ALONG) + np.outer(v * across, [ALONG[1], -ALONG[0]])) / KM


def offspring(parents: np.ndarray) -> np.ndarray:
    """Only events from MC on trigger, so that a fit from there has the true parameters."""
    excess = parents[:, 3] - MC
    mean = 10**0.5 * A * np.exp(ALPHA * excess) * C ** (1 - P) / (P - 1) * (excess >= 0)
    own = np.repeat(parents, random.poisson(mean), axis=0)
    t = own[:, 0] + C * (random.random(len(own)) ** (-1 / (P - 1)) - 1)
    tail = (1 / random.random(len(own))) ** 0.35
    length = 0.15 + 0.003 * 10 ** (0.5 * own[:, 3])
    return events(t, scattered(own[:, 1:3], tail * length, tail * (0.15 + length / 8)))[t < DAYS]


def first_generation() -> np.ndarray:
    count = random.poisson(10**0.5 * MU * DAYS)
    places = scattered(PATCHES[random.integers(len(PATCHES), size=count)], 7, 1.5)
    loose = random.random(count) < 0.12
    places[loose] = random.uniform([-119.6, 33.2], [-115.5, 35.6], (loose.sum(), 2))
    parts = [events(random.uniform(0, DAYS, count), places)]
    parts += [np.array([[day(date), *PATCHES[patch], size]]) for date, patch, size in MAINSHOCKS]
    for date, patch, count in SWARMS:
        places = scattered(PATCHES[[patch] * count], 1, 1)
        parts.append(events(day(date) - random.uniform(0, 12, count), places))
    return np.concatenate(parts)


if __name__ == "__main__":
    generations = [first_generation()]
    while len(generations[-1]):
        generations.append(offspring(generations[-1]))
    table = pd.DataFrame(
        np.concatenate(generations), columns=["t", "longitude", "latitude", "magnitude"]
    )
    table = table[random.random(len(table)) < ndtr((table["magnitude"] - 1.75) / 0.09)].sort_values(
        "t"
    )
    table = table[
        table["longitude"].between(-119.6, -115.5) & table["latitude"].between(33.2, 35.6)
    ]
    time = (
        (START + pd.to_timedelta(table.pop("t"), "D")).dt.strftime("%Y-%m-%dT%H:%M:%S.%f").str[:-3]
    )
    table = table.round(3).assign(depth=random.uniform(2, 15, len(table)).round(1))
    table.set_index(time.rename("time")).to_csv(
        Path(__file__).parents[1] / "etaskit/datasets/simulated.csv.gz",
        lineterminator="\n",
        compression={"method": "gzip", "mtime": 0},
    )
