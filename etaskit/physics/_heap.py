"""A binary heap of elements by their due time, in which any element's time can change."""

from etaskit._numerics.internal import compiled
from etaskit._support.internal import Floats, Integers


@compiled()
def reschedule(heap: Integers, place: Integers, due: Floats, item: int, time: float) -> None:
    """Set `item`'s time. `heap` lists the items, and `place` gives each one's position in it."""
    due[item] = time
    at = place[item]
    while at > 0 and due[heap[(at - 1) >> 1]] > time:
        heap[at] = heap[(at - 1) >> 1]
        place[heap[at]] = at
        at = (at - 1) >> 1
    while 2 * at + 1 < len(heap):
        child = 2 * at + 1
        if child + 1 < len(heap) and due[heap[child + 1]] < due[heap[child]]:
            child += 1
        if due[heap[child]] >= time:
            break
        heap[at] = heap[child]
        place[heap[at]] = at
        at = child
    heap[at], place[item] = item, at
