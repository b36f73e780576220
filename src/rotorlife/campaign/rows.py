"""The counted rows as a table for each channel, and as one table of records.

Every channel's table has the same records under the same index. What they have in common is held once, and
no step needs a copy of more than one channel, so memory grows little with their number.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from rotorlife.campaign.counted import NUMBERS
from rotorlife.records.running import COLUMNS as RUNNING

Rows = Mapping[str, pd.DataFrame]  # by channel

# With the filters' statistics, whose names have a colon, these are the same in every channel.
_OF_THE_RECORD = (
    *("file", "segment", "joined", "fingerprint", "kind", "doubt", "start", "end", "step", "seconds"),
    *("wind_reason", "wind_speed", "turbulence", "wind_bridged", "running_fault", *RUNNING),
)
_LISTED = (
    *("file", "segment", "channel", "status", "reason", "wind_speed", "turbulence"),
    *("mean", "std", "min", "max", "cycles", "del", "max_range", "start", "start_seconds", "seconds"),
    *("sample_rate", "bridged", "wind_bridged", "joined", "warnings"),
)
_PART_ROWS = 60_000


class Gathered:
    """The rows of many stores, taken apart as they come."""

    def __init__(self, channels: Sequence[str]) -> None:
        self._records: list[pd.DataFrame] = []
        self._own: dict[str, list[pd.DataFrame]] = {name: [] for name in channels}

    def add(self, rows: pd.DataFrame, job: int) -> None:
        """Add those of one store, which has a row for each record and channel."""
        rows = rows.assign(**{name: np.nan for name in NUMBERS if name not in rows})  # an earlier release's
        shared = [name for name in rows if name in _OF_THE_RECORD or ":" in name]
        own, places = rows.drop(columns=[*shared, "channel"]), rows.groupby("channel").indices
        for name, parts in self._own.items():
            parts.append(own.take(at := places.get(name, [])))
        self._records.append(rows[shared].take(at).assign(job=job))

    def records(self) -> pd.DataFrame:
        """What the channels have in common, in the order of arrival."""
        pa.default_memory_pool().release_unused()
        self._records = [pd.concat(self._records, ignore_index=True)]
        return self._records[0]

    def by_channel(self, records: pd.DataFrame) -> dict[str, pd.DataFrame]:
        """Each channel's rows, in the order of `records`, which has the index of `records()`."""
        self._records.clear()
        order, found = records.index.to_numpy(), {}
        records = records.reset_index(drop=True)
        for name in list(self._own):
            own = pd.concat(self._own.pop(name), ignore_index=True).astype({"reason": object})
            # Each column is an array of its own, so that deleting it frees its memory.
            columns = {key: column.take(order).set_axis(records.index) for key, column in own.items()}
            found[name] = pd.concat([records.assign(channel=name), pd.DataFrame(columns, copy=False)], axis=1)
        return found


class OnDemand(Mapping[str, pd.DataFrame]):
    """Tables by channel, each made when it is asked for. Only the last is kept."""

    def __init__(self, makers: Mapping[str, Callable[[], pd.DataFrame]]) -> None:
        self._makers, self._last = makers, dict[str, pd.DataFrame]()

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in (last := self._last):
            last = self._last = {name: self._makers[name]()}
        return last[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


def records_table(rows: Rows) -> Iterator[pd.DataFrame]:
    """The table `records` in parts: by file and segment, and then by channel."""
    first = next(iter(rows.values()))
    size, columns = max(_PART_ROWS // len(rows), 1), [*_LISTED, *["state"] * ("state" in first)]
    for start in range(0, max(len(first), 1), size):
        times = _times(first.iloc[start : start + size])
        taken = [name for name in columns if name in first and name not in times]
        parts = [own[taken].iloc[start : start + size].assign(channel=name) for name, own in rows.items()]
        order = np.arange(len(rows) * len(times)).reshape(len(rows), -1).T.ravel()
        table = pd.concat(parts).take(order).reset_index(drop=True)
        table = table.assign(
            status=pd.Series(["rejected", "accepted"]).array.take((table["reason"] == "").to_numpy(int)),
            **times.take(np.arange(len(times)).repeat(len(rows))).reset_index(drop=True),
        )
        yield table[columns].astype({"segment": "int64", "bridged": "Int64", "wind_bridged": "Int64"})


def _times(records: pd.DataFrame) -> pd.DataFrame:
    dated = (records["kind"] == "dated").to_numpy()
    stamps = np.rint(1000 * records["start"].to_numpy()[dated]).astype("int64").astype("datetime64[ms]")
    texts = [text.replace("T", " ").removesuffix(".000") for text in np.datetime_as_string(stamps).tolist()]
    columns = {
        "start": pd.Series(["", *texts]).array.take(dated * dated.cumsum()),
        "start_seconds": records["start"].where(~dated),
        "sample_rate": (1 / records["step"]).round(4),
    }
    return pd.DataFrame(columns)
