"""Timing, memory, data and the rows of a benchmark table."""

import importlib
import os
import resource
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

warnings.simplefilter("ignore")


class Unavailable(Exception):
    """The data for a benchmark are not on this machine."""


class Row(NamedTuple):
    """One measurement. The target is an upper limit, or a lower one if `at_least`."""

    task: str
    value: float
    target: float | None = None
    beside: str = ""
    unit: str = "s"
    at_least: bool = False

    def markdown(self) -> str:
        target = ""
        if self.target is not None:
            missed = self.value < self.target if self.at_least else self.value > self.target
            target = f"{short(self.target)} {self.unit}" + " **missed**" * missed
        return f"| {self.task} | {short(self.value)} {self.unit} | {target} | {self.beside} |"


def report(case: Callable[[], Iterator[Row]]) -> None:
    """Run a case and print its rows."""
    try:
        for row in case():
            print(row.markdown(), flush=True)
    except Unavailable as reason:
        print(f"| {case.__name__} | not run: {reason} | | |")


def short(value: float) -> str:
    """Three significant digits, without an exponent."""
    return f"{float(f'{value:.3g}'):,f}".rstrip("0").rstrip(".")


def seconds(work: Callable[[], Any], repeats: int = 3) -> float:
    """The best of several runs, so that loading compiled code is left out."""
    best = float("inf")
    for _ in range(repeats):
        begun = time.perf_counter()
        work()
        best = min(best, time.perf_counter() - begun)
    return best


def versus(name: str, theirs: float, ours: float) -> str:
    """A peer's time, and the ratio to ours."""
    return f"{name}: {short(theirs)} s, {short(theirs / ours)} times as long"


def peak_megabytes() -> float:
    """The most memory that this process has held, libraries included."""
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6


def data(name: str) -> Path:
    """A path under ETASKIT_DATA."""
    path = Path(os.environ.get("ETASKIT_DATA", "")) / name
    if not path.exists():
        raise Unavailable(f"needs {name} under ETASKIT_DATA")
    return path


def peer(module: str) -> Any:
    """A rival package, or None if it is not installed."""
    try:
        return importlib.import_module(module)
    except ImportError:
        return None
