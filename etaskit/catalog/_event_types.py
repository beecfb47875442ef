"""Event types, spelled as QuakeML 1.2 spells them whatever the agency's code."""

import pandas as pd

from etaskit.catalog._cells import TEXT

_CODES = {
    "earthquake": ("eq", "le", "re", "ts", "ke", "se", "fe", "de", "local", "regional"),
    "quarry blast": ("qb", "quarry", "quarryblast"),
    "explosion": ("ex", "kx", "sx"),
    "nuclear explosion": ("nt", "kn", "sn", "nuclear test", "nuclear blast"),
    "controlled explosion": ("sh", "shot"),
    "chemical explosion": ("kh",),
    "mining explosion": ("km", "sm"),
    "sonic boom": ("sonic", "sonicboom"),
}
_NAMES = {code: name for name, codes in _CODES.items() for code in codes}
_UNKNOWN = ("", "uk", "unknown", "not reported", "null", "nan")


def _spell(raw: str) -> str | None:
    words = "".join(filter(str.isprintable, raw)).strip().lower().replace("_", " ")
    return None if words in _UNKNOWN else _NAMES.get(words, words)


def spell_event_types(values: pd.Series) -> pd.Series:
    """Translate agency codes. A type that is blank or unreadable becomes missing."""
    codes, kinds = pd.factorize(values.astype(TEXT))
    spelled = pd.array([_spell(kind) for kind in kinds], dtype=TEXT)
    return pd.Series(spelled.take(codes, allow_fill=True), index=values.index)


def is_blast(event_types: pd.Series) -> pd.Series:
    """Which events are known to be blasts or explosions."""
    return event_types.str.contains("blast|explosion|road cut", na=False)
