"""GeoJSON, such as the USGS's, and other JSON that lists one object for each event."""

import json
import re
from typing import Any

import numpy as np
import pandas as pd

from etaskit.catalog.internal import TEXT, Options, role_of
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source

MAX_JSON = 2**29  # bytes; Python's objects take many times the text's memory
_DEPTH = 4


def _parsed(source: Source) -> Any:
    text = source.text()
    if len(text) > MAX_JSON:
        raise FileError("it holds over 512 MiB, the limit for JSON; split it up, or ask for CSV")
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        try:
            if error.msg == "Extra data":  # an object on each line
                return [json.loads(line) for line in text.splitlines() if line.strip()]
        except (ValueError, RecursionError):
            pass
        raise FileError(f"it is damaged or incomplete JSON ({error})") from None
    except (ValueError, RecursionError) as error:
        raise FileError(f"it is not valid JSON ({error})") from None


def _events(content: Any, depth: int = 0) -> list[dict[str, Any]]:
    """The longest list of objects."""
    if isinstance(content, list):
        return content if all(isinstance(each, dict) for each in content) else []
    if not isinstance(content, dict) or depth == _DEPTH:
        return []
    if content.get("type") == "Feature":
        return [content]
    return max((_events(each, depth + 1) for each in content.values()), key=len, default=[])


def _flat(record: dict[str, Any], prefix: str = "") -> dict[str, Any]:
    """Inner objects give columns of their own, to a limit. Anything else stays JSON."""
    cells: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict) and prefix.count(".") < 2 and key != "products":
            cells |= _flat(value, f"{prefix}{key}.")
        else:
            cells[prefix + key] = json.dumps(value) if isinstance(value, dict | list) else value
    return cells


def _shortened(table: pd.DataFrame) -> pd.DataFrame:
    """An inner object's column goes by its own key, where that is unique and says what it is."""
    keys = [name.rpartition(".")[2] for name in table]
    return table.rename(
        columns={
            name: key
            for name, key in zip(table, keys, strict=True)
            if keys.count(key) == 1 and role_of(key)
        }
    )


def _from_features(features: list[dict[str, Any]]) -> pd.DataFrame:
    """The geometry gives only what the properties lack, since agencies differ on its third number."""
    table = pd.DataFrame(
        [
            _flat(each["properties"]) if isinstance(each.get("properties"), dict) else {}
            for each in features
        ],
        range(len(features)),
    )
    points = [
        each["geometry"].get("coordinates") if isinstance(each.get("geometry"), dict) else None
        for each in features
    ]
    roles = set(map(role_of, table))
    for axis, role in enumerate(("longitude", "latitude", "depth")):
        values = [
            p[axis]
            if isinstance(p, list) and len(p) > axis and not isinstance(p[axis], list | dict)
            else None
            for p in points
        ]
        if role not in roles and any(value is not None for value in values):
            table[role] = values
    if "event_id" not in roles and any("id" in each for each in features):
        table["event_id"] = [
            None if each.get("id") is None else str(each["id"]) for each in features
        ]
    if {"magType", "time"} <= set(table) and table["time"].dtype.kind in "fi":  # the USGS's
        table = table.rename(columns={"time": "epoch time (ms)"})
    return table


def _read(source: Source, options: Options) -> Rows:
    content = _parsed(source)
    events = _events(content)
    if not events and isinstance(content, dict) and content.get("features") == []:
        table = pd.DataFrame({"time": pd.Series(dtype=TEXT), "magnitude": np.zeros(0)})
    elif not events:
        raise FileError("it is JSON, but holds no list of events")
    elif all("properties" in each for each in events):
        table = _from_features(events)
    else:
        table = _shortened(pd.DataFrame(map(_flat, events)))
    mixed = [name for name in table if table[name].dtype == object]
    table[mixed] = table[mixed].map(str, na_action="ignore").astype(TEXT)
    return Rows(table, np.arange(1, len(table) + 1), named=False, timezone=None, place="event")


JSON = Format(
    "json", lambda s: bool(re.match(r'\s*(\[\s*)?\{\s*"', "".join(s.first_lines[:20]))), _read
)
