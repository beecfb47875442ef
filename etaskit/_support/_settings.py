"""Settings as frozen, typed objects, which are checked once when they are made."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Self

from etaskit._support._types import Record


@dataclass(frozen=True)
class Settings:
    """The base of every set of options. A subclass lists them, and checks them in `__post_init__`."""

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        """Pick the options out of a public function's arguments, or out of a result's record.

        An option that is absent takes its default, so a record from an earlier release still serves.
        """
        return cls(**{each.name: given[each.name] for each in fields(cls) if each.name in given})

    def record(self) -> Record:
        """The options as the plain dict that a result shows and saves."""
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def _keep(self, **checked: object) -> None:
        """Put checked values in the place of the given ones."""
        for name, value in checked.items():
            object.__setattr__(self, name, value)
