"""Miner's sum of the counted cycles over the life at the site, on each channel's own S-N curve."""

from typing import Any

import numpy as np
import pandas as pd

from rotorlife.campaign.annual_damage import AnnualDamage
from rotorlife.campaign.campaign import Campaign
from rotorlife.config.channel import CurvedPart
from rotorlife.config.steps.loads_tables import TablesSettings
from rotorlife.flags import Flag, about, cell, kinds_in
from rotorlife.flags.counted import NO_CONSECUTIVE_RECORDS
from rotorlife.flags.reliability import CHECK_UNITS
from rotorlife.result import Result
from rotorlife.site import Site

_COLUMNS = [
    "channel", "curve", "life_years", "miner_sum", "years_to_one", "damage_beyond_knee", "effective_exponent",
    "max_stress_range", "warnings",
]  # fmt: skip
_PLAUSIBLE_STRESS = (1.0, 1000.0)  # MPa, for the largest range of a campaign


def with_miner_sums(loads: Result, campaign: Campaign, site: Site, settings: TablesSettings) -> Result:
    """The loads tables, and `miner_sums` if a channel has a curve: D = sum of count / N(range / modulus).

    The cycles are those of `lifetime_del`, so a sum carries that row's flags.
    """
    if not settings.parts:
        return loads
    rows, flags = [], list(loads.flags)
    for name, part in settings.parts.items():
        annual = AnnualDamage(campaign, name, site.climate(), settings)
        if annual.records.empty:
            continue
        row, raised = _row(annual, part)
        tables = (loads.tables[key] for key in ("lifetime_del", "slow_cycles"))
        own = (t[(t["channel"] == name) & (t["sn_exponent"] == settings.sn_exponents[name])] for t in tables)
        shared = kinds_in(*(text for table in own for text in table["flags"]))
        shared = [kind for kind in shared if kind != NO_CONSECUTIVE_RECORDS.name]
        rows.append({"channel": name, **row, "warnings": cell([*raised, *shared, *campaign.doubts(name)])})
        flags += about("counted loads", name, raised)
    table = pd.DataFrame(rows, columns=_COLUMNS)
    return Result(tables={**loads.tables, "miner_sums": table}, flags=tuple(flags))


def _row(annual: AnnualDamage, part: CurvedPart) -> tuple[dict[str, Any], list[Flag]]:
    curve, life_years = part.sn_curve.build(), annual.settings.life_years
    knee, second = curve.knee or (0.0, curve.exponent)
    damage = annual.total(part.damage)
    beyond = annual.total(lambda ranges: part.damage(ranges) * (part.stress_per_load * ranges < 2 * knee))
    share = beyond / damage if damage > 0 else np.nan
    largest = part.stress_per_load * float(annual.records["max_range"].max())
    row = {
        "curve": part.sn_curve.label,
        "life_years": life_years,
        "miner_sum": life_years * damage,
        "years_to_one": 1 / damage if damage else np.inf,
        "damage_beyond_knee": share,
        "effective_exponent": curve.exponent + share * (second - curve.exponent),
        "max_stress_range": largest,
    }
    text = (
        f"The largest nominal stress range is {largest:.3g} MPa. Check that the load over section_modulus is "
        "in MPa: kN m needs litres, which are 1000 times the m^3."
    )
    return row, [CHECK_UNITS(text)] * (not _PLAUSIBLE_STRESS[0] < largest < _PLAUSIBLE_STRESS[1])
