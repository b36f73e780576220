"""One run at a time in a results folder, and no process left behind by a run that was killed."""

import contextlib
import os
import threading
import time
from typing import TYPE_CHECKING

from rotorlife.errors import InputError
from rotorlife.pipeline.paths import RunPaths

if TYPE_CHECKING:
    from filelock import BaseFileLock

OWNER = "ROTORLIFE_OWNER"  # the process id of the command that started Snakemake


def lock(run_paths: RunPaths) -> "BaseFileLock":
    """Take the folder's lock. The system releases it when the process ends, however it ends."""
    from filelock import FileLock, Timeout

    run_paths.work.mkdir(parents=True, exist_ok=True)
    held = FileLock(run_paths.work / "lock", thread_local=False)
    try:
        held.acquire(timeout=0.5)
    except Timeout:
        raise InputError(
            f"another run is already in progress in {run_paths.results} and holds its lock. "
            "Wait for it to end, or stop it, or give this run another `results` folder."
        ) from None
    return held


def end_with(owner: int) -> None:
    """Kill this process and its children as soon as the process `owner` is gone."""
    import psutil

    def watch() -> None:
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(owner)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.2)
        for child in psutil.Process().children(recursive=True):
            with contextlib.suppress(psutil.Error):
                child.kill()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
