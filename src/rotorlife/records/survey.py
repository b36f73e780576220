"""A first look at a campaign's files, from which a config can be drafted."""

import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers.formats import open_source
from rotorlife.readers.names import fold, matching_files
from rotorlife.readers.reading import Record, read_record
from rotorlife.readers.source import File, ReadOptions, Source, explained
from rotorlife.readers.text.encoding import naming
from rotorlife.records import guessing
from rotorlife.records.clock import timed

_READ, _OPENED = 3, 60  # files whose samples are read, and whose headers are
_SENTINELS = (-999, -999.9, -999.99, -9999, 9999, -99999, 99999, -6999, 6999, -7999, 7999)


@dataclass(frozen=True)
class Column:
    """`key` names it in a config. `low` and `high` are NaN unless it has numbers."""

    name: str
    key: str
    unit: str
    low: float
    high: float


@dataclass(frozen=True)
class Survey:
    """What a few files show. `record` is one of them, timed if `time` is not empty."""

    format: str
    patterns: list[str]
    columns: list[Column]
    time: list[str]
    wind: list[Column]
    loads: dict[str, Column]
    sentinels: list[float]
    record: Record
    warnings: list[str]


def survey(paths: Sequence[str]) -> Survey:
    """Look at some of `paths`, and at their neighbours, to find a glob for all that are like them."""
    headers = {path: _names(path) for path in _spread(paths, _OPENED)}
    known = Counter(names for names in headers.values() if isinstance(names, tuple))
    if not known:
        raise next(error for error in headers.values() if isinstance(error, InputError))
    names = max(known, key=lambda names: (bool(guessing.time_columns(names)), known[names]))
    alike = [path for path, header in headers.items() if header == names]
    warnings = [
        str(header)
        if isinstance(header, InputError)
        else f"{path} has other columns than {alike[0]}; it was left out"
        for path, header in headers.items()
        if header != names
    ]
    source = _open(alike[0])
    folded = Counter(map(fold, names))
    keys = [name if name and folded[fold(name)] == 1 else str(at + 1) for at, name in enumerate(names)]
    records = _samples(_spread(alike, _READ), keys)
    lows, highs, sentinels = _extremes(records, keys)
    units = [source.unit(at) or guessing.unit_in_name(name) for at, name in enumerate(names)]
    columns = [Column(*fields) for fields in zip(names, keys, units, lows, highs, strict=True)]
    time, record = _time(alike, [keys[names.index(name)] for name in guessing.time_columns(names)], keys)
    others = [column for column in columns if column.key not in time]
    wind = [others[at] for at in guessing.wind_columns([column.name for column in others])]
    others = [column for column in others if column not in wind]
    roles = guessing.load_columns([column.name for column in others], [column.unit for column in others])
    varying = [
        at
        for at, column in enumerate(others)
        if column.low < column.high and guessing.may_be_load(column.name)
    ]
    loads = {role: others[at] for role, at in (roles or dict(zip(["load"], varying, strict=False))).items()}
    patterns = _patterns([path for path in paths if headers.get(path, names) == names], names)
    return Survey(
        source.format, patterns, columns, time, wind, loads, sentinels, record or records[0], warnings
    )


def _open(path: str) -> Source:
    with naming(path), explained(path):
        return open_source(File.at(path), ReadOptions())


def _names(path: str) -> tuple[str, ...] | InputError:
    try:
        return _open(path).names
    except InputError as error:
        return error


def _spread(paths: Sequence[str], most: int) -> list[str]:
    return [paths[at] for at in sorted({round(at) for at in np.linspace(0, len(paths) - 1, most).tolist()})]


def _samples(paths: list[str], keys: list[str]) -> list[Record]:
    records, errors = [], []
    for path in paths:
        try:
            with naming(path):
                records.append(_read_some(path, keys))
        except InputError as error:
            errors.append(error)
    if not any(record.size for record in records):
        raise errors[0] if errors else InputError(f"{paths[0]}: it has no rows of numbers; name a record")
    return [record for record in records if record.size]


def _read_some(path: str, keys: list[str]) -> Record:
    """Every column of a small file; of a large one, only those likely to matter."""
    if os.path.getsize(path) > 2**26:
        likely = [*guessing.wind_columns(keys), *guessing.load_columns(keys, []).values()]
        keys = [keys[at] for at in likely] or keys[:4]
    return read_record(path, keys)


def _extremes(records: list[Record], keys: list[str]) -> tuple[list[float], list[float], list[float]]:
    """Each column's least and greatest value, and the loggers' usual sentinels that stand out from them."""
    lows, highs, sentinels = [], [], set()
    for key in keys:
        values = np.concatenate([record.columns.get(key, np.empty(0)) for record in records])
        values = values[np.isfinite(values)]
        plain = values[~np.isin(values, _SENTINELS)]
        low, high = (float(plain.min()), float(plain.max())) if plain.size else (np.nan, np.nan)
        present = np.intersect1d(values, _SENTINELS).tolist() if plain.size < values.size else []
        sentinels |= {value for value in present if not low - (high - low) <= value <= high + (high - low)}
        lows.append(low)
        highs.append(high)
    return lows, highs, sorted(sentinels)


def _time(paths: list[str], named: list[str], keys: list[str]) -> tuple[list[str], Record | None]:
    """The column named like a time, or else the first if it rises evenly, and a record timed by it."""
    for time in filter(None, (named, keys[:1])):
        for path in _spread(paths, _READ):
            try:
                record = timed(read_record(path, keys[-1:], time), None)
            except InputError:
                continue
            steps = np.diff(record.clock.times(record.size))
            counter = (
                record.clock.kind == "elapsed" and record.clock.step == 1
            )  # perhaps only the row's number
            if steps.min() >= 0 and (time == named or not counter):
                return time, record
    return [], None


def _patterns(paths: list[str], names: tuple[str, ...]) -> list[str]:
    """For each folder and kind of file, the widest glob that takes in no file with other columns."""
    groups: dict[tuple[str, str], list[str]] = {}
    for path in paths:
        folder, name = os.path.split(path)
        stem = os.path.splitext(name.removesuffix(".gz"))[0]
        groups.setdefault((folder, name[len(stem) :]), []).append(name)
    patterns = []
    for (folder, suffix), given in groups.items():
        prefix = os.path.join(glob.escape(folder), "").replace(os.sep, "/")
        beside = _spread(
            matching_files([f"{prefix}*{suffix}"]) or [os.path.join(folder, given[0])],
            _OPENED // len(groups) + 2,
        )
        headers = {os.path.basename(path): _names(path) for path in beside}
        foreign = [name for name, header in headers.items() if isinstance(header, tuple) and header != names]
        masks = sorted(
            {re.sub(r"\d+", "*", glob.escape(name.removesuffix(suffix))) + suffix for name in given}
        )
        alike = {re.sub(r"\d+", "*", name) for name, header in headers.items() if header == names}
        ending = _common_ending([*masks, *alike])
        widened = masks if [ending] == masks else [f"*{ending.lstrip('*')}"]
        for choice in ([f"*{suffix}"], widened, masks, [glob.escape(name) for name in given]):
            complete = all(any(fnmatchcase(name, each) for each in choice) for name in given[:1000])
            if complete and not any(fnmatchcase(name, each) for name in foreign for each in choice):
                break
        patterns += [prefix + each for each in choice]
    return patterns


def _common_ending(texts: list[str]) -> str:
    first = texts[0]
    return next(
        first[at:] for at in range(len(first) + 1) if all(text.endswith(first[at:]) for text in texts)
    )
