"""Event types, spelled as QuakeML 1.2 spells them whatever the agency's code."""

import re

import pandas as pd

from etaskit.catalog._cells import TEXT

_CODES = {
    "earthquake": ("eq", "ke", "se", "fe", "de"),
    "low-frequency earthquake": ("lp",),
    "quarry blast": ("qb", "quarry", "quarryblast"),
    "explosion": ("ex",),
    "nuclear explosion": ("nt", "kn", "nuclear test", "nuclear blast"),
    "controlled explosion": ("sh", "shot"),
    "sonic boom": ("sn", "sonicboom"),
    "building collapse": ("bc",),
    "landslide": ("ls",),
    "rockslide": ("rs",),
    "meteorite": ("mi",),
    "thunder": ("th",),
    "not existing": ("deleted", "notexisting"),
    "other event": ("ot", "other"),
}
_QUAKEML = (
    "not existing, earthquake, anthropogenic event, collapse, cavity collapse, mine collapse, "
    "building collapse, explosion, accidental explosion, chemical explosion, controlled explosion, "
    "experimental explosion, industrial explosion, mining explosion, quarry blast, road cut, "
    "blasting levee, nuclear explosion, induced or triggered event, rock burst, reservoir loading, "
    "fluid injection, fluid extraction, crash, plane crash, train crash, boat crash, "
    "atmospheric event, sonic boom, sonic blast, acoustic noise, thunder, avalanche, snow avalanche, "
    "debris avalanche, hydroacoustic event, ice quake, slide, landslide, rockslide, meteorite, "
    "volcanic eruption"
)
_NAMES = {code: name for name, codes in _CODES.items() for code in codes}
_BLASTS = "blast|explosion|road cut"
WITHDRAWN = (
    "not existing",
    "duplicate",
)  # by their agency, as no earthquake or as one listed twice
_UNKNOWN = ("", "uk", "unknown", "not reported", "null", "nan")


def _spell(raw: str) -> str | None:
    words = "".join(filter(str.isprintable, raw)).strip().lower().replace("_", " ")
    return None if words in _UNKNOWN else _NAMES.get(words, words)


def spell_event_types(values: pd.Series) -> pd.Series:
    """Translate agency codes. A type that is blank or unreadable becomes missing."""
    codes, kinds = pd.factorize(values.astype(TEXT))
    spelled = pd.array([_spell(kind) for kind in kinds], dtype=TEXT)
    return pd.Series(spelled.take(codes, allow_fill=True), index=values.index)


def quakeml_type(event_type: str) -> str:
    """The nearest type on QuakeML's closed list."""
    if event_type in _QUAKEML.split(", "):
        return event_type
    if re.search(_BLASTS, event_type):
        return "explosion"
    return "earthquake" if event_type.endswith("earthquake") else "other event"


def is_blast(event_types: pd.Series) -> pd.Series:
    """Which events are known to be blasts or explosions."""
    return event_types.str.contains(_BLASTS, na=False)
