"""The loads tables and the safety factors of a collected campaign, as they are published."""

import io
from dataclasses import dataclass

from rotorlife.analysis.loads_tables import loads_tables
from rotorlife.analysis.safety_factors.campaign import safety_factors
from rotorlife.config.campaign import CampaignConfig
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.config.steps.safety_factors import SafetyFactorsSettings
from rotorlife.result import Result
from rotorlife.tables.csv_file import csv_blocks, read_csv

SITE = {"iec_class": "IIB", "cut_in": 4, "cut_out": 25}


@dataclass
class Finished:
    result: Result

    def table(self, name, channel=None):
        table = read_csv(io.BytesIO(self.content()[name]))
        return table if channel is None else table[table["channel"] == channel].reset_index(drop=True)

    def content(self):
        return {name: b"".join(csv_blocks(table)) for name, table in self.result.tables.items()}

    @property
    def warnings(self):
        return " ".join(flag.text for flag in self.result.flags)


def config_of(collected, site=SITE, **sections):
    """A config for a result of `record_campaigns.collected`, with every exponent 10."""
    defaults = {
        "records": {"files": "*", "time": "time", "wind": "wind"},
        "channels": {name: {"column": name, "sn_exponent": 10} for name in collected.campaign.channels},
        "tables": {"exponents": [4]},
        "bootstrap": {"resamples": 200},
    }
    return CampaignConfig.model_validate(defaults | {"site": site} | sections)


def tables_of(collected, site=SITE, **sections):
    config = config_of(collected, site, **sections)
    return Finished(loads_tables(collected.campaign, config.site.build(), TablesSettings.of(config)))


def safety_factors_of(collected, lrfd=(), **sections):
    config = config_of(collected, **sections)
    return Finished(
        safety_factors(collected.campaign, config.site.build(), lrfd, SafetyFactorsSettings.of(config))
    )
