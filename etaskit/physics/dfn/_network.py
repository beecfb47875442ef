"""A network of faults, ready to simulate."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from etaskit._support.internal import (
    Displayed,
    Floats,
    InputError,
    Record,
    Seed,
    Summary,
    checks,
    storable,
    warn,
)
from etaskit.catalog.internal import as_numbers, refuse
from etaskit.physics._materials import Medium
from etaskit.physics.dfn import _plotting, _screening
from etaskit.physics.dfn._elasticity import geometry, stiffness

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from numpy.typing import ArrayLike

MAX_ELEMENTS = 20_000
_MEDIUM = Medium()


@storable("FaultNetwork")
class FaultNetwork(Displayed):
    """Vertical strike-slip faults in a plane.

    Parameters
    ----------
    faults : pandas.DataFrame or dict of columns
        A row for each fault: its centre ``x`` (east) and ``y`` (north) and its ``length``, in m,
        and its ``strike``, in degrees clockwise from north. Optional: ``sense`` (1 for
        left-lateral, the default, or -1) and ``in_zone``. Faults are known by their row number.
    element_length : float or None
        Longer faults are cut into equal elements; None leaves them whole.
    too_close : float
        If an element's shear or normal stiffness on another exceeds this share of the other's own
        shear stiffness, the one on the shorter fault is removed.
    unstable : {"repair", "refuse"}
        What to do if some pattern of slip would drive itself on for ever: remove the elements
        that take most part in it, or raise an error.

    Attributes
    ----------
    faults, elements, removed : pandas.DataFrame
        The faults as given, the elements that will be simulated, and those that will not, with
        the ``reason``.
    """

    faults: pd.DataFrame
    elements: pd.DataFrame
    removed: pd.DataFrame

    def __init__(
        self,
        faults: Any,
        *,
        element_length: float | None = 1000.0,
        too_close: float = 0.8,
        unstable: str = "repair",
    ) -> None:
        self._screen(_checked_faults(faults), element_length, too_close, unstable)
        if len(self.removed):
            warn(f"{len(self.removed)} elements were removed from the network; see its .removed")

    def _screen(
        self, faults: pd.DataFrame, element_length: float | None, too_close: float, unstable: str
    ) -> None:
        longest = (
            np.inf
            if element_length is None
            else checks.number("element_length", element_length, above=0)
        )
        threshold = checks.number("too_close", too_close, above=0, at_most=1e6)
        checks.choice("unstable", unstable, ("repair", "refuse"))
        if (count := np.maximum(np.ceil(faults["length"] / longest), 1).sum()) > MAX_ELEMENTS:
            raise InputError(
                f"{count:,.0f} elements would need {8e-9 * count**2:,.1f} GB, and the limit is "
                f"{MAX_ELEMENTS:,}; use fewer faults or a longer element_length"
            )
        elements = _screening.subdivide(faults, longest)
        fault = elements["fault"].to_numpy()
        rank = faults["length"].rank(method="first", ascending=False).to_numpy(int)[fault]
        matrix = stiffness(geometry(elements), geometry(elements), _MEDIUM)
        close = _screening.too_close(matrix, fault, rank, threshold)
        weak = _screening.unstable(matrix, fault, rank, ~close)
        if weak.any() and unstable == "refuse":
            raise InputError(
                f"the network is unstable: slip near the faults {sorted(set(fault[weak].tolist()))} "
                "would run away; move them, lower too_close, or pass unstable='repair'"
            )
        self.faults, self.elements = faults, elements[~close & ~weak].reset_index(drop=True)
        reasons = elements.assign(reason=np.where(close, "too close", "unstable"))
        self.removed = reasons[close | weak].reset_index(drop=True)

    @classmethod
    def random(
        cls,
        *,
        zone_faults: int = 200,
        total_faults: int = 1000,
        domain: float = 40e3,
        zone_length: float = 20e3,
        zone_scatter: float = 50.0,
        strike: float = 30.0,
        min_length: float = 50.0,
        max_length: float = 3000.0,
        main_length: float = 5000.0,
        length_exponent: float = 4 / 3,
        element_length: float | None = 1000.0,
        too_close: float = 0.8,
        unstable: str = "repair",
        rng: Seed = None,
    ) -> FaultNetwork:
        """Parallel faults at random, with a dense zone around a main fault (the paper's fig. 4).

        Parameters
        ----------
        zone_faults, total_faults : int
            Faults in the zone, the main one (fault 0) among them, and in all.
        domain : float
            Side of the square that holds the other faults, in m.
        zone_length, zone_scatter : float
            The zone's length, and the standard deviation across it, in m.
        strike : float
            Of every fault and of the zone, in degrees.
        min_length, max_length, main_length : float
            Lengths in m run from the first to the second, or in the zone to the third.
        length_exponent : float
            Of the cumulative power law of lengths. The b-value is 3/4 of it.
        element_length, too_close, unstable
            As for `FaultNetwork`.
        rng : int or numpy.random.Generator, optional
            A seed, for a result that can be repeated.

        Returns
        -------
        FaultNetwork
        """
        total = checks.count("total_faults", total_faults, at_least=1, at_most=MAX_ELEMENTS)
        zone = np.arange(total) < checks.count(
            "zone_faults", zone_faults, at_least=1, at_most=total
        )
        shortest = checks.number("min_length", min_length, above=0)
        limits = [
            checks.number(n, v, at_least=shortest)
            for n, v in (("main_length", main_length), ("max_length", max_length))
        ]
        exponent = checks.number("length_exponent", length_exponent, above=0)
        angle, random = np.radians(checks.number("strike", strike)), checks.generator(rng)

        mass = 1 - (shortest / np.where(zone, *limits)) ** exponent
        length = shortest * (1 - mass * random.random(total)) ** (-1 / exponent)
        x, y = checks.number("domain", domain, above=0) * (random.random((2, total)) - 0.5)
        along = checks.number("zone_length", zone_length, at_least=0) * (random.random(total) - 0.5)
        across = random.normal(0, checks.number("zone_scatter", zone_scatter, at_least=0), total)
        length[0], along[0], across[0] = main_length, 0, 0
        x = np.where(zone, along * np.sin(angle) - across * np.cos(angle), x)
        y = np.where(zone, along * np.cos(angle) + across * np.sin(angle), y)
        network = cls.__new__(cls)
        table = {"x": x, "y": y, "length": length, "strike": strike, "in_zone": zone}
        network._screen(_checked_faults(table), element_length, too_close, unstable)  # noqa: SLF001
        return network

    def _state(self) -> Record:
        return {"faults": self.faults, "elements": self.elements, "removed": self.removed}

    @classmethod
    def _from_state(cls, **tables: pd.DataFrame) -> FaultNetwork:
        network = cls.__new__(cls)
        network.__dict__.update(tables)
        return network

    def stress_change(
        self,
        slip: ArrayLike,
        x: ArrayLike,
        y: ArrayLike,
        *,
        strike: float | None = None,
        friction_coefficient: float = 0.577,
        medium: Medium = _MEDIUM,
    ) -> pd.DataFrame:
        """The ``shear``, ``normal`` and ``coulomb`` stress change in Pa at points `x`, `y` in m.

        `slip` is in m, for each row of `elements`. The receivers have the longest fault's sense
        and, unless `strike` is given, its strike. Compression is positive.

        Parameters
        ----------
        slip : array
            In m, for each element.
        x : float or array
            East, in m.
        y : float or array
            North, in m.
        strike : float, optional
            Of the receivers, in degrees.
        friction_coefficient : float
            The share of a change in normal stress that counts toward Coulomb stress.
        medium : Medium
            The rock's elastic constants.

        Returns
        -------
        pandas.DataFrame
        """
        slips = checks.array("slip", slip)
        if slips.shape not in ((), (len(self.elements),)):
            raise InputError(
                f"slip has shape {slips.shape}, but there are {len(self.elements)} elements"
            )
        slips = np.broadcast_to(slips, len(self.elements))
        main = self.faults.loc[self.faults["length"].idxmax()]
        east, north = (
            v.ravel() for v in np.broadcast_arrays(checks.array("x", x), checks.array("y", y))
        )
        strike = main["strike"] if strike is None else checks.number("strike", strike)
        receivers = geometry(
            pd.DataFrame(
                {"x": east, "y": north, "strike": strike, "length": 0.0, "sense": main["sense"]}
            )
        )
        total: Floats = np.zeros((2, len(east)))
        moved = np.flatnonzero(slips)
        for rows in np.array_split(moved, 1 + len(moved) * len(east) // 2**22):
            matrix = stiffness(geometry(self.elements.take(rows)), receivers, medium)
            total += np.tensordot(slips[rows], matrix, 1)
        coulomb = total[0] - checks.number("friction_coefficient", friction_coefficient) * total[1]
        return pd.DataFrame(
            {"x": east, "y": north, "shear": total[0], "normal": total[1], "coulomb": coulomb}
        )

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw a map of the faults, with those of the zone in colour.

        Parameters
        ----------
        ax : matplotlib axes, optional
            Where to draw; by default a new figure.

        Returns
        -------
        matplotlib axes
        """
        zone = self.faults["in_zone"].to_numpy()[self.elements["fault"]]
        return _plotting.network(self.elements.assign(in_zone=zone, shown=True), ax)

    def _summary(self) -> Summary:
        kept = self.faults.take(self.elements["fault"].unique())
        reasons = self.removed["reason"].value_counts()
        facts = {
            "in the zone": f"{kept['in_zone'].sum():,} of {self.faults['in_zone'].sum():,} given",
            "lengths": f"{kept['length'].min():.0f} to {kept['length'].max():.0f} m",
            "elements": f"{len(self.elements):,}",
            "removed": ", ".join(f"{n} {reason}" for reason, n in reasons.items()) or "none",
        }
        return Summary(f"Fault network of {len(kept):,} faults", facts)


def _checked_faults(table: Any) -> pd.DataFrame:
    faults = checks.table("faults", table, ("x", "y", "length", "strike"))
    defaults = {"sense": 1, "in_zone": False}
    faults = faults.assign(
        **{name: value for name, value in defaults.items() if name not in faults}
    )
    for name in ("x", "y", "length", "strike", "sense"):
        faults[name] = as_numbers(faults[name], name)
        refuse(faults[name].isna().to_numpy(), faults[name], name + " is {}")
    refuse(faults["length"].to_numpy() <= 0, faults["length"], "length {} is not positive")
    refuse(faults["sense"].abs().to_numpy() != 1, faults["sense"], "sense {} is not 1 or -1")
    refuse(
        ~faults["in_zone"].isin([True, False]).to_numpy(),
        faults["in_zone"],
        "in_zone {} is not True or False",
    )
    return faults.astype({"in_zone": bool})
