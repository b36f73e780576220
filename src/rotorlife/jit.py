"""Compilation of hot loops."""

import contextlib
from collections.abc import Callable
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class _QuickCache(FunctionCache):
    """Loads a compiled kernel without first importing all that the compiler needs, half of numba's start."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        with contextlib.suppress(AttributeError, OSError):  # these methods are numba's own, and may change
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return super().load_overload(signature, context)


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """``numba.njit``, cached on disk wherever numba finds a folder that it may write to."""

    def compile_lazily(target: Callable[..., Any]) -> Any:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        compiled = numba.njit(**settings)(target)
        with contextlib.suppress(RuntimeError):  # a read-only install and no home folder
            compiled._cache = _QuickCache(target)
        return compiled

    return compile_lazily if function is None else compile_lazily(function)
