"""Large events, whose rupture and productivity are revised as their sequences unfold.

Each is revised 5 minutes after it, and then at every doubling of that time, from the events until
then. Between two revisions it is one *string* of `_beads`.
"""

from collections.abc import Callable

import numpy as np

from etaskit._support.internal import Floats, InputError, Integers
from etaskit.catalog.internal import at_least
from etaskit.etas.core._model import kernel_integral
from etaskit.etas.spacetime.rates._events import Events, counted_shares
from etaskit.etas.spacetime.rates._ruptures import Trace, learnt_beads
from etaskit.etas.spacetime.rates._terms import Terms, large_magnitude
from etaskit.etas.spacetime.sums._beads import BEADS, Strings, bead_terms
from etaskit.etas.spacetime.sums._cell_rates import Law
from etaskit.etas.spacetime.sums._kernels import gathered, in_steps
from etaskit.etas.spacetime.sums._pairs import Points
from etaskit.magnitudes.internal import rupture_length

_REVISIONS = np.append(0, 5 / 1440 * 2.0 ** np.arange(17))  # days after the event; the last is 228
_RUPTURE_DAYS = 30.0  # after which the rupture stays as it is
_UNKNOWN_STRIKE = 0.2  # rupture lengths; the radius that stands in for a rupture not yet learnt
_MOST_PAIRS = 2e10  # of a large event and any other
_MOST_LARGE = 20_000
PIECE = 256  # points in one piece of work


class LargeEvents:
    """All about them that no parameter changes. The strings are in the order of their owners."""

    def __init__(self, events: Events, model: Terms) -> None:
        self.events, self.has_ruptures = events, model.rupture_width is not None
        traces = _traces_by_row(events, model)
        large = np.flatnonzero(at_least(events.magnitude, large_magnitude(model)))
        self.rows: Integers = np.union1d(large, np.array(list(traces), int))
        if len(self.rows) > min(_MOST_LARGE, _MOST_PAIRS / (len(events.t) + 1)):
            raise InputError(
                f"{len(self.rows):,} events count as large, which is too many; raise "
                f"large_magnitude from {large_magnitude(model):g}"
            )
        revisions = _REVISIONS if model.sequence_spread else _REVISIONS[_REVISIONS <= _RUPTURE_DAYS]
        days = events.t[self.rows, None] + revisions
        self.owner, step = np.nonzero(days <= events.observed_until)
        self.is_first, self.is_last = step == 0, np.append(step[1:] == 0, True)[: len(step)]
        first, own = days[self.owner, step], self.rows[self.owner]
        last = np.where(self.is_last, np.inf, np.roll(first, -1))
        beads = np.repeat(events.points.take(own).positions[:, None], BEADS, axis=1)
        self.strings = Strings(events.t[own], first, last, beads, np.ones(len(own), int))
        self.length = rupture_length(events.magnitude[own])
        for owner, row in enumerate(self.rows.tolist() if self.has_ruptures else []):
            self._lay_out(
                slice(*np.searchsorted(self.owner, [owner, owner + 1])), row, traces.get(row)
            )
        # The beads that are used, one after another.
        self.bead_string, bead = np.nonzero(np.arange(BEADS) < self.strings.used[:, None])
        self.bead_places = events.surface.places(beads[self.bead_string, bead].T)
        beads[self.bead_string, bead] = events.surface.positions(self.bead_places).T

    def _lay_out(self, own: slice, row: int, trace: Trace | None) -> None:
        strings = self.strings
        if trace is not None:
            strings.beads[own], self.length[own] = trace.beads(self.events.surface)
            strings.used[own] = BEADS
            return
        days = strings.first[own]
        learnt = learnt_beads(self.events, row, days[days <= days[0] + _RUPTURE_DAYS])
        for string, beads in enumerate(learnt, start=own.start):
            if beads is not None:
                strings.beads[string : own.stop], strings.used[string : own.stop] = beads, BEADS

    def sizes(self, model: Terms, ordinary: Floats) -> Floats:
        """Of each string's beads, given every event's `ordinary` size."""
        if model.rupture_width is None:
            return ordinary[self.rows[self.owner]]
        widths = model.rupture_width**2 + _UNKNOWN_STRIKE**2 * (self.strings.used == 1)
        return model.D + widths * self.length**2

    def shares(self, size: Floats, model: Terms) -> Floats:
        """Each string's share in the region, and its derivatives by ln size and q."""
        string, events = self.bead_string, self.events
        inside = events.inside[self.rows[self.owner[string]]]
        found = counted_shares(
            events.surface, self.bead_places, inside, size[string], model.q, model.integrate
        )
        totals = [np.bincount(string, column, len(size)) for column in found.T[:3]]
        return np.transpose(totals / self.strings.used)

    def expected(self, model: Terms, in_region: Floats) -> tuple[Floats, Floats]:
        """E when each string begins, and each event's at the end. `in_region` is productivity times share."""
        born, first, last = self.strings[:3]
        own = in_region * kernel_integral(
            model, first - born, np.minimum(last, self.events.observed_until) - born
        )
        table = np.zeros((len(self.rows), len(_REVISIONS) + 1))
        step = np.arange(len(own)) - np.flatnonzero(self.is_first)[self.owner]
        table[self.owner, step + 1] = own
        running = table.cumsum(axis=1)
        return running[self.owner, step], running[:, -1]

    def terms_at(self, size: Floats, law: Law, points: Points) -> tuple[Integers, Floats]:
        """The strings that act on some of these points, which are in time order, and their `bead_terms`."""
        chosen = np.flatnonzero(
            (self.strings.first < points.t[-1]) & (self.strings.last >= points.t[0])
        )
        return chosen, bead_terms(self.strings, size, chosen, points, law)

    def terms(
        self,
        size: Floats,
        law: Law,
        points: Points,
        keep: Callable[[slice, Integers, Floats], np.ndarray],
        out: np.ndarray,
    ) -> np.ndarray:
        """Fill `out` for points in time order. `keep` gets some rows, their strings, and `bead_terms`."""
        return gathered(
            lambda rows: keep(rows, *self.terms_at(size, law, points.take(rows))),
            in_steps(len(points.t), PIECE),
            out,
        )


def _traces_by_row(events: Events, model: Terms) -> dict[int, Trace]:
    """A trace belongs to the largest event within a millisecond of its time, if there is one."""
    found = {}
    for trace in model.traces:
        first, last = np.searchsorted(events.t, [trace.t - 1e-8, trace.t + 1e-8])
        if last > first:
            found[int(first + events.excess[first:last].argmax())] = trace
    return found
