"""The command's entry point: its subcommands, and how errors and warnings are shown."""

import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer

from etaskit._support.internal import EtaskitError, __version__
from etaskit.cli._decluster import decluster
from etaskit.cli._demo import demo
from etaskit.cli._files import convert, info
from etaskit.cli._fit import fit
from etaskit.cli._forecast import forecast
from etaskit.cli._options import with_catalog_options
from etaskit.cli._scan import scan
from etaskit.cli._windows import windows

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (scan, windows, fit, forecast, decluster, info, convert):
    app.command()(with_catalog_options(_command))
app.command()(demo)


@app.callback(invoke_without_command=True)
def _top(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """ETAS fits and foreshock-anomaly scans for earthquake catalogs."""
    if version or context.invoked_subcommand is None:
        typer.echo(f"etaskit {__version__}" if version else context.get_help())
        raise typer.Exit


def _say(kind: str, message: object) -> None:
    typer.echo(f"{kind}: {' '.join(str(message).split())}", err=True)


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    _say("warning", message)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            return app(arguments, prog_name="etaskit", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except (EtaskitError, OSError, MemoryError) as error:
        _say("error", str(error) or "out of memory")
        return 1
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export its usage errors' base
            raise
        _say("error", f"{error.format_message()} (see --help)")
        return 2
