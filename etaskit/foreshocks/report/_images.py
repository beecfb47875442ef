"""A scan's figures as PNG bytes, each drawn once."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from etaskit._support.internal import Workers
from etaskit.foreshocks.testing._portrait import Portrait, layout, wipe

DPI = 110
_BATCH = 12  # figures that share their axes, and a task
_WORTH_PROCESSES = 24  # figures; a process takes as long to start as this many take to draw


def png(ax: Any) -> bytes:
    """The figure of these axes, which is then closed."""
    import matplotlib.pyplot as plt

    figure = np.ravel(ax)[0].figure
    try:
        return _encoded(figure)
    finally:
        plt.close(figure)


def uses_processes(figures: int, workers: Workers) -> bool:
    """Whether so many figures are drawn in other processes."""
    import joblib

    return figures >= _WORTH_PROCESSES and joblib.effective_n_jobs(workers.n_jobs or -1) > 1


def portraits(shown: Sequence[Portrait], workers: Workers) -> list[bytes]:
    """Draw on several processes, since matplotlib holds the GIL."""
    many = uses_processes(len(shown), workers)
    workers = replace(
        workers, prefer="processes", n_jobs=workers.n_jobs if many else 1, checkpoint=None
    )
    batches = [shown[first : first + _BATCH] for first in range(0, len(shown), _BATCH)]
    return [image for batch in workers.map(_drawn, batches, "Drawing") for image in batch]


def _drawn(batch: Sequence[Portrait]) -> list[bytes]:
    from matplotlib.figure import Figure

    images, grids = [], {}
    for portrait in batch:
        if (with_map := portrait.map is not None) not in grids:
            grids[with_map] = layout(Figure(), with_map)
        wipe(grid := grids[with_map])
        portrait.draw(grid)
        images.append(_encoded(grid[0].figure))
    return images


def _encoded(figure: Any) -> bytes:
    """With 256 colours, which makes the file a third of the size."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image, PngImagePlugin

    figure.set_dpi(DPI)
    canvas, buffer = FigureCanvasAgg(figure), io.BytesIO()
    canvas.draw()
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    notes = PngImagePlugin.PngInfo()
    notes.add_text("Software", "etaskit")
    image.quantize(method=Image.Quantize.FASTOCTREE).save(
        buffer, "png", compress_level=4, pnginfo=notes
    )
    return buffer.getvalue()
