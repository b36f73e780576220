"""Gather the counted batches into one campaign: join leftovers, match the mast, reject, and add DELs."""

from collections.abc import Sequence
from contextlib import nullcontext

import numpy as np
import pandas as pd

from rotorlife.campaign import rejection, review, states
from rotorlife.campaign.campaign import Campaign, accepted_rows
from rotorlife.campaign.doubts import LEVEL_EXPONENT
from rotorlife.campaign.examples import choose_examples
from rotorlife.campaign.joining import join_pieces, too_short
from rotorlife.campaign.leftovers import INPUTS, PIECES
from rotorlife.campaign.measure import ROWS, SegmentCounter
from rotorlife.campaign.rejoining import Joins, NewStore
from rotorlife.campaign.stops import point_out_stops
from rotorlife.campaign.store import MemoryStore, Store
from rotorlife.campaign.stored_cycles import StoredCycles
from rotorlife.campaign.summaries import Summaries
from rotorlife.campaign.timelines import chains, on_timelines
from rotorlife.campaign.whole_section import whole_sections
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.records import QualityConfig
from rotorlife.config.states import StatesConfig
from rotorlife.config.steps.counting import CollectSettings
from rotorlife.cycles import equivalent_ranges
from rotorlife.cycles.blocks import CycleBlock
from rotorlife.errors import InputError
from rotorlife.flags import Flag, about
from rotorlife.state_names import PARKED

RECORDS_COLUMNS = (
    *(
        "file",
        "segment",
        "channel",
        "status",
        "reason",
        "wind_speed",
        "turbulence",
        "mean",
        "std",
        "min",
        "max",
    ),
    *(
        "cycles",
        "del",
        "max_range",
        "start",
        "start_seconds",
        "seconds",
        "sample_rate",
        "bridged",
        "wind_bridged",
    ),
    *("joined", "warnings"),
)
_TIMING = ["file", "kind", "start", "end", "step", "fingerprint"]


def collect(
    counted: Sequence[Store],
    settings: CollectSettings,
    new: NewStore = lambda: nullcontext(MemoryStore()),
    earlier: Sequence[Store] = (),
    summaries: Summaries | None = None,
) -> Campaign:
    """The campaign of the `counted` batches.

    Records that span files are counted into `new` stores, unless one of the `earlier` such stores has them.
    """
    records, quality, channels = settings.records, settings.quality, settings.channels
    if not records.mast and any(each.source == "mast" for each in quality.filters):
        raise InputError(
            "a filter has `source: mast`, but there is no `records.mast`; add it, or remove `source`"
        )
    running = settings.states.running if settings.states else None
    joins = Joins(
        lambda store: SegmentCounter(store, records, quality, channels, running), len(channels), new, earlier
    )
    jobs = list(counted)
    rows, files = _all_rows(jobs, joins, list(channels), settings.states)
    inputs = _gathered(counted, INPUTS)
    flags: list[Flag] = []
    if records.mast:
        from rotorlife.campaign.mast_wind import add_mast_wind

        masts, flags = add_mast_wind(rows, records, quality)
        inputs = pd.concat([inputs, masts])
    if settings.states:
        states.assign_states(rows, settings.states)
    counting = {name: each.model_dump(include={"residue", "goodman"}) for name, each in channels.items()}
    with whole_sections(rows, settings.roses):
        flags += review.reject_records(rows, inputs, quality, channels)
    rows["warnings"], doubts = rejection.doubts(rows[~rows["event_file"]], records.segment_seconds)
    flags += doubts
    with whole_sections(rows, settings.roses):
        flags += [] if settings.states else point_out_stops(rows)

    accepted, added = rows["reason"] == "", []
    for name, channel in channels.items():
        own = rows[accepted & (rows["channel"] == name)]
        damage = _damage(
            StoredCycles(own, jobs, counting, name, summaries=summaries), channel, settings.exponents
        )
        # Slow cycles that join the damage go on through rejected records.
        linked = rows[states.on_the_timeline(rows) & (rows["channel"] == name)] if settings.states else own
        added.append(damage.join(_runs(linked, files, quality), how="outer"))
    rows = rows.join(pd.concat(added))
    del added
    with whole_sections(rows, settings.roses):
        flags += review.doubt_records(rows, quality, channels)
    for name, channel in channels.items():
        counting[name]["doubts"] = review.reaching_factors(flags, name, channel)
    inputs = inputs.drop_duplicates("file").sort_values("file").astype({"bytes": "int64"})
    campaign = Campaign(
        accepted_rows(rows, accepted),
        tuple(jobs),
        counting,
        rejected=states.rejected_rows(rows) if settings.states else None,
        examples=choose_examples(rows, {name: each.sn_exponent for name, each in channels.items()}),
        tables={"records": _records_table(rows), "inputs": inputs[["file", "bytes", "checksum"]]},
        flags=about("records", "", flags),
    )
    if not settings.roses:
        return campaign
    from rotorlife.campaign.rose import worst_bearings  # imports scipy, for the site

    return worst_bearings(campaign, settings.roses)


def _gathered(jobs: Sequence[Store], name: str) -> pd.DataFrame:
    frames = [store.read_frame(name).assign(job=number) for number, store in enumerate(jobs)]
    return pd.concat(frames, ignore_index=True)


def _all_rows(
    jobs: list[Store], joins: Joins, channels: list[str], named: StatesConfig | None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The rows of the count jobs and of the pieces that they left, sorted; and the files' timelines."""
    pieces = _gathered(jobs, PIECES)
    counted = [_gathered(jobs, ROWS)]
    segments = [rows[rows["channel"] == channels[0]] for rows in counted]
    files = on_timelines(
        pd.concat([frame[_TIMING] for frame in (*segments, pieces)]), joins.rules.records.join
    )
    longest = max((rows["seconds"].fillna(0).max() for rows in segments if len(rows)), default=0.0)
    of_files = states.states_of_files({name for each in (*segments, pieces) for name in each["file"]}, named)
    events = {name for name, state in of_files.items() if state != PARKED}
    with joins:
        least = join_pieces(pieces, files, jobs, joins, longest, events)
    for store, frame in joins.rows():
        counted.append(frame.assign(job=len(jobs)))
        jobs.append(store)
    rows = pd.concat(counted, ignore_index=True)
    del counted, segments
    rows["order"] = pd.Categorical(rows["channel"], channels).codes
    rows = rows.sort_values(["file", "segment", "order"], ignore_index=True).astype({"reason": object})
    rows["event_file"] = rows["file"].isin(events)
    if named:
        rows["state"] = rows["file"].map(of_files).astype(object)
    short = (rows["seconds"] < least) & states.on_the_timeline(rows) & ~rows["event_file"]
    rejection.reject(
        rows, short, lambda seconds, step: too_short(seconds, least, step), "seconds", "step", first=True
    )
    return rows, files


def _largest_and_equivalent(block: CycleBlock, exponents: Sequence[float]) -> np.ndarray:
    return np.vstack(equivalent_ranges(block.ranges, block.counts, block.offsets, exponents)).T


def _damage(cycles: StoredCycles, channel: ChannelConfig, exponents: Sequence[float]) -> pd.DataFrame:
    """Each record's cycles, largest range and 1 Hz DELs, (sum of n r^m / seconds)^(1/m)."""
    rows, distinct = cycles.rows, list(dict.fromkeys([channel.sn_exponent, *exponents, LEVEL_EXPONENT]))
    largest, *sums = cycles.by_record(_largest_and_equivalent, 1 + len(distinct), distinct).T
    dels = {m: total / rows["seconds"] ** (1 / m) for m, total in zip(distinct, sums, strict=True)}
    columns = {
        "cycles": rows["size"] - rows["halves"] / 2,
        "max_range": largest,
        "del": dels[channel.sn_exponent],
        "level": dels[LEVEL_EXPONENT],
    }
    return pd.DataFrame(columns | {f"del_m{m:g}": dels[m] for m in exponents}, rows.index)


def _runs(rows: pd.DataFrame, files: pd.DataFrame, quality: QualityConfig) -> pd.DataFrame:
    """Each record's unbroken `run`, and its `turn` in that."""
    runs = chains(rows, files, quality.max_gap_seconds)
    places = [(at, number, turn) for number, run in enumerate(runs) for turn, at in enumerate(run)]
    table = np.array(places, dtype=np.int64).reshape(-1, 3)
    return pd.DataFrame(table[:, 1:], rows.index[table[:, 0]], ["run", "turn"])


def _records_table(rows: pd.DataFrame) -> pd.DataFrame:
    dated = (rows["kind"] == "dated").to_numpy()
    which, starts = pd.factorize(rows["start"].where(dated))  # -1 where undated
    stamps = np.datetime_as_string(np.rint(1000 * starts.to_numpy()).astype("int64").astype("datetime64[ms]"))
    texts = [text.replace("T", " ").removesuffix(".000") for text in stamps.tolist()]
    table = rows.assign(
        status=pd.Series(["rejected", "accepted"]).array.take((rows["reason"] == "").to_numpy(dtype=int)),
        start=pd.Series([*texts, ""]).array.take(which),
        start_seconds=rows["start"].where(~dated),
        sample_rate=(1 / rows["step"]).round(4),
    )
    return table[[*RECORDS_COLUMNS, *["state"] * ("state" in rows)]].astype(
        {"segment": "int64", "bridged": "Int64", "wind_bridged": "Int64"}
    )
