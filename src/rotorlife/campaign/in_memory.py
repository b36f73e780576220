"""A campaign counted in this process, with its cycles in memory."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.collect import collect
from rotorlife.campaign.count import count_records
from rotorlife.campaign.rereading import NotKept
from rotorlife.campaign.store import MemoryStore
from rotorlife.config.campaign import CampaignConfig, ConfigLike, campaign_config
from rotorlife.config.steps.counting import CollectSettings, CountSettings
from rotorlife.errors import InputError
from rotorlife.readers.formats.memory import InMemory
from rotorlife.readers.source import Source


def count_campaign(given: ConfigLike, records: Iterable[Any] | None) -> Campaign:
    """Count the config's files, or else the given records, as one batch."""
    config = campaign_config(given, in_memory=records is not None)
    named: Iterable[tuple[str, Source | None]]
    if records is None:
        named = ((path, None) for path in config.records.matching())
    elif isinstance(records, Mapping | str) or hasattr(records, "columns"):
        raise InputError(
            "give the records as a list, each a DataFrame or a dict of arrays; for one, [record]"
        )
    else:
        options = config.records.read_options()
        # Records are put in order of their names, so the names must sort as the numbers do.
        named = ((f"record {number:07}", InMemory(each, options)) for number, each in enumerate(records))
    counted = MemoryStore()
    count_records(named, CountSettings.of(config, []), counted)
    campaign, parts = collect([counted], CollectSettings.of(config))
    tables = {"records": pd.concat(parts, ignore_index=True), **campaign.tables}
    return replace(campaign, config=config, tables=tables)


def sources_again(config: CampaignConfig, records: Iterable[Any] | None) -> Callable[[str], str | Source]:
    """What finds a record of `count_campaign` by its name."""

    def source(name: str) -> str | Source:
        if records is None:
            return name
        if not isinstance(records, Sequence):
            raise NotKept("the records were given as an iterable that is read only once. Give them as a list")
        return InMemory(records[int(name.split()[-1])], config.records.read_options())

    return source
