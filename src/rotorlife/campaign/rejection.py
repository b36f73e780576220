"""Rejections that need the whole campaign, and what the user is told about all of them."""

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from operator import or_

import numpy as np
import pandas as pd

from rotorlife.campaign.decisions import EXCLUDED
from rotorlife.campaign.rows import Rows
from rotorlife.campaign.time_flags import date_flags, start_up_flags
from rotorlife.config.records import Filter, QualityConfig
from rotorlife.flags import SEPARATOR, Flag
from rotorlife.flags.records import AMBIGUOUS_DATE, OVERLAPPING_RECORDS, RECORDS_REJECTED, SHORT_RECORDS
from rotorlife.records.naming import named, record_names
from rotorlife.units import FASTEST_WIND, LARGEST_TURBULENCE, LARGEST_WIND_STD


def reject(
    rows: pd.DataFrame, failing: pd.Series, reason: Callable[..., str], *columns: str, first: bool = False
) -> None:
    """Give the `failing` rows a reason, made from their `columns`. An earlier one stays unless `first`."""
    failing = failing if first else failing & (rows["reason"] == "")
    if failing.any():
        rows.loc[failing, "reason"] = list(
            map(reason, *(rows.loc[failing, name].tolist() for name in columns))
        )


def add_warning(rows: pd.DataFrame, where: pd.Index, note: str | pd.Series) -> None:
    """Put a note after those that these rows have in their `warnings`."""
    noted = rows.loc[where, "warnings"] + SEPARATOR + note
    rows.loc[where, "warnings"] = noted.str.removeprefix(SEPARATOR)


def reject_wind(rows: pd.DataFrame) -> None:
    """A record without a usable wind is of no use to any channel."""
    reject(rows, rows["wind_reason"] != "", str, "wind_reason")
    implausible = ~((rows["wind_speed"] > 0) & (rows["wind_speed"] < FASTEST_WIND))
    text = (
        "wind speed: its mean is {:.4g}, not between 0 and "
        + f"{FASTEST_WIND:g} m/s; check the column and its unit"
    )
    reject(rows, implausible, text.format, "wind_speed")
    absurd = rows["turbulence"] > np.minimum(LARGEST_TURBULENCE, LARGEST_WIND_STD / rows["wind_speed"])
    text = "turbulence: it is {:.4g} at {:.3g} m/s, which no wind has; check the column and its error codes"
    reject(rows, absurd, text.format, "turbulence", "wind_speed")


def reject_duplicates(rows: pd.DataFrame, quality: QualityConfig) -> None:
    """Of records with the same samples, the first by name is kept.

    Measured samples never repeat, whatever their stamps. Made-up ones do, so without screening only
    those that also have the same time are duplicates.
    """
    if not quality.duplicates:
        return
    keys = ["fingerprint"] + ([] if quality.screen else ["start"])
    usable = rows.loc[rows["reason"] == "", [*keys, "file", "segment"]]
    copies = usable.duplicated(keys)
    if copies.any():
        originals = usable.groupby(keys)[["file", "segment"]].transform("first")[copies]
        rows.loc[originals.index, "reason"] = [
            f"duplicate: it has the same samples as segment {segment:.0f} of {file}"
            for file, segment in zip(originals["file"].tolist(), originals["segment"].tolist(), strict=True)
        ]


def filter_key(each: Filter) -> str:
    """The column of the rows that holds a filter's statistic."""
    return (
        f"{'mast ' * (each.source == 'mast')}{each.measure}:{each.column}" if each.column else each.statistic
    )


def reject_filtered(rows: pd.DataFrame, filters: Sequence[Filter]) -> None:
    """Reject the records that a filter does not keep."""
    for each in filters:
        values = rows[filter_key(each)]
        if each.sector:
            low, high = each.sector
            passing = (values - low) % 360 <= ((high - low) % 360 or 360)
            wanted = f"from {low:g} to {high:g} degrees"
        else:
            low, high = (
                (-np.inf if each.above is None else each.above),
                (np.inf if each.below is None else each.below),
            )
            passing = (values > low) & (values < high)
            wanted = " and ".join(
                f"{side} {at:g}" for side, at in (("above", low), ("below", high)) if np.isfinite(at)
            )
        what = f"the {each.measure} of '{each.column}'" if each.column else each.statistic

        def reason(value: float, what: str = what, wanted: str = wanted) -> str:
            return f"filter: {what} is " + (f"{value:.6g}, not {wanted}" if value == value else "unknown")

        reject(rows, ~passing, reason, filter_key(each))


def rejection_flags(rows: pd.DataFrame, channel: str) -> Iterator[Flag]:
    """One flag for each kind of reason, with the channel's records. An exclusion has a flag of its own."""
    rejected = rows.loc[rows["reason"] != "", ["file", "segment", "reason"]]
    kinds = [reason.partition(":")[0] for reason in rejected["reason"].tolist()]
    for kind, group in rejected.assign(why=kinds).groupby("why"):
        if kind != EXCLUDED:
            file, evidence = record_names(group[:1])[0], group["reason"].iloc[0].partition(": ")[2]
            others = f" They are {named(record_names(group))}." * (len(group) > 1)
            yield RECORDS_REJECTED(
                f"{len(group):,} of {len(rows):,} records rejected ({kind}); see records.csv. "
                f"{'The first is ' if len(group) > 1 else 'It is '}{file}: {evidence}.{others}",
                channel,
            )


def doubts(tables: Rows, segment_seconds: float) -> list[Flag]:
    """The flags on accepted records that may not be what the user thinks. The rows get their `warnings`."""
    rows = next(iter(tables.values()))[["file", "segment", "kind", "doubt", "start", "seconds", "event_file"]]
    judged = {name: (own["reason"] == "") & ~rows["event_file"] for name, own in tables.items()}
    accepted = reduce(or_, judged.values())  # in any channel
    used = rows[accepted]
    notes, flags = pd.Series("", rows.index, dtype=object), []
    short = accepted & (rows["seconds"] < SHORT_RECORDS.limit * segment_seconds)
    if short.any():
        seconds = used.loc[short[used.index], "seconds"]
        notes[short] = f"shorter than {segment_seconds:g} s"
        flags.append(
            SHORT_RECORDS(
                f"{len(seconds):,} accepted records last only {seconds.min():.4g} to {seconds.max():.4g} s, "
                f"not {segment_seconds:g} s. Their turbulence and largest ranges are less than a full "
                f"period's. See {named(record_names(used[short[used.index]]))}."
            )
        )
    doubted = accepted & (rows["doubt"] != "") & (rows["kind"] != "dated")
    if doubted.any():
        notes[doubted] = (notes[doubted] + "; ambiguous date").str.removeprefix("; ")
        first = rows[doubted].iloc[0]
        flags.append(
            AMBIGUOUS_DATE(
                f"{doubted[used.index].sum():,} records were taken as having no date: "
                f"{named(rows.loc[doubted, 'file'])}. "
                f"The first is {first['file']}: {first['doubt']}."
            )
        )
    dated = used[used["kind"] == "dated"].sort_values(["start", "file"])
    overlapping = dated["start"] < (dated["start"] + 0.99 * dated["seconds"]).cummax().shift()
    if overlapping.any():
        flags.append(
            OVERLAPPING_RECORDS(
                f"{overlapping.sum():,} accepted records cover a time that another covers too: "
                f"{named(record_names(dated[overlapping]))}. That time counts twice, "
                "unless they are of different turbines or a clock was set back."
            )
        )
    flags += date_flags(used)
    for name, own in tables.items():
        own["warnings"] = notes.where(judged[name], "")
        flags += start_up_flags(own.loc[~rows["event_file"], ["file", "opening"]], name)
    return flags
