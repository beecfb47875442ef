"""Friction and the elastic medium, shared by the simulators."""

from dataclasses import dataclass

from etaskit._support.internal import checks, storable

SECONDS_PER_DAY = 86400.0


@storable("Friction")
@dataclass(frozen=True, kw_only=True)
class Friction:
    """Rate-and-state friction, ``mu = mu0 + a ln(V/V0) + b ln(V0 theta/dc)``.

    The defaults are those of Im & Avouac (2023).

    Parameters
    ----------
    a, b : float
        The direct effect and the evolution effect.
    dc : float
        Critical slip distance, in m.
    law : {"ageing", "slip"}
        How the state theta evolves.
    """

    a: float = 0.003
    b: float = 0.006
    dc: float = 1e-4
    law: str = "ageing"

    def __post_init__(self) -> None:
        checks.number("a", self.a, at_least=1e-5, at_most=1)
        checks.number("b", self.b, at_least=0, at_most=1)
        checks.number("dc", self.dc, at_least=1e-9, at_most=10)
        checks.choice("law", self.law, ("ageing", "slip"))


@storable("Medium")
@dataclass(frozen=True, kw_only=True)
class Medium:
    """An elastic solid. The defaults are those of Im & Avouac (2023).

    Parameters
    ----------
    shear_modulus : float
        In Pa.
    poisson_ratio : float
    density : float
        In kg/m3. It sets the lumped mass of a fault network; 0 leaves inertia out.
    shear_speed : float
        In m/s. It sets the radiation damping.
    """

    shear_modulus: float = 20e9
    poisson_ratio: float = 0.2
    density: float = 2400.0
    shear_speed: float = 3000.0

    def __post_init__(self) -> None:
        checks.number("shear_modulus (Pa)", self.shear_modulus, at_least=1e3)
        checks.number("poisson_ratio", self.poisson_ratio, above=-1, at_most=0.499)
        checks.number("density", self.density, at_least=0)
        checks.number("shear_speed", self.shear_speed, above=0)


CRUST = Medium(shear_modulus=30e9, poisson_ratio=0.25)
SECONDS_PER_YEAR = 365.25 * SECONDS_PER_DAY
