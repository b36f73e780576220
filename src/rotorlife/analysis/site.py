"""The site: fitted once if it comes from a mast, and published as a table."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.config.loader import Document, validate
from rotorlife.config.site import SiteConfig
from rotorlife.distributions import Distribution
from rotorlife.errors import InputError
from rotorlife.flags import Flag, about, cells
from rotorlife.flags.site import SITE_FIT
from rotorlife.result import Result
from rotorlife.site import Site
from rotorlife.units import SECONDS_PER_DAY


@dataclass(frozen=True, repr=False, eq=False)
class FittedSite(Result):
    """The tables `site` and `site_turbulence`. In `config`, a mast's fitted numbers stand in for it."""

    config: SiteConfig

    def build(self) -> Site:
        """The site model."""
        return self.config.build()


def fit_site(config: SiteConfig) -> FittedSite:
    """The site, fitted if it comes from a mast."""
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
    site, flags = config.build(), about("site", "", map(SITE_FIT, warnings))
    tables = {"site": _parameter_table(site, facts, flags), "site_turbulence": _turbulence_table(site)}
    return FittedSite(config, tables=tables, flags=flags)


def as_site(given: Site | SiteConfig | Mapping[str, Any] | None) -> Site:
    """A site model from whichever form a script has at hand."""
    if given is None:
        raise InputError("there is no site; give one, such as {'iec_class': 'IIB'}")
    if isinstance(given, Mapping):
        given = validate(Document("the site", dict(given)), SiteConfig)
    return given if isinstance(given, Site) else given.build()


def _parameter_table(site: Site, facts: dict[str, float], flags: Sequence[Flag]) -> pd.DataFrame:
    quantities = {"cut_in": site.cut_in, "cut_out": site.cut_out, **site.parameters, **facts}
    quantities |= {f"correlation({a}, {b})": value for (a, b), value in site.correlation.items()}
    rows = [
        (name, type(value).__name__.lower(), value.mean, value.std, *cells(flags).values())
        if isinstance(value, Distribution)
        else (name, "constant", value, 0.0, "", "")
        for name, value in quantities.items()
    ]
    return pd.DataFrame(rows, columns=["quantity", "distribution", "mean", "std", "warnings", "flags"])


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
