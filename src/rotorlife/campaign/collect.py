"""Gather the counted batches into one campaign: join leftovers, match the mast, reject, and add DELs."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from rotorlife.campaign import rejection, review, states
from rotorlife.campaign.campaign import ACCEPTED, PLACES, REJECTED, Campaign, accepted_rows, kept_rows
from rotorlife.campaign.counted import ROWS, cycles_file
from rotorlife.campaign.doubts import LEVEL_EXPONENT
from rotorlife.campaign.examples import choose_examples
from rotorlife.campaign.joining import join_pieces, too_short
from rotorlife.campaign.leftovers import INPUTS, PIECES, write_leftovers
from rotorlife.campaign.measure import SegmentCounter
from rotorlife.campaign.rejoining import Joins, NewStore
from rotorlife.campaign.rows import Gathered, records_table
from rotorlife.campaign.stops import point_out_stops
from rotorlife.campaign.store import MemoryStore, Store
from rotorlife.campaign.stored_cycles import StoredCycles
from rotorlife.campaign.summaries import Summaries
from rotorlife.campaign.timelines import chains, on_timelines
from rotorlife.campaign.whole_section import whole_sections
from rotorlife.config.steps.counting import CollectSettings
from rotorlife.cycles import equivalent_ranges
from rotorlife.cycles.blocks import CycleBlock
from rotorlife.errors import InputError
from rotorlife.flags import Flag, about
from rotorlife.state_names import PARKED

_TIMING = ["file", "kind", "start", "end", "step", "fingerprint"]


def collect(
    counted: Sequence[Store],
    settings: CollectSettings,
    new: NewStore = lambda: nullcontext(MemoryStore()),
    earlier: Sequence[Store] = (),
    summaries: Summaries | None = None,
    kept: Store | None = None,
) -> tuple[Campaign, Iterator[pd.DataFrame]]:
    """The campaign of the `counted` batches, and its table `records` in parts.

    Records that span files are counted into `new` stores, unless one of the `earlier` such stores has them.
    The campaign's rows go to `kept`.
    """
    quality, channels = settings.quality, settings.channels
    if not settings.records.mast and any(each.source == "mast" for each in quality.filters):
        raise InputError(
            "a filter has `source: mast`, but there is no `records.mast`; add it, or remove `source`"
        )
    running = settings.states.running if settings.states else None
    counter = partial(
        SegmentCounter, records=settings.records, quality=quality, signals=channels, running=running
    )
    if not counted:  # so that there are tables to gather
        with new() as store, counter(store):
            write_leftovers(store, [], [])
        counted = [store]
    stores, gathered, flags = list(counted), Gathered(list(channels)), list[Flag]()
    records, files, least = _all_records(
        stores, gathered, Joins(counter, len(channels), new, earlier), settings
    )
    inputs = _of_all(counted, INPUTS)
    if settings.records.mast:
        from rotorlife.campaign.mast_wind import add_mast_wind

        masts, flags = add_mast_wind(records, settings.records, quality)
        inputs = pd.concat([inputs, masts])
    rows = gathered.by_channel(records)
    for own in rows.values():
        _reject_short(own, least)
        if settings.states:
            states.assign_states(own, settings.states)
    with whole_sections(rows, settings.roses):
        flags += review.reject_records(rows, inputs, quality, channels)
        flags += rejection.doubts(rows, settings.records.segment_seconds)
        flags += [] if settings.states else [flag for own in rows.values() for flag in point_out_stops(own)]

    counting: dict[str, dict[str, Any]] = {
        name: {"residue": each.residue, "goodman": dict(each.goodman) if each.goodman else None}
        for name, each in channels.items()
    }
    kept, runs = kept or MemoryStore(), _Runs(files, settings)
    for name, own in rows.items():
        cycles = StoredCycles(own[own["reason"] == ""], stores, counting, name, summaries=summaries)
        _add_damage(own, cycles, channels[name].sn_exponent, settings.exponents)
        runs.add_to(own)
        if settings.states:
            kept.write_frame(cycles_file(counting, name, REJECTED), states.rejected_rows(own))
        kept.write_frame(cycles_file(counting, name, ACCEPTED), accepted_rows(own))
        spent = [each for each in own if each in PLACES or each.startswith("del_m")]
        rows[name] = own.drop(columns=spent)  # to spare the memory
    with whole_sections(rows, settings.roses):
        flags += review.doubt_records(rows, quality, channels)
    for name, channel in channels.items():
        counting[name]["doubts"] = review.reaching_factors(flags, name, channel)
    inputs = inputs.drop_duplicates("file").sort_values("file").astype({"bytes": "int64"})
    campaign = Campaign(
        kept_rows(kept, counting, ACCEPTED),
        tuple(stores),
        counting,
        rejected=kept_rows(kept, counting, REJECTED) if settings.states else {},
        examples=choose_examples(rows, {name: each.sn_exponent for name, each in channels.items()}),
        tables={"inputs": inputs[["file", "bytes", "checksum"]]},
        flags=about("records", "", flags),
    )
    if settings.roses:
        from rotorlife.campaign.rose import worst_bearings  # imports scipy, for the site

        campaign = worst_bearings(campaign, settings.roses)
        rows = {name: rows[sorted(channels)[keys["number"]]] for name, keys in campaign.counting.items()}
    return campaign, records_table(rows)


def _of_all(stores: Sequence[Store], name: str) -> pd.DataFrame:
    frames = [store.read_frame(name).assign(job=number) for number, store in enumerate(stores)]
    return pd.concat(frames, ignore_index=True)


def _all_records(
    stores: list[Store], gathered: Gathered, joins: Joins, settings: CollectSettings
) -> tuple[pd.DataFrame, pd.DataFrame, float]:
    """The records of the count jobs and of the pieces that they left, sorted; the files' timelines; and
    the least seconds of a record. The stores of the joined records are added to `stores`.
    """
    for job, store in enumerate(stores):
        gathered.add(store.read_frame(ROWS), job)
    whole, pieces = gathered.records(), _of_all(stores, PIECES)
    timing = pd.concat([whole[_TIMING], pieces[_TIMING]])
    files = on_timelines(timing, settings.records.join)
    of_files = states.states_of_files(timing["file"].unique() if settings.states else (), settings.states)
    events = {name for name, state in of_files.items() if state != PARKED}
    with joins:
        longest = whole["seconds"].fillna(0).to_numpy().max(initial=0.0)
        least = join_pieces(pieces, files, stores, joins, longest, events)
    for store, rows in joins.rows():
        gathered.add(rows, len(stores))
        stores.append(store)
    records = gathered.records().sort_values(["file", "segment"])
    records["event_file"] = records["file"].isin(events)
    if settings.states:
        records["state"] = records["file"].map(of_files).astype(object)
    return records, files, least


def _reject_short(rows: pd.DataFrame, least: float) -> None:
    if (short := (rows["seconds"] < least) & ~rows["event_file"]).any():
        short &= states.on_the_timeline(rows)
        rejection.reject(
            rows, short, lambda seconds, step: too_short(seconds, least, step), "seconds", "step", first=True
        )


def _largest_and_equivalent(block: CycleBlock, exponents: Sequence[float]) -> np.ndarray:
    return np.vstack(equivalent_ranges(block.ranges, block.counts, block.offsets, exponents)).T


def _add_damage(rows: pd.DataFrame, cycles: StoredCycles, own: float, exponents: Sequence[float]) -> None:
    """Give the rows of `cycles` their number, largest range and 1 Hz DELs, (sum of n r^m / seconds)^(1/m)."""
    counted, distinct = cycles.rows, list(dict.fromkeys([own, *exponents, LEVEL_EXPONENT]))
    largest, *sums = cycles.by_record(_largest_and_equivalent, 1 + len(distinct), distinct).T
    rows["cycles"] = counted["size"] - counted["halves"] / 2
    rows["max_range"] = pd.Series(largest, counted.index).copy()
    for name, m in {"del": own, "level": LEVEL_EXPONENT, **{f"del_m{m:g}": m for m in exponents}}.items():
        rows[name] = sums[distinct.index(m)] / counted["seconds"] ** (1 / m)


@dataclass
class _Runs:
    """Channels often have the same accepted records, so the runs of the last are remembered."""

    files: pd.DataFrame
    settings: CollectSettings
    last: tuple[pd.Series, pd.DataFrame] | None = None

    def add_to(self, rows: pd.DataFrame) -> None:
        """Give each record its unbroken `run`, and its `turn` in that."""
        # Slow cycles that join the damage go on through rejected records.
        linked = states.on_the_timeline(rows) if self.settings.states else rows["reason"] == ""
        if not (self.last and linked.equals(self.last[0])):
            runs = chains(rows.loc[linked, _TIMING], self.files, self.settings.quality.max_gap_seconds)
            places = [(at, number, turn) for number, run in enumerate(runs) for turn, at in enumerate(run)]
            found = np.array(places, dtype=np.int64).reshape(-1, 3)
            self.last = linked, pd.DataFrame(found[:, 1:], rows.index[linked][found[:, 0]], ["run", "turn"])
        rows["run"], rows["turn"] = self.last[1]["run"], self.last[1]["turn"]
