"""The site: fitted once if it comes from a mast, and published as a table."""

from pathlib import Path

import pandas as pd

from rotorlife.config.site import SiteConfig
from rotorlife.distributions import Distribution
from rotorlife.site import Site
from rotorlife.steps.job import Job
from rotorlife.steps.storage import read_json, write_json

_FILE = "site.json"


def run(job: Job) -> None:
    """Write the site for the later steps, and `site.csv`."""
    config = job.section("site", SiteConfig)
    write_json(job.out / _FILE, {"site": config.model_dump(mode="json")})
    job.table("site", _parameter_table(config.build()))


def load_site(folder: Path) -> Site:
    """The site that `run` left in its folder."""
    return SiteConfig.model_validate(read_json(folder / _FILE)["site"]).build()


def _parameter_table(site: Site) -> pd.DataFrame:
    rows = [
        (name, type(value).__name__.lower(), value.mean, value.std)
        if isinstance(value, Distribution)
        else (name, "constant", value, 0.0)
        for name, value in {"cut_in": site.cut_in, "cut_out": site.cut_out, **site.parameters}.items()
    ]
    return pd.DataFrame(rows, columns=["quantity", "distribution", "mean", "std"])
