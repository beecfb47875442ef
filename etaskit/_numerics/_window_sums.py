"""The offspring that events are expected to have in a few windows, without a pass for each window.

Lags are cut into bins that grow with age. Within a bin, an event's share of offspring in the window
is taken to be linear in its lag, so running sums of productivity, and of that times time, suffice.
The error is about 0.1% of the count.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from etaskit._numerics._compile import compiled
from etaskit._numerics._omori import omori_integral
from etaskit._support.internal import Floats, Integers

_GROWTH = 1.35


class LagBins(NamedTuple):
    """Bins of the lag before a window's end. The tables have a row for each bin, a column for each kernel."""

    edges: Floats
    middle: Floats  # the Omori integral within the window, at the bin's middle
    slope: Floats

    @classmethod
    def of(cls, kernels: Sequence[tuple[float, float]], window: float, span: float) -> Self:
        """For Omori `kernels`, each a pair (c, p), and lags up to `span`."""
        least = float(np.clip(min(c for c, _ in kernels), 1e-7, window))
        steps = least * (_GROWTH ** np.arange(math.log1p(span / least) / math.log(_GROWTH) + 2) - 1)
        edges = np.append(steps[steps < window], window + steps)
        reach = np.diff(edges) / (2 * math.sqrt(3))  # to the two Gauss points
        lags = (edges[1:] + edges[:-1]) / 2 + np.array([-reach, reach])
        near, far = np.stack(
            [omori_integral(np.maximum(lags - window, 0), lags, *each) for each in kernels], -1
        )
        return cls(edges, (near + far) / 2, (far - near) / (2 * reach[:, None]))


@compiled()
def running_sums(t: Floats, level: Integers, productivity: Floats) -> Floats:
    """Before each event, for each kernel, the sums of productivity and of that times time.

    `productivity` has a row for each level, and a column for each kernel.
    """
    kernels = productivity.shape[1]
    sums = np.empty((len(t) + 1, kernels, 2))
    for kernel in range(kernels):
        total = moment = 0.0
        sums[0, kernel] = 0
        for i in range(len(t)):
            total += productivity[level[i], kernel]
            moment += productivity[level[i], kernel] * (t[i] - t[0])
            sums[i + 1, kernel, 0], sums[i + 1, kernel, 1] = total, moment
    return sums


@compiled()
def window_sums(t: Floats, sums: Floats, bins: LagBins, ends: Floats) -> Floats:
    """For each kernel, the expected offspring in the window before each of the `ends`."""
    out = np.zeros((sums.shape[1], len(ends)))
    for window, end in enumerate(ends):
        last = np.searchsorted(t, end)
        for index in range(len(bins.edges) - 1):
            near, far = bins.edges[index], bins.edges[index + 1]
            if last == 0:
                break
            if end - t[last - 1] > far:
                continue
            first = _first_from(t, end - far, last - 1)
            for kernel in range(sums.shape[1]):
                total = sums[last, kernel, 0] - sums[first, kernel, 0]
                moment = sums[last, kernel, 1] - sums[first, kernel, 1]
                offset, most = (
                    (end - t[0] - (near + far) / 2) * total - moment,
                    total * (far - near) / 2,
                )
                offset = min(max(offset, -most), most)  # rounding may put it outside a short bin
                out[kernel, window] += (
                    total * bins.middle[index, kernel] + offset * bins.slope[index, kernel]
                )
            last = first
    return out


@compiled(inline=True)
def _first_from(t: Floats, earliest: float, known: int) -> int:
    """The first row at or after `earliest`, searching back from the row `known`, which is."""
    step = 1
    while known >= step and t[known - step] >= earliest:
        known -= step
        step *= 2
    while step > 1:
        step //= 2
        if known >= step and t[known - step] >= earliest:
            known -= step
    return known
