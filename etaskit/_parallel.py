"""The one parallel map, and progress bars."""

import numbers
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

from etaskit._errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")


def progress_bar(description: str, total: float | None, progress: bool, unit: str = "it") -> Any:
    """A `tqdm.auto` bar, shown in a terminal or notebook once the work has lasted a second."""
    from tqdm.auto import tqdm

    hidden = None if progress else True  # None hides it in log files too
    return tqdm(desc=description, total=total, unit=unit, disable=hidden, delay=1.0, leave=False)


def parallel_map(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    n_jobs: int | None,
    progress: bool,
    description: str,
) -> list[Result]:
    """Return ``[function(task) for task in tasks]``, computed through joblib.

    Threads are the default, since the compiled kernels release the GIL and processes take over a
    second to start. `joblib.parallel_config` selects any other backend.
    """
    import joblib

    if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
        raise InputError(f"n_jobs must be a number of workers, or -1 for all; got {n_jobs!r}")
    if n_jobs is None:
        n_jobs = joblib.parallel.get_active_backend()[1] or -1
    streams = joblib.parallel.get_active_backend(prefer="threads")[0].supports_return_generator
    run = joblib.Parallel(n_jobs, prefer="threads", return_as="generator" if streams else "list")
    results = []
    with progress_bar(description, len(tasks), progress) as bar:
        for result in run(joblib.delayed(function)(task) for task in tasks):
            results.append(result)
            bar.update()
    return results


def thread_count() -> int:
    """Threads for one computation: every core, or one if it already runs in a worker."""
    import multiprocessing

    import joblib

    nested = threading.current_thread() is not threading.main_thread()
    return 1 if nested or multiprocessing.parent_process() else joblib.cpu_count()


def thread_map(function: Callable[[Task], Result], pieces: Sequence[Task]) -> list[Result]:
    """Share the pieces of one computation, which must release the GIL, among this machine's cores.

    Short pieces keep Ctrl-C prompt. Callers cut them independently of the number of cores, so
    results do not depend on it.
    """
    workers = min(thread_count(), len(pieces)) if len(pieces) > 1 else 1
    if workers == 1:
        return [function(piece) for piece in pieces]
    pool = ThreadPoolExecutor(workers)
    try:
        return list(pool.map(function, pieces))
    finally:
        pool.shutdown(cancel_futures=True)


def in_bursts(
    kernel: Callable[..., int],
    arguments: tuple[Any, ...],
    total: int,
    description: str,
    progress: bool,
) -> None:
    """Drive a compiled ``kernel(position, work, *arguments)`` that returns the position it reached.

    Coming back to Python after each allowance of `work` lets Ctrl-C and the bar through.
    """
    position = 0
    with progress_bar(description, total, progress, " events") as bar:
        while position < total:
            reached = kernel(position, 2**26, *arguments)
            bar.update(reached - position)
            position = reached
