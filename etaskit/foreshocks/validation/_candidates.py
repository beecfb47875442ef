"""Mainshocks in simulated catalogs.

Under ETAS a magnitude is independent of the past. So each simulated event would have been a
mainshock with a known chance: that of a magnitude above both the least allowed and all in the
lookback. Weighting events by it gives the law of the p-value before mainshocks, also where real
ones would seldom be drawn.
"""

from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers
from etaskit.foreshocks.testing._findings import Findings
from etaskit.foreshocks.testing._tables import objection
from etaskit.magnitudes.internal import MagnitudeLaw


class Candidacy(NamedTuple):
    """What a simulated event needs, to be a mainshock."""

    min_magnitude: float
    min_events: int
    lookback: float
    earliest: float

    @classmethod
    def of(cls, scan: Findings, name: str) -> Self:
        """The scan's own rule. If a named mainshock does not follow it, any event will do."""
        local, rule = scan.local(name), scan.settings.rule
        least = min(rule.min_magnitude, float(scan.table["magnitude"][name]))
        earliest = local.catalog.start + scan.settings.window
        if objection(local, rule):
            return cls(least, 0, 0.0, earliest)
        return cls(least, rule.min_events, rule.lookback, earliest)

    def rarities(self, law: MagnitudeLaw, magnitudes: Floats) -> Floats:
        """The chance of a mainshock after an event of each magnitude; and last, after none."""
        law = max(law, law.up_to(self.min_magnitude + 0.1), key=lambda each: each.largest)
        return law.share_above(np.maximum(np.append(magnitudes, -np.inf), self.min_magnitude))


@compiled()
def running_chances(t: Floats, level: Integers, rarity: Floats, rule: Candidacy) -> Floats:
    """The sum, up to each event, of the chance that a new magnitude would make it a mainshock."""
    out, total = np.empty(len(t)), 0.0
    rivals, first, last = (
        np.empty(len(t), np.int64),
        0,
        0,
    )  # in the lookback; each is rarer than the next
    for i in range(len(t)):
        while first < last and t[rivals[first]] < t[i] - rule.lookback:
            first += 1
        enough = i >= rule.min_events and t[i] - t[i - rule.min_events] <= rule.lookback
        if enough and t[i] >= rule.earliest:
            total += rarity[level[rivals[first]]] if first < last else rarity[-1]
        out[i] = total
        if rarity[level[i]] < rarity[-1]:
            while first < last and rarity[level[rivals[last - 1]]] >= rarity[level[i]]:
                last -= 1
            rivals[last] = i
            last += 1
    return out


def drawn_rows(running: Floats, count: int, rng: np.random.Generator) -> Integers:
    """Rows drawn in proportion to their part of a `running` sum, at even steps through it."""
    return running.searchsorted(
        (np.arange(count) + rng.random()) * (running[-1] / count), "right"
    ).clip(max=len(running) - 1)
