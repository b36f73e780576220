"""Campaigns that end at 14 m/s, and small random parts of a real one.

    python benchmarks/awkward_campaigns.py [NREL_OUTB_FOLDER]

Without a folder it runs the first, which are of the demo's turbine at a class IIB site.
Their truth is 6,000 records drawn over that site. Both use 100 resamples and the two flexible load models.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from campaigns import NREL_CHANNELS, SITE, nrel_config
from threadpoolctl import threadpool_limits

from rotorlife import Campaign, calibrate, fit_campaign
from rotorlife.config.site import SiteConfig
from rotorlife.cycles import rainflow
from rotorlife.synthetic import FLAP_GAIN, simulate_record
from rotorlife.units import SECONDS_PER_YEAR

QUICK = {
    "bootstrap": {"resamples": 100},
    "design": {"models": ["quadratic_weibull", "generalized_weibull"], "target_pf": 1e-3},
}


def true_del(rng: np.random.Generator, records: int = 6000) -> float:
    """Strong and rough winds, which do the damage, are drawn more often and weighed less."""
    climate = SiteConfig(**SITE).build().climate()
    speeds, u = rng.uniform(4, 25, records), rng.normal(1, 1, records)
    weights = 21 * climate.wind.pdf(speeds) * np.exp(0.5 - u)
    loads = [
        rainflow(FLAP_GAIN * simulate_record(speed, std, rng)["flap_strain"]).equivalent_range(10, 600)
        for speed, std in zip(speeds, climate.wind_std(speeds).from_normal(u), strict=True)
    ]
    return float((np.mean(weights * np.power(loads, 10)) * 20 * SECONDS_PER_YEAR / 1e7) ** 0.1)


def up_to_14(seed: int) -> pd.Series:
    rng = np.random.default_rng(seed)
    records = (
        simulate_record(speed, 0.14 * (0.75 * speed + 3.8) * rng.lognormal(0, 0.25), rng)
        for speed in rng.uniform(4, 14, 200)
    )
    channels = {"flap": {"column": "flap_strain", "gain": FLAP_GAIN, "sn_exponent": 10}}
    config = {"records": {"time": "time", "wind": "wind"}, "channels": channels, "site": SITE} | QUICK
    return fit_campaign(Campaign.from_records(config, records), "flap").lifetime.query("selected").iloc[0]


def load_factors(campaign: Campaign, seed: int) -> dict[str, float]:
    files = np.random.default_rng(seed).choice(campaign.records("flap")["file"].unique(), 60, replace=False)
    chosen = {name: rows[rows["file"].isin(files)] for name, rows in campaign.accepted.items()}
    part = replace(campaign, accepted=chosen)
    factors = {name: calibrate(fit_campaign(part, name)).factors for name in NREL_CHANNELS}
    return {name: table.query("selected")["gamma_load_stress"].item() for name, table in factors.items()}


def report_short() -> None:
    truth, short = true_del(np.random.default_rng(0)), pd.DataFrame(map(up_to_14, range(1, 21)))
    flagged, covering = short["warnings"] != "", (short["del_low"] < truth) & (truth < short["del_high"])
    print(
        f"Up to 14 m/s, of {len(short)}: {flagged.sum()} are flagged, and {covering.sum()} cover {truth:.0f}"
    )
    print(short[["del", "del_low", "del_high", "damage_outside_data"]].median())


def report_parts(folder: Path) -> None:
    whole = Campaign.from_files(nrel_config(folder / "*.outb", **QUICK))
    factors = pd.DataFrame([load_factors(whole, seed) for seed in range(40)])
    print("gamma_L in stress at pf 1e-3, from 60 records:", factors.agg(["median", "max"]), sep="\n")


if __name__ == "__main__":
    with threadpool_limits(1):
        report_parts(Path(sys.argv[1])) if sys.argv[1:] else report_short()
