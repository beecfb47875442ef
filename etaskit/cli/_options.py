"""Options that several subcommands share, and turning their text into library arguments."""

import functools
import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from etaskit._support.internal import EtaskitError, Guard, InputError
from etaskit.catalog import Catalog, Rectangle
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
    timezone: Annotated[str, option("Zone of times that carry no offset.")] = "UTC",
    dayfirst: Annotated[
        bool | None, option("Order of day and month in dates.", "--dayfirst/--monthfirst")
    ] = None,
    time_unit: Annotated[str | None, option("Unit of numeric times, such as days.")] = None,
    time_format: Annotated[str | None, option("A strftime pattern for the times.")] = None,
    depth_unit: Annotated[str | None, option("km, m, -km or -m.")] = None,
    encoding: Annotated[str | None, option("Text encoding, such as cp932.")] = None,
    sheet: Annotated[str | None, option("Which sheet of a workbook.")] = None,
    bad_rows: Annotated[str, option("What to do at a bad row: error or skip.")] = "error",
    drop_blasts: Annotated[bool, option("Leave out blasts.", "--drop-blasts")] = False,
) -> Catalog:
    names = None if columns is None else [name.strip() for name in columns.split(",")]
    try:
        catalog = read_catalog(
            files,
            format=format,
            columns=pairs("--columns", names) if names and "=" in names[0] else names,
            timezone=timezone,
            dayfirst=dayfirst,
            time_unit=time_unit,
            time_format=time_format,
            depth_unit=depth_unit,
            encoding=encoding,
            sheet=sheet,
            bad_rows=bad_rows,
        )
    except EtaskitError as error:
        raise InputError(_in_flags(str(error))) from error
    return catalog.select(drop_blasts=True) if drop_blasts else catalog


def _in_flags(message: str) -> str:
    """Respell the keywords that a reading error advises as the flags that set them."""
    message = message.replace("dayfirst=True", "--dayfirst").replace(
        "dayfirst=False", "--monthfirst"
    )

    def columns(found: re.Match[str]) -> str:
        listed = found[1].replace("': '", "=").replace("', '", ",")
        return f"--columns {listed}"

    message = re.sub(r"columns=[{\[](.*?)[}\]]", columns, message)
    keywords = "|".join(inspect.signature(_read).parameters)
    message = re.sub(rf"\b({keywords})=", lambda found: f"--{found[1].replace('_', '-')} ", message)
    return re.sub(r"(--[\w-]+) ([, ]|$)", r"\1\2", message)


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
