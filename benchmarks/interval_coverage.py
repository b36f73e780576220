"""How often the 90 % interval on lifetime damage covers the value from a very long campaign.

    python benchmarks/interval_coverage.py [CAMPAIGNS [RECORDS [EXPONENT [FIRST_SEED]]]]

The campaigns are synthetic: Weibull ranges whose mean peaks near rated wind, with a lognormal factor of
10 % on each record. Every campaign gets the default automatic threshold, form and load model, and
1,000 resamples.
"""

import os
import sys
from functools import partial
from multiprocessing import Pool
from pathlib import Path

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

import numpy as np
import range_campaigns as known
from campaigns import SITE

from rotorlife.config.site import SiteConfig
from rotorlife.distributions.load_models import LOAD_MODELS
from rotorlife.fatigue.lifetime.intervals import (
    RIVAL_MODELS,
    interval,
    resampled_log_rates,
    sampled_log_rates,
    with_rivals,
)
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.flags.load_model import FAR_FROM_ONE
from rotorlife.load_model import bootstrap, threshold
from rotorlife.load_model.comparison import compare
from rotorlife.load_model.fitting import fit_std_surfaces, fit_surfaces
from rotorlife.load_model.model import LoadModel
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.selection import choose, cross_validate, specs_for
from rotorlife.load_model.uncertainty import CERTAIN, MomentUncertainty
from rotorlife.surfaces.bins import occupied_bins

SCATTER, LONG, RESAMPLES = 0.1, 50_000, 1000
IEC = SiteConfig(**SITE).build()


def selected(records, bins):
    specs = specs_for("auto", 7.5, 0.15, records)
    form, model = choose(cross_validate(records, specs, LOAD_MODELS, bins))
    (spec,) = [each for each in specs if each.form == form]
    return fit_surfaces(records, spec, bins), spec, model


def load(records, fit, model, uncertainty=CERTAIN):
    return LifetimeLoad(
        LoadModel(model, fit.surfaces, records.threshold, uncertainty), IEC, records.exponent
    ).economical()


def intervals(size, exponent, seed):
    campaign = known.draw(size, seed, SCATTER, known.peaked_mean)
    records, seeds = threshold.best(campaign.options(exponent)), bootstrap.resample_seeds(seed, 0, RESAMPLES)
    fit, _, model = selected(records, None)
    by_record = load(records, fit, model)
    log_rates = resampled_log_rates(by_record, bootstrap.refit_by_record(fit, seeds)[0])
    bounds = interval(
        by_record.log_damage_rate()[0], log_rates, 0.9, bootstrap.influence(log_rates, seeds, size)
    )
    others = [load(records, fit, name) for name in RIVAL_MODELS]
    ratios = [compare(records, each.load_model.damage_of(records)).del_ratio for each in others]
    rivals = [
        each.log_damage_rate()[0]
        for each, ratio in zip(others, ratios, strict=True)
        if abs(ratio - 1) <= FAR_FROM_ONE
    ]

    bins = occupied_bins(records.wind_speed, records.turbulence, 8, 8)
    fit, spec, model = selected(records, bins)
    excess, owner = (
        (campaign.ranges - records.threshold) / records.scale,
        np.repeat(bins, np.diff(campaign.offsets)),
    )
    parts = [excess[(owner == number) & (excess > 0)] for number in range(bins.max() + 1)]
    moments = np.stack(
        [bootstrap.by_cycle(part, np.ones(len(part)), seeds, k) for k, part in enumerate(parts)], axis=1
    )
    std = fit_std_surfaces(
        PooledRecords.of(records, bins), bootstrap.moment_std(moments) * [records.scale, 1, 1, 1], spec
    )
    by_cycle = load(records, fit, model, MomentUncertainty.from_resamples(std, moments))
    return (
        with_rivals(bounds, rivals, 0.9),
        interval(by_cycle.log_damage_rate()[0], sampled_log_rates(by_cycle, RESAMPLES, seed), 0.9),
    )


def main(campaigns=200, size=120, exponent=8, first_seed=0):
    records = threshold.best(known.draw(LONG, 10**6, SCATTER, known.peaked_mean).options(exponent))
    fit, _, model = selected(records, None)
    long = load(records, fit, model).log_damage_rate()[0]
    nodes = IEC.climate().nodes(96, 24)
    exact = np.log(
        np.sum(nodes.weight * np.exp(known.log_damage_rate(*nodes[:2], exponent, SCATTER, known.peaked_mean)))
    )
    print(f"{LONG} records give {np.exp(long - exact):.3f} times the exact damage")
    with Pool() as pool:
        found = pool.map(
            partial(intervals, size, exponent), range(first_seed, first_seed + campaigns), chunksize=2
        )
    for name, column in zip(("record", "cycle"), zip(*found, strict=True), strict=True):
        estimate, low, high = np.array([(each.estimate, each.low, each.high) for each in column]).T
        covers, covers_exact = (np.mean((low <= value) & (value <= high)) for value in (long, exact))
        bias, width = np.exp(np.median([estimate - long, high - low], axis=1))
        print(
            f"by {name}: covers the long campaign's value {covers:.1%} of the time (too low "
            f"{np.mean(high < long):.1%}, too high {np.mean(low > long):.1%}) and the exact one "
            f"{covers_exact:.1%}; median estimate {bias:.3f} times it, median high over low {width:.2f}"
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
