"""How the hot loops are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys
from numba.core.types.misc import unliteral

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a loop on first use. It releases the GIL, and is kept on disk for the next run."""
    return _compile(function, fastmath={"contract"})


def summing_kernel(function: Function) -> Function:
    """Compile a loop whose sums may be reordered, so that they run in vector lanes."""
    return _compile(function, fastmath={"contract", "reassoc", "nsz"})


class _KernelCache(FunctionCache):  # type: ignore[misc]
    """Loads machine code without first importing all of the compiler, which takes 0.3 s.

    Such code needs only numba's runtime, as long as it hashes no text and has no `prange`.
    """

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(sig, target_context)


def _compile(function: Function, fastmath: set[str]) -> Function:
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(fastmath=fastmath, **options)(function)
    # Else a kernel is compiled anew for each constant with which another one calls it.
    typed_call = compiled.get_call_template
    compiled.get_call_template = lambda given, named: typed_call(
        tuple(map(unliteral, given)), {name: unliteral(kind) for name, kind in named.items()}
    )
    # It is raised if neither the installation nor the user's cache folder can be written.
    with suppress(RuntimeError):
        compiled._cache = _KernelCache(function)
    return cast(Function, compiled)
