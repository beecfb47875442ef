"""The base map: its coordinates, its coastlines and its layers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
import pandas as pd

from etaskit._support.internal import COLUMN, Floats, InputError, axes, legend
from etaskit.catalog._projection import central_longitude, distance, from_local, wrap
from etaskit.catalog._regions import Region, is_geographic, outline
from etaskit.catalog.maps import _cartopy, _frame
from etaskit.catalog.maps._frame import WIDEST_SCALED
from etaskit.catalog.maps._shores import lines_in, true_edges
from etaskit.catalog.maps._traces import traces_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SEA, _FAULTS = "#E4EEF6", "#8B2A4A"
_BORDERS = {"states": ("0.65", 0.4), "countries": ("0.4", 0.6)}
Centre = tuple[float, float] | None


class BaseMap:
    """Axes that show the points given, in longitude and latitude if those are known, and else in km.

    The axes may be Cartopy's, whose projection and any extent are kept. With a `centre`, all points
    are given in km from it, and are shown in degrees. Fields lie under the coastlines, and events over them.
    """

    def __init__(
        self,
        ax: Axes | None,
        east: Floats,
        north: Floats,
        geographic: bool,
        *,
        centre: Centre = None,
        margin: float = 0.04,
        faults: Any = None,
    ) -> None:
        traces = [] if faults is None else traces_of(faults)
        self._centre, self.geographic = centre, geographic or centre is not None
        self.handles: list[Any] = []  # what the key will show
        known = np.isfinite(east) & np.isfinite(north)
        east, north = self._degrees(east[known], north[known])
        self._middle = central_longitude(east) if self.geographic else 0.0
        self._low, self._high, stretch = self._extent(self._wrapped(east), north, margin)
        wide, tall = self._high - self._low
        self.ax = axes(ax, float(np.clip(0.8 * COLUMN * stretch * tall / wide, 1.5, 5)) + 0.95)
        if ax is None:
            self.ax.get_figure().set_layout_engine("compressed")  # type: ignore[union-attr]
        self._projection = getattr(self.ax, "projection", None)
        if self._projection is None:
            _frame.frame(self.ax, self._low, self._high, stretch, self.geographic)
        elif self.geographic:
            self._low, self._high = _cartopy.frame(self.ax, self._low, self._high, east, north)
        else:
            raise InputError(
                "Cartopy's axes need longitudes and latitudes; use ordinary axes for x and y"
            )
        if self.geographic:
            self._shores()
        if traces:
            self._stroke(
                [line.T for line in traces], color=_FAULTS, lw=0.6, zorder=1.8, label="Faults"
            )
            self.handles.append(self.ax.lines[-1])
        if not self.geographic or self._high[0] - self._low[0] <= WIDEST_SCALED:
            _frame.scale_bar(self.ax, self._km_between)

    @classmethod
    def of_events(cls, ax: Axes | None, events: pd.DataFrame, faults: Any = None) -> Self:
        """A map that holds all the events."""
        names = place_names(events)
        east, north = (events[name].to_numpy(float) for name in names)
        return cls(ax, east, north, names[0] != "x", faults=faults)

    @classmethod
    def of_region(cls, ax: Axes | None, region: Region, faults: Any = None) -> Self:
        """A map of a region, with its edge."""
        east, north = outline(region)
        made = cls(ax, east, north, is_geographic(region), faults=faults)
        made.lines([(east, north)], color="0.3", lw=0.8, ls="--")
        return made

    def at(self, east: Any, north: Any) -> tuple[Floats, Floats]:
        """The axes' own coordinates for these points."""
        shape = np.shape(east)
        x, y = self._projected(*self._degrees(np.ravel(east), np.ravel(north)))
        return x.reshape(shape), y.reshape(shape)

    def lines(self, lines: Iterable[Any], **style: Any) -> None:
        """Draw lines, each of which is its eastings and its northings."""
        self._stroke([np.array(self._degrees(*line)) for line in lines], **{"zorder": 1.9} | style)

    def polygons(self, corners: Floats, **style: Any) -> Any:
        """Draw polygons, indexed by polygon, corner and axis."""
        from matplotlib.collections import PolyCollection

        style.setdefault("zorder", 1.9)
        placed = np.stack(self.at(corners[..., 0], corners[..., 1]), axis=-1)
        return self.ax.add_collection(PolyCollection(list(placed), **style), autolim=False)

    def field(
        self,
        edges: Sequence[Floats],
        values: Any,
        label: str,
        extend: str = "neither",
        below: bool = False,
        **style: Any,
    ) -> None:
        """Colour a grid's cells, which are indexed by easting and then northing."""
        x, y = self.at(*np.meshgrid(*edges, indexing="ij"))
        if self.geographic and self._projection is None:
            x = np.unwrap(x, period=360, axis=0)
        self.colour_bar(
            self.ax.pcolormesh(x, y, values, rasterized=True, zorder=1, **style),
            label,
            extend,
            below,
        )

    def colour_bar(
        self, coloured: Any, label: str, extend: str = "neither", below: bool = False
    ) -> None:
        """Explain a layer's colours, in a bar beside the map or below it."""
        if below:
            self.ax.figure.colorbar(
                coloured, ax=self.ax, label=label, extend=extend, location="bottom", pad=0.02
            )
        else:
            self.ax.figure.colorbar(
                coloured, self.ax.inset_axes((1.04, 0, 0.045, 1)), label=label, extend=extend
            )

    def key(self, title: str | None = None) -> Axes:
        """Finish the map with a key above it."""
        if self.handles:
            legend(
                self.ax,
                title,
                self.handles,
                handlelength=1.5,
                handletextpad=0.3,
                columnspacing=0.7,
                labelspacing=0.6,
                borderaxespad=0.4,
            )
        elif title:
            self.ax.set_title(title, loc="left", fontsize=10)
        return self.ax

    def _degrees(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        if self._centre is None:
            return east, north
        longitude, latitude = from_local(east, north, self._centre)
        return longitude, latitude

    def _wrapped(self, east: Floats) -> Floats:
        return wrap(east, self._middle) if self.geographic else east

    def _projected(self, east: Floats, north: Floats) -> tuple[Floats, Floats]:
        if self._projection is None:
            return self._wrapped(east), north
        return _cartopy.projected(self._projection, east, north)

    def _km_between(self, x: Floats, y: Floats) -> float:
        """Of two points in the axes' own coordinates."""
        if not self.geographic:
            return float(np.hypot(*np.diff([x, y]))[0])
        east, north = (
            (x, y) if self._projection is None else _cartopy.in_degrees(self._projection, x, y)
        )
        return float(distance(east[:1], north[:1], east[1:], north[1:])[0])

    def _extent(self, east: Floats, north: Floats, margin: float) -> tuple[Floats, Floats, float]:
        """The corners, and the length of a unit north over that of a unit east."""
        points = np.array([east, north]) if len(east) else np.zeros((2, 1))
        low, high = points.min(axis=1), points.max(axis=1)
        middle, stretch = (low + high) / 2, 1.0
        if self.geographic:
            stretch = 1 / max(math.cos(math.radians(middle[1])), 0.1)
        sides = (high - low) * [1, stretch]
        longest = sides.max() or (0.2 if self.geographic else 20)
        half = (np.maximum(sides, 0.4 * longest * (margin > 0)) / 2 + margin * longest) / [
            1,
            stretch,
        ]
        low, high = middle - half, middle + half
        if self.geographic:
            low, high = (
                np.maximum(low, [self._middle - 180, -90]),
                np.minimum(high, [self._middle + 180, 90]),
            )
        return low, high, stretch

    def _shores(self) -> None:
        """Beyond the frame too, for a user who widens it a little."""
        from matplotlib.collections import PolyCollection

        spare = (self._high - self._low) / 2
        low = np.maximum(self._low - spare, [self._middle - 180, -90])
        high = np.minimum(self._high + spare, [self._middle + 180, 90])
        shores = sorted(lines_in("gshhs", low, high), key=lambda each: each[0])
        if self._projection is None:  # Cartopy's users choose their own background
            self.ax.set_facecolor(SEA)
            fills = ["white" if level % 2 else SEA for level, _ in shores]
            land = PolyCollection(
                [points for _, points in shores], facecolors=fills, lw=0, zorder=0
            )
            self.ax.add_collection(land, autolim=False)
        layers = [(shores, "0.3", 0.5)] + [
            (list(lines_in(name, low, high)), *style)
            for name, style in _BORDERS.items()
            if name != "states" or spare[0] < WIDEST_SCALED
        ]
        for lines, shade, width in layers:
            edges = [true_edges(points, low, high).T for _, points in lines]
            self._stroke(edges, color=shade, lw=width, zorder=1.7, gid="shores")

    def _stroke(self, lines: Sequence[Floats], **style: Any) -> None:
        """As one line with gaps, which is broken too where it leaves by one side and enters by the other."""
        if not lines:
            return
        x, y = self._projected(*np.hstack([np.c_[line, [np.nan, np.nan]] for line in lines]))
        turn = (
            np.ptp(self._projection.x_limits)
            if self._projection
            else 360
            if self.geographic
            else np.inf
        )
        x, y = (np.where(np.isfinite(x + y), each, np.nan) for each in (x, y))
        jumps = np.flatnonzero(np.abs(np.diff(x)) > turn / 4) + 1
        self.ax.plot(
            np.insert(x, jumps, np.nan),
            np.insert(y, jumps, np.nan),
            scalex=False,
            scaley=False,
            **style,
        )


def place_names(events: pd.DataFrame) -> tuple[str, str]:
    """The columns that put events on a map."""
    for names in (("longitude", "latitude"), ("x", "y")):
        if all(name in events for name in names):
            return names
    raise InputError("a map needs the columns longitude and latitude, or x and y")


def cell_edges(centres: Floats) -> Floats:
    """The edges of evenly spaced cells."""
    half = (centres[-1] - centres[0]) / max(len(centres) - 1, 1) / 2
    return np.append(centres - half, centres[-1] + half)
