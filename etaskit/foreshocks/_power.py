"""How large a transient each sequence would have revealed."""

import math
from typing import Any

import numpy as np

from etaskit._omori import omori_integral
from etaskit.etas._replicas import history_of, magnitude_law
from etaskit.etas._simulation import Cascade, joined
from etaskit.foreshocks._windows import log_p_value
from etaskit.magnitudes._gutenberg_richter import GutenbergRichter

SIZES = np.append(0, 2 ** np.arange(0, 11.1, 0.5))


def detectable(
    task: Any, settings: dict[str, Any], simulations: int, target: float
) -> tuple[float, float]:
    """The chance of an alarm with no transient, and the planted events that raise it to `target`.

    The foreshock window is simulated again after the real events before it, with none larger
    than the mainshock.
    """
    fits, end, magnitude, rng = task
    best, start = min(fits, key=lambda fit: fit.aic), end - settings["window"]
    history, law = history_of(best.catalog, start), magnitude_law(best.model, best._observations())
    law = GutenbergRichter(law.beta, law.smallest, max(magnitude, law.smallest + 0.1))
    inherited, shares = [fit.model.expected_count(history, start, end) for fit in fits], []
    for size in SIZES:
        most = int(30 * (size + max(inherited))) + 1000
        cascade = Cascade(
            best.model,
            law,
            (start, end),
            rng,
            max_events=2 * simulations * most,
            runs=simulations,
            max_per_run=most,
        )
        events = joined(
            cascade.grow(
                [cascade.steady(), cascade.background(start, end, size / (end - start))], history
            )
        )
        expected = np.zeros(simulations)
        for fit, base in zip(fits, inherited, strict=True):
            m = fit.model
            each = (
                m.A
                * np.exp(m.alpha * (events.magnitude - m.mc))
                * omori_integral(0, end - events.t, m.c, m.p)
            )
            expected = np.maximum(expected, base + np.bincount(events.run, each, simulations))
        log_p = log_p_value(
            np.bincount(events.run, minlength=simulations), expected, settings["tail"]
        )
        shares.append(np.mean((log_p < math.log(settings["threshold"])) & ~cascade.stopped))
        if shares[-1] >= target:
            return float(shares[0]), float(
                np.interp(target, shares[-2:], SIZES[: len(shares)][-2:])
            )
    return float(shares[0]), math.inf
