"""QuakeML, read as a stream and written with one origin and one magnitude for each event."""

import re
from collections.abc import Iterator
from typing import IO, Any
from urllib.parse import quote, unquote
from xml.etree import ElementTree
from xml.parsers import expat
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import pandas as pd

from etaskit._support.internal import InputError, warn
from etaskit.catalog import Catalog
from etaskit.catalog.internal import Options, quakeml_type
from etaskit.io._exchange import iso_times, located_events
from etaskit.io._rows import FileError, Format, Rows
from etaskit.io._sources import Source

COLUMNS = (
    "time",
    "latitude",
    "longitude",
    "depth",
    "magnitude",
    "magnitude_type",
    "event_type",
    "event_id",
)
_OUR_IDS = "smi:local/etaskit/event/"
_UNNAMED = "smi:local/etaskit/unnamed/"
# The schema's pattern, in ASCII, and with at most one # so that it is a URI too.
_RESOURCE = (
    r"(?a)(smi|quakeml):[^\W_][\w\-.*()~']{2,}/[\w\-.*()~']"
    r"[\w\-.*()+?~'=,;/&]*(#[\w\-.*()+?~'=,;/&]*)?"
)


class _RootFound(Exception):
    pass


def refuse_doctype(source: Source) -> None:
    """Entities can only be declared in a DOCTYPE, so without one none can expand."""

    def doctype(*_: Any) -> None:
        raise FileError("it has a DOCTYPE, which is refused because entities can exhaust memory")

    def root(*_: Any) -> None:
        raise _RootFound

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler, parser.StartElementHandler = doctype, root
    try:
        with source.open() as stream:
            parser.ParseFile(stream)
    except _RootFound:
        return
    except FileError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise FileError(f"the XML is broken: {error}") from None


def _recognises(source: Source) -> bool:
    top = "\n".join(source.first_lines[:200])
    return top.lstrip().startswith("<") and bool(
        re.search(r"<(\w+:)?quakeml[\s>]|DOCTYPE \S*quakeml", top)
    )


def _transcoded(source: Source, encoding: str) -> Source:
    try:
        return Source.of_text(source.name, source.read().decode(encoding).partition("?>")[2])
    except (LookupError, UnicodeError) as error:
        raise FileError(f"it is not in the encoding that it declares: {error}") from None


def _events(source: Source) -> Iterator[Any]:
    declared = re.match(rb"<\?xml[^>]*encoding=.([\w-]+)", source.head)
    if declared and not re.match(rb"(?i)utf|iso-8859|us-ascii", declared[1]):  # beyond expat
        source = _transcoded(source, declared[1].decode())
    refuse_doctype(source)
    try:
        with source.open() as stream:
            for _, element in ElementTree.iterparse(stream):
                if element.tag.endswith("event") and re.fullmatch(
                    r"(\{.*quakeml.*\})?event", element.tag
                ):
                    yield element
                    element.clear()
    except ElementTree.ParseError as error:
        raise FileError(f"the XML is broken or cut short: {error}") from None


def _preferred(event: Any, space: str, kind: str, origin_id: str | None = None) -> tuple[Any, bool]:
    """The preferred origin or magnitude, and whether it had to be guessed."""
    options = event.findall(space + kind)
    if len(options) < 2:
        return (options[0] if options else None), False
    wanted = (event.findtext(f"{space}preferred{kind.title()}ID") or "").strip()
    for option in options:
        if option.get("publicID") == wanted:
            return option, False
    tied = [
        o
        for o in options
        if origin_id and (o.findtext(space + "originID") or "").strip() == origin_id
    ]
    return (tied or options)[0], True


def _value(parent: Any, space: str, name: str) -> str | None:
    quantity = None if parent is None else parent.find(space + name)
    return None if quantity is None else quantity.findtext(space + "value")


def plain_id(resource: str | None) -> str | None:
    """The id that an event had before it was made a QuakeML resource, if we made it one."""
    if resource is None or resource.startswith(_UNNAMED):
        return None
    if resource.startswith(_OUR_IDS):
        return unquote(resource.removeprefix(_OUR_IDS).partition("#")[0].replace("*", "%"))
    return resource


def warn_of_guesses(name: str, guessed: int) -> None:
    """Say how many events named no preferred solution."""
    if guessed:
        warn(
            f"{name}: {guessed:,} events do not say which of their origins or magnitudes is "
            "preferred; the first is taken, or the first magnitude of the preferred origin"
        )


def _read(source: Source, options: Options) -> Rows:
    records, guessed = [], 0
    for event in _events(source):
        space = event.tag.removesuffix("event")
        origin, unsure = _preferred(event, space, "origin")
        size, doubt = _preferred(
            event, space, "magnitude", None if origin is None else origin.get("publicID")
        )
        guessed += unsure or doubt
        place = [_value(origin, space, name) for name in COLUMNS[:4]]
        scale = None if size is None else size.findtext(space + "type")
        labels = [scale, event.findtext(space + "type"), plain_id(event.get("publicID"))]
        records.append([*place, _value(size, space, "mag"), *labels])
    warn_of_guesses(source.name, guessed)
    table = pd.DataFrame(records, columns=COLUMNS)
    depth = pd.to_numeric(table["depth"], errors="coerce")
    if options.depth_unit is None and len(table) > 1 and depth.between(0.1, 700).all():
        warn(
            f"{source.name}: QuakeML depths are in metres, and these are all under 700; "
            "if the file has them in km, pass depth_unit='km'"
        )
    return Rows(table, np.arange(1, len(table) + 1), depth_unit="m", place="event")


def _resource_ids(ids: pd.Series) -> Iterator[str]:
    for row, (name, repeated) in enumerate(zip(ids, ids.duplicated(), strict=True)):
        if pd.isna(name):
            yield f"{_UNNAMED}{row}"
        elif (
            re.fullmatch(_RESOURCE, name)
            and not repeated
            and not name.startswith("smi:local/etaskit")
        ):
            yield name
        else:
            yield _OUR_IDS + quote(name, safe="").replace("%", "*") + f"#{row}" * repeated


def _quantity(name: str, value: Any) -> str:
    return "" if pd.isna(value) else f"<{name}><value>{value}</value></{name}>"


def _label(text: Any) -> str:
    return "" if pd.isna(text) else f"<type>{escape(''.join(filter(str.isprintable, text)))}</type>"


def write(catalog: Catalog, stream: IO[bytes]) -> None:
    """QuakeML 1.2."""
    events = located_events(catalog, "quakeml", keeps_types=True)
    events = events.assign(time=iso_times(events), depth=(events["depth"] * 1000).round(6))
    events["event_type"] = events["event_type"].map(quakeml_type, na_action="ignore")
    if (events["magnitude_type"].str.len() > 32).any():
        raise InputError("QuakeML allows a magnitude_type of at most 32 characters")
    events["event_id"] = list(_resource_ids(events["event_id"]))
    stream.write(
        b'<?xml version="1.0" encoding="UTF-8"?>\n<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" '
        b'xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">\n<eventParameters publicID="smi:local/etaskit">\n'
    )
    for row, event in enumerate(events[list(COLUMNS)].itertuples()):
        origin, size = f"smi:local/etaskit/origin/{row}", f"smi:local/etaskit/magnitude/{row}"
        place = "".join(_quantity(name, getattr(event, name)) for name in COLUMNS[1:4])
        stream.write(
            f"<event publicID={quoteattr(event.event_id)}>{_label(event.event_type)}"
            f"<preferredOriginID>{origin}</preferredOriginID>"
            f"<preferredMagnitudeID>{size}</preferredMagnitudeID>"
            f'<origin publicID="{origin}">{_quantity("time", event.time + "Z")}{place}</origin>'
            f'<magnitude publicID="{size}">{_quantity("mag", event.magnitude)}'
            f"{_label(event.magnitude_type)}<originID>{origin}</originID></magnitude></event>\n".encode()
        )
    stream.write(b"</eventParameters>\n</q:quakeml>\n")


QUAKEML = Format("quakeml", _recognises, _read)
