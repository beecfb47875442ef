"""Write synthetic_catalog.csv, the notebooks' stand-in for Southern California."""

from pathlib import Path

import etaskit as ek

if __name__ == "__main__":
    region = ek.Rectangle(west=-118.5, east=-116, south=33.5, north=35.5)
    model = ek.SpaceTimeETAS(
        mu=0.4, A=0.012, alpha=1.9, c=0.005, p=1.15, D=0.02, gamma=1.4, q=2, mc=2.195, region=region
    )
    events = model.simulate(6209, max_magnitude=7, rng=1).events
    time = (
        ek.Catalog(events, origin="1985-01-01")
        .events["time"]
        .dt.strftime("%Y-%m-%dT%H:%M:%S.%f")
        .str[:-4]
    )
    table = events[["latitude", "longitude", "magnitude"]].round(
        {"latitude": 4, "longitude": 4, "magnitude": 2}
    )
    text = table.set_index(time).to_csv(lineterminator="\n")
    Path(__file__).with_name("synthetic_catalog.csv").write_text(
        "# SYNTHETIC: simulated by etaskit, not real earthquakes\n" + text
    )
