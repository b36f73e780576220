"""Compilation of hot loops."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """``numba.njit``, cached on disk wherever numba finds a folder that it may write to."""

    def compile_lazily(target: Callable[..., Any]) -> Any:
        settings = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True, **options}
        try:
            return numba.njit(cache=True, **settings)(target)
        except RuntimeError:  # a read-only install and no home folder
            return numba.njit(**settings)(target)

    return compile_lazily if function is None else compile_lazily(function)
