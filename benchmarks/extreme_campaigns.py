"""One-year extreme loads from windows of a real mast's weather, against the test bed's truth.

python benchmarks/extreme_campaigns.py TURBINE [--days 60] [--windows 40] [--resamples 40]

`floor` is the rms error of an oracle. It knows the model of the whole two years and has none of that model's
own error, and takes from the window only the sizes of the mean and of the excursion, in its strongest winds.
`silent` counts the windows with an error over a tenth of the channel's larger extreme, and no flag.
"""

import argparse
from dataclasses import fields, replace
from functools import cache

import numpy as np
import pandas as pd
from testbed.maxima import SIDES, statistics, true_load
from testbed.weather import SITE, windows

from rotorlife.analysis.extremes.campaign import extreme_loads
from rotorlife.analysis.extremes.fit import ExtremesFit, Selected
from rotorlife.analysis.extremes.resampling import resample_extremes
from rotorlife.config.extremes import ExtremesConfig
from rotorlife.config.site import SiteConfig
from rotorlife.config.steps.extremes import ExtremesSettings
from rotorlife.extremes import Environment, LongTerm, target_beta
from rotorlife.extremes.fitting import CampaignFit
from rotorlife.extremes.integration import COARSE
from rotorlife.extremes.records import Records
from rotorlife.extremes.response import SIGNS
from rotorlife.extremes.search import LoadSurface
from rotorlife.flags import kinds_in
from rotorlife.flags.extremes import NO_RESULT, UNCERTAIN_EXTREME, UNSUPPORTED_EXTREME

AT, BETA = SiteConfig(**SITE).build(), target_beta(1)
_STRONGEST = 300  # records, for the oracle


def estimate(records, channel, side, resamples):
    """The row of extremes.csv by integration.

    Mostly light winds select `local`, so the slow cross-validation is left out. It could only add a flag.
    """
    assert records.mostly_light
    config = ExtremesConfig(return_years=[1], resamples=resamples, contour_points=8)
    settings = ExtremesSettings(extremes=config, units={channel: "kN m"})
    checks = [{"side": side, "model": "local", "selected": True}]
    columns = tuple(getattr(records, each.name) for each in fields(records))
    fit = ExtremesFit((Selected(channel, side, "local", [], checks, [], columns, {}),))
    chunks = [resample_extremes(fit, AT, each) for each in settings.chunks(1)]
    return extreme_loads(fit, AT, chunks, settings).extremes.set_index("method").loc["integration"]


@cache
def whole_model(turbine, channel, side):
    model = CampaignFit.of(Records.of(statistics(turbine).loc[channel], side)).local
    return model, one_year(model)


def one_year(model):
    return LongTerm.of(LoadSurface(model, Environment(AT.climate())), BETA, COARSE).load(BETA)


def oracle_error(records, model, own_load):
    strong = np.argsort(-records.wind_speed)[:_STRONGEST]
    wind = records.wind_speed[strong], (records.wind_speed * records.turbulence)[strong]
    level = records.mean[strong].sum() / model.mean(*wind).sum()
    size = (records.maximum - records.mean)[strong].sum() / model.excursion(*wind).sum()
    scaled = replace(
        model,
        mean=lambda *at: level * model.mean(*at),
        excursion=lambda *at: size * model.excursion(*at),
        scatter=lambda speed: size * model.scatter(speed),
    )
    return one_year(scaled) - own_load


def main(turbine, days, count, resamples):
    rows = []
    for channel, side in SIDES:
        table, truth = statistics(turbine).loc[channel], true_load(turbine, channel, side)
        campaigns = [Records.of(table.loc[each], side) for each in windows(days, count)]
        found = pd.DataFrame([estimate(each, channel, side, resamples) for each in campaigns])
        errors = SIGNS[side] * (found[["load", "load_low", "load_high"]].to_numpy(float) - truth) / abs(truth)
        load, low, high = errors[:, 0], errors[:, 1:].min(axis=1), errors[:, 1:].max(axis=1)
        floor = np.array([oracle_error(each, *whole_model(turbine, channel, side)) for each in campaigns])
        # A minimum may lie near zero, so its error is also given against the channel's larger extreme.
        share = abs(truth) / max(abs(true_load(turbine, channel, each)) for each in SIGNS)
        kinds = [set(kinds_in(each)) for each in found["flags"]]
        doubted = np.array(
            [bool(each & {UNCERTAIN_EXTREME.name, UNSUPPORTED_EXTREME.name}) for each in kinds]
        )
        flagged, far = np.array([bool(each) for each in kinds]), np.abs(load) * share > 0.1
        rms = np.sqrt(np.mean(load**2))
        percent = {
            "bias": load.mean(),
            "rms": rms,
            "floor": np.sqrt(np.mean(floor**2)) / abs(truth),
            "rms of larger": rms * share,
            "covers": np.mean((low <= 0) & (high >= 0)),
            "too mild": np.mean(high < 0),
            "width": np.median(high - low),
        }
        counts = {
            "flagged": flagged,
            "uncertain": doubted,
            "no result": found["verdict"] == NO_RESULT,
            "far off": far,
            "of them uncertain": far & doubted,
            "silent": far & ~flagged,
        }
        rows.append(
            {"channel": channel, "side": side, "truth": truth}
            | {name: 100 * value for name, value in percent.items()}
            | {name: each.sum() for name, each in counts.items()}
        )
    print(f"Synthetic turbine '{turbine}', {count} windows of {days:g} days")
    print("Per cent, with severe positive; from `flagged` on, numbers of windows")
    print(pd.DataFrame(rows).round(1).to_string(index=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("turbine")
    parser.add_argument("--days", type=float, default=60)
    parser.add_argument("--windows", type=int, default=40)
    parser.add_argument("--resamples", type=int, default=40)
    main(*vars(parser.parse_args()).values())
