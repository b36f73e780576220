"""The rms error of release b4d2643's lifetime DEL, on the campaigns of `real_weather.py`.

    ITS_PYTHON benchmarks/real_weather_released.py TURBINE [WINDOWS]

It calls that release's own steps `bin` and `select` with their defaults, which fix its estimate.
"""

# ruff: noqa: E402

import sys
import tempfile
from pathlib import Path
from unittest.mock import Mock, patch

import numpy as np
import pandas as pd
from rotorlife.moments.load_model import LoadModel
from rotorlife.steps import bin as binning
from rotorlife.steps import campaign, select
from rotorlife.steps.job import Job

from rotorlife.config.analysis import DesignConfig
from rotorlife.config.site import SiteConfig
from rotorlife.fatigue.lifetime import LifetimeLoad

# The test bed imports from two modules that the release lacks, and needs only `CycleBlock` here.
sys.modules["rotorlife.cycles.blocks"] = campaign
sys.modules["rotorlife.campaign.stored_cycles"] = Mock()

from testbed.counted import Window, true_damage_rate
from testbed.turbines import EXPONENTS
from testbed.weather import SITE, windows

DEFAULTS = {
    "min_range": "auto",
    "bins": {},
    "unit": "record",
    "surfaces": {},
    "models": DesignConfig().models,
}


def error(window: Window, channel: str, site) -> float:
    """The estimate of the DEL over the true one, less 1."""
    m = EXPONENTS[channel]
    with tempfile.TemporaryDirectory() as name, patch.object(binning, "Campaign", lambda _: window):
        folder = Path(name)
        job = Job(
            DEFAULTS | {"channel": channel, "sn_exponent": m}, {"collect": [folder], "bin": [folder]}, folder
        )
        binning.run(job)
        select.run(job)
        binned, chosen = binning.load_binned(folder), select.load_selection(folder)
    model = LoadModel(chosen.selected, chosen.fit(binned).surfaces, binned.records.threshold)
    log_rate = LifetimeLoad(model, site, m).log_damage_rate().item()
    return np.expm1((log_rate - np.log(true_damage_rate(window.turbine, channel))) / m)


if __name__ == "__main__":
    turbine, count, site = sys.argv[1], int((sys.argv[2:] or [40])[0]), SiteConfig(**SITE).build()
    found = pd.DataFrame(
        {"days": days, "channel": channel, "error": 100 * error(Window(turbine, rows), channel, site)}
        for days in (14, 60)
        for rows in windows(days, count)
        for channel in EXPONENTS
    )
    errors = found.groupby(["days", "channel"])["error"]
    print(errors.agg(bias="mean", rms=lambda each: np.sqrt(np.mean(each**2))).round(2).to_string())
