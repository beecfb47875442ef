"""Other packages' ways of writing the temporal model's parameters."""

import math
from collections.abc import Mapping

from etaskit._support.internal import InputError, Record, checks, warn
from etaskit.etas.core._model import Model
from etaskit.magnitudes.internal import LN10

# What each calls A. The other names are ours, except in lmizrahi/etas.
PRODUCTIVITY = {
    "sapp": "K",
    "ptprocess": "A",
    "r-etas": "A",
    "bayesianetas": "K",
    "base10": "K",
    "lmizrahi": "log10_k0",
}
_SPATIAL = ("log10_d", "gamma", "rho", "area")


def _numbers(given: Mapping[str, float], names: tuple[str, ...], convention: str) -> list[float]:
    if missing := [name for name in names if name not in given]:
        raise InputError(f"the convention {convention!r} needs {missing}")
    return [checks.number(name, given[name]) for name in names]


def _factor(
    convention: str, alpha: float, c: float, p: float, mc: float, extra: Mapping[str, float]
) -> float:
    """Our A over theirs."""
    if convention == "sapp":
        return math.exp(alpha * (mc - checks.number("reference", extra.get("reference", mc))))
    if convention == "lmizrahi":
        log10_d, _, rho, _ = _numbers(extra, _SPATIAL, convention)
        half_bin = checks.number("delta_m", extra.get("delta_m", 0.1), at_least=0) / 2
        return (
            math.pi
            * 10 ** (-log10_d * rho)
            / checks.number("rho", rho, above=0)
            * math.exp(alpha * half_bin)
        )
    if convention in ("r-etas", "bayesianetas"):
        if p <= 1:
            raise InputError(f"{convention} normalises the Omori law, which needs p > 1, not {p:g}")
        return (p - 1) * c ** (p - 1)
    return c**p if convention == "ptprocess" else 1.0


def to_convention(model: Model, convention: str, extra: Mapping[str, float]) -> dict[str, float]:
    """See `ETAS.to_convention`."""
    name = PRODUCTIVITY[checks.choice("convention", convention, PRODUCTIVITY)]
    theirs = model.A / _factor(convention, model.alpha, model.c, model.p, model.mc, extra)
    if convention != "lmizrahi":
        alpha = model.alpha / LN10 if convention == "base10" else model.alpha
        return {"mu": model.mu, name: theirs, "alpha": alpha, "c": model.c, "p": model.p}
    log10_d, gamma, rho, area = _numbers(extra, _SPATIAL, convention)
    logged = {
        "log10_mu": model.mu / checks.number("area", area, above=0),
        name: theirs,
        "log10_c": model.c,
    }
    shape = {"a": model.alpha + rho * gamma, "omega": model.p - 1, "log10_tau": math.inf}
    logs = {key: math.log10(value) if value else -math.inf for key, value in logged.items()}
    return logs | shape | {"log10_d": log10_d, "gamma": gamma, "rho": rho}


def from_convention(convention: str, given: Mapping[str, float], mc: float) -> Record:
    """See `ETAS.from_convention`."""
    name = PRODUCTIVITY[checks.choice("convention", convention, PRODUCTIVITY)]
    if convention == "lmizrahi":
        names = ("log10_mu", name, "a", "log10_c", "omega", *_SPATIAL)
        log_mu, log_k, a, log_c, omega, _, gamma, rho, area = _numbers(given, names, convention)
        mu, theirs, alpha, c, p = (
            10**log_mu * area,
            10**log_k,
            a - rho * gamma,
            10**log_c,
            1 + omega,
        )
        if given.get("log10_tau", math.inf) < math.inf:
            warn("the temporal model has no taper, so tau is dropped; SpaceTimeETAS keeps it")
    else:
        mu, theirs, alpha, c, p = _numbers(given, ("mu", name, "alpha", "c", "p"), convention)
        alpha *= LN10 if convention == "base10" else 1
    factor = _factor(
        convention, alpha, checks.number("c", c, above=0), p, checks.number("mc", mc), given
    )
    rounding = {"bin_width": given.get("delta_m", 0.1)} if convention == "lmizrahi" else {}
    return {"mu": mu, "A": theirs * factor, "alpha": alpha, "c": c, "p": p} | rounding


def spatial_from(convention: str, given: Mapping[str, float], mc: float) -> Record:
    """See `SpaceTimeETAS.from_convention`."""
    if checks.choice("convention", convention, ("lmizrahi", "r-etas")) == "r-etas":
        D, gamma, q = _numbers(given, ("D", "gamma", "q"), convention)
        return from_convention(convention, given, mc) | {"D": D, "gamma": gamma, "q": q, "mc": mc}
    log10_d, gamma, rho, _ = _numbers(given, _SPATIAL, convention)
    return from_convention(convention, {**given, "delta_m": 0, "log10_tau": math.inf}, mc) | {
        "D": 10**log10_d,
        "gamma": gamma,
        "q": 1 + rho,
        "tau": 10 ** checks.number("log10_tau", given.get("log10_tau", math.inf), infinite=True),
        "mc": mc - checks.number("delta_m", given.get("delta_m", 0.1), at_least=0) / 2,
        "integrate": "plane",
    }
