"""Simulated events, before they become a catalog."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from etaskit._support.internal import Floats, Integers

BACKGROUND, MISSED = -1, -2  # in the place of a parent: none, and an event that the history lacks


class NewEvents(NamedTuple):
    """Simulated events, in the order they were made."""

    t: Floats
    magnitude: Floats
    parent: Integers  # position among all events, history first
    run: Integers


def joined(parts: Sequence[NewEvents]) -> NewEvents:
    """The events of all the parts, one after another."""
    return NewEvents(*(np.concatenate(column) for column in zip(*parts, strict=True)))
