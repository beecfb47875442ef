"""What a file of slip says, and finding numbers in its text."""

import re
from typing import NamedTuple

import pandas as pd

from etaskit._support.internal import InputError
from etaskit.physics._materials import Medium

NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"


class Stated(NamedTuple):
    """The `elements` have the ``line`` that each came from."""

    elements: pd.DataFrame
    centre: tuple[float, float] | None
    moment: float | None  # N m
    medium: Medium


def setting(text: str, name: str) -> float | None:
    """The first number that follows ``name =``."""
    found = re.search(rf"(?<![A-Za-z]){name}\s*=\s*({NUMBER})", text)
    return None if found is None else float(found[1])


def required(text: str, name: str) -> float:
    if (value := setting(text, name)) is None:
        raise InputError(f"its header has no {name}")
    return value


def numbers_on(line: str, number: int, count: int) -> list[float]:
    """The first `count` words of a line, which must be numbers."""
    words = line.split()[:count]
    if len(words) < count or not all(re.fullmatch(NUMBER, word) for word in words):
        raise InputError(f"line {number}: expected {count} numbers, got {line.strip()!r:.80}")
    return [float(word) for word in words]
