"""Compiling with a cache where one can be written."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])
# The kernel allocates nothing, and counting references to its arrays would cost more than the search itself.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def inner(function: F) -> F:
    """Compile a function that only other compiled code calls."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, **_OPTIONS))


def inlined(function: F) -> F:
    """Compile a function of an inner loop into its callers."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS))


def entry(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk."""
    try:
        cached = numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # no folder takes the cache
        return cast(F, numba.njit(function, **_OPTIONS))
    with suppress(AttributeError, ImportError):
        _load_lightly(cached._cache)
    return cast(F, cached)


def _load_lightly(cache: Any) -> None:
    """Read the cache without first importing numba's whole compiler and SciPy, which takes a fifth of a small solve.

    The names are private to numba. Should they change, this does nothing and loading is only slower.
    """
    from numba.core.runtime import rtsys

    read, initialize = cache._load_overload, rtsys.initialize

    def load_overload(signature: Any, context: Any) -> Any:
        initialize(context)
        with suppress(OSError):
            return read(signature, context)

    cache.load_overload = load_overload
