import re

import numpy as np
import pytest

import etaskit as ek
from etaskit.physics import Medium, halfspace
from etaskit.physics.halfspace.internal import outlines

FSP = """% Loc  : LAT  = 0.0  LON = 20.0  DEP = 5.0
% Size : LEN  = 8.0 km  WID = 4.0 km  Mw = 6.1  Mo = 1.44e+18 Nm
% Mech : STRK = 0.0  DIP = 30.0  RAKE = 90.0  Htop = 1.0 km
% Invs :  Nx = 2  Nz = 1
% Invs :  Dx = 4.00 km  Dz = 4.00 km
% Invs :  Ntw = 1  Nsg = 1
%   Nsbfs = 2 subfaults
%    LAT     LON     X==EW     Y==NS     Z     SLIP
  -0.018087  20.0  0.0  -2.0  1.0  1.0
   0.018087  20.0  0.0   2.0  1.0  2.0
"""
INP = """Two patches
#reg1=  0  #reg2=  0  #fixed=  2  sym=  1
 PR1=  0.250  PR2=  0.250  DEPTH=  7.5
  E1=  7.500e+05  E2=  7.500e+05

  #   X-start    Y-start     X-fin      Y-fin   Kode  rt.lat    reverse   dip angle     top        bot
xxx xxxxxxxxxx xxxxxxxxxx xxxxxxxxxx xxxxxxxxxx xxx xxxxxxxxxx xxxxxxxxxx xxxxxxxxxx xxxxxxxxxx xxxxxxxxxx
  1  0.0  -4.0  0.0  0.0  100  0.0  1.0  30.0  1.0  3.0
  1  0.0   0.0  0.0  4.0  100  0.0  2.0  30.0  1.0  3.0

  Grid Parameters
"""


def read(folder, text, **options):
    (folder / "model").write_text(text)
    return halfspace.read_slip_model(folder / "model", **options)


@pytest.mark.parametrize("text", [FSP, INP], ids=["fsp", "inp"])
def test_two_patches_of_a_thrust(tmp_path, text):
    model = read(tmp_path, text)
    columns = ["x", "y", "z", "length", "width", "strike", "dip", "rake", "slip"]
    east = 2000 * np.cos(np.pi / 6)
    right = [[east, y, -2000, 4000, 4000, 0, 30, 90, slip] for y, slip in ((-2000, 1), (2000, 2))]
    assert model.elements[columns].to_numpy() == pytest.approx(np.array(right), abs=0.1)
    assert model.moment == pytest.approx(1.44e18)
    assert read(tmp_path, text, medium=Medium(shear_modulus=6e10)).moment == pytest.approx(2.88e18)


def test_right_lateral_slip_in_coulomb_s_files_is_positive(tmp_path):
    model = read(tmp_path, INP.replace("0.0  1.0  30", "1.0  0.0  30"))
    assert abs(model.elements.rake[0]) == 180


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hello", "neither an .fsp file nor"),
        (FSP.rsplit("\n", 2)[0], "cut short"),
        (FSP.replace("2.0  1.0  2.0", "2.0  1.0  two"), "line 10"),
        (INP.replace("100  0.0  2.0", "200  0.0  2.0"), "line 9: only Kode 100"),
        (INP.replace("#fixed=  2", "#fixed=  3"), "cut short"),
    ],
    ids=range(5),
)
def test_bad_files(tmp_path, text, message):
    with pytest.raises(ek.EtaskitError, match=message):
        read(tmp_path, text)


def test_a_moment_that_the_slip_cannot_have_is_not_used(tmp_path):
    with pytest.warns(ek.EtaskitWarning, match="one of them is wrong"):
        assert read(tmp_path, FSP.replace("e+18", "e+25")).moment == pytest.approx(1.44e18)


@pytest.mark.parametrize("event", ["1000dyad", "p000714t"])
def test_the_two_files_of_a_usgs_model_give_the_same_stress(data, event):
    one, other = (
        halfspace.read_slip_model(data / f"slip/usgs_{event}{end}")
        for end in (".fsp", "_coulomb.inp")
    )
    corners = outlines(one.elements).reshape(-1, 3)
    size = np.ptp(corners, axis=0).max()
    x, y = corners.mean(axis=0)[:2, None] + np.random.default_rng(0).uniform(-size, size, (2, 300))
    ours, theirs = (model.stress(x, y, -7e3).to_numpy()[:, 3:] for model in (one, other))
    misfit = np.linalg.norm(ours - theirs, axis=1) / np.linalg.norm(theirs, axis=1)
    assert np.median(misfit) < 0.01
    assert np.quantile(misfit, 0.95) < 0.03


def test_each_model_has_the_moment_in_its_header(data):
    """The modulus is chosen to match, so the check is that it is a rock's, or that of the file's layers."""
    paths = sorted(data.glob("slip/*.fsp"))
    assert len(paths) == 5
    for path in paths:
        model = halfspace.read_slip_model(path)
        moment = float(re.search(r"Mo\s*=\s*(\S+)", path.read_text(errors="replace"))[1])
        assert model.moment == pytest.approx(moment)
        assert 15e9 < model.medium.shear_modulus < 75e9  # from a volcano's flank to the mantle
        if "shear_modulus" in (table := model.elements):
            assert (table.area * table.slip) @ table.shear_modulus == pytest.approx(
                moment, rel=0.15
            )
