"""The site: fitted once if it comes from a mast, and published as a table."""

from pathlib import Path

import numpy as np
import pandas as pd

from rotorlife.config.site import SiteConfig
from rotorlife.distributions import Distribution
from rotorlife.site import Site
from rotorlife.steps.job import Job
from rotorlife.steps.storage import read_json, write_json
from rotorlife.units import SECONDS_PER_DAY

_FILE = "site.json"


def run(job: Job) -> None:
    """Write the site for the later steps, `site.csv` and `site_turbulence.csv`."""
    config = job.section("site", SiteConfig)
    facts: dict[str, float] = {}
    warnings: tuple[str, ...] = ()
    if config.mast is not None:
        fit = config.mast.fit(config.cut_in, config.cut_out)
        config, warnings = config.with_fit(fit), fit.warnings
        facts = {
            "mast.reference_wind": fit.reference_wind,
            "mast.highest_fitted_wind": fit.highest_fitted_wind,
            "mast.correlation_days": fit.correlation_time / SECONDS_PER_DAY,
            "mast.blocks": fit.blocks,
        }
    site = config.build()
    write_json(job.out / _FILE, {"site": config.model_dump(mode="json")})
    job.table("site", _parameter_table(site, facts, " ".join(warnings)))
    job.table("site_turbulence", _turbulence_table(site))
    for warning in warnings:
        job.warn(warning)


def load_site(folder: Path) -> Site:
    """The site that `run` left in its folder."""
    return SiteConfig.model_validate(read_json(folder / _FILE)["site"]).build()


def _parameter_table(site: Site, facts: dict[str, float], warnings: str) -> pd.DataFrame:
    quantities = {"cut_in": site.cut_in, "cut_out": site.cut_out, **site.parameters, **facts}
    quantities |= {f"correlation({a}, {b})": value for (a, b), value in site.correlation.items()}
    rows = [
        (name, type(value).__name__.lower(), value.mean, value.std, warnings)
        if isinstance(value, Distribution)
        else (name, "constant", value, 0.0, "")
        for name, value in quantities.items()
    ]
    return pd.DataFrame(rows, columns=["quantity", "distribution", "mean", "std", "warnings"])


def _turbulence_table(site: Site) -> pd.DataFrame:
    """The climate at the parameters' means, in bins of 1 m/s from cut-in to cut-out."""
    climate = site.climate()
    edges = np.unique(np.clip(np.arange(-0.5, site.cut_out + 1), site.cut_in, site.cut_out))
    wind_speed = (edges[:-1] + edges[1:]) / 2
    wind_std = climate.wind_std(wind_speed)
    return pd.DataFrame(
        {
            "wind_speed": wind_speed,
            "probability": climate.wind_probability(edges),
            "wind_std_mean": wind_std.mean,
            "wind_std_scatter": wind_std.std,
            "turbulence_mean": wind_std.mean / wind_speed,
            "turbulence_90": wind_std.ppf(0.9) / wind_speed,
        }
    )
