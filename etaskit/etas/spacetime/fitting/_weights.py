"""Fitting a rate correction to a model whose other parameters are known.

It is a Poisson regression on the signs, with a unit normal prior on each weight.
"""

import math
from dataclasses import replace

import numpy as np

from etaskit._numerics.internal import Point, Secant, Walls, maximise
from etaskit._support.internal import Floats, Tick
from etaskit.etas.core._model import with_parameters
from etaskit.etas.spacetime.rates._correction import N_SIGNS, RateCorrection, Reading, correct
from etaskit.etas.spacetime.rates._events import Events
from etaskit.etas.spacetime.rates._field import Layout
from etaskit.etas.spacetime.rates._regional import Timeline, field_of
from etaskit.etas.spacetime.rates._terms import Terms


def with_correction(events: Events, model: Terms, tick: Tick) -> tuple[Terms, float]:
    """The model with its best correction, and the log-likelihood that this gains."""
    t = events.t[events.targets]
    typical = float(math.log(2) / np.median(np.diff(np.unique(t))))
    blank = RateCorrection(weights=(0.0,) * N_SIGNS, typical_rate=typical)
    layout = Layout(events, model)
    timeline = Timeline(
        layout, with_parameters(model, {"correction": blank}), np.r_[events.start, t, events.end]
    )
    rates, (first, *targets, last) = (
        timeline.uncorrected(field_of(layout, model), model),
        timeline.asked,
    )
    period, rows, secant, marks = (
        slice(first + 1, last + 1),
        np.array(targets),
        Secant(),
        timeline.marks,
    )
    assert marks is not None

    def objective(weights: Floats) -> Point:
        tick()
        signs, reading = (
            np.zeros((len(timeline.asked) + 1, N_SIGNS)),
            Reading(weights, typical, blank.t, model.mu),
        )
        factor = correct(
            marks, rates.recorded, rates.recorded_count, reading, timeline.asked, signs
        )
        gain = np.log(factor[rows]).sum() - (factor[period] - 1) @ rates.recorded_count[period]
        own = signs[1:-2]
        gradient, information = own.sum(axis=0) - signs[-1] - weights, own.T @ own + np.eye(N_SIGNS)
        return secant.improved(
            Point(weights, float(gain - weights @ weights / 2), gradient, -information)
        )

    walls = Walls(np.full(N_SIGNS, -20.0), np.full(N_SIGNS, 20.0))
    weights, value, _, _ = maximise(
        objective, np.zeros(N_SIGNS), walls, max_iterations=100, tolerance=1e-3
    ).point
    correction = replace(blank, weights=tuple(weights.tolist()))
    return with_parameters(model, {"correction": correction}), value + float(weights @ weights) / 2
