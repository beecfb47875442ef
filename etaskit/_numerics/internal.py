"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit._numerics._compile import VECTORISED, compiled, prefetch
from etaskit._numerics._coordinates import Coordinates, Variable
from etaskit._numerics._elementary import LN2, halve, logarithm
from etaskit._numerics._em import maximise_by_em
from etaskit._numerics._exponentials import expand
from etaskit._numerics._feedback import MAX_GAINS, Response, Revisions, respond
from etaskit._numerics._intervals import binomial_interval, wald_intervals
from etaskit._numerics._newton import Optimum, Point, Walls, covariance, maximise
from etaskit._numerics._omori import omori_integral, omori_quantile, tapered_integrals
from etaskit._numerics._quadrature import quadrature
from etaskit._numerics._secant import Secant
from etaskit._numerics._sorting import sort_times
from etaskit._numerics._team import (
    announce,
    await_block,
    claim,
    finish,
    helping,
    next_step,
    team_signals,
)
from etaskit._numerics._tempering import temper
from etaskit._numerics._triggering import Triggering, triggered
from etaskit._numerics._window_sums import LagBins, running_sums, window_sums

__all__ = [
    "LN2",
    "MAX_GAINS",
    "VECTORISED",
    "Coordinates",
    "LagBins",
    "Optimum",
    "Point",
    "Response",
    "Revisions",
    "Secant",
    "Triggering",
    "Variable",
    "Walls",
    "announce",
    "await_block",
    "binomial_interval",
    "claim",
    "compiled",
    "covariance",
    "expand",
    "finish",
    "halve",
    "helping",
    "logarithm",
    "maximise",
    "maximise_by_em",
    "next_step",
    "omori_integral",
    "omori_quantile",
    "prefetch",
    "quadrature",
    "respond",
    "running_sums",
    "sort_times",
    "tapered_integrals",
    "team_signals",
    "temper",
    "triggered",
    "wald_intervals",
    "window_sums",
]
