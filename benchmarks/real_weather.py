"""How often the 90 % interval on the lifetime DEL covers the truth, for campaigns in real weather.

    python benchmarks/real_weather.py TURBINE [WINDOWS]

Each campaign is 14 or 60 days of a synthetic turbine of `testbed`, with the site fitted to the whole mast,
100 resamples, and otherwise the defaults. Beside the estimate is plain binning by wind speed, with empty
bins filled from the nearest. `real_weather_released.py` gives the errors of release b4d2643.
"""

import sys

import numpy as np
import pandas as pd
from testbed.counted import Window, true_damage_rate
from testbed.turbines import EXPONENTS
from testbed.weather import SITE, windows
from threadpoolctl import threadpool_limits

from rotorlife import fit_campaign
from rotorlife.config.campaign import CampaignConfig
from rotorlife.site.weights import weigh
from rotorlife.units import SECONDS_PER_YEAR

CONFIG = CampaignConfig.model_validate(
    {
        "records": {"files": "*", "wind": "wind", "time": "time"},
        "channels": {name: {"column": name, "sn_exponent": m} for name, m in EXPONENTS.items()},
        "site": SITE,
        "bootstrap": {"resamples": 100},
    }
)


def errors(window: Window, channel: str, site) -> dict[str, float]:
    """ln of each estimate of the DEL over the true one."""
    m, truth = EXPONENTS[channel], np.log(true_damage_rate(window.turbine, channel) * SECONDS_PER_YEAR)
    row = fit_campaign(window, channel, site).lifetime.query("selected").iloc[0]
    yearly = {
        end: row[f"log10_damage{end}"] * np.log(10) - np.log(row["life_years"])
        for end in ("", "_low", "_high")
    }
    records = window.records(channel)
    weights = weigh(*records[["wind_speed", "seconds"]].to_numpy().T, list(range(4, 26)), site.climate())
    binned = weights.filled_repeats @ weights.sum((600 * records["del"] ** m).to_numpy())
    found = {f"error{end}": value for end, value in yearly.items()} | {"binned": np.log(binned)}
    return {name: (value - truth) / m for name, value in found.items()}


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """In per cent, but for the width: the median of the interval's upper end over its lower."""
    by = [table["days"], table["channel"]]
    too_low, too_high = table["error_high"] < 0, table["error_low"] > 0
    shares = pd.DataFrame(
        {"covers": ~(too_low | too_high), "too low": too_low, "bias": np.expm1(table["error"])}
    )
    rms = (np.expm1(table[["error", "binned"]]) ** 2).groupby(by).mean() ** 0.5
    width = np.exp(table["error_high"] - table["error_low"]).groupby(by).median()
    return (100 * shares.groupby(by).mean().join(rms.add_prefix("rms "))).assign(width=width)


if __name__ == "__main__":
    turbine, count, site = sys.argv[1], int((sys.argv[2:] or [40])[0]), CONFIG.site.build()
    with threadpool_limits(1):
        found = [
            {"days": days, "channel": channel} | errors(Window(turbine, rows, CONFIG), channel, site)
            for days in (14, 60)
            for rows in windows(days, count)
            for channel in EXPONENTS
        ]
    print(summary(pd.DataFrame(found)).round(2).to_string())
