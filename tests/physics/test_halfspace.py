import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import etaskit as ek
from etaskit.physics.halfspace import SlipModel
from etaskit.physics.halfspace._geometry import COMPONENTS, VERTICES, outlines, plane_weights

STRESS, MOTION = list(COMPONENTS), ["east", "north", "up"]


def case_2(rake):
    """Okada (1985), table 2, whose x is along strike and whose origin is a lower corner."""
    dip = np.radians(70)
    shape = {"x": [1.5], "y": np.cos(dip), "z": np.sin(dip) - 4, "length": 3, "width": 2}
    return SlipModel(shape | {"strike": 90, "dip": 70, "rake": rake, "slip": 1})


@pytest.mark.parametrize(
    ("rake", "motion", "slopes", "strain"),
    [
        (
            0,
            [-8.689e-3, -4.298e-3, -2.747e-3],
            [-1.220e-3, 2.470e-4, -8.191e-3, -5.814e-4, -5.175e-3, 2.945e-4],
            [-8.195956e-4, 3.653208e-3, -8.771391e-4, -4.654734e-3, 1.468902e-3, 3.009011e-3],
        ),
        (
            90,
            [-4.682e-3, -3.527e-2, -3.564e-2],
            [-8.867e-3, -1.519e-4, 4.057e-3, -1.035e-2, 4.088e-3, 2.626e-3],
            [-8.665825e-3, 2.431209e-2, -6.627816e-3, 5.009049e-3, 2.872717e-3, 1.416402e-2],
        ),
    ],
)
def test_okadas_table_to_its_printed_digits(rake, motion, slopes, strain):
    def printed(values, digits):
        return [float(f"{value:.{digits}e}") for value in np.ravel(values)]

    model, step = case_2(rake), 1e-5 * np.eye(2)
    assert printed(model.displacement(2, 3)[MOTION], 3) == motion
    ahead, behind = (model.displacement(2 + s * step[0], 3 + s * step[1])[MOTION] for s in (1, -1))
    assert printed((ahead - behind).T / 2e-5, 3) == slopes
    stress = model.stress(2, 3, -1.5)[STRESS].to_numpy()[0] / 30e9
    assert printed((stress - stress[:3].sum() / 5 * np.repeat([1, 0], 3)) / 2, 6) == strain


@given(st.integers(0, 10**6), st.sampled_from([None, 90, 89.9, 1]))
def test_random_rectangles_match_cutde(seed, dip):
    rng = np.random.default_rng(seed)
    low, high = (
        [-2e3, -2e3, -9e3, 500, 500, 0, 1, -180, -2],
        [2e3, 2e3, -3e3, 6e3, 6e3, 360, 90, 180, 2],
    )
    table = pd.DataFrame(
        [rng.uniform(low, high)],
        columns=["x", "y", "z", "length", "width", "strike", "dip", "rake", "slip"],
    )
    ours = SlipModel(table.assign(dip=dip or table["dip"]))
    corners = outlines(ours.elements)[0]
    halves = pd.DataFrame(corners[[[0, 2, 1], [0, 3, 2]]].reshape(2, 9), columns=VERTICES)
    theirs = SlipModel(halves.assign(rake=table["rake"][0], slip=table["slip"][0]))
    points = rng.uniform([-9e3, -9e3, -12e3], [9e3, 9e3, 0], (20, 3)).T
    for field, names in (("stress", STRESS), ("displacement", MOTION)):
        found, wanted = (
            getattr(model, field)(*points)[names].to_numpy() for model in (ours, theirs)
        )
        np.testing.assert_allclose(found, wanted, rtol=0, atol=1e-4 * np.abs(wanted).max())


@pytest.mark.parametrize("dip", [90, 40])
def test_the_lines_that_continue_the_edges_are_smooth(dip):
    model = SlipModel(
        {
            "x": [0],
            "y": 0,
            "z": -5,
            "length": 4,
            "width": 2,
            "strike": 0,
            "dip": dip,
            "rake": 30,
            "slip": 1,
        }
    )
    a, b, c, d = outlines(model.elements)[0]
    beyond = np.array([2 * a - b, 2 * b - a, 2 * a - d, 2 * d - a, 2 * c - b, 2 * c - b + c - d]).T
    for field, names in (("stress", STRESS), ("displacement", MOTION)):
        on, near = (
            getattr(model, field)(*points)[names].to_numpy() for points in (beyond, beyond + 1e-6)
        )
        np.testing.assert_allclose(on, near, atol=1e-4 * np.abs(near).max())
        assert np.isfinite(
            getattr(model, field)(*np.array([a, (a + b) / 2, (a + d) / 2]).T)[names]
        ).all(axis=None)


def test_the_surface_is_free():
    stress = case_2(30).stress(np.linspace(-5, 5, 300), 2, 0)
    assert stress[["zz", "xz", "yz"]].abs().max(axis=None) < 1e-10 * stress["xx"].abs().max()


def test_optimal_planes_against_a_search():
    model, regional = case_2(30), np.diag([-3e8, -1e8, -2e8])
    change = model.stress(2, 3, -1.5)[STRESS].to_numpy()[0]
    angles = np.array(
        np.meshgrid(np.arange(0, 360, 1.5), np.arange(0, 90.1, 1.5), np.arange(-180, 180, 2))
    ).reshape(3, -1)
    shear, normal = plane_weights(*angles)
    total = (change + np.append(np.diag(regional), [0, 0, 0])) @ (shear - 0.4 * normal)
    best = total > total.max() - 2e-4 * np.ptp(total)
    searched = (change @ (shear - 0.4 * normal))[best].max()
    assert model.coulomb(2, 3, -1.5, regional_stress=regional)["coulomb"][0] == pytest.approx(
        searched, rel=0.04
    )


def test_a_coulomb_map_has_its_lobes():
    model = SlipModel(
        {
            "x": [0],
            "y": 0,
            "z": -6e3,
            "length": 30e3,
            "width": 12e3,
            "strike": 0,
            "dip": 90,
            "rake": 180,
            "slip": 2,
        }
    )
    assert np.sign(model.coulomb([0, 5e3, 0], [20e3, 0, 0], -6e3)["coulomb"]).tolist() == [
        1,
        -1,
        -1,
    ]
    assert model.magnitude == pytest.approx((np.log10(30e9 * 360e6 * 2) - 9.1) / 1.5)
    assert model.coulomb_map(cells=20).plot().collections[0].get_array().size == 400
    assert model.plot().collections[0].get_array().tolist() == [2]


def test_depths_given_as_positive_z_are_refused():
    with pytest.raises(ek.EtaskitError, match="depths are negative"):
        SlipModel(case_2(0).elements.assign(z=3))
    with pytest.raises(ek.EtaskitError, match="z is up"):
        case_2(0).stress(0, 0, 5)


def square_and_triangles(dip, rake, backward=False):
    square = {"x": [0], "y": 0, "z": -8e3, "length": 3e3, "width": 3e3, "strike": 30, "dip": dip}
    square = SlipModel(square | {"rake": rake, "slip": 1})
    d, c, b, a = outlines(square.elements)[0]
    vertices = np.reshape([a, b, c, *([d, c, a] if backward else [a, c, d])], (2, 9))
    names = [f"{axis}{k}" for k in (1, 2, 3) for axis in "xyz"]
    return square, pd.DataFrame(vertices, columns=names).assign(rake=rake, slip=1)


@pytest.mark.parametrize("dip", [0, 1e-5, 45, 89, 89.999, 89.9999, 89.99999, 89.999999, 90])
@pytest.mark.parametrize("backward", [False, True])
def test_triangles_give_their_rectangle_s_stress_in_any_order(dip, backward):
    pytest.importorskip("cutde")
    square, triangles = square_and_triangles(dip, 140, backward)
    ours, theirs = (
        model.stress(5e3, 4e3, -5e3).to_numpy()
        for model in (SlipModel(triangles.assign(strike=30)), square)
    )
    assert ours == pytest.approx(theirs, rel=1e-3, abs=50)


def test_a_vertical_mesh_has_one_sense_without_a_strike():
    table = SlipModel(square_and_triangles(90, 90, backward=True)[1]).elements
    assert table.strike[0] == pytest.approx(table.strike[1])


@pytest.mark.parametrize(
    ("change", "message"),
    [({"z1": 900.0}, "above ground"), ({"x2": np.nan}, "x2 is"), ({"rake": np.inf}, "rake")],
)
def test_bad_triangles(change, message):
    with pytest.raises(ek.EtaskitError, match=message):
        SlipModel(square_and_triangles(45, 90)[1].assign(**change))
