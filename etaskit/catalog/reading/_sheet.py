"""A table while it is being read, with a record of what each column was taken for."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import pandas as pd

from etaskit.catalog.reading._looks import Look
from etaskit.catalog.reading._options import Options


@dataclass
class Sheet:
    """`roles` has the header of the column that plays each role, and `ignored` those to leave alone."""

    table: pd.DataFrame
    options: Options
    roles: dict[str, Hashable] = field(default_factory=dict)
    requested: set[Hashable] = field(default_factory=set)
    ignored: set[Hashable] = field(default_factory=set)
    magnitudes: list[Hashable] = field(default_factory=list)  # every column that holds some
    used: dict[Hashable, tuple[str, str]] = field(default_factory=dict)  # the role and the unit
    cautions: list[str] = field(default_factory=list)
    _looks: dict[Hashable, Look] = field(default_factory=dict)

    def look(self, header: Hashable) -> Look:
        if header not in self._looks:
            self._looks[header] = Look.of(self.table[header])
        return self._looks[header]

    def kind(self, role: str) -> str | None:
        """What the column with this role looks like, if there is one."""
        return self.look(self.roles[role]).kind if role in self.roles else None

    def has(self, *roles: str) -> bool:
        return all(role in self.roles for role in roles)

    def take(self, role: str, unit: str = "") -> pd.Series:
        """The column with this role, which now counts as used."""
        self.used[self.roles[role]] = role, unit
        return self.table[self.roles[role]]

    def free(self) -> list[Hashable]:
        """The headers that have no role, and that the user has not set aside."""
        taken = {*self.roles.values(), *self.ignored, *self.magnitudes}
        return [header for header in self.table.columns if header not in taken]

    def beside(self, header: Hashable, steps: int = 1) -> Hashable | None:
        """The header so many columns to the right."""
        headers = list(self.table.columns)
        place = headers.index(header) + steps
        return headers[place] if 0 <= place < len(headers) else None
