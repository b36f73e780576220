"""One-year extreme loads from windows of a real mast's weather, against the test bed's truth.

python benchmarks/extreme_campaigns.py TURBINE [--days 60] [--windows 40] [--resamples 40] [--model NAME]

Naming a model skips the cross-validation, which takes most of the time, and so the other models as rivals.
"""

import argparse
from collections import Counter

import numpy as np
import pandas as pd
from testbed.maxima import SIDES, statistics, true_load
from testbed.weather import SITE, windows

from rotorlife.config.site import SiteConfig
from rotorlife.extremes import Environment, target_beta
from rotorlife.extremes.bootstrap import grid_loads, interval, resample, rival_gaps
from rotorlife.extremes.fitting import CampaignFit
from rotorlife.extremes.records import Records
from rotorlife.extremes.response import SIGNS
from rotorlife.extremes.selection import credible, cross_validate
from rotorlife.surfaces.resampling import resample_seeds

SITES, BETAS = [Environment(SiteConfig(**SITE).build().climate())], [target_beta(1)]


def estimate(table, side, resamples, named):
    """The model, and the maximum by integration with its 90 % interval, as the workflow finds them."""
    records = Records.of(table, side)
    (model, *others), fit = [named] if named else credible(cross_validate(records)), CampaignFit.of(records)
    load = grid_loads(fit.response(model), SITES[0], BETAS)[0, -1]
    resampled = resample(fit, model, SITES, BETAS, resample_seeds(1, 0, resamples))[:, 0, 0, -1]
    gaps = rival_gaps(fit, model, others, SITES, BETAS)[:, 0, 0, -1]
    return model, load, *interval(load, resampled, gaps, records, 0.9)


def main(turbine, days, count, resamples, named):
    rows = []
    for channel, side in SIDES:
        table, truth = statistics(turbine).loc[channel], true_load(turbine, channel, side)
        models, *found = zip(
            *(estimate(table.loc[w], side, resamples, named) for w in windows(days, count)), strict=True
        )
        load, low, high = (np.array(found) - SIGNS[side] * truth) / abs(truth)
        # A minimum may lie near zero, so its error is also given against the channel's larger extreme.
        share = abs(truth) / max(abs(true_load(turbine, channel, each)) for each in SIGNS)
        rms = np.sqrt(np.mean(load**2))
        percent = {
            "bias": load.mean(),
            "rms": rms,
            "rms of larger": rms * share,
            "covers": np.mean((low <= 0) & (high >= 0)),
            "too mild": np.mean(high < 0),
            "width": np.median(high - low),
        }
        rows.append(
            {"channel": channel, "side": side, "truth": truth}
            | {name: 100 * value for name, value in percent.items()}
            | {"models": dict(Counter(models))}
        )
    print(f"Synthetic turbine '{turbine}', {count} windows of {days:g} days; per cent, severe is positive")
    print(pd.DataFrame(rows).round(1).to_string(index=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("turbine")
    parser.add_argument("--days", type=float, default=60)
    parser.add_argument("--windows", type=int, default=40)
    parser.add_argument("--resamples", type=int, default=40)
    parser.add_argument("--model")
    main(*vars(parser.parse_args()).values())
