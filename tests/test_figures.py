"""Maps are right, and every figure can be read in print."""

import functools
import itertools
import json

import matplotlib.pyplot as plt
import numpy as np
import pyproj
import pytest
from matplotlib.text import Text

import etaskit as ek
from etaskit.physics import dfn, fault_system

pytestmark = pytest.mark.filterwarnings("ignore::etaskit.EtaskitWarning")
CATALOG = ek.datasets.example()
REGION = ek.Rectangle(west=-119.6, east=-115.5, south=33.2, north=35.6)
SYSTEM = fault_system.FaultSystem(fault_system.example().elements, centre=(-118.5, 34.3))
fit = functools.cache(lambda: ek.fit_etas(CATALOG, mc=3))
spatial = functools.cache(lambda: ek.fit_spacetime_etas(CATALOG, mc=3.2, region=REGION))
scan = functools.cache(lambda: ek.scan_foreshocks(CATALOG, mc=2, min_magnitude=5, step=10))
NINE = {f"alpha = {a / 10}": {"fixed": {"alpha": a / 10}} for a in range(14, 23)}

MAPS = {
    "catalog": lambda **more: CATALOG.plot(kind="map", **more),
    "declustering": lambda **more: ek.decluster(CATALOG).plot(kind="map", **more),
    "scan": lambda **more: scan().plot_map(**more),
    "fit": lambda **more: spatial().plot_map(cells=30, **more),
    "forecast": lambda **more: spatial().forecast(simulations=50, rng=0).plot_map(**more),
    "faults": lambda **more: SYSTEM.plot(**more),
}
FIGURES = MAPS | {
    "magnitudes": CATALOG.plot,
    "b": lambda: ek.estimate_b(CATALOG, mc=2).plot(),
    "temporal": lambda: fit().plot(),
    "space-time": lambda: spatial().plot(cells=20),
    "fan": lambda: fit().forecast(simulations=50, rng=0).plot(),
    "grid": lambda: ek.fit_etas_grid(CATALOG, mc=[3, 3.2], variants=NINE).plot(),
    "comparison": lambda: ek.compare_fits({"ETAS": fit()}, baselines=["poisson"]).plot(),
    "overview": lambda: scan().plot(),
    "placebo": lambda: scan().placebo().plot(),
    "calibration": lambda: scan().calibrate(simulations=10, rng=0).plot(),
    "methods": lambda: ek.compare_declustering(CATALOG.select(min_magnitude=3), rng=0).plot(),
    "productivity": lambda: (
        ek.sequences.find_clusters(CATALOG, preset="california").productivity().plot()
    ),
    "stack": lambda: ek.sequences.stack([CATALOG], mc=2).plot(),
    "network": lambda: dfn.FaultNetwork.random(total_faults=300, rng=0).plot(),
}


def drawn(ax, gid):
    return [each for each in ax.get_children() if each.get_gid() == gid]


@pytest.mark.parametrize("draw", FIGURES.values(), ids=FIGURES)
def test_legible_in_print_with_letters_and_clear_legends(draw):
    grid = np.ravel(draw())
    figure = grid[0].figure
    figure.canvas.draw()
    printed = (85 if len(grid) == 1 else 178) / 25.4 / figure.get_figwidth()
    assert min(text.get_size() for text in figure.findobj(Text) if text.get_text()) * printed > 6.5
    used = figure.get_tightbbox()
    assert (used.min > -0.02).all() and (used.max < figure.get_size_inches() + 0.02).all()
    legends = [*figure.legends, *filter(None, (ax.get_legend() for ax in grid))]
    for legend, ax in itertools.product(legends, grid):
        assert not legend.get_window_extent().padded(-1).overlaps(ax.get_window_extent())
    letters = "".join(text.get_text() for ax in grid for text in drawn(ax, "letter"))
    assert letters == "abcdefghi"[: len(grid)] * (len(grid) > 1)


def test_nine_series_can_be_told_apart():
    lines = [each.lines[0] for each in FIGURES["grid"]()[0].containers]
    assert (
        len({line.get_color() for line in lines}) == len({line.get_marker() for line in lines}) == 9
    )


@pytest.mark.parametrize("cartopy", [False, True])
@pytest.mark.parametrize("draw", MAPS.values(), ids=MAPS)
def test_every_map_has_a_coast_a_true_scale_and_its_faults(draw, cartopy):
    ax, crs = None, pyproj.CRS("EPSG:4326")
    if cartopy:
        crs = pytest.importorskip("cartopy.crs").LambertConformal(-110, 40)
        ax = plt.figure().add_subplot(projection=crs)
    ax = draw(ax=ax, faults=[[(-118, 34), (-117, 35)]])
    degrees = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True).transform
    lines = [
        np.array(degrees(*line.get_data())) for line in ax.lines if len(line.get_xdata()) < 1e4
    ]
    assert any(
        line.shape[1] == 3 and np.allclose(line[:, :2], [[-118, -117], [34, 35]]) for line in lines
    )
    coast = np.array(degrees(*drawn(ax, "shores")[0].get_data()))
    assert np.nanmin(np.hypot(*(coast - [[-118.807], [34.001]]))) < 0.02  # Point Dume
    bar, label = drawn(ax, "scale")
    (west, east), (south, north) = degrees(*bar.get_data())
    metres = pyproj.Geod(ellps="WGS84").inv(west, south, east, north)[2]
    assert metres / 1000 == pytest.approx(float(label.get_text().split()[0]), rel=0.01)


def test_the_largest_event_is_on_top_and_matches_the_key():
    ax = MAPS["declustering"]()
    (largest,) = drawn(ax, "largest")
    assert largest.zorder == max(each.zorder for each in ax.collections)
    main = CATALOG[CATALOG["magnitude"] == 7].events.iloc[0]
    assert largest.get_offsets()[-1].tolist() == [main.longitude, main.latitude]
    key = ax.get_legend().legend_handles[-1]
    assert (key.get_label(), key.get_markersize() ** 2) == ("M7", largest.get_sizes()[-1])


def test_a_map_across_180_degrees():
    events = {"t": [0, 1], "magnitude": 5, "longitude": [177, -178], "latitude": [-19, -16]}
    ax = ek.Catalog(events).plot(kind="map")
    assert np.ptp(ax.get_xlim()) < 6
    assert {"178°E", "180°", "178°W"} <= {label.get_text() for label in ax.get_xticklabels()}
    east, north = drawn(ax, "shores")[0].get_data()
    assert np.nanmin(np.hypot(east % 360 - 178.43, north + 18.14)) < 0.05  # Suva
    assert not ((np.abs(east[1:]) == 180) & (np.diff(east) == 0)).any()


@pytest.mark.parametrize("rows", [0, 1])
def test_a_map_of_next_to_nothing(rows):
    ax = CATALOG[:rows].plot(kind="map")
    ax.figure.canvas.draw()
    assert sum(len(each.get_offsets()) for each in drawn(ax, "largest")) == rows


def test_faults_from_files_and_systems(tmp_path):
    line = {"type": "LineString", "coordinates": [[-118, 34, 0], [-117, 35, 0]]}
    features = [{"type": "Feature", "geometry": each} for each in (line, None)]
    (tmp_path / "f").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    for faults, points in ((tmp_path / "f", 3), (SYSTEM, 3 * (SYSTEM.elements.z > -2000).sum())):
        assert points in [len(each.get_xdata()) for each in MAPS["catalog"](faults=faults).lines]
    for faults in (3, ["a"], [[1]], {"type": "Point", "coordinates": [0, 0]}):
        with pytest.raises(ek.EtaskitError, match="faults must be"):
            MAPS["catalog"](faults=faults)


def test_a_polar_map_is_of_the_pole():
    crs = pytest.importorskip("cartopy.crs").NorthPolarStereo()
    ring = {"t": np.arange(12), "magnitude": 5, "longitude": np.arange(12) * 30, "latitude": 80}
    ax = ek.Catalog(ring).plot(plt.figure().add_subplot(projection=crs), kind="map")
    assert np.ptp(ax.get_xlim()) == pytest.approx(20 * 111e3, rel=0.15)


def test_a_small_map_s_labels_do_not_collide():
    figure, grid = plt.subplots(2, 1, figsize=(3.3, 3), layout="constrained")
    CATALOG.plot(grid[0], kind="map")
    figure.canvas.draw()
    boxes = [label.get_window_extent() for label in grid[0].get_xticklabels()]
    assert boxes and not any(one.overlaps(other) for one, other in itertools.pairwise(boxes))


def test_a_grid_s_bars_are_the_fit_s_intervals():
    bars = ek.fit_etas_grid(CATALOG, mc=3).plot()[0].containers[0].lines[2][0]
    assert bars.get_segments()[0][:, 1] == pytest.approx(fit().conf_int().loc["mu"].to_numpy())
