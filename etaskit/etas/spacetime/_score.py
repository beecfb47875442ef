"""A space-time model's score on a period."""

from dataclasses import dataclass

from etaskit._support.internal import Displayed, Summary, storable


@storable("Score")
@dataclass(frozen=True, kw_only=True, repr=False)
class Score(Displayed):
    """Log-likelihood for each event, in days and km2.

    Attributes
    ----------
    temporal : float
        Of the times of the region's events.
    spatial : float
        Of their places, given their times.
    n_events : int
    """

    temporal: float
    spatial: float
    n_events: int

    @property
    def total(self) -> float:
        """The sum of the two."""
        return self.temporal + self.spatial

    def _summary(self) -> Summary:
        facts = {name: f"{getattr(self, name):.4f}" for name in ("temporal", "spatial", "total")}
        return Summary(f"Log-likelihood for each of {self.n_events:,} events", facts)
