"""What the events so far say of a sequence, as parameters for each run."""

import math
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._numerics.internal import temper
from etaskit._support.internal import Floats, Integers
from etaskit.etas import ETAS
from etaskit.forecasting.aftershocks._baseline import Baseline
from etaskit.forecasting.aftershocks._detection import USUAL_STEEPNESS
from etaskit.forecasting.aftershocks._likelihood import Hidden, SequenceLikelihood
from etaskit.forecasting.aftershocks._prior import (
    LOG_C,
    LOG_MU,
    LOG_STEEPNESS,
    OFFSET,
    A,
    B,
    P,
    Prior,
)
from etaskit.forecasting.aftershocks._runs import Draws, bands
from etaskit.forecasting.aftershocks._sequence import Known
from etaskit.magnitudes.internal import LN10


class Posterior(NamedTuple):
    """The sources of `Draws` were `born` so many days before now; see `bands` for the rest."""

    known: Known
    samples: pd.DataFrame  # the distinct draws, as a user reads them
    draws: Draws
    born: Floats
    band: Integers
    productivity: Floats

    @classmethod
    def of_etas(
        cls,
        known: Known,
        prior: Prior,
        duration: float,
        runs: int,
        count: int,
        rng: np.random.Generator,
    ) -> Self:
        """From so many draws, which the runs share out."""
        productivity = Hidden.of(known, prior).productivity(known)
        found = prior.draw(count, rng)
        if known.now > 0:
            found = temper(
                found, prior.log_density, SequenceLikelihood(known, prior, productivity), rng
            )
        found, (band, born, totals) = rng.permutation(found), bands(known, productivity, duration)
        scale, own = 10 ** found[:, A], prior.own_productivity(found, known)
        draws = Draws(
            mu=prior.mu * 10 ** found[:, LOG_MU],
            A=scale / found[:, B],
            c=10 ** found[:, LOG_C],
            p=found[:, P],
            beta=LN10 * found[:, B],
            offset=found[:, OFFSET],
            steepness=np.exp(found[:, LOG_STEEPNESS]),
            sources=np.column_stack([own, np.outer(scale, totals)]),
        )
        each_run = Draws._make(each[np.arange(runs) % count] for each in draws)
        return cls(
            known,
            _table(draws),
            each_run,
            np.append(known.t[known.own] - known.now, born),
            band,
            productivity,
        )

    @classmethod
    def of_baseline(cls, known: Known, regime: str, runs: int, rng: np.random.Generator) -> Self:
        """The mainshock is the only source."""
        baseline, ones = Baseline.of(known, regime), np.ones(runs)
        row, a = baseline.draw(runs, rng)
        draws = Draws(
            mu=0 * ones,
            A=0 * ones,
            c=baseline.c[row, 0],
            p=baseline.p[row, 0],
            beta=LN10 * ones,
            offset=0 * ones,
            steepness=USUAL_STEEPNESS * ones,
            sources=10 ** (a[:, None] + known.size - known.law.floor),
        )
        nothing = np.zeros(len(known.t))
        return cls(
            known, _table(draws)[:1000], draws, np.array([-known.now]), nothing.astype(int), nothing
        )

    def model(self, mc: float) -> ETAS:
        """The medians, which leave out what is the mainshock's own."""
        middle, law = self.samples.median(), self.known.law
        alpha = LN10 * middle["b_value"]
        return ETAS(
            **middle[["mu", "c", "p", "b_value"]],
            A=middle["A"] * math.exp(alpha * (mc - law.smallest)),
            alpha=alpha,
            mc=mc,
            bin_width=law.bin_width,
            bin_offset=round(math.remainder(law.smallest, law.bin_width), 9)
            if law.bin_width
            else 0,
        )


def _table(draws: Draws) -> pd.DataFrame:
    columns = {
        "mu": draws.mu,
        "A": draws.A,
        "c": draws.c,
        "p": draws.p,
        "b_value": draws.beta / LN10,
    }
    return pd.DataFrame(
        columns
        | {"mainshock_productivity": draws.sources[:, 0], "completeness_offset": draws.offset}
    )
