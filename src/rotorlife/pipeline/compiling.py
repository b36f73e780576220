"""The first run after installing, in which numba compiles the kernels. That takes longer than the jobs do.

The slowest kernels are compiled beside the counting, and no kernel is compiled by two processes at once.
"""

import contextlib
import os
from typing import Any


def start_numba(folder: str) -> bool:
    """Call a small kernel, and say whether it had to be compiled. `folder` is for the locks of the forks."""
    with contextlib.suppress(Exception):  # a failure is left for a job to report
        import numpy as np
        from numba.core.event import install_recorder

        from rotorlife.records.statistics import summarise

        _take_turns(folder)
        with install_recorder("numba:compile") as compiled:
            summarise(np.zeros(1))
        return bool(compiled.buffer)
    return False


def compile_load_models() -> None:
    """Fill numba's cache. The jobs compile what they need first, so this starts with what they need last."""
    import numpy as np

    from rotorlife.distributions.load_models import LOAD_MODELS, fit_load_model, log_power_moment
    from rotorlife.surfaces.resampling import draws, resample_seeds

    for model in reversed(LOAD_MODELS):
        log_power_moment(model, 1.0, 0.8, 1.5, 6.0, 10.0, 0.5)
    draws(resample_seeds(0, 0, 1), 2)
    fit_load_model("generalized_weibull", 1.0, 0.8, 1.5, 6.0).cdf(np.ones(2))


def _take_turns(folder: str) -> None:
    """Have a process wait for a kernel that another is compiling, and then find it in the cache.

    A kernel holds its lock while it takes those of the kernels that it calls. None calls back, so no two
    processes can wait for each other.
    """
    import fcntl

    from numba.core.registry import CPUDispatcher

    load_or_compile = CPUDispatcher.compile

    def in_turn(kernel: Any, signature: Any) -> Any:
        with contextlib.ExitStack() as stack:
            if kernel.stats.cache_path:
                name = f"{kernel.py_func.__module__}.{kernel.py_func.__qualname__}"
                with contextlib.suppress(OSError):
                    fcntl.flock(stack.enter_context(open(os.path.join(folder, name), "w")), fcntl.LOCK_EX)
            return load_or_compile(kernel, signature)

    CPUDispatcher.compile = in_turn
