"""Simulated events, before they become a catalog."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Floats, Integers


class NewEvents(NamedTuple):
    """Simulated events, in the order they were made."""

    t: Floats
    magnitude: Floats
    parent: Integers  # position among all events, history first; -1 for none
    run: Integers


def joined(parts: Sequence[NewEvents]) -> NewEvents:
    """The events of all the parts, one after another."""
    return NewEvents(*(np.concatenate(column) for column in zip(*parts, strict=True)))
