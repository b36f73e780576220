"""What only the whole campaign can say of its records: which to reject, and which to doubt."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from rotorlife.campaign import decisions, rejection
from rotorlife.campaign.doubts import peer_doubts
from rotorlife.campaign.envelope import reject_implausible
from rotorlife.campaign.gauges import reject_other_units, witnesses
from rotorlife.campaign.rows import Rows
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.records import QualityConfig
from rotorlife.flags import Flag, cell
from rotorlife.flags.records import (
    DOUBTFUL_DATE,
    DOUBTFUL_RECORDS,
    DOUBTFUL_WIND,
    GAIN_CHANGES,
    LOW_SAMPLE_RATE,
    START_UP,
    ZERO_CHANGES,
)
from rotorlife.records.naming import named, record_names
from rotorlife.state_names import PRODUCTION

# Turbulence can keep a load from its mean for many cycles, so at such rates the cycles are judged too.
_SLOW_RATE, _LEAST_SAMPLES_A_CYCLE = 2.01, 6.0
_SLOW_SHARE = 0.2  # of the damage

Channels = Mapping[str, ChannelConfig]


def reject_records(
    rows: Rows, inputs: pd.DataFrame, quality: QualityConfig, channels: Channels
) -> list[Flag]:
    """Give each row its final `reason`. Only records that pass every other check are peers."""
    decisions.reinstate(rows, quality.reinstate)
    reject_other_units(rows, inputs, channels)
    for own in rows.values():
        rejection.reject_wind(own)
    flags = decisions.exclude(rows, quality.exclude)
    for own in rows.values():
        rejection.reject_duplicates(own, quality)
        rejection.reject_filtered(own, quality.filters)
    if quality.screen and quality.peers:
        reject_implausible(rows, _production(rows), witnesses(channels))
    flags += decisions.reinstatement_flags(rows, quality.reinstate)
    return [*(flag for name, own in rows.items() for flag in rejection.rejection_flags(own, name)), *flags]


def doubt_records(rows: Rows, quality: QualityConfig, channels: Channels) -> list[Flag]:
    """The flags on accepted records, which have their DELs. Each is added to its rows' `warnings`."""
    found = [*_slow_sampling(rows, channels), *_wild_wind(rows)] if quality.screen else []
    if quality.screen and quality.peers:
        found += peer_doubts(rows, _production(rows), channels, witnesses(channels))
    for name, own in rows.items():
        back = (own["reinstated"] != "") & (own["reason"] == "")
        notes = [(flag.kind, where) for flag, where in found if flag.channel == name]
        for note, where in [*notes, ("reinstated: " + own.loc[back, "reinstated"], own.index[back])]:
            if len(where):
                rejection.add_warning(own, where, note)
    return [flag for flag, _ in found]


def reaching_factors(flags: list[Flag], name: str, channel: ChannelConfig) -> str:
    """The kinds of a channel's flags that put its factors in doubt. A zero does so only through Goodman."""
    kinds = [DOUBTFUL_RECORDS, DOUBTFUL_WIND, GAIN_CHANGES, LOW_SAMPLE_RATE, START_UP, DOUBTFUL_DATE]
    kinds += [ZERO_CHANGES] * bool(channel.goodman)
    return cell(
        flag for flag in flags if flag.channel in (name, "") and flag.kind in [each.name for each in kinds]
    )


def _production(tables: Rows) -> pd.Series:
    rows = next(iter(tables.values()))
    return rows["state"] == PRODUCTION if "state" in rows else pd.Series(True, rows.index)


def _wild_wind(rows: Rows) -> Iterator[tuple[Flag, pd.Index]]:
    """One such record bends every fit to turbulence."""
    for name, own in rows.items():
        stds = own["wind_speed"] * own["turbulence"]
        wild = own.index[stds > DOUBTFUL_WIND.limit]
        if len(wild := wild[(own.loc[wild, ["reason", "reinstated"]] == "").all(axis=1)]):
            text = f"The wind's standard deviation is up to {stds[wild].max():.3g} m/s"
            yield DOUBTFUL_WIND(f"{text}, in {named(record_names(own.loc[wild]))}.", name), wild


def _slow_sampling(rows: Rows, channels: Channels) -> Iterator[tuple[Flag, pd.Index]]:
    """Samples miss the peaks between them. Damage decides, as the noise of a parked turbine is rough too."""
    for name, channel in channels.items():
        own = rows[name].loc[
            (rows[name]["reason"] == "") & (rows[name]["del"] > 0),
            ["file", "segment", "seconds", "step", "held", "crossings", "cycles", "del"],
        ]
        own["step"] *= own["held"].fillna(1)
        samples = own["seconds"] / own["step"]
        slow = samples < LOW_SAMPLE_RATE.limit * own["crossings"]
        slow |= (own["step"] > 1 / _SLOW_RATE) & (samples < _LEAST_SAMPLES_A_CYCLE * own["cycles"])
        damage = own["seconds"] * (own["del"] / own["del"].max()) ** channel.sn_exponent
        if damage[slow].sum() > _SLOW_SHARE * damage.sum():
            which = "every record" if slow.all() and len(own) > 1 else named(record_names(own[slow]))
            text = (
                f"A sample rate of {np.median(1 / own.loc[slow, 'step']):.3g} Hz is too low for this signal, "
                f"which has only {np.median((samples / own['cycles'])[slow]):.2g} samples to a cycle in "
                f"{which}. Peaks are missed, so DELs are too low, which is unsafe."
            )
            yield LOW_SAMPLE_RATE(text, name), own.index[slow]
