"""Extreme loads against known answers.

python benchmarks/extremes.py paper             the paper's tables 3 to 6
python benchmarks/extremes.py gaussian [N]      coverage of the interval over N synthetic campaigns
python benchmarks/extremes.py nrel [FOLDER]     calibration, and 3-D against integration, on nrel_5mw
"""

import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize, stats

from rotorlife.analysis.extremes.study import given_extremes
from rotorlife.cli.output import print_table
from rotorlife.config.extremes import ExtremesCaseConfig
from rotorlife.config.loader import load
from rotorlife.config.site import SiteConfig
from rotorlife.extremes import Environment, LongTerm, design_loads, target_beta
from rotorlife.extremes.bootstrap import interval, resample, rival_gaps
from rotorlife.extremes.fitting import CampaignFit
from rotorlife.extremes.records import Records
from rotorlife.extremes.search import LoadSurface
from rotorlife.extremes.selection import credible, cross_validate
from rotorlife.records import read_columns
from rotorlife.surfaces.resampling import resample_seeds

ROOT = Path(__file__).resolve().parents[1]
SITE = Environment(SiteConfig(iec_class="IIB", iec_edition=3, cut_in=4).build().climate())
BETA = target_beta(50)

# Saranyasoontorn & Manuel (2004), at 1, 20 and 50 years.
PUBLISHED = {
    ("onshore", "1d", "load"): (420.3, 442.3, 445.2),
    ("onshore", "2d", "load"): (421.9, 444.7, 448.8),
    ("onshore", "3d", "load"): (428.7, 459.4, 467.8),
    ("onshore", "2d_second_order", "beta"): (4.11, 4.78, 4.99),
    ("onshore", "2d_second_order", "load"): (421.5, 445.2, 449.8),
    ("onshore", "2d_modified", "alpha_response"): (0.25, 0.45, 0.55),
    ("onshore", "2d_modified", "fractile"): (0.70, 0.87, 0.93),
    ("onshore", "2d_modified", "load"): (428.0, 460.9, 471.6),
    ("onshore", "2d", "matching_fractile"): (0.72, np.nan, 0.90),
    ("offshore", "1d", "load"): (390.8, 413.2, 416.2),
    ("offshore", "2d", "load"): (391.8, 415.1, 419.1),
    ("offshore", "3d", "load"): (395.8, 425.2, 432.8),
    ("offshore", "2d_modified", "alpha_response"): (0.20, 0.37, 0.51),
    ("offshore", "2d_modified", "fractile"): (0.66, 0.82, 0.91),
    ("offshore", "2d_modified", "load"): (395.5, 425.5, 435.8),
    ("offshore", "2d", "matching_fractile"): (np.nan, np.nan, 0.87),
}


def paper():
    cases = {site: ROOT / "examples" / f"extremes_{site}.yaml" for site in ("onshore", "offshore")}
    tables = {site: given_extremes(load(path, ExtremesCaseConfig)).tables for site, path in cases.items()}
    rows = []
    for (site, method, column), values in PUBLISHED.items():
        loads = tables[site]["extremes"]
        pairs = zip((1, 20, 50), loads[loads["method"] == method][column], values, strict=True)
        cells = {
            f"{years} years": f"{ours:.4g} ({theirs:g})".replace("nan", "-") for years, ours, theirs in pairs
        }
        rows.append({"site": site, "method": method, "quantity": column, **cells})
    print_table(rows, title="Ours (the paper's)")


def statistics(series, wind_speed, turbulence):
    """The columns of records.csv for ten-minute series, one in each row."""
    above = series >= series.mean(axis=1, keepdims=True)
    return pd.DataFrame(
        {
            "wind_speed": wind_speed,
            "turbulence": turbulence,
            "seconds": 600.0,
            "mean": series.mean(axis=1),
            "std": series.std(axis=1),
            "skewness": stats.skew(series, axis=1),
            "kurtosis": stats.kurtosis(series, axis=1, fisher=False),
            "crossings": (above[:, 1:] & ~above[:, :-1]).sum(axis=1),
            "max": series.max(axis=1),
            "min": series.min(axis=1),
        }
    )


def gaussian_moments(wind_speed, wind_std):
    """The synthetic load's mean, which peaks near rated wind, and its standard deviation."""
    return 400 * wind_speed / 11 * np.exp(1 - wind_speed / 11), 40 * wind_std**0.8 * (wind_speed / 11) ** 0.3


def gaussian_campaign(records, seed, top=0.5):
    """A Gaussian process with a flat spectrum up to `top` Hz, sampled at 10 Hz."""
    rng = np.random.default_rng(seed)
    wind_speed = rng.uniform(4, 25, records)
    wind_std = SITE.climate.wind_std(wind_speed).from_normal(1.5 * rng.standard_normal(records))
    lines = np.arange(1, round(top * 1200) + 1)  # twice the length, so that a record is not one whole period
    spectrum = np.zeros((records, 6001), dtype=complex)
    spectrum[:, lines] = rng.standard_normal((records, len(lines), 2)) @ [1, 1j]
    unit = np.fft.irfft(spectrum)[:, :6000] * 6000 / np.sqrt(len(lines))
    mean, std = gaussian_moments(wind_speed, wind_std)
    return statistics(mean[:, None] + std[:, None] * unit, wind_speed, wind_std / wind_speed)


def gaussian_truth(top=0.5):
    """The 50-year load by Rice's formula, on the site's own quadrature."""
    speed, turbulence, weight = SITE.climate.nodes(200, 40)
    mean, std = gaussian_moments(speed, speed * turbulence)

    def excess(level):
        expected = 600 * top / np.sqrt(3) * np.exp(-0.5 * ((level - mean) / std) ** 2)
        return np.log((weight * -np.expm1(-expected)).sum() / weight.sum() * 50 * 52_560)

    return optimize.brentq(excess, 500, 2000)


def gaussian(campaigns="100", records=200, resamples=100):
    truth, found, chosen = gaussian_truth(), [], Counter()
    for seed in range(int(campaigns)):
        measured = Records.of(gaussian_campaign(int(records), seed), "max")
        (model, *others), fit = (
            credible(cross_validate(measured), measured.mostly_light),
            CampaignFit.of(measured),
        )
        estimate = LongTerm.of(LoadSurface(fit.response(model), SITE), BETA).load(BETA)
        resampled = resample(fit, model, [SITE], [BETA], resample_seeds(seed, 0, int(resamples)))[:, 0, 0, -1]
        gaps = rival_gaps(fit, model, others, [SITE], [BETA])[:, 0, 0, -1]
        found.append((estimate, *interval(estimate, resampled, gaps, measured, 0.9)))
        chosen[model] += 1
    estimate, low, high = np.array(found).T / truth
    print(f"{campaigns} synthetic campaigns of {records} records; the true 50-year load is {truth:.1f}")
    print(f"selected: {dict(chosen)}")
    print(f"estimate over truth: mean {estimate.mean():.3f}, standard deviation {estimate.std():.3f}")
    print(f"90 % interval: covers {np.mean((low <= 1) & (high >= 1)):.0%}; too low {np.mean(high < 1):.0%}")
    print(f"mean half-width {np.mean(high - low) / 2:.1%}")


def nrel(folder=ROOT.parent / "shared" / "data" / "nrel_5mw"):
    columns = {"flap": "RootMyb1", "edge": "RootMxb1", "tower": "TwrBsMyt"}
    files = [
        read_columns(path, ["Wind1VelX", *columns.values()]) for path in sorted(Path(folder).glob("*.outb"))
    ]
    wind = np.array([file["Wind1VelX"] for file in files])
    site, rows = Environment(SiteConfig(iec_class="IIB", cut_in=4).build().climate()), []
    for channel, column in columns.items():
        series = np.array([file[column] for file in files])
        table = statistics(series, wind.mean(axis=1), wind.std(axis=1) / wind.mean(axis=1))
        for side, sign in (("max", 1), ("min", -1)):
            records = Records.of(table, side)
            checks = cross_validate(records)
            model = credible(checks, records.mostly_light)[0]
            loads = design_loads(CampaignFit.of(records).response(model), site, BETA)
            three_d, exact = loads["3d"].load, loads["integration"].load
            rows.append(
                {
                    "channel": channel,
                    "side": side,
                    "model": model,
                    "distance": checks[model].distance,
                    "p": checks[model].p_value,
                    "above 95 %": checks[model].share_above,
                    "hermite's p": checks["hermite"].p_value,
                    "3d": sign * three_d,
                    "integration": sign * exact,
                    "gap": f"{three_d / exact - 1:.1%}",
                    "said": any("direct integration" in text for text in loads["3d"].warnings),
                }
            )
    print_table(rows, title="Class IIB, 4 to 25 m/s, 50 years; ten-fold cross-validation")


if __name__ == "__main__":
    {"paper": paper, "gaussian": gaussian, "nrel": nrel}[sys.argv[1] if sys.argv[1:] else "paper"](
        *sys.argv[2:]
    )
