"""Aftershock sequences that are simulated with no code of the package's, for tests and benchmarks."""

import numpy as np

import etaskit as ek
from etaskit.forecasting.aftershocks._prior import Prior
from etaskit.forecasting.aftershocks._sequence import Known


def sequence(draw, size, days, rng):
    """The recorded events after a mainshock at day 0, for a row of the prior."""
    a, log_c, p, b, offset, log_steepness, _, own = draw
    c, power = 10**log_c, 1 - p
    t, k, found = np.zeros(1), np.array([10 ** (own + size - 2.5 - 0.5 * b)]), [np.zeros((2, 0))]
    while len(t):
        near, far = c**power, (days - t + c) ** power
        parent = np.repeat(np.arange(len(t)), rng.poisson(k * (far - near) / power))
        t = t[parent] + (near + rng.random(len(parent)) * (far[parent] - near)) ** (1 / power) - c
        m = 3 - np.log10(1 - (1 - 10 ** (-5 * b)) * rng.random(len(t))) / b
        k = 10 ** (a + b * (m - 3)) / b
        found.append([t, m])
    t, m = np.hstack([[[0], [size]], *found])
    level = np.full(len(t), -9.0)
    for when, large in zip(t[m >= size - 1.5], m[m >= size - 1.5], strict=True):
        level[t > when] = np.maximum(
            level[t > when], large - 4.5 + offset - 0.75 * np.log10(t[t > when] - when)
        )
    seen = np.log(rng.random(len(t))) < np.exp(log_steepness) * (m - level)
    return ek.Catalog({"t": t[seen], "magnitude": m[seen]}, start=0, end=days)


def ranks(count, rng):
    """Where outcomes fall in their forecasts, issued at once, after an hour and after a day in turn."""
    known, found = (
        Known.of(ek.Catalog({"t": [0.0], "magnitude": [6.0]}), 0, 3, None, 8, "CALIFORNIA"),
        [],
    )
    for index, draw in enumerate(Prior.of(known, "CALIFORNIA", None).draw(count, rng)):
        start = (0, 1 / 24, 1)[index % 3]
        catalog = sequence(draw, 6.0, start + 7, rng)
        forecast = ek.forecast_aftershocks(
            catalog,
            mainshock=0.0,
            mc=3,
            regime="california",
            start=start,
            simulations=250,
            max_events=20_000,
            rng=rng,
        )
        test = forecast.number_test(catalog).loc[7]
        found.append(rng.uniform(1 - test["p_too_few"], test["p_too_many"] + 1e-9))
    return np.array(found)
