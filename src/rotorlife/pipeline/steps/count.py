"""The rule `count`: read, screen and rainflow-count one batch of files."""

import gc
import sys

import numpy as np

from rotorlife.campaign.count import count_records
from rotorlife.campaign.store import FolderStore
from rotorlife.config.steps.counting import CountSettings
from rotorlife.pipeline.job import Job


def run(job: Job) -> None:
    _start_numba()
    settings = job.settings(CountSettings)
    count_records(((path, None) for path in settings.files), settings, FolderStore(job.out))


def _start_numba() -> None:
    """Load numba sooner, by hiding the linear algebra that it looks for and counting does not use.

    It changes `sys.modules`, so it is for a job's own process only.
    """
    if "numba" in sys.modules or "scipy.linalg" in sys.modules:
        return
    sys.modules["scipy.linalg"] = None  # type: ignore[assignment]
    gc.disable()  # imports make much to scan and no garbage
    try:
        from rotorlife.records.statistics import summarise

        summarise(np.zeros(1))
    finally:
        del sys.modules["scipy.linalg"]
        gc.freeze()
        gc.enable()
