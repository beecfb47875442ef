"""Printing tables, and saving figures in the folder that the command line names."""

import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd


def show(title: str, table: Any) -> None:
    with pd.option_context("display.float_format", "{:.3g}".format, "display.width", 200):
        text = table.to_string() if isinstance(table, pd.DataFrame | pd.Series) else table
        print(f"\n{title}\n{text}", flush=True)


def folder() -> Path:
    """Where figures and checkpoints go."""
    path = Path(sys.argv[1] if len(sys.argv) > 1 else "build/papers")
    path.mkdir(parents=True, exist_ok=True)
    return path


def keep(name: str, axes: Any) -> None:
    import matplotlib.pyplot as plt

    figure = np.ravel(axes)[0].figure
    figure.savefig(folder() / f"{name}.png", dpi=80)
    plt.close(figure)
