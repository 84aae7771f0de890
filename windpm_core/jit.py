"""Compiling with a cache where one can be written."""

import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])
# The kernels allocate nothing, and counting references to their arrays would cost more than the search itself.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# An unsigned index spares numba's check for a negative one.
u = np.uint64


def inner(function: F) -> F:
    """Compile a function that only other compiled code calls."""
    return cast(F, _once(numba.njit(function, no_cpython_wrapper=True, **_OPTIONS)))


def inlined(function: F) -> F:
    """Compile a function of an inner loop into its callers."""
    return cast(F, _once(numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_OPTIONS)))


def entry(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk."""
    # numba notices a change only in the function's own file. The cache is named after the function, so rename that.
    function.__qualname__ += f"_{_digest(Path(function.__code__.co_filename).parent):08x}"
    try:
        cached = numba.njit(function, cache=True, **_OPTIONS)
    except RuntimeError:  # no folder takes the cache
        return cast(F, numba.njit(function, **_OPTIONS))
    with suppress(AttributeError, ImportError):
        _load_lightly(cached._cache)
    return cast(F, cached)


@cache
def _digest(folder: Path) -> int:
    return zlib.crc32(b"".join(file.read_bytes() for file in (Path(__file__), *sorted(folder.glob("*.py")))))


def _once(compiled: Any) -> Any:
    """Compile a function once, and not again for each literal and each width of integer that it is called with.

    The method is private to numba. Should it change, this does nothing and compiling is only slower.
    """
    with suppress(AttributeError):
        template, types = compiled.get_call_template, numba.types
        compiled.get_call_template = lambda arguments, keywords: template(
            [types.int64 if each == types.int32 else types.unliteral(each) for each in arguments], keywords
        )
    return compiled


def _load_lightly(store: Any) -> None:
    """Read the cache without first importing numba's whole compiler and SciPy, which takes a fifth of a small solve.

    The names are private to numba. Should they change, this does nothing and loading is only slower.
    """
    from numba.core.runtime import rtsys

    read, initialize = store._load_overload, rtsys.initialize

    def load_overload(signature: Any, context: Any) -> Any:
        initialize(context)
        with suppress(OSError):
            return read(signature, context)

    store.load_overload = load_overload
