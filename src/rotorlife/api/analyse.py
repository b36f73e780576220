"""`rotorlife.analyse`."""

from collections.abc import Iterable
from typing import Any

from threadpoolctl import threadpool_limits

from rotorlife.analysis.campaign import analyse_campaign
from rotorlife.api.results import Results
from rotorlife.campaign.in_memory import count_campaign, sources_again
from rotorlife.config.campaign import ConfigLike, campaign_config


def analyse(config: ConfigLike, records: Iterable[Any] | None = None) -> Results:
    """Everything that `rotorlife run` gives, in this process, without Snakemake and without writing a file.

    Args:
        config: The path of a YAML config, or the same as a dict.
        records: DataFrames or dicts of arrays, each as a file would be, in place of `records.files`.
            They keep their order, and are named `record 0000000` and so on. The report has time series
            and spectra only if they are a list or another sequence, of which a few are read twice.

    Returns:
        The same tables as the command's, with the flags, the figures and the load models. Loads are ranges,
        in each channel's unit; wind speeds are in m/s, and turbulence is a fraction.

    Raises:
        InputError: If the config is at fault, or no record can be used. A bad record is only rejected, with
            its reason in the table `records`.
    """
    settings = campaign_config(config, in_memory=records is not None)
    with threadpool_limits(1):  # threads would make the order of a sum depend on the machine
        campaign = count_campaign(settings, records)
        return Results.of(analyse_campaign(campaign, settings, sources_again(settings, records)))
