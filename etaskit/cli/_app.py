"""The command's entry point: its subcommands, and how errors and warnings are shown."""

import inspect
import sys
import warnings
from collections.abc import Sequence
from typing import Annotated

import typer

from etaskit._support.internal import EtaskitError, __version__
from etaskit.cli._decluster import decluster
from etaskit.cli._demo import demo
from etaskit.cli._files import convert, info
from etaskit.cli._fit import fit
from etaskit.cli._forecast import forecast
from etaskit.cli._options import advice_in_flags, with_catalog_options
from etaskit.cli._scan import scan
from etaskit.cli._windows import windows

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
_READERS = (scan, windows, fit, forecast, decluster, info, convert)
_KEYWORDS = {each.__name__: set(inspect.signature(each).parameters) for each in _READERS}
for _command in _READERS:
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


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = sys.argv[1:] if arguments is None else arguments
    keywords = _KEYWORDS.get(words[0], set()) if words else set()

    def say(kind: str, message: object) -> None:
        typer.echo(f"{kind}: {advice_in_flags(' '.join(str(message).split()), keywords)}", err=True)

    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: say("warning", message)
            return app(arguments, prog_name="etaskit", standalone_mode=False) or 0
    except (KeyboardInterrupt, typer.Abort):
        return 130
    except (EtaskitError, OSError, MemoryError) as error:
        say("error", str(error) or "out of memory")
        return 1
    except Exception as error:
        if not hasattr(error, "format_message"):  # typer does not export its usage errors' base
            raise
        say("error", f"{error.format_message()} (see --help)")
        return 2
