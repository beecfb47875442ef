"""The published space-time benchmarks, as tests and benchmarks use them."""

import json

import numpy as np

import etaskit as ek


def binned(catalog, region, mc):
    """As lmizrahi/etas prepares a catalog: magnitudes rounded half up to 0.1, and cut to the region."""
    events = catalog.events
    events["magnitude"] = np.floor(events.magnitude * 10 + 0.5) / 10
    return ek.Catalog(events.drop(columns="t")).select(region=region, min_magnitude=mc)


def san_jacinto(data):
    """The catalog, the keywords of the fit, and the benchmark's own result."""
    region = ek.Rectangle(west=-117, east=-116, south=33, north=34)
    catalog = binned(ek.read_catalog(data / "sanjacinto/SanJac_catalog.csv"), region, 1)
    options = {"mc": 0.95, "region": region, "start": "2009-01-01", "end": "2016-01-01"}
    reference = json.loads((data / "sanjacinto/reference_fits.json").read_text())["SanJac_10"]
    return catalog, options | {"taper": True, "integrate": "plane"}, reference


def lmizrahi(data):
    latitude, longitude = np.load(data / "simulated/lmizrahi_california_shape.npy").T
    region = ek.Polygon(longitude=longitude, latitude=latitude)
    catalog = binned(ek.read_catalog(data / "simulated/lmizrahi_example_catalog.csv"), region, 3.6)
    options = {"mc": 3.55, "region": region, "start": "1981-01-01", "end": "2007-01-01"}
    return catalog, options | {"taper": True, "integrate": "plane"}


def japan(data):
    region = ek.Polygon(
        longitude=[134.0, 137.9, 143.1, 144.9, 147.8, 137.8, 137.4, 135.1, 130.6],
        latitude=[31.9, 33.0, 33.2, 35.2, 41.3, 44.2, 40.2, 38.0, 35.4],
    )
    options = {"mc": 4.5, "region": region, "start": "1953-05-26", "end": "1990-01-08"}
    kernels = {
        "background": "adaptive",
        "neighbours": 5,
        "min_bandwidth": 5.56,
        "leave_one_out": False,
    }
    return ek.read_catalog(data / "japan/japan.quakes.csv", depth_unit="-km"), options | kernels
