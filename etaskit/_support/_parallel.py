"""The one parallel map, and progress bars."""

import contextvars
import functools
import numbers
import threading
import warnings
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

from etaskit._support._checkpoints import Shelf
from etaskit._support._errors import InputError
from etaskit._support._settings import Settings
from etaskit._support._types import PathLike
from etaskit._support._version import __version__

Task = TypeVar("Task")
Result = TypeVar("Result")
# With n_jobs=1, tasks run in the main thread.
_IN_TASK = contextvars.ContextVar("in_task", default=False)


@functools.cache
def _bar_class() -> Any:
    with warnings.catch_warnings():  # a notebook without widgets gets a text bar, which is fine
        warnings.filterwarnings("ignore", "IProgress not found")
        from tqdm.auto import tqdm
    return tqdm


def progress_bar(description: str, total: float | None, progress: bool, unit: str = "it") -> Any:
    """A `tqdm.auto` bar, shown in a terminal or notebook once the work has lasted a second."""
    hidden = None if progress else True  # None hides it in log files too
    return _bar_class()(
        desc=description, total=total, unit=unit, disable=hidden, delay=1.0, leave=False
    )


@dataclass(frozen=True, kw_only=True)
class Workers(Settings):
    """How independent tasks are run: on how many workers, with a bar or not, and saved where."""

    n_jobs: int | None = None
    progress: bool = True
    checkpoint: PathLike | None = None
    release: str = __version__  # since which the tasks' results have not changed, for checkpoints
    prefer: str = "threads"  # or "processes", for long work that holds the GIL

    def __post_init__(self) -> None:
        n_jobs = self.n_jobs
        if n_jobs is not None and (not isinstance(n_jobs, numbers.Integral) or n_jobs == 0):
            raise InputError(f"n_jobs must be a number of workers, or -1 for all; got {n_jobs!r}")

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], description: str
    ) -> list[Result]:
        """Return ``[function(task) for task in tasks]``, computed through joblib.

        Threads are the default, since the compiled kernels release the GIL and processes take over
        a second to start. `joblib.parallel_config` selects any other backend. Results taken from a
        checkpoint folder come back as `load` gives them, so named tuples are then plain ones.
        """
        import joblib

        n_jobs = self.n_jobs or joblib.parallel.get_active_backend()[1] or -1
        shelf = Shelf(self.checkpoint, function, tasks, self.release)
        results = shelf.finished()
        streams = joblib.parallel.get_active_backend(prefer=self.prefer)[
            0
        ].supports_return_generator
        run = joblib.Parallel(
            n_jobs, prefer=self.prefer, return_as="generator_unordered" if streams else "list"
        )
        # Dask would scatter large arguments, and lose them with a worker; bound ones travel with the task.
        calls = (
            joblib.delayed(functools.partial(_numbered, function, index, task))()
            for index, task in enumerate(tasks)
            if index not in results
        )
        with progress_bar(description, len(tasks) - len(results), self.progress) as bar:
            for index, result in run(calls):
                results[index] = result
                shelf.keep(index, result)
                bar.update()
        return [results[index] for index in range(len(tasks))]


def _numbered(function: Callable[[Task], Result], index: int, task: Task) -> tuple[int, Result]:
    token = _IN_TASK.set(True)
    try:
        return index, function(task)
    finally:
        _IN_TASK.reset(token)


def thread_count() -> int:
    """Threads for one computation: as many as joblib is set to use, or one if it runs in a worker."""
    import multiprocessing

    import joblib

    nested = _IN_TASK.get() or threading.current_thread() is not threading.main_thread()
    if nested or multiprocessing.parent_process():
        return 1
    asked = joblib.parallel.get_active_backend()[1] or -1
    return min(asked, joblib.cpu_count()) if asked > 0 else max(joblib.cpu_count() + 1 + asked, 1)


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
