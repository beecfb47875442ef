"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit._numerics._compile import VECTORISED, compiled
from etaskit._numerics._coordinates import Coordinates, Variable
from etaskit._numerics._elementary import LN2, halve, logarithm
from etaskit._numerics._em import maximise_by_em
from etaskit._numerics._intervals import binomial_interval
from etaskit._numerics._newton import Optimum, Point, Walls, covariance, maximise
from etaskit._numerics._omori import omori_integral, omori_quantile, tapered_integrals
from etaskit._numerics._quadrature import gauss_legendre, quadrature
from etaskit._numerics._triggering import Triggering, triggered

__all__ = [
    "LN2",
    "VECTORISED",
    "Coordinates",
    "Optimum",
    "Point",
    "Triggering",
    "Variable",
    "Walls",
    "binomial_interval",
    "compiled",
    "covariance",
    "gauss_legendre",
    "halve",
    "logarithm",
    "maximise",
    "maximise_by_em",
    "omori_integral",
    "omori_quantile",
    "quadrature",
    "tapered_integrals",
    "triggered",
]
