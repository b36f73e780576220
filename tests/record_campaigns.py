"""Synthetic records, and the count and collect steps run on them without the workflow."""

from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

import numpy as np
import pandas as pd

from rotorlife.campaign.campaign import Campaign
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.records import QualityConfig, RecordsConfig
from rotorlife.pipeline.job import Job
from rotorlife.pipeline.steps import collect, count
from rotorlife.tables.csv_file import read_csv

MIDNIGHT = 1_710_460_800  # 2024-03-15 00:00:00 UTC


def synthetic(seconds=600, rate=5, seed=0, start=0.0):
    """Time, a turbulent wind, and two loads with a rotor's harmonic."""
    rng = np.random.default_rng(seed)
    time = np.arange(round(seconds * rate)) / rate

    def noise(width):
        return np.convolve(rng.normal(size=time.size + width - 1), np.ones(width) / width**0.5, "valid")

    wind = 9 + noise(40)
    flap = 100 * wind + 80 * np.sin(1.3 * time) + 30 * noise(3)
    edge = 400 * np.cos(1.3 * time) + 25 * noise(2)
    columns = {"wind": wind, "flap": flap, "edge": edge}
    return pd.DataFrame({"time": start + time} | {name: values.round(4) for name, values in columns.items()})


def save(frame, path, dated=False):
    """Write a record as CSV, with its seconds from 1970 as dates if `dated`."""
    if dated:
        frame = frame.assign(
            time=np.rint(frame["time"].to_numpy() * 1000).astype("datetime64[ms]").astype(str)
        )
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    frame.to_csv(path, index=False, lineterminator="\n")
    return str(path)


@dataclass
class Collected:
    folder: Path
    warnings: list[str]

    @property
    def table(self):
        return read_csv(self.folder / "tables" / "records.csv", ("joined", "start"))

    @property
    def campaign(self):
        return Campaign.open(self.folder)

    def rows(self, channel="flap"):
        return self.table.query("channel == @channel").reset_index(drop=True)

    def kinds(self, channel="flap"):
        """The kind of each record's reason; "" where it is accepted."""
        return [reason.partition(":")[0] for reason in self.rows(channel)["reason"]]


def collected(folder, files, records=None, channels=None, quality=None, batches=1, exponents=(4,)):
    """Count `files` in `batches` jobs and collect them, in a new folder inside `folder`."""
    work = Path(mkdtemp(dir=folder))
    keys = {"files": "*", "time": "time", "wind": "wind"} | (records or {})
    records, quality = RecordsConfig(**keys), QualityConfig(**(quality or {}))
    channels = {
        name: ChannelConfig(**{"column": name, "sn_exponent": 10} | keys)
        for name, keys in (channels or {"flap": {}, "edge": {}}).items()
    }
    settings = {"records": records.for_count(), "quality": quality.for_count()}
    settings["channels"] = {name: channel.signal() for name, channel in channels.items()}
    folders = [work / f"count-{batch}" for batch in range(batches)]
    for batch, out in enumerate(folders):
        out.mkdir()
        count.run(Job(settings | {"files": [str(file) for file in files[batch::batches]]}, {}, out))
    settings = {"records": records.model_dump(mode="json"), "quality": quality.model_dump(mode="json")}
    settings["channels"] = {name: channel.model_dump(mode="json") for name, channel in channels.items()}
    job = Job(settings | {"exponents": list(exponents)}, {"count": folders}, work / "collect")
    job.out.mkdir()
    collect.run(job)
    # These records are sampled slowly, to be quick.
    return Collected(job.out, [flag.text for flag in job.flags if flag.kind != "low sample rate"])
