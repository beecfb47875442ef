"""Draws of a fit's parameters, from the bootstrap or the posterior."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Displayed, InputError, Summary, storable
from etaskit.catalog.internal import MAGNITUDE_TOLERANCE
from etaskit.etas.core._model import Model
from etaskit.etas.inference import _plotting

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@storable("ParameterSamples")
@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ParameterSamples(Displayed):
    """What `ETASFit.bootstrap` and `ETASFit.posterior` return.

    Attributes
    ----------
    samples : pandas.DataFrame
        A row for each draw of the free parameters.
    estimate : pandas.Series
        The fit's own values.
    method : str
    effective_size : float
        How many independent draws they are worth.
    cautions : tuple of str
    mc : float or None
        The fit's, to which A refers.
    """

    samples: pd.DataFrame
    estimate: pd.Series
    method: str
    effective_size: float
    cautions: tuple[str, ...]
    mc: float | None = None

    @property
    def table(self) -> pd.DataFrame:
        """Each parameter's ``estimate``, ``median``, ``stderr``, and 95% ``low`` and ``high``."""
        draws = self.samples
        columns = {
            "median": draws.median(),
            "stderr": draws.std(),
            "low": draws.quantile(0.025),
            "high": draws.quantile(0.975),
        }
        return pd.DataFrame({"estimate": self.estimate[draws.columns], **columns})

    def plot(self, ax: Any = None) -> list[Axes]:
        """Draw each parameter's distribution, and each pair's.

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.

        Returns
        -------
        list of matplotlib axes
        """
        return _plotting.pairs(self.samples, self.estimate, ax)

    def _summary(self) -> Summary:
        facts = {
            "draws": f"{len(self.samples):,}, worth {self.effective_size:,.0f} independent ones"
        }
        return Summary(f"Parameters by {self.method}", facts, self.table, self.cautions)


def sample_cautions(samples: ParameterSamples, model: Model) -> list[str]:
    """Refuse draws that cannot be this model's, and caution if they are of another fit."""
    if unknown := [name for name in samples.samples if name not in vars(model)]:
        raise InputError(
            f"the samples given as uncertainty= have {unknown}, which this model has not"
        )
    if samples.mc is not None and abs(samples.mc - model.mc) > MAGNITUDE_TOLERANCE:
        raise InputError(
            f"the samples given as uncertainty= are of a fit with mc={samples.mc:g}, and this one has "
            f"mc={model.mc:g}; take them from this fit"
        )
    own = np.array([getattr(model, name, None) for name in samples.estimate.index], float)
    if np.allclose(own, samples.estimate, rtol=0.01, atol=0):
        return []
    return [
        "the samples given as uncertainty= are of another fit, whose parameters replace this one's"
    ]
