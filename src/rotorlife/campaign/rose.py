"""Damage round a section: each bearing is summed over the life, and only then is the worst one taken."""

from dataclasses import replace
from functools import partial
from operator import getitem

import numpy as np
import pandas as pd

from rotorlife.campaign.annual_damage import AnnualDamage
from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.rows import OnDemand, Rows
from rotorlife.config.steps.rose import RoseSettings
from rotorlife.flags import Flag, about, cell
from rotorlife.flags.steel import CAMPAIGN_DIRECTIONS, NO_WORST_BEARING
from rotorlife.site import Climate


def worst_bearings(campaign: Campaign, settings: RoseSettings) -> Campaign:
    """The campaign with each rose's worst bearing under the rose's name, and with the table `rose`."""
    climate = settings.site.build().climate()
    names: dict[str, str | None] = {}
    tables: list[pd.DataFrame] = []
    flags: list[Flag] = []
    for name, rose in settings.roses.items():
        counted = rose.channels(name)
        table, raised = _rose(campaign, name, climate, settings)
        names |= {each: name if worst else None for each, worst in zip(counted, table["worst"], strict=True)}
        tables.append(table)
        flags += about("rose", name, raised)
    kept = _renamed(campaign, names)
    doubts = {
        name: cell([*kept.doubts(name), *(flag for flag in flags if flag.channel == name)])
        for name in kept.channels
    }
    return replace(
        kept,
        counting={name: {**keys, "doubts": doubts[name]} for name, keys in kept.counting.items()},
        tables={**kept.tables, "rose": pd.concat(tables, ignore_index=True)},
        flags=(*kept.flags, *flags),
    )


def _rose(
    campaign: Campaign, name: str, climate: Climate, settings: RoseSettings
) -> tuple[pd.DataFrame, list[Flag]]:
    """On a channel's S-N curve the greatest Miner sum is worst, and otherwise the greatest DEL."""
    rose, loads = settings.roses[name], settings.loads
    exponent, part = loads.sn_exponents[name], loads.parts.get(name)
    bearings = [AnnualDamage(campaign, each, climate, loads) for each in rose.channels(name)]
    unit = max(each.records["max_range"].to_numpy(float).max(initial=0.0) for each in bearings) or 1.0
    sums = [
        (each.records["seconds"] * (each.records["del"] / unit) ** exponent).set_axis(
            pd.MultiIndex.from_frame(each.records[["file", "segment"]])
        )
        for each in bearings
    ]

    def lifetime_del(bearing: AnnualDamage, within: pd.Series) -> float:
        damage = bearing.total(lambda ranges: (ranges / unit) ** exponent, within.to_numpy(float))
        return unit * (loads.life_years * damage / loads.tables.equivalent_cycles) ** (1 / exponent)

    dels = np.array([lifetime_del(*pair) for pair in zip(bearings, sums, strict=True)])
    miner = np.array([loads.life_years * each.total(part.damage) if part else np.nan for each in bearings])
    measured = np.array([each.sum() for each in sums])
    worst = int(np.lexsort(-np.nan_to_num([measured, dels, miner]))[0])
    aligned = pd.concat(sums, axis=1).max(axis=1).reindex(sums[worst].index)
    bound, angle = lifetime_del(bearings[worst], aligned), rose.angles()[worst]
    flags = []
    if np.isnan(dels[worst]) and len(aligned):
        flags.append(NO_WORST_BEARING(f"No record has weight at the site; {angle:g} degrees stands in."))
    elif dels[worst] > 0 and not rose.turns:
        flags.append(
            CAMPAIGN_DIRECTIONS(
                f"The worst bearing, {angle:g} degrees, and its damage follow the campaign's wind "
                "directions, not the site's. If every record had loaded the same bearing most, as in a wind "
                f"from one direction, the lifetime DEL would be {bound / dels[worst] - 1:.1%} higher."
            )
        )
    is_worst = np.arange(len(dels)) == worst
    columns = {
        "channel": name,
        "bearing": rose.angles(),
        "lifetime_del": dels,
        "worst": is_worst,
        "sn_exponent": exponent,
        "miner_sum": miner,
        "one_direction_del": np.where(is_worst, bound, np.nan),
        "warnings": cell(flags),
    }
    return pd.DataFrame(columns), flags


def _renamed(campaign: Campaign, names: dict[str, str | None]) -> Campaign:
    """The campaign with some channels under other names, and without those whose name is None."""
    dropped = [old for old, new in names.items() if new is None]
    kept = {old: new for old, new in names.items() if new is not None}

    def rows(table: pd.DataFrame) -> pd.DataFrame:
        table = table[~table["channel"].isin(dropped)].reset_index(drop=True)
        return table.assign(channel=table["channel"].replace(kept))

    def by_channel(tables: Rows) -> Rows:
        return OnDemand(
            {kept.get(name, name): partial(getitem, tables, name) for name in tables if name not in dropped}
        )

    numbers = {name: number for number, name in enumerate(sorted(campaign.counting))}
    return replace(
        campaign,
        accepted=by_channel(campaign.accepted),
        rejected=by_channel(campaign.rejected),
        examples=None if campaign.examples is None else rows(campaign.examples),
        counting={
            kept.get(name, name): {**keys, "number": numbers[name]}
            for name, keys in campaign.counting.items()
            if name not in dropped
        },
        tables={
            name: rows(table) if "channel" in table else table for name, table in campaign.tables.items()
        },
        flags=tuple(
            replace(flag, channel=kept.get(flag.channel, flag.channel))
            for flag in campaign.flags
            if flag.channel not in dropped
        ),
    )
