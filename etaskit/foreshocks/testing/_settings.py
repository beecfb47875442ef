"""The options of a scan."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np

from etaskit._support.internal import InputError, Record, Settings, checks
from etaskit.etas.internal import SPATIAL_BACKGROUNDS, TemporalSettings, check_parameter
from etaskit.foreshocks.selection._rule import MainshockRule
from etaskit.foreshocks.testing._detection import STEADY
from etaskit.foreshocks.testing._windows import TAILS
from etaskit.magnitudes.internal import MC_METHODS

Completenesses: TypeAlias = float | str | Mapping[str, float] | None


@dataclass(frozen=True, kw_only=True)
class ScanSettings(Settings):
    """See `scan_foreshocks`."""

    selection: MainshockRule | None = None  # if the scan selected its mainshocks itself
    outside_triggers: bool = True
    mc: Completenesses = None
    fixed_alpha: Sequence[float | None] = (None, 2.0)
    method: str = "mle"
    incompleteness: bool = False
    background: str = "constant"
    knot_spacing: float = 365.0
    spacetime: str | None = None
    refit: bool = True
    window: float = 20.0
    step: float = 1.0
    tail: str = "inclusive"
    threshold: float = 0.01
    specific_threshold: float = 0.01

    def __post_init__(self) -> None:
        checks.instance("refit", self.refit, bool)
        self._keep(outside_triggers=checks.flag("outside_triggers", self.outside_triggers))
        checks.choice("tail", self.tail, TAILS)
        TemporalSettings.among(vars(self))  # checks the options of the model
        self._keep(
            mc=_checked_mc(self.mc),
            fixed_alpha=_checked_alphas(self.fixed_alpha) if self.refit else (None,),
            knot_spacing=checks.number("knot_spacing", self.knot_spacing, above=0),
            window=checks.number("window", self.window, above=0),
            step=checks.number("step", self.step, above=0),
            threshold=checks.number("threshold", self.threshold, above=0, at_most=1),
            specific_threshold=checks.number(
                "specific_threshold", self.specific_threshold, above=0, at_most=1
            ),
        )
        if self.mc is not None and not self.refit:
            raise InputError(
                "with refit=False each model brings its own mc, so mc= cannot be given"
            )
        if self.spacetime is not None:
            checks.choice("spacetime", self.spacetime, SPATIAL_BACKGROUNDS)
            if self.incompleteness or self.background != "constant" or not self.refit:
                raise InputError(
                    "spacetime= does not combine with incompleteness=, background= or refit=False"
                )

    @classmethod
    def of_record(cls, record: Record) -> Self:
        """The inverse of `record`."""
        selected = not record.keys().isdisjoint(MainshockRule().record())
        rule = MainshockRule.among(record) if selected else None
        return cls.among(
            {"outside_triggers": False} | record | {"selection": rule}
        )  # as before it existed

    def record(self) -> Record:
        """`ForeshockScan.settings`, in which the rule's options stand beside the others."""
        own = super().record()
        del own["selection"]
        return own if self.selection is None else self.selection.record() | own

    @property
    def rule(self) -> MainshockRule:
        """How the mainshocks were chosen. Ready local catalogs are taken to follow the default."""
        return self.selection or MainshockRule()

    def variant_name(self, alpha: float | None) -> str:
        """What to call the fit with this `fixed_alpha`."""
        if not self.refit:
            return "the given model"
        return "alpha free" if alpha is None else f"alpha = {alpha:g}"


def _checked_mc(mc: Any) -> Completenesses:
    if mc is None:
        return None
    if isinstance(mc, str):
        return checks.choice("mc", mc, [*MC_METHODS, STEADY])
    if hasattr(mc, "items"):
        return {str(name): checks.number(f"mc[{name!r}]", value) for name, value in mc.items()}
    return checks.number("mc", mc)


def _checked_alphas(given: object) -> tuple[float | None, ...]:
    entries = np.atleast_1d(np.asarray(given, dtype=object))
    alphas = tuple(
        None if a is None else check_parameter("alpha", a, "fixed_alpha") for a in entries
    )
    if not alphas or len(set(alphas)) < len(alphas):
        raise InputError(f"fixed_alpha must list different values, as in (None, 2); got {given!r}")
    return alphas
