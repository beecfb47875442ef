"""Time to instability of sources well above steady state."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from etaskit._support.internal import Floats, InputError, Seed, checks
from etaskit.catalog import Catalog
from etaskit.physics._materials import SECONDS_PER_DAY, SECONDS_PER_YEAR, Friction
from etaskit.physics._theory_plotting import stress_and_decay


@dataclass(frozen=True, kw_only=True)
class Nucleation:
    """Sources that are accelerating to failure (Dieterich 1994; Im & Avouac 2023).

    Parameters
    ----------
    friction : Friction
    stiffness : float
        Of a source, in Pa/m. The default is the mean of the paper's networks.
    normal_stress, shear_stress : float
        At the start, in Pa.

    Examples
    --------
    >>> round(Nucleation().time_to_instability(1e-13) / 86400)
    7234
    """

    friction: Friction = field(default_factory=Friction)
    stiffness: float = 1.8e8
    normal_stress: float = 15e6
    shear_stress: float = 8.66e6

    def __post_init__(self) -> None:
        checks.instance("friction", self.friction, Friction)
        checks.number("stiffness", self.stiffness, at_least=0)
        checks.number("normal_stress", self.normal_stress, above=0)
        checks.number("shear_stress", self.shear_stress)
        if self.H <= 0:
            raise InputError(
                f"stiffness={self.stiffness:g} Pa/m is too high for slip to accelerate"
            )

    @property
    def H(self) -> float:
        """``b/dc - stiffness/normal_stress``, per m (eq. 5)."""
        return self.friction.b / self.friction.dc - self.stiffness / self.normal_stress

    @property
    def _a_sigma(self) -> float:
        return self.friction.a * self.normal_stress

    def _overstress(self, shear_change: ArrayLike, normal_change: ArrayLike) -> Floats:
        """The logarithm of the factor by which a stress change speeds up slip."""
        normal = self.normal_stress + checks.array("the normal stress change", normal_change)
        if (normal <= 0).any():
            raise InputError("the normal stress change would open the fault")
        ratio = (self.shear_stress + checks.array("the shear stress change", shear_change)) / normal
        return (ratio - self.shear_stress / self.normal_stress) / self.friction.a

    def time_to_instability(
        self,
        speed: ArrayLike,
        *,
        stressing_rate: float = 0.0,
        shear_step: ArrayLike = 0.0,
        normal_step: ArrayLike = 0.0,
    ) -> Any:
        """Seconds until a source that slips at `speed` fails; infinite if it never does.

        `stressing_rate` is in Pa/s (eq. 4), and the steps, in Pa, come at time 0 (eq. 15). A
        Coulomb stress change given as `shear_step` makes this eq. 16.

        Parameters
        ----------
        speed : float or array
            The slip speed at the start, in m/s.
        stressing_rate : float
            In Pa/s.
        shear_step : float or array
            In Pa.
        normal_step : float or array
            In Pa, with compression positive.

        Returns
        -------
        float or numpy.ndarray
        """
        loading = checks.number("stressing_rate", stressing_rate) / self._a_sigma
        with np.errstate(over="ignore", divide="ignore"):
            unloaded = self.friction.a / (self.H * checks.array("speed", speed, above=0))
            unloaded = unloaded * np.exp(-self._overstress(shear_step, normal_step))
            time = np.log1p(np.maximum(loading * unloaded, -1)) / loading if loading else unloaded
        return time if np.ndim(time) else float(time)

    def time_under_history(
        self,
        speed: ArrayLike,
        t: ArrayLike,
        shear_change: ArrayLike,
        normal_change: ArrayLike = 0.0,
    ) -> Any:
        """Seconds to failure under stress changes sampled at times `t` (eq. 6).

        Stress is taken as linear between samples; repeat a time for a step. The result is
        infinite if the source outlasts the history.

        Parameters
        ----------
        speed : float or array
            The slip speed at the start, in m/s.
        t : array
            In seconds.
        shear_change : array
            In Pa, at each time.
        normal_change : array
            Likewise, with compression positive.

        Returns
        -------
        float or numpy.ndarray
        """
        times = checks.array("t", t)
        exponent = self._overstress(shear_change, normal_change)
        if (
            times.ndim != 1
            or len(times) < 2
            or (np.diff(times) < 0).any()
            or exponent.shape != times.shape
        ):
            raise InputError("t must be two or more times in order, with a stress change for each")
        from scipy.special import exprel

        start, rise, width = (
            np.exp(exponent[:-1].clip(max=300)),
            np.diff(exponent).clip(max=300),
            np.diff(times),
        )
        spent = np.append(0, np.cumsum(start * width * exprel(rise)))
        budget = np.asarray(self.time_to_instability(speed))
        piece = np.minimum(np.searchsorted(spent, budget), len(width)) - 1
        with np.errstate(divide="ignore", invalid="ignore"):
            left = (budget - spent[piece]) / start[piece]
            growth = left * rise[piece] / width[piece]
            time = times[piece] + left * np.where(growth == 0, 1, np.log1p(growth) / growth)
        time = np.where(budget <= spent[-1], time, np.inf)
        return time if time.ndim else float(time)

    def initial_speeds(self, count: int, *, rate: float, stressing_rate: float = 0.0) -> Floats:
        """Speeds at which `count` sources fail at a steady `rate` a second (eqs. 17 and 18).

        Parameters
        ----------
        count : int
            How many.
        rate : float
            Failures a second.
        stressing_rate : float
            In Pa/s.

        Returns
        -------
        numpy.ndarray
        """
        order = np.arange(1, checks.count("count", count, at_least=1, at_most=10**8) + 1)
        times = order / checks.number("rate", rate, above=0)
        loading = checks.number("stressing_rate", stressing_rate, at_least=0) / self._a_sigma
        return speeds_to_fail_at(times, self.friction.a / self.H, loading)

    def aftershocks(
        self,
        coulomb_change: ArrayLike,
        speed: ArrayLike,
        *,
        stressing_rate: float = 0.0,
        rng: Seed = None,
    ) -> Catalog:
        """The failures of a population after a step of heterogeneous stress (fig. 2).

        Each source takes one `coulomb_change`, in Pa, paired at random with one `speed`; a single
        speed serves for all. The catalog's magnitudes are all 0, and its window ends when the last
        source would have failed undisturbed. `etaskit.sequences.stack` gives its decay.

        Parameters
        ----------
        coulomb_change : array
            In Pa, for each source.
        speed : float or array
            The slip speed at the start, in m/s.
        stressing_rate : float
            In Pa/s.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.

        Returns
        -------
        Catalog
        """
        change = checks.array("coulomb_change", coulomb_change).ravel()
        speeds = checks.array("speed", speed, above=0).ravel()
        if len(speeds) not in (1, len(change)):
            raise InputError(f"there are {len(change)} stress changes but {len(speeds)} speeds")
        speeds = checks.generator(rng).permutation(np.broadcast_to(speeds, change.shape))
        end = (
            self.time_to_instability(speeds.min(), stressing_rate=stressing_rate) / SECONDS_PER_DAY
        )
        t = (
            self.time_to_instability(speeds, stressing_rate=stressing_rate, shear_step=change)
            / SECONDS_PER_DAY
        )
        table = {"t": t[t <= end], "magnitude": 0.0, "coulomb_change": change[t <= end]}
        return Catalog(table, start=0, end=end)

    def plot(
        self,
        field: pd.DataFrame,
        ax: Any = None,
        *,
        rate: float = 130 / SECONDS_PER_YEAR,
        stressing_rate: float = 500 / SECONDS_PER_YEAR,
        speed: float = 1e-13,
        rng: Seed = None,
    ) -> list[Any]:
        """Draw a stress change and the aftershocks that it causes (a row of fig. 2).

        Parameters
        ----------
        field : pandas.DataFrame
            A source at each point of a grid: ``x``, ``y`` and ``coulomb``, as
            `FaultNetwork.stress_change` gives.
        ax : matplotlib axes, optional
            One for each panel, or one to divide; by default a new figure.
        rate, stressing_rate, speed : float
            The sources start in three ways: so as to fail at `rate` a second under `stressing_rate`
            (eq. 17), at that rate with no loading (eq. 18), or all at one `speed`.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.

        Returns
        -------
        list of matplotlib axes
        """
        field, random = checks.table("field", field, ("x", "y", "coulomb")), checks.generator(rng)
        starts = {
            "Steady under loading": (
                self.initial_speeds(len(field), rate=rate, stressing_rate=stressing_rate),
                stressing_rate,
            ),
            "Steady with no loading": (self.initial_speeds(len(field), rate=rate), 0.0),
            "One speed": (np.array(speed), 0.0),
        }
        times = {
            label: self.aftershocks(field["coulomb"], speeds, stressing_rate=loading, rng=random)[
                "t"
            ].to_numpy()
            for label, (speeds, loading) in starts.items()
        }
        return stress_and_decay(field, times, ax)


def speeds_to_fail_at(times: Floats, slip_scale: Floats | float, loading: float) -> Floats:
    """Invert eq. 4, where `slip_scale` is a/H and `loading` is the stressing rate over a sigma."""
    return slip_scale * (
        loading / np.expm1(np.minimum(loading * times, 500)) if loading else 1 / times
    )
