"""The demo's synthetic files, made the first time that a config asks for them."""

import shutil
from pathlib import Path

from rotorlife.config.campaign import CampaignConfig

# The folder to make and its writer in `rotorlife.synthetic`, by `records.files`. Earlier demos have the last.
_DEMOS = {
    "demo/synthetic/records/*.parquet": (Path("demo/synthetic"), "write_dated_campaign"),
    "demo/records/synthetic_*.csv": (Path("demo/records"), "write_campaign"),
}


def is_demo(config: CampaignConfig) -> bool:
    """Whether this config's records are a demo's."""
    return isinstance(config.records.files, str) and config.records.files in _DEMOS


def lacks_demo_files(config: CampaignConfig) -> bool:
    """Whether this is a demo whose folder is not under the working directory yet."""
    return is_demo(config) and not _DEMOS[str(config.records.files)][0].exists()


def write_demo_files(config: CampaignConfig) -> None:
    """Write the files, if this is a demo that lacks them."""
    if not lacks_demo_files(config):
        return
    from rotorlife import synthetic

    folder, writer = _DEMOS[str(config.records.files)]
    partial = folder.with_suffix(".partial")
    shutil.rmtree(partial, ignore_errors=True)
    getattr(synthetic, writer)(partial)
    partial.rename(folder)
