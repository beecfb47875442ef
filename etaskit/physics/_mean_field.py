"""Foreshocks among sources that all load each other equally."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from etaskit._support.internal import InputError, checks
from etaskit.physics._materials import SECONDS_PER_DAY
from etaskit.physics._theory_plotting import mean_field


@dataclass(frozen=True, kw_only=True)
class MeanField:
    """The mean-field cascade of Im & Avouac (2023, eqs. 8 to 14). Times are in seconds.

    Parameters
    ----------
    rate : float
        Events a second without interaction.
    stress_step : float
        The mean Coulomb stress, in Pa, that one event puts on all the other sources.
    a_sigma : float
        The friction parameter a times the normal stress, in Pa.

    Examples
    --------
    >>> round(MeanField(rate=4e-7, stress_step=2000).dimensionless_time(5, mc=2), 1)
    44.4
    """

    rate: float
    stress_step: float
    a_sigma: float = 45e3

    def __post_init__(self) -> None:
        for name in ("rate", "stress_step", "a_sigma"):
            checks.number(name, getattr(self, name), above=0)

    @property
    def foreshock_time(self) -> float:
        """The time at which the rate diverges (eq. 10)."""
        return self.a_sigma / (self.rate * self.stress_step)

    def _elapsed(self, t: ArrayLike) -> Any:
        share = checks.array("t", t) / self.foreshock_time
        if (share >= 1).any():
            raise InputError(f"t must be before the rate diverges, at {self.foreshock_time:g} s")
        return share

    def count(self, t: ArrayLike) -> Any:
        """The number of events by time `t` (eq. 9).

        Parameters
        ----------
        t : float or array
            In seconds.

        Returns
        -------
        float or numpy.ndarray
        """
        return -self.rate * self.foreshock_time * np.log1p(-self._elapsed(t))

    def event_rate(self, t: ArrayLike) -> Any:
        """Events a second at time `t` (eq. 11).

        Parameters
        ----------
        t : float or array
            In seconds.

        Returns
        -------
        float or numpy.ndarray
        """
        return self.rate / (1 - self._elapsed(t))

    def rate_before(self, lag: ArrayLike, *, events: float) -> Any:
        """Events a second, `lag` before a mainshock that comes after so many `events` (eq. 12).

        Parameters
        ----------
        lag : float or array
            In seconds.
        events : float
            The number of events before the mainshock.

        Returns
        -------
        float or numpy.ndarray
        """
        left = np.exp(
            -checks.number("events", events, at_least=0) * self.stress_step / self.a_sigma
        )
        return self.rate / (left + checks.array("lag", lag, above=0) / self.foreshock_time)

    def recurrence_time(self, magnitude: float, *, mc: float, b_value: float = 1.0) -> float:
        """The mean wait, without interaction, for an event of `magnitude` or more (eq. 13).

        Parameters
        ----------
        magnitude : float
            The mainshock's.
        mc : float
            The smallest magnitude that `rate` counts.
        b_value : float
            The slope of the Gutenberg-Richter law.

        Returns
        -------
        float
        """
        excess = checks.number("magnitude", magnitude, at_most=15) - checks.number("mc", mc)
        return 10 ** (checks.number("b_value", b_value, above=0) * excess) / self.rate

    def dimensionless_time(self, magnitude: float, *, mc: float, b_value: float = 1.0) -> float:
        """That wait over `foreshock_time`. Foreshocks accelerate clearly if it is large (eq. 14).

        Parameters
        ----------
        magnitude : float
            The mainshock's.
        mc : float
            The smallest magnitude that `rate` counts.
        b_value : float
            The slope of the Gutenberg-Richter law.

        Returns
        -------
        float
        """
        return self.recurrence_time(magnitude, mc=mc, b_value=b_value) / self.foreshock_time

    def plot(self, ax: Any = None, *, events: Sequence[float] = (100, 1000)) -> list[Any]:
        """Draw the rate, the count, and the rate before mainshocks that follow so many `events` (fig. 1).

        Parameters
        ----------
        ax : matplotlib axes or a list of them, optional
            One for each panel, or one to divide; by default a new figure.
        events : list of float
            Numbers of events before the mainshock; each gets a curve.

        Returns
        -------
        list of matplotlib axes
        """
        share = 1 - np.geomspace(1, 1e-4, 200)
        t, lags = share * self.foreshock_time, np.geomspace(1e-5, 0.99, 100) * self.foreshock_time
        before = {
            f"After {n:g} events": self.rate_before(lags, events=n) / self.rate for n in events
        }
        rate = self.event_rate(t) / self.rate
        return mean_field(
            share, t / SECONDS_PER_DAY, rate, self.count(t), lags / SECONDS_PER_DAY, before, ax
        )
