"""Type aliases shared by every package."""

import datetime
import os
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.floating[Any]]
Integers: TypeAlias = NDArray[np.integer[Any]]
Booleans: TypeAlias = NDArray[np.bool_]
Instant: TypeAlias = float | str | datetime.date | np.datetime64
PathLike: TypeAlias = str | os.PathLike[str]
Seed: TypeAlias = int | np.random.Generator | np.random.SeedSequence | None
Record: TypeAlias = dict[
    str, Any
]  # what a result shows and saves of its settings, or a table's row
Tick: TypeAlias = Callable[[], object]  # moves a progress bar on by one
