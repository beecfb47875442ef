"""`read_slip_model`."""

import re
from dataclasses import replace

from etaskit._support.internal import InputError, PathLike, RowError, read_text, warn
from etaskit.physics._materials import CRUST, Medium
from etaskit.physics.halfspace._coulomb_file import read_coulomb
from etaskit.physics.halfspace._fsp import read_fsp
from etaskit.physics.halfspace._slip_model import SlipModel
from etaskit.physics.halfspace._stated import Stated

_ROCK = 5e9, 100e9  # Pa; the shear moduli that a fault could have


def read_slip_model(path: PathLike, *, medium: Medium | None = None) -> SlipModel:
    """Read an earthquake's slip, recognising the format from the content.

    Parameters
    ----------
    path : path
        An ``.fsp`` file of SRCMOD or the USGS, or an input file of Coulomb 3.
    medium : Medium, optional
        Most models were made for a layered crust, and a half-space has one shear modulus. By default
        it is the one that gives the file's own moment, or else the file's own modulus, or 30 GPa.

    Returns
    -------
    SlipModel
        Its x and y count from its ``centre``, which is the epicentre in most files.
    """
    text = read_text(path)
    try:
        if re.search(r"(?i)X-start\s+Y-start", text):
            stated = read_coulomb(text)
        elif re.search(r"(?m)^%.*\bLAT\s+LON\s+X", text):
            stated = read_fsp(text)
        else:
            raise InputError("it is neither an .fsp file nor an input file of Coulomb")
        try:
            model = SlipModel(stated.elements.drop(columns="line"), centre=stated.centre)
        except RowError as error:
            raise InputError(
                f"line {stated.elements['line'].iloc[error.rows[0]]}: {error.problem}"
            ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return replace(model, medium=medium or _medium(model, stated, str(path)))


def _medium(model: SlipModel, stated: Stated, name: str) -> Medium:
    if not (stated.moment and model.moment):
        return stated.medium
    modulus = CRUST.shear_modulus * stated.moment / model.moment
    if not _ROCK[0] <= modulus <= _ROCK[1]:
        warn(
            f"{name}: its moment and its slip imply a shear modulus of {modulus / 1e9:.3g} GPa, so one of "
            f"them is wrong; {stated.medium.shear_modulus / 1e9:.3g} GPa is used"
        )
        return stated.medium
    if "shear_modulus" in model.elements:
        layered = (model.elements["area"] * model.elements["shear_modulus"]) @ model.elements[
            "slip"
        ].abs()
        if not 0.8 < layered / stated.moment < 1.25:
            warn(
                f"{name}: its slip and its layers give {layered / stated.moment:.2f} times the "
                "moment in its header"
            )
    return replace(stated.medium, shear_modulus=modulus)
