"""Columns whose headers say nothing, but whose cells look like something that the catalog lacks.

Nothing is read on this evidence alone. It names the columns in an error, and proposes a role only
where no other column could have it.
"""

import itertools
from collections.abc import Hashable

import numpy as np

from etaskit.catalog.reading._headers import parse_header
from etaskit.catalog.reading._looks import Look
from etaskit.catalog.reading._options import Doubt
from etaskit.catalog.reading._roles import RANGES
from etaskit.catalog.reading._sheet import Sheet
from etaskit.catalog.reading._words import CLOCK_PARTS

_EPOCH = r"\d{12,13}|[1-9]\d{8,9}\.\d+"  # shorter whole numbers are as likely to be ids
_DIGITS_OF_A_CLOCK = r"([01]?\d|2[0-3])?[0-5]\d[0-6]\d(\d\d|\.\d+)?"


def require_every_role(sheet: Sheet) -> None:
    """Raise a `Doubt` if the time or the magnitude is missing, or an unused column would add to them."""
    search = _Search(sheet)
    missing = [
        name
        for name, known in (
            ("time", search.is_timed),
            ("magnitude", sheet.magnitudes or sheet.has("magnitude")),
        )
        if not known
    ]
    if sheet.options.lists_columns and not missing:
        return
    search.run(missing)
    if not (missing or search.found or search.unsure):
        return
    if missing:
        headers = list(sheet.table.columns)[:30]
        problem = f"none of the columns {headers} is known as the {' or the '.join(missing)}"
    else:
        problem = "some columns would be left unused"
    raise Unnamed(problem, search.found, search.unsure)


class Unnamed(Doubt):
    """`found` has the header for each role that only one column could play; `unsure` describes the rest."""

    afterword = ". If that is not what a column holds, give None as its role"

    def __init__(self, problem: str, found: dict[str, Hashable], unsure: list[str]) -> None:
        facts = [
            f"{header!r} looks like the {role.replace('_', ' ')}" for role, header in found.items()
        ]
        if facts or unsure:
            problem += ". By their values, " + "; ".join(facts + unsure)
        guess = {"columns": {header: role for role, header in found.items()}}
        super().__init__(
            problem,
            *([guess] if found and not unsure else []),
            otherwise="say what they hold with columns=, which pairs a header with time, date, latitude, "
            "longitude, depth, magnitude or another role, or with None if it has none",
        )
        self.found, self.unsure = found, unsure


class _Search:
    """Gathers what `Unnamed` reports."""

    def __init__(self, sheet: Sheet) -> None:
        self.sheet = sheet
        self.found: dict[str, Hashable] = {}
        self.unsure: list[str] = []
        self._free = [
            h for h in sheet.free() if not parse_header(h).about and not parse_header(h).sure_role
        ]

    def run(self, missing: list[str]) -> None:
        self._parts_before()
        if not self.is_timed:
            self._date()
        else:
            self._calendar()
        self._clock()
        if not self.sheet.has("x", "y"):
            self._coordinates()
        self._seconds()
        if "magnitude" in missing:
            able = [h for h, look in self._numbers() if _may_be_magnitude(look)]
            self._one_of(
                "magnitude", [h for h in able if parse_header(h).role == "magnitude"] or able
            )
        if self._has("latitude", "longitude") and not self._has("depth"):
            self._depth()

    @property
    def is_timed(self) -> bool:
        whole = "time" in self._roles and self._look("time").kind != "clock"
        return whole or any(map(self._has, ("t", "date", "decimal_year", "year")))

    @property
    def _roles(self) -> dict[str, Hashable]:
        return self.sheet.roles | self.found

    def _has(self, *roles: str) -> bool:
        return self._roles.keys() >= set(roles)

    def _look(self, role: str) -> Look:
        return self.sheet.look(self._roles[role])

    def _looks(self) -> list[tuple[Hashable, Look]]:
        return [(header, self.sheet.look(header)) for header in self._free]

    def _numbers(self) -> list[tuple[Hashable, Look]]:
        return [(header, look) for header, look in self._looks() if look.kind == "number"]

    def _one_of(self, role: str, headers: list[Hashable]) -> bool:
        if len(headers) == 1:
            self.found[role] = headers[0]
            self._free.remove(headers[0])
        elif headers:
            self.unsure.append(f"each of {headers[:8]} could be the {role}")
        return bool(headers)

    def _after(self, header: Hashable, role: str) -> Hashable | None:
        """The next column, if it is free and could be this part of a time."""
        following = self.sheet.beside(header)
        if following not in self._free or not (look := self.sheet.look(following)).within(
            *RANGES[role]
        ):
            return None
        few = len(look.numbers) < 20 or role in ("month", "day", "hour")  # a sequence may be brief
        return (
            following
            if (role == "second" or not look.decimals) and (few or np.ptp(look.numbers) > 30)
            else None
        )

    def _run(self, header: Hashable, roles: tuple[str, ...]) -> bool:
        """Take the columns after `header` as these parts of a time, if all of them fit."""
        run = {}
        for role in roles:
            if (header := self._after(header, role)) is None:
                return False
            run[role] = header
        return all(self._one_of(role, [each]) for role, each in run.items())

    def _parts_before(self) -> None:
        """A named minute has its hour before it, and so on."""
        if self._has("time") and self._look("time").kind == "datetime":
            return
        for part, before in itertools.pairwise(CLOCK_PARTS[::-1]):
            stated = (
                self._has(before)
                or (self._has("date") and before in CLOCK_PARTS[:3])
                or (self._has("time") and before in CLOCK_PARTS[3:])
            )
            if (
                self._has(part)
                and not stated
                and not (before == "day" and self._has("day_of_year"))
            ):
                header = self.sheet.beside(self._roles[part], -1)
                if (
                    header in self._free
                    and (look := self.sheet.look(header)).within(*RANGES[before])
                    and not look.decimals
                ):
                    self._one_of(before, [header])

    def _calendar(self) -> None:
        """The month and the day, after a named year."""
        whole = self._has("time") and self._look("time").kind == "datetime"
        if (
            whole
            or not self._has("year")
            or any(map(self._has, ("date", "day", "day_of_year", "decimal_year", "t")))
        ):
            return
        if self._has("month"):
            self._run(self._roles["month"], ("day",))
        else:
            self._run(self._roles["year"], ("month", "day"))

    def _date(self) -> None:
        passed_over = [
            h for h in self.sheet.free() if parse_header(h).sure_role in ("time", "date", "hour")
        ]
        self._free += passed_over  # such as local times, beside UTC ones that cannot be read
        looks = self._looks()
        if self._one_of("time", [h for h, look in looks if look.kind == "datetime"]):
            return
        if self._one_of("date", [h for h, look in looks if look.kind == "date"]):
            return
        years = [h for h, look in looks if look.within(1000, 2100)]
        for header in years:
            if not self.sheet.look(header).decimals and self._run(header, ("month", "day")):
                self.found = {"year": header} | self.found
                self._free.remove(header)
                return
        whole_years = any(not self.sheet.look(h).decimals for h in years)
        if whole_years or not self._one_of(
            "time", [h for h, look in looks if look.matches(_EPOCH)]
        ):
            self._one_of("decimal_year", [h for h in years if self.sheet.look(h).decimals > 1])

    def _clock(self) -> None:
        last = self._roles.get("date", self._roles.get("day", self._roles.get("day_of_year")))
        if last is None or self._has("time") or self._has("minute"):
            return
        if self._has("hour"):
            self._run(self._roles["hour"], ("minute",))
        elif not self._one_of(
            "time", [h for h, look in self._looks() if look.kind in ("clock", "datetime")]
        ):
            digits = [
                h
                for h, look in self._numbers()
                if (look.matches(_DIGITS_OF_A_CLOCK) and not look.is_counter)
                or (look.matches(_DIGITS_OF_A_CLOCK) and h == self.sheet.beside(last))
            ]
            if not self._run(last, ("hour", "minute")):
                self._one_of(
                    "time",
                    [
                        h
                        for h in digits
                        if h == self.sheet.beside(last)
                        or np.median(self.sheet.look(h).numbers) > 1e4
                    ],
                )

    def _seconds(self) -> None:
        if self._has("second"):
            return
        if self._has("minute"):
            self._run(self._roles["minute"], ("second",))
        elif (
            self._has("time")
            and self._look("time").matches(r"(.*[T ])?\d\d?:\d\d|\d{1,4}")
            and self._look("time").kind != "date"
            and (self._has("date") or self._has("day") or self._look("time").kind == "datetime")
        ):
            self._run(self._roles["time"], ("second",))

    def _coordinates(self) -> None:
        lacking = [role for role in ("latitude", "longitude") if not self._has(role)]
        able = {
            h: look
            for h, look in self._numbers()
            if look.within(-360, 360) and look.decimals > 1 and not look.is_constant
        }
        if len(lacking) == 1:
            self._one_of(lacking[0], [h for h in able if able[h].within(*RANGES[lacking[0]])])
        if len(lacking) < 2:
            return
        pairs = [
            (a, b)
            for a, b in itertools.permutations(able, 2)
            if able[a].within(-90, 90) and not (_is_size(able[a]) and _is_size(able[b]))
        ]
        likely = [
            (a, b)
            for a, b in pairs
            if b in (self.sheet.beside(a), self.sheet.beside(a, -1))
            or min(able[a].decimals, able[b].decimals) > 2
        ]
        if not likely and self.sheet.magnitudes and not self.sheet.requested:
            return
        pairs = [(a, b) for a, b in pairs if _may_be_places(able[a], able[b])]
        if len(pairs) == 1:
            for role, header in zip(lacking, pairs[0], strict=True):
                self._one_of(role, [header])
        elif pairs or likely:
            names = [h for h in able if any(h in pair for pair in pairs or likely)]
            self.unsure.append(
                f"two of {names[:8]} could be the latitude and the longitude, in either order"
            )
            self._free = [h for h in self._free if h not in names or len(names) > 2]

    def _depth(self) -> None:
        able = {
            h: look
            for h, look in self._numbers()
            if look.within(-15, 800) and not (look.is_counter and len(look.numbers) > 5)
        }
        if any(
            look.numbers.max() > 1 and not look.is_constant for look in able.values()
        ):  # more than flags and probabilities
            self._one_of("depth", list(able))
        else:  # in metres, or negative
            following = {self.sheet.beside(self._roles[role]) for role in ("latitude", "longitude")}
            self._one_of(
                "depth",
                [
                    h
                    for h, look in self._numbers()
                    if h in following
                    and look.within(-1e5, 1e5)
                    and not (look.is_counter or look.is_constant)
                ],
            )


def _may_be_magnitude(look: Look) -> bool:
    return look.within(-5, 10) and (look.decimals > 0 or len(look.numbers) < 10)


def _is_size(look: Look) -> bool:
    """Whether it is spread as depths and errors are: from near zero upward."""
    low, high = look.numbers.min(), look.numbers.max()
    return bool(low > -3 and (high < 10 or low < high / 4))


def _may_be_places(latitude: Look, longitude: Look) -> bool:
    """Whether two columns are written alike, and spread alike, as the coordinates of a region are."""
    if abs(latitude.decimals - longitude.decimals) > (len(latitude.numbers) < 20):
        return False
    north, east = np.ptp(latitude.numbers), np.ptp(longitude.numbers)
    return bool(len(latitude.numbers) < 20 or north <= 20 * east)
