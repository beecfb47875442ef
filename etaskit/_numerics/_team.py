"""Threads that share steps of a few microseconds inside one compiled loop.

A pool's queue takes longer than such a step, so helpers spin. The leader announces a step, and each
block of it is claimed by its own helper or else by the leader. So the leader never waits for a helper
that has not started, and the work is the same whoever does it.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator

import numpy as np

from etaskit._numerics._compile import Atomic, compiled
from etaskit._support.internal import Integers

_read, _write, _raise_to = Atomic("read"), Atomic("xchg"), Atomic("max")
_LINE = 16  # integers; each block's signals have a cache line to themselves
_STEP, _CLAIMED, _DONE = 0, 1, 2
_DISMISSED = -1


def team_signals(blocks: int) -> Integers:
    """What a team that works on so many blocks shares."""
    return np.zeros(_LINE * blocks, np.int64)


@contextlib.contextmanager
def helping(signals: Integers, assist: Callable[[int], None]) -> Iterator[None]:
    """Run ``assist(block)`` in a thread for each block but the leader's, until the leader is done."""
    signals[:] = 0
    threads = [
        threading.Thread(target=assist, args=(block,), daemon=True)
        for block in range(1, len(signals) // _LINE)
    ]
    try:
        for thread in threads:
            thread.start()
        yield
    finally:
        signals[_STEP] = _DISMISSED
        for thread in threads:
            if thread.ident is not None:
                thread.join()


@compiled(inline=True)
def announce(signals: Integers) -> int:
    """Begin a step, and give its number."""
    step = signals[_STEP] + 1
    _write(signals, _STEP, step)
    return step


@compiled(inline=True)
def next_step(signals: Integers, last: int) -> int:
    """Wait for a step after the `last`. It is negative when the helper is dismissed."""
    while _read(signals, _STEP, 0) == last:
        pass
    return _read(signals, _STEP, 0)


@compiled(inline=True)
def claim(signals: Integers, block: int, step: int) -> bool:
    """Whether this thread is the one to do the block."""
    return _raise_to(signals, _LINE * block + _CLAIMED, step) < step


@compiled(inline=True)
def finish(signals: Integers, block: int, step: int) -> None:
    _write(signals, _LINE * block + _DONE, step)


@compiled(inline=True)
def await_block(signals: Integers, block: int, step: int) -> None:
    while _read(signals, _LINE * block + _DONE, 0) != step:
        pass
