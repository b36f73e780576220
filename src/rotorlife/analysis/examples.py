"""Time series and spectra of a few records, whose samples are read a second time."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import xxhash

from rotorlife.campaign.campaign import Campaign
from rotorlife.campaign.examples import DAMAGING, DOUBTFUL, TYPICAL
from rotorlife.campaign.rereading import NotKept, Rereader
from rotorlife.config.steps.examples import ExamplesSettings
from rotorlife.errors import InputError
from rotorlife.flags import about
from rotorlife.flags.assumptions import SETTING_UNUSED
from rotorlife.readers.reading import Record
from rotorlife.readers.source import Source
from rotorlife.records.excerpt import outline, spectral_density
from rotorlife.result import Result

Excerpt = dict[str, Any]  # plain data
_RPM = {"rpm": 1.0, "rad/s": 30 / np.pi, "deg/s": 1 / 6, "hz": 60.0}
_GONE = "the file is archived, gone, or not as it was counted. Restore it and run again"
_RECORDS = "channel example role file segment status reason seconds wind_speed del rotor_rpm missing"


@dataclass(frozen=True, repr=False, eq=False)
class Examples(Result):
    """The tables `example_records`, `example_series` and `example_spectra`."""

    excerpts: Mapping[str, Excerpt]  # by the samples and settings that they are of


def example_records(
    campaign: Campaign,
    settings: ExamplesSettings,
    source: Callable[[str], str | Source] = str,
    known: Mapping[str, Excerpt] | None = None,
) -> Examples:
    """Read the campaign's `examples` again. One that cannot be read only says so in `missing`.

    Args:
        campaign: The counted records.
        settings: How they were read.
        source: Gives the path or the samples of a record's `file`.
        known: The `excerpts` of an earlier result, which need no file.
    """
    chosen = [] if campaign.examples is None else campaign.examples.to_dict("records")
    channels, rotor = settings.counting.channels, _rotor_column(settings)
    gauges = {
        name for row in chosen for each in channels[row["counted_as"]].calibrations() for name in each.weights
    }
    reader = Rereader(settings.counting, sorted(gauges | ({rotor} if rotor else set())), source)
    excerpts: dict[str, Excerpt] = {}
    for row in sorted(chosen, key=lambda row: (row["file"], row["segment"])):  # so that each is read once
        signal = channels[row["counted_as"]].model_dump(mode="json")
        identity = [row["fingerprint"], row["start"], row["step"], signal, rotor, settings.rotor_rpm]
        key = xxhash.xxh3_128_hexdigest(json.dumps(identity).encode())
        try:
            excerpts[key] = row["excerpt"] = (known or {}).get(key) or _excerpt(reader, row, settings)
        except InputError as error:
            row["missing"] = str(error) if isinstance(error, NotKept) else _GONE
    faults = [each["rotor_fault"] for each in excerpts.values()]
    unused = bool(faults) and all(faults) and isinstance(settings.rotor_rpm, str)
    flags = [SETTING_UNUSED(f"tables.rotor_rpm has no effect: {faults[0]}.")] if unused else []
    return Examples(excerpts, tables=_tables(chosen), flags=about("config", "", flags))


def _rotor_column(settings: ExamplesSettings) -> str:
    if settings.rotor_rpm is not None:
        return settings.rotor_rpm if isinstance(settings.rotor_rpm, str) else ""
    running = settings.counting.running
    return running.column if running and "gen" not in running.column.lower() else ""


def _excerpt(reader: Rereader, row: dict[str, Any], settings: ExamplesSettings) -> Excerpt:
    record, load = reader.load(row)
    step, places, column = record.clock.step, outline(load), _rotor_column(settings)
    frequency, density = spectral_density(load, step)
    return {
        "seconds": (step * places).tolist(),
        "load": load[places].tolist(),
        "frequency": frequency.tolist(),
        "density": density.tolist(),
        "rotor_rpm": _rotor_rpm(record, reader.units.get(column, "").lower(), settings),
        "rotor_fault": record.faults.get(column, ""),
    }


def _rotor_rpm(record: Record, unit: str, settings: ExamplesSettings) -> float:
    """The signal `states.running` may be power or a flag, so it serves only if it says that it is in rpm."""
    if not (column := _rotor_column(settings)):
        return float(settings.rotor_rpm or np.nan)
    speeds = record.columns[column][np.isfinite(record.columns[column])]
    if not speeds.size or not (settings.rotor_rpm or "rpm" in f"{column.lower()} {unit}"):
        return np.nan
    return float(abs(speeds.mean()) * _RPM.get(unit, 1.0))


def _tables(chosen: list[dict[str, Any]]) -> dict[str, pd.DataFrame]:
    series, spectra, numbers = [], [], dict[str, int]()
    for row in chosen:
        row["example"] = numbers[row["channel"]] = numbers.get(row["channel"], 0) + 1
        row["status"] = "rejected" if row["reason"] else "accepted"
        row["reason"] = row["reason"] or row["warnings"]
        if not (excerpt := row.get("excerpt")):
            continue
        row["rotor_rpm"] = excerpt["rotor_rpm"]
        series += [row] * (row["role"] in (DAMAGING, DOUBTFUL))
        spectra += [row] * (row["role"] == TYPICAL or (row["role"], row["example"]) == (DAMAGING, 1))
    records = pd.DataFrame(chosen, columns=_RECORDS.split()).astype({"segment": "int64"})
    return {
        "example_records": records,
        "example_series": _long(series, "seconds", "load"),
        "example_spectra": _long(spectra, "frequency", "density"),
    }


def _long(rows: list[dict[str, Any]], x: str, y: str) -> pd.DataFrame:
    lines = [
        (row["channel"], row["example"], *pair)
        for row in rows
        for pair in zip(row["excerpt"][x], row["excerpt"][y], strict=True)
    ]
    return pd.DataFrame(lines, columns=["channel", "example", x, y])
