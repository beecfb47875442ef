"""Slow, plain implementations that share no code with the package."""

import numpy as np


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
