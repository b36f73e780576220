"""The method of the main job, from a channel's cycles to its checked load models."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from rotorlife.analysis.load_model.binning import Binned, bin_cycles
from rotorlife.analysis.load_model.check import check_models
from rotorlife.analysis.load_model.fitted import ChannelFit
from rotorlife.analysis.load_model.resampling import resample
from rotorlife.analysis.load_model.selection import select_model
from rotorlife.analysis.load_model.uncertainty import fit_uncertainty
from rotorlife.analysis.site import as_site
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.site import SiteConfig
from rotorlife.config.steps.load_model import BinSettings, CheckSettings, ResampleSettings, SelectSettings
from rotorlife.errors import InputError
from rotorlife.site import Site


def fit_campaign(
    campaign: Campaign, channel: str, site: Site | SiteConfig | Mapping[str, Any] | None = None
) -> ChannelFit:
    """Fit one channel's load models, with their uncertainty (Lange 1996, sections 4.3 to 4.5).

    Each of the five stages below is also a rule of the workflow.

    Args:
        campaign: From `Campaign.from_files` or `Campaign.from_records`. Its config gives the settings.
        channel: A name under the config's `channels`.
        site: The wind climate, with the keys of the config's `site`; by default that one.

    Returns:
        The tables `models`, `lifetime`, `damage_check`, `surfaces`, `bins` and the diagnostics, and their
        flags. Loads are ranges, in the channel's unit.
    """
    if (config := campaign.config) is None or channel not in config.channels:
        raise InputError(f"there is no channel '{channel}'; the campaign has {', '.join(campaign.channels)}")
    binned = bin_cycles(campaign, BinSettings.of(config, channel))  # chooses the threshold
    if not isinstance(binned, Binned):
        return replace(binned, config=config)
    selection = select_model(binned, SelectSettings.of(config))
    draws = ResampleSettings(seed=config.seed, first=0, stop=config.bootstrap.resamples)
    surfaces = fit_uncertainty(binned, selection, [resample(binned, selection, draws)])
    at_site = partial(
        check_models,
        binned,
        selection,
        surfaces,
        settings=CheckSettings.of(config, channel),
        campaign=campaign if config.states else None,
    )
    given = as_site(site) if site else None
    fit = at_site(given or as_site(config.site))
    stages = (binned, selection, surfaces, fit)
    tables = {name: table for stage in reversed(stages) for name, table in stage.tables.items()}
    flags = tuple(flag for stage in stages for flag in stage.flags)
    return replace(fit, tables=tables, flags=flags, config=config, site=given, at_site=at_site)
