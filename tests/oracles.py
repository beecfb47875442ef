"""Slow, plain implementations that share no code with the package."""

from itertools import pairwise

import numpy as np
import pandas as pd


def _sources(model, catalog):
    events = catalog.events[catalog.events["magnitude"] >= model.mc - 1e-9]
    excess = events["magnitude"].to_numpy() - model.mc
    return events["t"].to_numpy(), model.A * np.exp(model.alpha * excess)


def intensity(model, catalog, times):
    t, size = _sources(model, catalog)
    return np.array(
        [model.mu + np.sum(size[t < s] * (s - t[t < s] + model.c) ** -model.p) for s in times]
    )


def expected_count(model, catalog, start, end):
    t, size = _sources(model, catalog)
    t, size = t[t < end].astype(np.longdouble), size[t < end]
    near, far, q = np.maximum(start - t, 0) + model.c, end - t + model.c, 1 - model.p
    width = (end - np.maximum(start, t)) / near
    terms = np.log(far / near) if q == 0 else near**q * np.expm1(q * np.log1p(width)) / q
    return float(model.mu * (end - start) + np.sum(size * terms))


def log_likelihood(model, catalog, start, end):
    t, _ = _sources(model, catalog)
    rates = intensity(model, catalog, t[(t >= start) & (t <= end)])
    return np.log(rates).sum() - expected_count(model, catalog, start, end)


def haversine(lon1, lat1, lon2, lat2):
    lon1, lat1, lon2, lat2 = map(np.radians, (lon1, lat1, lon2, lat2))
    h = (
        np.sin((lat2 - lat1) / 2) ** 2
        + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    )
    return 2 * 6371.0088 * np.arcsin(np.sqrt(h))


def counts_with_missed_events(model, catalog):
    """Fine cells, and the recorded count in each, when events under a changing mc trigger too.

    This solves the integral equation of the rate directly, with the rate constant in each cell.
    """
    t, size = _sources(model, catalog)
    marks = np.unique([catalog.start, *t, *model.completeness.t, catalog.end])
    edges = np.unique(
        [
            a + model.c * np.expm1(np.linspace(0, np.log1p((b - a) / model.c), 16))[:-1]
            for a, b in pairwise(marks)
        ]
    )
    edges = np.append(edges, catalog.end)
    middles, widths, q = (edges[1:] + edges[:-1]) / 2, np.diff(edges), 1 - model.p

    def once(lag):
        return ((np.maximum(lag, 0) + model.c) ** q - model.c**q) / q

    def twice(lag):
        lag = np.maximum(lag, 0)
        return (((lag + model.c) ** (q + 1) - model.c ** (q + 1)) / (q + 1) - lag * model.c**q) / q

    direct = np.diff(once(edges[:, None] - t) @ size)
    direct += model.mu * widths * (model.background(middles) if model.background else 1)
    beta, gap = model.b_value * np.log(10), model.completeness(middles) - model.mc
    gain = model.A * beta * np.expm1((model.alpha - beta) * gap) / (model.alpha - beta)
    cell_to_cell = -np.diff(np.diff(twice(edges[:, None] - edges), axis=0), axis=1) * gain / widths
    return edges, np.linalg.solve(np.eye(len(widths)) - cell_to_cell, direct) * np.exp(-beta * gap)


def cascade(model, start, end, rng, *, before=None, largest=6.0):
    """Every event from `start` to `end`, one parent at a time, with whether it is recorded.

    The b-value is 1. `before` is an earlier result, whose events trigger too.
    """
    half, q, region = model.bin_width / 2, 1 - model.p, model.region
    shape = model.background or (lambda t: np.ones_like(t))
    t = rng.uniform(start, end, rng.poisson(3 * model.mu * (end - start)))
    t = t[rng.uniform(0, 3, len(t)) < shape(t)]

    def born(t, x, y, background):
        share = 1 - 10 ** -(largest - model.mc + half)
        m = model.mc - half - np.log10(1 - share * rng.random(len(t)))
        m = np.round(m / model.bin_width) * model.bin_width if half else m
        return np.column_stack([t, m, x, y, np.full(len(t), background)])

    width = region.width if region else 0
    new = born(t, *rng.uniform(-width / 2, width / 2, (2, len(t))), True)
    found, parents = (
        [new],
        new if before is None else np.vstack([before.to_numpy(float)[:, :5], new]),
    )
    while len(parents):
        t, m, x, y, _ = parents.T
        near, far = (np.maximum(start - t, 0) + model.c) ** q, (end - t + model.c) ** q
        each = rng.poisson(model.A * np.exp(model.alpha * (m - model.mc)) * (far - near) / q)
        t, m, x, y, near, far = (np.repeat(column, each) for column in (t, m, x, y, near, far))
        lag = (near + rng.random(len(t)) * (far - near)) ** (1 / q) - model.c
        if region:
            size = model.D * np.exp(model.gamma * (m - model.mc))
            jump = np.sqrt(size * (rng.random(len(t)) ** (1 / (1 - model.q)) - 1))
            turn = rng.uniform(0, 2 * np.pi, len(t))
            x, y = x + jump * np.cos(turn), y + jump * np.sin(turn)
        parents = born(t + lag, x, y, False)[rng.random(len(t)) < np.exp(-lag / model.tau)]
        found.append(parents)

    events = pd.DataFrame(np.vstack(found), columns=["t", "magnitude", "x", "y", "background"])
    events = events.sort_values("t", ignore_index=True)
    t, m = events["t"].to_numpy(), events["magnitude"].to_numpy()
    seen = m >= (model.completeness(t) if model.completeness else model.mc) - 1e-9
    for back in range(1, 200 if model.blind_time else 0):
        seen[back:] &= (t[back:] - t[:-back] >= model.blind_time) | (m[:-back] <= m[back:])
    inside = np.maximum(abs(events["x"]), abs(events["y"])) <= width / 2
    return events.assign(recorded=seen, inside=inside)
