"""The compiled search behind `find_clusters`."""

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Booleans, Floats, Integers


@compiled(inline=True)
def in_box(place: Floats, i: int, j: int, half: float) -> bool:
    """Rows of `place` are east, north, and km per unit of each; degrees east wrap at 180."""
    east = abs(place[j, 0] - place[i, 0])
    if place[i, 3] != 1:
        east = abs((east + 180) % 360 - 180)
    return abs(place[j, 1] - place[i, 1]) * place[i, 3] <= half and east * place[i, 2] <= half


@compiled()
def assign(
    position: int,
    work: int,
    t: Floats,
    magnitude: Floats,
    place: Floats,
    half: Floats,
    periods: Floats,
    eligible: Booleans,
    trigger: Integers,
) -> int:
    """In time order, let each event bar smaller ones from triggering, and claim what follows it."""
    window, exclusion = periods
    while position < len(t) and work > 0:
        i, j = position, position + 1
        position += 1
        while j < len(t) and t[j] - t[i] <= max(window, exclusion):
            if abs(place[j, 1] - place[i, 1]) * place[i, 3] <= half[i] and in_box(
                place, i, j, half[i]
            ):
                if magnitude[j] < magnitude[i] and t[j] - t[i] <= exclusion:
                    eligible[j] = False
                if (
                    eligible[i]
                    and t[j] - t[i] <= window
                    and (trigger[j] < 0 or magnitude[i] > magnitude[trigger[j]])
                ):
                    trigger[j] = i
            j += 1
        work -= j - i
    return position
