"""The package installed outside the checkout: `make test-package`. It downloads the dependencies."""

import os
import shutil
import subprocess
import sys

import pytest
from runs import ROOT, table

pytestmark = pytest.mark.packaging


def run(*words, **options):
    done = subprocess.run([*map(str, words)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def read_only(folder):
    """Take away write access, and return a prefix for commands that makes that hold for root too."""
    for path in (folder, *folder.rglob("*")):
        if not path.is_symlink():
            path.chmod(path.stat().st_mode & ~0o222)
    return ["setpriv", "--bounding-set=-dac_override"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []


@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_the_demo_runs_from_a_read_only_install(tmp_path, source, version):
    python = shutil.which(f"python{version}")
    if not python or subprocess.run([python, "--version"], capture_output=True).returncode:
        pytest.skip(f"python{version} is not on PATH")
    environment = tmp_path / "environment é"
    scripts = environment / ("Scripts" if os.name == "nt" else "bin")
    run(python, "-m", "venv", environment)
    target = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", tmp_path, ROOT)
        (target,) = tmp_path.glob("rotorlife-*.whl")
    run(scripts / "python", "-m", "pip", "install", target)
    prefix = read_only(environment)
    home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home" / "cache")}
    done = run(*prefix, scripts / "rotorlife", "demo", "here", cwd=tmp_path, env=os.environ | home)
    assert "gamma_L" in done.stdout
    assert len(table("factors", tmp_path / "here" / "results")) == 3 * 4 * 3
    assert not list(environment.rglob("*.nbi")), (
        "numba wrote its cache into the install, so that was not read-only"
    )
