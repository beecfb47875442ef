"""The end of a search: the parameters, their errors, and what is doubtful about them."""

import itertools
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from etaskit._numerics.internal import Coordinates, Optimum, covariance
from etaskit._support.internal import Booleans, Floats, InputError, Record

ONE_PEAK = 1000  # with fewer events the likelihood often has several peaks
# On a bound, these say only that their part of the model is not needed.
_OPTIONAL = ("B", "even_share", "sequence_spread")


class Maximum(NamedTuple):
    """A maximum of the likelihood. The arrays are in the order of the `space`'s names."""

    space: Coordinates
    params: Floats
    covariance: Floats
    bound: Booleans
    log_likelihood: float
    converged: bool
    iterations: int

    @classmethod
    def at(cls, best: Optimum, space: Coordinates) -> Self:
        """Take the errors from the observed information."""
        params, bound = space.to_params(best.point.x), space.on_bounds(best.point.x)
        slope = space.slope(params)
        spread = covariance(best.point.hessian, space.free & ~bound) * np.outer(slope, slope)
        return cls(space, params, spread, bound, best.point.value, best.converged, best.iterations)

    @property
    def values(self) -> Record:
        """The parameters by name."""
        return dict(zip(self.space.names, self.params.tolist(), strict=True))

    @property
    def covariance_table(self) -> pd.DataFrame:
        return pd.DataFrame(self.covariance, index=self.space.names, columns=self.space.names)

    @property
    def fixed(self) -> tuple[str, ...]:
        return tuple(itertools.compress(self.space.names, ~self.space.free))

    @property
    def on_bounds(self) -> tuple[str, ...]:
        return tuple(itertools.compress(self.space.names, self.bound))

    def cautions(self) -> list[str]:
        """What is doubtful about the maximum."""
        cautions = []
        if not self.converged:
            cautions.append(
                f"the fit did not converge in {self.iterations} iterations; raise max_iterations, "
                "fix a parameter, or try the other method"
            )
        for name in self.on_bounds:
            if name in _OPTIONAL:
                continue
            value = self.values[name]
            side = "upper" if value >= self.space[name].upper * (1 - 1e-9) else "lower"
            cautions.append(
                f"{name} stopped on its {side} bound, {value:g}, and has no standard "
                "error; fix it, or change bounds="
            )
        determined = np.sqrt(np.diag(self.covariance)) < 100 * self.space.slope(self.params)
        determined |= np.isin(self.space.names, _OPTIONAL)
        if self.converged and not determined[self.space.free & ~self.bound].all():
            cautions.append(
                "these events do not determine all the parameters, as when there is no clustering; "
                "fix some of them, or use more events"
            )
        return cautions


def require_finite(best: Optimum) -> Optimum:
    """Return `best`, if the search found anywhere to stand."""
    if not best.point.finite:
        raise InputError("the likelihood is zero or overflows everywhere; check fixed= and bounds=")
    return best
