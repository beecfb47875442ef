import numpy as np
import pandas as pd
import pytest

import etaskit as ek
from etaskit.sequences import fit_omori, stack


def power_law(rng, size, p, first=0.01, last=500):
    return (first ** (1 - p) + rng.random(size) * (last ** (1 - p) - first ** (1 - p))) ** (
        1 / (1 - p)
    )


def sequence(rng, when=600, size=5.0, burst=1):
    t = np.concatenate(
        [-power_law(rng, rng.poisson(30), 0.5), power_law(rng, rng.poisson(80), 1.1)]
    ).repeat(burst)
    magnitude = np.minimum(
        2 + rng.exponential(1 / np.log(10), len(t)) / np.where(t < 0, 0.9, 1.2),
        3.9 if size < 4 else 4.99,
    )
    return ek.Catalog(
        {"t": when + np.append(t, 0), "magnitude": np.append(magnitude, size)},
        start=min(0, when - 500),
        end=1200,
    )


def test_recovers_counts_exponents_and_b_values():
    rng = np.random.default_rng(0)
    result = stack([sequence(rng) for _ in range(150)], mc=2)
    table = result.table
    for name, truth in (("count", [30, 80]), ("exponent", [0.5, 1.1]), ("b_value", [0.9, 1.2])):
        assert (abs(table[name] - truth) < 3 * table[f"{name}_stderr"]).all()
        assert (table[f"{name}_stderr"] < 0.03 * table[name]).all()
    rates = result.rates().query("side == 'aftershocks'")
    wanted = (
        80
        * (rates["start"] ** -0.1 - rates["end"] ** -0.1)
        / (0.01**-0.1 - 500**-0.1)
        / (rates["end"] - rates["start"])
    )
    assert (abs(rates["rate"] - wanted) < 4 * rates["stderr"]).all()
    assert result.cumulative().set_index("lag")["count"][[0, 500]].tolist() == pytest.approx(
        table["count"].cumsum()
    )
    assert result.plot()[0].lines[-1].get_ydata()[-1] == pytest.approx(table["count"].sum())


def test_the_exponents_error_allows_for_bursts():
    rng = np.random.default_rng(0)
    tables = pd.DataFrame(
        [stack([sequence(rng, burst=4) for _ in range(12)]).table.iloc[0] for _ in range(50)]
    )
    assert tables["exponent_stderr"].mean() == pytest.approx(tables["exponent"].std(), rel=0.25)


def test_the_selection_rules():
    rng = np.random.default_rng(0)
    good = sequence(rng)
    catalogs = [
        sequence(rng, size=3.95),
        good.select(start=101),
        good,
        good.select(end=1099),
        good.select(min_magnitude=9),
    ]
    assert stack(catalogs).mainshocks.to_numpy().tolist() == [[2, 600, 5]]
    with pytest.raises(ek.EtaskitError, match="none of the 5 catalogs"):
        stack(catalogs, max_magnitude=4.5)


def test_local_catalogs_bring_their_own_mainshock(moutote):
    result = stack(moutote, before=20, after=20)
    counts = result.events.query("lag < 0").groupby("sequence").size()
    assert result.mainshocks["t"].tolist() == [local.mainshock_t for local in moutote]
    assert counts[2] == 161


def test_omori_matches_sapp_on_miyagi(data):
    with pytest.warns(ek.EtaskitWarning, match="0 may mean no magnitude"):
        catalog = ek.read_catalog(data / "miyagi2003/main2003JUL26.csv", depth_unit="-km")
    fit = fit_omori(catalog, mc=2.5, start=0.01, end=18.68)
    assert fit.params.tolist() == pytest.approx([0.79676, 95.1557, 0.067859, 1.00750], rel=1e-4)
    assert fit.log_likelihood == pytest.approx(1802.3812, abs=1e-4)


def test_omori_errors_match_the_scatter():
    rng = np.random.default_rng(0)

    def fitted():
        t = np.append(0, power_law(rng, rng.poisson(1500), 1.2, 0.05, 100.05) - 0.05)
        return fit_omori(
            ek.Catalog({"t": t, "magnitude": 3 + (t == 0)}, end=100), mc=3, background=False
        )

    fits = [fitted() for _ in range(80)]
    params, errors = pd.DataFrame([f.params for f in fits]), pd.DataFrame([f.stderr for f in fits])
    assert params.mean()[["mu", "c", "p"]].tolist() == pytest.approx([0, 0.05, 1.2], rel=0.04)
    assert errors.mean()[1:].to_numpy() == pytest.approx(params.std()[1:], rel=0.25)
    assert len(fits[0].plot().lines[0].get_xdata()) == 20
