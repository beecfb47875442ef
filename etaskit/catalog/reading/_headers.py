"""What a column's header says: its role in a catalog, its unit, and its time zone."""

import functools
import re
from collections.abc import Hashable
from typing import NamedTuple

from etaskit.catalog.reading._words import (
    ABOUT,
    FILLERS,
    HINTS,
    LOCAL,
    ROLE_OF,
    SCALE_WORDS,
    SCALES,
    UNITS,
    UNIVERSAL,
    WEAK,
    ZONES,
    folded,
)

# How well a header names its role: "Depth (km)", "Depth of hypocentre", "M", and "ISC depth".
EXACT, QUALIFIED, VAGUE, HINTED = range(4)

_KNOWN = {*ROLE_OF, *FILLERS, *UNITS, *ABOUT, *UNIVERSAL, *ZONES, *SCALE_WORDS}
# What may be told apart inside a longer word, as in "timeutc". Shorter pieces would be found by chance.
_PIECES = {w for w in _KNOWN if len(w) > 2 or not w.isascii()} | {"km", "ml", "mw"}
_OFFSET = re.compile(r"(?:utc|gmt) ?([+-]) ?(\d\d?)(?::?(\d\d))?")


class Header(NamedTuple):
    """A header, taken apart."""

    role: str | None = None
    rank: int = HINTED
    name: str = ""  # the word that gave the role, or else all the words
    words: tuple[str, ...] = ()  # the others
    zone: str | None = None  # "UTC", an offset, or "local"
    scale: str | None = None  # of magnitude
    remark: str = ""  # what its brackets say
    about: bool = False  # whether it is an error, a count or the like

    @property
    def unit(self) -> str:
        return next((word for word in self.words if word in UNITS), "")

    @property
    def sure_role(self) -> str | None:
        return self.role if self.rank < HINTED else None


def role_of(header: Hashable) -> str | None:
    """The role that a header usually has."""
    return parse_header(header).sure_role


def parse_header(header: Hashable) -> Header:
    """Take a header apart. Case, accents and punctuation do not matter."""
    return _parse(str(header)[:200])


@functools.lru_cache(4096)
def _parse(header: str) -> Header:
    text = folded(header).strip().lstrip("#% ")
    offset = _OFFSET.search(text)
    bare = _OFFSET.sub(" ", folded(re.sub("(?<=[A-Za-z][a-z]{2})(?=[A-Z])", " ", header)))
    bare = re.sub(r"\b(dep|depth)m\b", r"\1 m", bare)
    outside, inside = re.split(r"(?<=\S)\s*[(\[]|$", bare.strip() + " ", maxsplit=1)
    words, remarks = _words(outside), _words(inside)
    if header.strip() == "xM":  # the largest of an event's magnitudes, in Turkey; not x in metres
        name, rank = "magnitude", EXACT
    elif (whole := re.sub(r"[\W_]", "", text)) in ROLE_OF:
        name, rank = whole, EXACT
    else:
        name, rank = _name_among(words)
    role = ROLE_OF.get(name, HINTS.get(name))
    others = tuple(word for word in (*words, *remarks) if word != name or words.count(name) > 1)
    about = rank == HINTED and any(map(_is_about, words))
    if name in WEAK or (name in SCALES and rank < HINTED):
        rank = max(rank, VAGUE)
    scale = _scale(header, [*words, *remarks]) if role == "magnitude" else None
    if scale and rank == QUALIFIED:
        rank = VAGUE
    return Header(
        None if about else role,
        rank,
        name,
        others,
        _zone([*words, *remarks], offset),
        scale,
        inside.strip(" )]"),
        about,
    )


def _is_about(word: str) -> bool:
    """Whether it is a word such as "error", or an abbreviation such as "dlat" or "emag"."""
    return (
        word in ABOUT
        or word == "id"
        or bool(re.fullmatch("(d|e|er|s)(lat|lon|dep|depth|mag|time)", word))
    )


def _words(text: str) -> list[str]:
    found = re.findall(r"wgs ?84|[^\W\d_]+", text)
    return [piece for word in found for piece in _segments(word.replace(" ", "")) or [word]]


def _segments(word: str) -> list[str] | None:
    """The known words that this one is made of."""
    if word in _KNOWN:
        return [word]
    for size in range(min(len(word) - 1, 16) if len(word) <= 30 else 0, 0, -1):
        rest = _segments(word[size:]) if word[:size] in _PIECES else None
        if rest and rest[0] in _PIECES:
            return [word[:size], *rest]
    return None


def _name_among(words: list[str]) -> tuple[str, int]:
    """The word, or run of words, that gives the role."""
    while (
        len(words) > 1
        and (words[-1] in UNITS or _is_zone(words[-1]))
        and "".join(words) not in ROLE_OF
    ):
        if words[-1] == "m" and ROLE_OF.get(words[-2]) in ("latitude", "longitude"):
            return words[-2], HINTED  # no unit, but one of several, as in "LatM"
        words = words[:-1]
    if "".join(words) in ROLE_OF:
        return "".join(words), EXACT
    core = [word for word in words if word not in FILLERS and not _is_zone(word)]
    scales = [word for word in core if word in SCALES or word in SCALE_WORDS]
    others = [word for word in core if word not in scales]
    if len(scales) == len(others) == 1 and ROLE_OF.get(others[0]) == "magnitude":
        core = others
    if "".join(core) in ROLE_OF:
        return "".join(core), QUALIFIED
    if {"type", "tipo", "typ"} & set(core) and "magnitude" in map(ROLE_OF.get, core):
        return "magnitudetype", HINTED
    named = [word for word in core if word in ROLE_OF and word not in WEAK and word not in UNITS]
    named = [word for word in named if len(word) > 2 or word in SCALES or not word.isascii()]
    if not named and len(core) == 1 and (near := re.fullmatch("[a-z]?(m[wl])[a-z]{0,4}", core[0])):
        return near[1], HINTED
    return (named[0] if named else "".join(core or words)), HINTED


def _is_zone(word: str) -> bool:
    return word in UNIVERSAL or word in ZONES or word in LOCAL


def _zone(words: list[str], offset: re.Match[str] | None) -> str | None:
    if offset:
        zone = f"{offset[1]}{int(offset[2]):02}:{offset[3] or '00'}"
        return "UTC" if zone[1:] == "00:00" else zone
    if UNIVERSAL.intersection(words):
        return "UTC"
    return next((ZONES.get(word, "local") for word in words if _is_zone(word)), None)


def _scale(header: str, words: list[str]) -> str | None:
    """The magnitude type that a header names, as the header spells it."""
    for word in words:
        if word in SCALES:
            found = re.search(word, header, re.IGNORECASE)
            return found[0] if found else SCALES[word]
    return next((SCALE_WORDS[word] for word in words if word in SCALE_WORDS), None)
