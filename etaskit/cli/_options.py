"""Options that several subcommands share, and turning their text into library arguments."""

import ast
import contextlib
import functools
import inspect
import re
import shlex
import warnings
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from etaskit._support.internal import EtaskitError, Guard, InputError
from etaskit.catalog import Catalog, Rectangle
from etaskit.catalog.internal import ASSUMED_UTC
from etaskit.io import read_catalog
from etaskit.io.internal import matching_paths

Files = Annotated[list[str], typer.Argument(help="Catalog files or globs.", show_default=False)]
Reader = Callable[[list[str]], Catalog]


def option(text: str, *names: str, **settings: Any) -> Any:
    """A typer option with this help."""
    return typer.Option(*names, help=text, **settings)


Force = Annotated[bool, option("Replace outputs that etaskit did not write.", "--force")]


def guard(files: list[str] | None, force: bool) -> Guard:
    """What keeps a command that reads these files from destroying any."""
    return Guard(
        inputs=[Path(path) for each in files or [] for path in matching_paths(each)], force=force
    )


def _read(
    files: list[str],
    *,
    format: Annotated[str | None, option("Input format, if it is not recognised.")] = None,
    columns: Annotated[
        str | None, option("HEADER=NAME,... or, for a file with no header, NAME,NAME,...")
    ] = None,
    positions: Annotated[
        str | None, option("For fixed widths: NAME=FIRST-LAST,... or NAME=FIRST-LAST.DECIMALS")
    ] = None,
    magnitudes: Annotated[
        str | None, option("Magnitude columns in order of preference, such as Mw,ML.")
    ] = None,
    timezone: Annotated[
        str | None, option("Zone of times that carry no offset; by default UTC.")
    ] = None,
    dayfirst: Annotated[
        bool | None, option("Order of day and month in dates.", "--dayfirst/--monthfirst")
    ] = None,
    time_unit: Annotated[str | None, option("Unit of numeric times, such as days.")] = None,
    time_format: Annotated[str | None, option("A strftime pattern for the times.")] = None,
    depth_unit: Annotated[str | None, option("km, m, -km or -m.")] = None,
    xy_unit: Annotated[str | None, option("km or m.")] = None,
    encoding: Annotated[str | None, option("Text encoding, such as cp932.")] = None,
    sheet: Annotated[str | None, option("Which sheet of a workbook.")] = None,
    bad_rows: Annotated[str, option("What to do at a bad row: error or skip.")] = "error",
    drop_blasts: Annotated[bool, option("Leave out blasts.", "--drop-blasts")] = False,
) -> Catalog:
    try:
        with _warnings_in_flags():
            catalog = read_catalog(
                files,
                format=format,
                columns=None if columns is None else _columns(columns),
                positions=None if positions is None else _positions(positions),
                magnitudes=None
                if magnitudes is None
                else [name.strip() for name in magnitudes.split(",")],
                timezone=timezone or ASSUMED_UTC,
                dayfirst=dayfirst,
                time_unit=time_unit,
                time_format=time_format,
                depth_unit=depth_unit,
                xy_unit=xy_unit,
                encoding=encoding,
                sheet=sheet,
                bad_rows=bad_rows,
            )
    except EtaskitError as error:
        raise InputError(in_flags(str(error))) from error
    return catalog.select(drop_blasts=True) if drop_blasts else catalog


@contextlib.contextmanager
def _warnings_in_flags() -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        yield
    for each in caught:
        warnings.warn(in_flags(str(each.message)), each.category, stacklevel=1)


def _columns(text: str) -> Any:
    """A role that is empty, or "none", leaves its column unused. A header may hold commas."""
    if text.lstrip().startswith(("{", "[")):
        raise InputError("--columns takes HEADER=ROLE,HEADER=ROLE or ROLE,ROLE, with no brackets")
    if "=" not in text:
        return [
            None if name.strip().lower() in ("", "none") else name.strip()
            for name in text.split(",")
        ]
    roles = pairs("--columns", re.findall(r"(.*?=[^,=]*|.+)(?:,|$)", text))
    return {
        header: None if role.lower() in ("", "none") else role for header, role in roles.items()
    }


def _positions(text: str) -> dict[str, tuple[int, ...]]:
    places = pairs("--positions", text.split(","))
    for place in places.values():
        if not re.fullmatch(r"\d+-\d+(\.\d)?", place):
            raise InputError(f"--positions takes NAME=FIRST-LAST, such as year=1-4; got {place!r}")
    return {name: tuple(map(int, re.split("[-.]", place))) for name, place in places.items()}


def in_flags(message: str) -> str:
    """Respell the keywords that reading advises as the flags that set them, ready for a shell."""
    keywords = "|".join(list(inspect.signature(_read).parameters)[1:])
    text = r"""(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")"""
    literal = rf"{text}|True|False|[{{\[](?:{text}|None|[:, ])*[}}\]]"

    def flag(found: re.Match[str]) -> str:
        name, value = "--" + found[1].replace("_", "-"), found[2] and ast.literal_eval(found[2])
        if isinstance(value, bool):
            return ("--dayfirst" if value else "--monthfirst") + " " * bool(found[3])
        if isinstance(value, dict):
            value = [f"{header}={role or 'none'}" for header, role in value.items()]
        value = ",".join(value) if isinstance(value, list) else value
        return (
            f"{name} {shlex.quote(value)}{' ' * bool(found[3])}"
            if value
            else name + (found[3] or "")
        )

    return re.sub(rf"\b({keywords})=({literal})?(, (?=(?:{keywords})=))?", flag, message)


def advice_in_flags(message: str, keywords: Collection[str]) -> str:
    """Respell advice such as ``mc=`` or ``mc='ks'``, if the command has a flag of that name.

    A number that is only reported, as in ``mc=2.5``, stays as it is.
    """

    def flag(found: re.Match[str]) -> str:
        spelt = f"--{found[1].replace('_', '-')} {found[2] or ''}".strip()
        return spelt if found[1] in keywords else found[0]

    return re.sub(r"(?<!\S)(\w+)=(?:'(\w+)'|(?=[,; ]|$))", flag, message)


def with_catalog_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a subcommand the reading flags, in place of its parameter ``read``."""
    shared = list(inspect.signature(_read).parameters.values())[1:]
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "read"]

    @functools.wraps(command)
    def wrapper(**arguments: Any) -> None:
        reading = {parameter.name: arguments.pop(parameter.name) for parameter in shared}
        command(read=functools.partial(_read, **reading), **arguments)

    wrapper.__signature__ = inspect.Signature(own + shared)  # type: ignore[attr-defined]
    wrapper.__annotations__ = {parameter.name: parameter.annotation for parameter in own + shared}
    return wrapper


def pairs(flag: str, items: list[str]) -> dict[str, str]:
    """A dict from ``NAME=VALUE`` items."""
    if bad := [item for item in items if "=" not in item]:
        raise InputError(f"{flag} takes NAME=VALUE, got {bad[0]!r}")
    return {name.strip(): value.strip() for name, _, value in (i.rpartition("=") for i in items)}


def number_or_text(text: str | None) -> Any:
    """A number if the text is one."""
    try:
        return None if text is None else float(text)
    except ValueError:
        return text


def instant(text: str | None, catalog: Catalog | None) -> Any:
    """Days or a date. On a dated catalog, four digits could be either."""
    if (
        catalog is not None
        and catalog.origin is not None
        and re.fullmatch(r"(19|20)\d\d", text or "")
    ):
        raise InputError(f"{text} could be a year or a day; write {text}-01-01 or {text}.0")
    return number_or_text(text)


def rectangle(text: str | None) -> Rectangle | None:
    """A region from ``WEST,EAST,SOUTH,NORTH``."""
    if text is None:
        return None
    edges = [number_or_text(edge) for edge in re.split("[,/]", text)]
    if len(edges) != 4:
        raise InputError(f"--region takes WEST,EAST,SOUTH,NORTH in degrees, got {text!r}")
    return Rectangle(west=edges[0], east=edges[1], south=edges[2], north=edges[3])
