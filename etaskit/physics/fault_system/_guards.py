"""Guards on the stiffness matrix, without which a mesh's flaws would let slip drive itself on."""

from typing import Any

import numpy as np
import pandas as pd

from etaskit._support.internal import Floats, Integers

_WEAK = 5e-4  # of an element's own stiffness; weaker couplings are left out of the search
_MARGIN = 1.5  # times the friction, at which every pattern of slip must still be stable
_STEPS, _ROUNDS = 300, 50


def sever(matrix: Floats, elements: Any, limit: float) -> pd.DataFrame:
    """Switch off each interaction that is too strong to be true, as where faults cross.

    An element that overlaps another relieves it as its own slip would. That much is kept, since without
    it their neighbours would load them twice, and slip would run away.
    """
    found = []
    for first in range(0, len(matrix), 256):
        block = matrix[first : first + 256]
        stiffness = -elements["own_shear"].astype(np.float32)
        clamping = elements["mu0"].astype(np.float32) * np.abs(block[:, 1])
        coupling = (np.maximum(block[:, 0], -block[:, 0] - stiffness) + clamping) / stiffness
        coupling[np.arange(len(block)), first + np.arange(len(block))] = 0
        source, receiver = np.nonzero(~(coupling <= limit))
        block[source, :, receiver] = 0
        found.append(_listed(first + source, receiver, coupling[source, receiver]))
    return pd.concat(found, ignore_index=True)


def stabilise(matrix: Floats, elements: Any) -> tuple[Integers, pd.DataFrame]:
    """Mend each group of elements whose slip together would raise their own Coulomb stress.

    Most are shallow thrusts, which unclamp themselves, and their normal stress is held constant.
    Where that is not enough, the elements overlap, and their strongest interactions are switched off.
    Returns the elements that are held, and those interactions.
    """
    shear, unclamping = _couplings(matrix, elements)
    held, found = (
        np.zeros(len(elements), bool),
        [_listed(np.zeros(0, int), np.zeros(0, int), np.zeros(0))],
    )
    for _ in range(_ROUNDS):
        slip = _runaway(shear + unclamping.multiply(~held[:, None]).tocsr())
        if not (slip == 1).any():
            break
        if (freed := (slip > 0.5) & ~held & (unclamping @ slip > 0)).any():
            held |= freed
            continue
        for receiver in np.flatnonzero(slip == 1):
            row = slice(*shear.indptr[receiver : receiver + 2])
            strongest = row.start + int(np.argmax(shear.data[row] * slip[shear.indices[row]]))
            if shear.data[strongest] > 0:
                source = shear.indices[strongest : strongest + 1]
                found.append(_listed(source, np.array([receiver]), shear.data[[strongest]]))
                matrix[source, :, receiver] = shear.data[strongest] = 0
    matrix[:, 1, held] = elements["own_normal"][held] = 0
    return np.flatnonzero(held), pd.concat(found, ignore_index=True)


def _listed(source: Integers, receiver: Integers, coupling: Floats) -> pd.DataFrame:
    return pd.DataFrame(
        {"source": source.astype(int), "receiver": receiver, "coupling": coupling.astype(float)}
    )


def _couplings(matrix: Floats, elements: Any) -> tuple[Any, Any]:
    """Sparse shear and unclamping, by receiver and source, as shares of the receiver's own stiffness."""
    from scipy import sparse

    scales = (
        np.array([np.ones(len(elements)), -_MARGIN * elements["mu0"]]) / -elements["own_shear"]
    ).astype(np.float32)

    def strong(rows: Floats, scale: Floats) -> Any:
        source, receiver = np.nonzero(np.abs(rows) > _WEAK / np.abs(scale))
        return sparse.csr_array(
            (rows[source, receiver] * scale[receiver], (source, receiver)), rows.shape
        )

    shear, unclamping = (
        sparse.vstack(
            [
                strong(matrix[first : first + 256, kind], scales[kind])
                for first in range(0, len(matrix), 256)
            ]
        ).T.tocsr()
        for kind in (0, 1)
    )
    return shear, unclamping


def _runaway(coulomb: Any) -> Floats:
    """Let slip follow stress, between 0 and 1. It dies away, but stays at 1 where it feeds itself."""
    slip: Floats = np.ones(coulomb.shape[0], np.float32)
    for _ in range(_STEPS):
        slip = np.minimum(slip + np.float32(0.7) * (coulomb @ slip), 1)
        slip[slip < 1e-6] = 0
        if slip.max() < 0.01:
            break
    return slip
