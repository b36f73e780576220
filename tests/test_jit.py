import json
import os
import subprocess
import sys

KERNELS = """
import json, sys
import numpy as np
from rotorlife import jit

@jit.kernel
def ramp(size):
    return np.sqrt(np.arange(size))

@jit.kernel
def total(size):
    return ramp(size)[1] + ramp(size)[4]

if "changed" in sys.argv:
    jit.rtsys = None
found = {"last": ramp(10)[-1], "hits": len(ramp.stats.cache_hits)}
found["compiler"] = "numba.np.linalg" in sys.modules
if "more" in sys.argv:
    found["total"] = total(5)
print(json.dumps(found))
"""


def test_a_cached_kernel_loads_without_the_compiler_which_still_works_afterwards(tmp_path):
    def run(*words):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, tmp_path / "kernels.py", *words]
        return json.loads(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)

    (tmp_path / "kernels.py").write_text(KERNELS)
    assert run() == {"last": 3, "hits": 0, "compiler": True}
    assert run("more") == {"last": 3, "hits": 1, "compiler": False, "total": 3}
    assert run("changed") == {"last": 3, "hits": 1, "compiler": True}
