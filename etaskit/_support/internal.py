"""What this package lends to the others. Unlike the names for users, these are no promise."""

from etaskit._support import _checks as checks
from etaskit._support._checkpoints import fingerprint
from etaskit._support._display import Displayed, Summary
from etaskit._support._errors import (
    ColumnError,
    EtaskitError,
    EtaskitWarning,
    InputError,
    RowError,
    warn,
    warn_of,
)
from etaskit._support._figures import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PINK,
    RED,
    SKY,
    axes,
    colour,
    literal,
    panels,
)
from etaskit._support._files import (
    as_path,
    inert,
    live,
    read_text,
    replacing,
    write_bytes,
    write_table,
)
from etaskit._support._memory import available_memory
from etaskit._support._optional import require
from etaskit._support._outputs import Guard, OutputFolder
from etaskit._support._parallel import Workers, in_bursts, progress_bar, thread_count, thread_map
from etaskit._support._parquet import unpacked_size
from etaskit._support._settings import Settings
from etaskit._support._storage import (
    DamagedFile,
    load,
    save,
    set_aside_if_saved,
    storable,
    was_saved,
)
from etaskit._support._types import (
    Booleans,
    Floats,
    Instant,
    Integers,
    PathLike,
    Record,
    Seed,
    Tick,
)
from etaskit._support._version import __version__

__all__ = [
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PINK",
    "RED",
    "SKY",
    "Booleans",
    "ColumnError",
    "DamagedFile",
    "Displayed",
    "EtaskitError",
    "EtaskitWarning",
    "Floats",
    "Guard",
    "InputError",
    "Instant",
    "Integers",
    "OutputFolder",
    "PathLike",
    "Record",
    "RowError",
    "Seed",
    "Settings",
    "Summary",
    "Tick",
    "Workers",
    "__version__",
    "as_path",
    "available_memory",
    "axes",
    "checks",
    "colour",
    "fingerprint",
    "in_bursts",
    "inert",
    "literal",
    "live",
    "load",
    "panels",
    "progress_bar",
    "read_text",
    "replacing",
    "require",
    "save",
    "set_aside_if_saved",
    "storable",
    "thread_count",
    "thread_map",
    "unpacked_size",
    "warn",
    "warn_of",
    "was_saved",
    "write_bytes",
    "write_table",
]
