"""The one decorator behind which all compilation happens."""

import abc
import functools
import hashlib
import sys
import threading
import types
from collections.abc import Callable, Collection, Iterator
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Lets sums be reordered, so that loops over them vectorise. Such a kernel must meet no NaN or infinity.
VECTORISED = frozenset({"contract", "reassoc", "nnan", "ninf", "nsz"})
_LOCK = threading.RLock()


def compiled(
    *, inline: bool = False, fastmath: Collection[str] | bool = False, allocates: bool = True
) -> Callable[[Function], Function]:
    """Compile a function with numba on its first call, and keep the result on disk.

    The kernel releases the GIL, and divides by zero as numpy does, without an error.

    Parameters
    ----------
    inline : bool
        For a scalar formula that other kernels call: it is built into each of them.
    fastmath : set of str, or bool
        The liberties that LLVM may take with rounding; True allows all of them.
    allocates : bool
        False for a kernel that makes no array. It then counts no references, which threads fight over.
    """
    flags = fastmath if isinstance(fastmath, bool) else set(fastmath)

    def decorate(function: Function) -> Function:
        return cast(Function, Kernel(function, inline, flags, allocates))

    return decorate


class Kernel:
    """Stands in for a compiled function, so that importing etaskit does not import numba."""

    def __init__(
        self, function: Callable[..., Any], inline: bool, fastmath: set[str] | bool, allocates: bool
    ) -> None:
        functools.update_wrapper(self, function)
        self.function, self.inline, self.fastmath = function, inline, fastmath
        self.allocates = allocates
        self._dispatcher: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._dispatcher or self.dispatcher())(*arguments)

    def dispatcher(self) -> Any:
        """Numba's own object for the function."""
        with _LOCK:
            if self._dispatcher is None:
                jit = functools.partial(
                    _numba().njit,
                    forceinline=self.inline,
                    fastmath=self.fastmath,
                    nogil=True,
                    error_model="numpy",
                    _nrt=self.allocates,
                )
                try:
                    self._dispatcher = jit(
                        self.function if self.inline else self._keyed(), cache=not self.inline
                    )
                except (RuntimeError, OSError):  # no cache can be written, or no source read
                    self._dispatcher = jit(self.function)
        return self._dispatcher

    def _keyed(self) -> Callable[..., Any]:
        """The function, named after all that goes into it.

        Numba names a cache's files after the function, and looks for changes only in its own file.
        """
        digest = hashlib.sha256(
            repr(
                self.fastmath if isinstance(self.fastmath, bool) else sorted(self.fastmath)
            ).encode()
        )
        for piece in _ingredients(self.function.__module__, set()):
            digest.update(piece)
        self.function.__qualname__ = f"{self.function.__name__}_{digest.hexdigest()[:12]}"
        return self.function


class _Intrinsic(Kernel, abc.ABC):
    """An operation for kernels that numba lacks, written as LLVM instructions."""

    def __init__(self) -> None:
        self._dispatcher = None

    def dispatcher(self) -> Any:
        with _LOCK:
            if self._dispatcher is None:
                call = self._call(_numba().extending.intrinsic, _numba().int64)
                self._dispatcher = _numba().njit(forceinline=True)(call)
        return self._dispatcher

    @abc.abstractmethod
    def _call(self, intrinsic: Any, integer: Any) -> Callable[..., Any]:
        """A plain function that calls the instructions, for numba to compile."""

    @staticmethod
    def _place(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        """The address of ``array[index]``, from the first two arguments."""
        array = context.make_array(signature.args[0])(context, builder, arguments[0])
        return builder.gep(array.data, [arguments[1]])


class Atomic(_Intrinsic):
    """``operation(array, index, value)`` for kernels: one indivisible update, which gives the old value.

    It orders all reads and writes around it, so threads can signal with it. "read" changes nothing.
    """

    def __init__(self, operation: Literal["read", "xchg", "max"]) -> None:
        super().__init__()
        self.operation = operation

    def _call(self, intrinsic: Any, integer: Any) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            place = self._place(context, builder, signature, arguments)
            if self.operation == "read":
                return builder.load_atomic(place, "acquire", 8)
            return builder.atomic_rmw(self.operation, place, arguments[2], "seq_cst")

        def typed(_: Any, array: Any, index: Any, value: Any) -> Any:
            return integer(array, integer, integer), generate

        operation = intrinsic(typed)
        return lambda array, index, value: operation(array, index, value)


class _Prefetch(_Intrinsic):
    """``prefetch(array, index)`` for kernels: a hint to start loading that entry into the cache."""

    def _call(self, intrinsic: Any, integer: Any) -> Callable[..., Any]:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            from llvmlite import ir

            pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
            kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
            hint = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
            place = builder.bitcast(self._place(context, builder, signature, arguments), pointer)
            builder.call(hint, [place, word(0), word(3), word(1)])  # to read, soon, as data
            return context.get_dummy_value()

        def typed(_: Any, array: Any, index: Any) -> Any:
            return _numba().void(array, integer), generate

        hint = intrinsic(typed)
        return lambda array, index: hint(array, index)


prefetch = _Prefetch()


def _ingredients(name: str, seen: set[str]) -> Iterator[bytes]:
    """A module's source and constants, and the same for each module whose kernels or classes it uses."""
    if name in seen:
        return
    seen.add(name)
    module = sys.modules[name]
    yield Path(module.__file__ or "").read_bytes()
    for key, value in sorted(vars(module).items()):
        if isinstance(value, Kernel | type | types.ModuleType):
            home = value.__name__ if isinstance(value, types.ModuleType) else value.__module__
            is_tuple = isinstance(value, type) and issubclass(value, tuple)
            if home.partition(".")[0] == name.partition(".")[0] and (
                is_tuple or not isinstance(value, type)
            ):
                yield from _ingredients(home, seen)
        elif isinstance(value, np.ndarray):
            yield value.tobytes()
        elif isinstance(value, frozenset | set):
            yield repr(sorted(value)).encode()
        elif isinstance(value, int | float | tuple | np.dtype) and not key.startswith("__"):
            yield repr(value).encode()


@functools.cache
def _numba() -> Any:
    """Import numba, and let it recognise one kernel inside another."""
    import numba.extending

    numba.extending.typeof_impl.register(Kernel)(
        lambda kernel, _: numba.typeof(kernel.dispatcher())
    )
    return numba
