import os
import sys

import pytest
from numba.core.registry import CPUDispatcher

from rotorlife.distributions import cubic_fit, generalized, load_models, quadratic_weibull
from rotorlife.pipeline import compiling
from rotorlife.surfaces import resampling


def test_the_kernels_compiled_ahead_serve_any_call():
    compiling.compile_load_models()
    kernels = [cubic_fit.fit_cubics, cubic_fit.log_power_moments, generalized._roots, resampling._tallies]
    kernels += [quadratic_weibull._solve, load_models._shifted_weibull, load_models._shifted_lognormal]
    assert all(kernel.signatures for kernel in kernels)
    for model in load_models.LOAD_MODELS:
        load_models.log_power_moment(model, [[1], [2]], [0.5, 1.0], 1, 5, 4, 1)
    assert [len(kernel.signatures) for kernel in kernels] == [1] * len(kernels)


@pytest.mark.skipif(sys.platform != "linux", reason="only there are jobs forks of one process")
def test_a_kernel_is_locked_while_it_compiles_and_compiles_without_a_lock_too(tmp_path, monkeypatch):
    import fcntl

    def is_locked(*_):
        for path in tmp_path.iterdir():
            with path.open() as file:
                try:
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                except BlockingIOError:
                    return True
        return False

    for folder, expected in ((tmp_path, True), (tmp_path / "gone", False)):
        monkeypatch.setattr(CPUDispatcher, "compile", is_locked)
        compiling._take_turns(os.fspath(folder))
        assert cubic_fit.fit_cubics.compile(()) is expected
        assert not is_locked()
