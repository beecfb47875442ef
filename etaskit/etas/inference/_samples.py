"""Draws of a fit's parameters, from the bootstrap or the posterior."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pandas as pd

from etaskit._support.internal import Displayed, Summary, storable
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
    """

    samples: pd.DataFrame
    estimate: pd.Series
    method: str
    effective_size: float
    cautions: tuple[str, ...]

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
        """Draw each parameter's distribution, and each pair's."""
        return _plotting.pairs(self.samples, self.estimate, ax)

    def _summary(self) -> Summary:
        facts = {
            "draws": f"{len(self.samples):,}, worth {self.effective_size:,.0f} independent ones"
        }
        return Summary(f"Parameters by {self.method}", facts, self.table, self.cautions)
