"""How well 60 days of loads and two years of SCADA rows give the damage of the two years' unbroken series.

    python benchmarks/whole_life.py TURBINE [SEED] [WINDOWS]

The turbine is one of `testbed`, with standstill, starts and stops. Beside the history's total are its
production alone, and the lifetime DEL at the site that is fitted to the mast, which uses no SCADA row.
The error of each part is its share of the total's error in the DEL, to first order.
The last line is the time that a history of twenty years takes.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from testbed import operation
from testbed.turbines import EXPONENTS
from testbed.weather import DAY, SITE, weather
from threadpoolctl import threadpool_limits

from rotorlife import fit_campaign
from rotorlife.analysis.history.campaign import history
from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.steps.history import HistorySettings
from rotorlife.units import SECONDS_PER_YEAR

DAYS = 60
PARTS = ("production", "parked", "slow_cycles")
ENDS = ("", "_low", "_high")


def configured(rows: dict) -> CampaignConfig:
    return CampaignConfig.model_validate(
        {
            "records": {"files": "*", "wind": "wind", "time": "time"},
            "channels": {name: {"column": name, "sn_exponent": m} for name, m in EXPONENTS.items()},
            "site": SITE,
            "states": {"running": operation.RUNNING},
            "history": rows,
            # These shorten the fit of the moments. The damage surface, which gives the estimate, is the same.
            "design": {"models": ["quadratic_weibull"]},
            "bootstrap": {"resamples": 200},
        }
    )


def errors(campaign, fits, site, truths: dict[str, pd.Series]) -> list[dict]:
    """For each channel, each estimate of the DEL over the true one, less 1."""
    table = history(campaign, fits, site, HistorySettings.of(campaign.config)).history
    found, years = [], 600 * len(weather()) / SECONDS_PER_YEAR
    for fit in fits:
        states = table[table["channel"] == fit.channel].set_index("state")
        life = fit.lifetime.query("selected").iloc[0]
        logs = {f"history{end}": states.at["total", f"log10_damage{end}"] for end in ENDS}
        logs |= {
            f"site{end}": life[f"log10_damage{end}"] + np.log10(years / life["life_years"]) for end in ENDS
        }
        logs["alone"] = states.at["production", "log10_damage"]
        root, truth = 1 / EXPONENTS[fit.channel], truths[fit.channel].sum()
        parts = (10 ** states["log10_damage"] - truths[fit.channel]).dropna() * root / truth
        found.append(
            {"channel": fit.channel, "events": parts.drop(list(PARTS)).sum(), **parts[list(PARTS)]}
            | {key: (10**log / truth) ** root - 1 for key, log in logs.items()}
        )
    return found


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """In per cent, but for the width: the median of the interval's upper end over its lower."""
    by, columns = table["channel"], {}
    for name in ("history", "site"):
        low, high = table[f"{name}_low"], table[f"{name}_high"]
        columns |= {
            f"{name} rms": 100 * (table[name] ** 2).groupby(by).mean() ** 0.5,
            f"{name} bias": 100 * table[name].groupby(by).mean(),
            f"{name} covers": 100 * ((low <= 0) & (high >= 0)).groupby(by).mean(),
            f"{name} too low": 100 * (high < 0).groupby(by).mean(),
            f"{name} width": ((1 + high) / (1 + low)).groupby(by).median(),
        }
    for name in (*PARTS, "events"):
        columns[f"{name} rms"] = 100 * (table[name] ** 2).groupby(by).mean() ** 0.5
        columns[f"{name} bias"] = 100 * table[name].groupby(by).mean()
    columns["production alone rms"] = 100 * (table["alone"] ** 2).groupby(by).mean() ** 0.5
    return pd.DataFrame(columns).T


def twenty_years(campaign, fits, site) -> str:
    given = campaign.config.history
    rows = pd.read_csv(given.files).drop(columns="time")
    rows = rows.iloc[np.arange(20 * 52_560) % len(rows)]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scada.csv")
        rows.assign(time=pd.date_range("1990-01-01", periods=len(rows), freq="10min")).to_csv(
            path, index=False
        )
        config, began = configured(given.model_dump() | {"file": str(path)}), time.process_time()
        history(campaign, fits, site, HistorySettings.of(config))
    return f"{len(rows):,} rows, {len(fits)} channels: {time.process_time() - began:.1f} s of CPU"


if __name__ == "__main__":
    turbine, (seed, count) = sys.argv[1], map(int, [*sys.argv[2:], *["0", "40"][len(sys.argv) - 2 :]])
    config = configured(operation.scada(turbine, seed))
    site, start = config.site.build(), weather()["start"].to_numpy()
    truths, found = {name: operation.true_damage(turbine, seed, name) for name in EXPONENTS}, []
    last = np.searchsorted(start, start[-1] - DAYS * DAY)
    with threadpool_limits(1):
        for first in start[np.linspace(0, last - 1, count).astype(int)]:
            campaign = operation.campaign(turbine, seed, first, DAYS, config)
            fits = [fit_campaign(campaign, name, site) for name in EXPONENTS]
            found += errors(campaign, fits, site, truths)
        print(summary(pd.DataFrame(found)).round(2).to_string(), flush=True)
        print(twenty_years(campaign, fits, site))
