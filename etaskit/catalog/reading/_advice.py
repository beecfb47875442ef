"""Advice that has been tried: no option is suggested unless the table reads with it."""

import itertools
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import pandas as pd

from etaskit._support.internal import InputError, Record
from etaskit.catalog._columns import unmeasured
from etaskit.catalog.reading._options import Doubt, Options

Attempt = Callable[[Options], pd.DataFrame]
_TRIALS = 16


def advised(doubt: Doubt, attempt: Attempt, options: Options, call: str = "{}") -> str:
    """The message for a doubt. `attempt` reads the events, and `call` shows where the options go."""
    search = _Search(attempt, options)
    with warnings.catch_warnings(action="ignore"):
        remedies = list(itertools.islice(search.remedies(doubt, {}), 3))
    if not remedies:
        further = search.further
        text = ". ".join(filter(None, [doubt.problem, _sentence(doubt.otherwise)]))
        if further is not None and further.problem != doubt.problem:
            text += f". Besides, {further.problem}" + f"; {further.otherwise}" * bool(
                further.otherwise
            )
        return text
    ways = [
        call.format(", ".join(f"{name}={value!r}" for name, value in changes.items()))
        + f" (the first event is then {first})"
        for changes, first, _ in remedies
    ]
    problems = ". Besides, ".join(remedies[0].problems)
    return f"{problems}. {doubt.lead} {' or '.join(ways)}{doubt.afterword}"


class _Remedy(NamedTuple):
    changes: Record
    first_event: str
    problems: list[str]  # that the changes settle


class _Search:
    """Follows each guess, and then the guesses of the doubt that it leads to."""

    def __init__(self, attempt: Attempt, options: Options) -> None:
        self.attempt, self.options, self.trials = attempt, options, 0
        self.further: Doubt | None = None  # the last obstacle that no guess got past

    def remedies(self, doubt: Doubt, made: Record) -> Iterator[_Remedy]:
        for guess in doubt.guesses:
            changes = self._merged(made, guess)
            if changes is None or changes == made or self.trials == _TRIALS:
                continue
            self.trials += 1
            try:
                events = self.attempt(self.options._replace(**changes))
            except Doubt as further:
                if not further.guesses and self.further is None:
                    self.further = further
                for remedy in self.remedies(further, changes):
                    yield remedy._replace(problems=[doubt.problem, *remedy.problems])
            except InputError:
                continue
            else:
                if len(events := events[~unmeasured(events["magnitude"].to_numpy())]):
                    yield _Remedy(changes, _described(events.iloc[0]), [doubt.problem])

    def _merged(self, made: Record, guess: Record) -> Record | None:
        """The changes so far with one more. Columns that the user named stay named."""
        if "columns" not in guess:
            return made | guess
        before, new = made.get("columns", self.options.columns) or {}, guess["columns"]
        if not isinstance(before, Mapping):
            return None
        kept = {k: v for k, v in before.items() if not {k, v} & {*new, *filter(None, new.values())}}
        return made | {"columns": kept | new}


def _described(event: pd.Series) -> str:
    when = f"{event['time']:%Y-%m-%d %H:%M:%S} UTC" if "time" in event else f"day {event['t']:g}"
    place = [
        f"{name} {event[name]:g}"
        for name in ("latitude", "longitude", "depth")
        if name in event and pd.notna(event[name])
    ]
    return ", ".join([f"M{event['magnitude']:g} at {when}", *place])


def _sentence(text: str) -> str:
    return text[:1].upper() + text[1:]
