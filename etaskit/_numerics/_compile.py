"""The one decorator behind which all compilation happens."""

import functools
import threading
from collections.abc import Callable, Collection
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums be reordered, so that loops over them vectorise. Such a kernel must meet no NaN or infinity.
VECTORISED = frozenset({"contract", "reassoc", "nnan", "ninf", "nsz"})
_LOCK = threading.RLock()


def compiled(
    *, inline: bool = False, fastmath: Collection[str] | bool = False
) -> Callable[[Function], Function]:
    """Compile a function with numba on its first call, and keep the result on disk.

    The kernel releases the GIL, and divides by zero as numpy does, without an error.

    Parameters
    ----------
    inline : bool
        For a scalar formula that other kernels call: it is built into each of them.
    fastmath : set of str, or bool
        The liberties that LLVM may take with rounding; True allows all of them.
    """
    flags = fastmath if isinstance(fastmath, bool) else set(fastmath)

    def decorate(function: Function) -> Function:
        return cast(Function, Kernel(function, inline, flags))

    return decorate


class Kernel:
    """Stands in for a compiled function, so that importing etaskit does not import numba."""

    def __init__(
        self, function: Callable[..., Any], inline: bool, fastmath: set[str] | bool
    ) -> None:
        functools.update_wrapper(self, function)
        self.function, self.inline, self.fastmath = function, inline, fastmath
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher or self.dispatcher())(*arguments)

    def dispatcher(self) -> Any:
        """Numba's own object for the function."""
        with _LOCK:
            if self._dispatcher is None:
                self._dispatcher = _numba().njit(
                    self.function,
                    cache=not self.inline,
                    forceinline=self.inline,
                    fastmath=self.fastmath,
                    nogil=True,
                    error_model="numpy",
                )
        return self._dispatcher


@functools.cache
def _numba() -> Any:
    """Import numba, and let it recognise one kernel inside another."""
    import numba.extending

    numba.extending.typeof_impl.register(Kernel)(
        lambda kernel, _: numba.typeof(kernel.dispatcher())
    )
    return numba
