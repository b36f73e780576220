"""A first look at a campaign's files, from which a config can be drafted."""

import glob
import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import packed
from rotorlife.readers.formats import open_source
from rotorlife.readers.names import fold, matching_files
from rotorlife.readers.reading import Record, read_record
from rotorlife.readers.runs import one_for_each_record
from rotorlife.readers.source import File, ReadOptions, Source, explained
from rotorlife.readers.text.encoding import naming
from rotorlife.records import guessing
from rotorlife.records.clock import timed
from rotorlife.records.guessing import Column

_READ, _OPENED = 3, 60  # files whose samples are read, and whose headers are
SENTINELS = (-999, -999.9, -999.99, -9999, 9999, -99999, 99999, -6999, 6999, -7999, 7999, -1e6)
_LARGE_BYTES = 2**26
_NOTES = re.compile(r"(?i)(?:licen[cs]e|readme|source|notes?)(?:\.\w+)?")  # their errors tell the least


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
    passed_over: list[Column]  # named like the wind, when none has a wind's values


def survey(paths: Sequence[str], options: ReadOptions | None = None) -> Survey:
    """Look at some of `paths`, and at their neighbours, to find a glob for all that are like them."""
    options, paths = options or ReadOptions(), one_for_each_record(paths)
    headers = {path: _names(path, options) for path in _spread(paths, _OPENED)}
    known = Counter(names for names in headers.values() if isinstance(names, tuple))
    if not known:
        errors = {path: error for path, error in headers.items() if isinstance(error, InputError)}
        raise errors[max(errors, key=lambda path: not _NOTES.fullmatch(os.path.basename(path)))]
    names = max(known, key=lambda names: (bool(guessing.time_columns(names)), known[names]))
    alike = [path for path, header in headers.items() if header == names]
    warnings = [
        str(header)
        if isinstance(header, InputError)
        else f"{path} has other columns than {alike[0]}; it was left out"
        for path, header in headers.items()
        if header != names
    ]
    source = _open(alike[0], options)
    folded = Counter(map(fold, names))
    keys = [name if name and folded[fold(name)] == 1 else str(at + 1) for at, name in enumerate(names)]
    units = [source.unit(at) or guessing.unit_in_name(name) for at, name in enumerate(names)]
    unread = [Column(*labels, np.nan, np.nan, np.empty(0)) for labels in zip(names, keys, units, strict=True)]
    records = _samples(_spread(alike, _READ), unread, options)
    columns, sentinels = _measured(unread, records)
    named = [keys[names.index(name)] for name in guessing.time_columns(names)]
    others = [column for column in columns if column.key not in named]
    wind = guessing.wind_columns(others)
    # The loads may have a clock of their own, so they are what is timed.
    likely = [
        each.key for each in guessing.load_columns([each for each in others if each not in wind]).values()
    ]
    time, record = _time(alike, named, keys[:1], likely or keys[-1:], options)
    loads = guessing.load_columns([each for each in others if each not in wind and each.key not in time])
    patterns = _patterns([path for path in paths if headers.get(path, names) == names], names, options)
    proposed = [found[0] for found in guessing.named_like_wind(others)]
    passed_over = [] if wind else [column for column in proposed if not column.says(r"^[uv]\b")]
    return Survey(
        source.format,
        patterns,
        columns,
        time,
        wind,
        loads,
        sentinels,
        record or records[0],
        warnings,
        passed_over,
    )


def _open(path: str, options: ReadOptions) -> Source:
    with naming(path), explained(path):
        return open_source(File.at(path), options)


def _names(path: str, options: ReadOptions) -> tuple[str, ...] | InputError:
    try:
        return _open(path, options).names
    except InputError as error:
        return error


def _spread(paths: Sequence[str], most: int) -> list[str]:
    return [paths[at] for at in sorted({round(at) for at in np.linspace(0, len(paths) - 1, most).tolist()})]


def _samples(paths: list[str], columns: list[Column], options: ReadOptions) -> list[Record]:
    records, errors = [], []
    for path in paths:
        try:
            with naming(path):
                records.append(_read_some(path, columns, options))
        except InputError as error:
            errors.append(error)
    if not any(record.size for record in records):
        raise errors[0] if errors else InputError(f"{paths[0]}: it has no rows of numbers; name a record")
    return [record for record in records if record.size]


def _read_some(path: str, columns: list[Column], options: ReadOptions) -> Record:
    """Every column of a small file; of a large one, only those that their names make likely to matter."""
    if os.path.getsize(path) > _LARGE_BYTES:
        winds = [column for found in guessing.named_like_wind(columns)[:8] for column in found]
        columns = [
            *winds,
            *guessing.load_columns(columns).values(),
            *columns[:12],
            *guessing.named_like_running(columns)[:4],
        ]
    return read_record(path, list(dict.fromkeys(column.key for column in columns)), options=options)


def _measured(columns: list[Column], records: list[Record]) -> tuple[list[Column], list[float]]:
    """The columns with their values, and the loggers' usual sentinels that stand out from those."""
    measured, sentinels = [], set()
    for column in columns:
        parts = [record.columns.get(column.key, np.empty(0)) for record in records]
        plain = [part[np.isfinite(part) & ~np.isin(part, SENTINELS)] for part in parts]
        pooled = np.concatenate(plain)
        low, high = (float(pooled.min()), float(pooled.max())) if pooled.size else (np.nan, np.nan)
        present = {value for part in parts for value in part[np.isin(part, SENTINELS)].tolist()}
        sentinels |= {value for value in present if not low - (high - low) <= value <= high + (high - low)}
        # The record in which it is most alive: in another the wind may be calm, or the gauge off.
        values = max(
            plain, key=lambda part: float(np.subtract(*np.quantile(part, [0.75, 0.25]))) if part.size else -1
        )
        measured.append(replace(column, low=low, high=high, values=values))
    return measured, sorted(sentinels)


def _time(
    paths: list[str], named: list[str], first: list[str], loads: list[str], options: ReadOptions
) -> tuple[list[str], Record | None]:
    """The column named like a time, or else the first if it rises evenly, and a record timed by it."""
    for time in filter(None, (named, first)):
        for path in _spread(paths, _READ):
            try:
                record = timed(read_record(path, loads, time, options), None)
            except InputError:
                continue
            steps = np.diff(record.clock.times(record.size))
            counter = (
                record.clock.kind == "elapsed" and record.clock.step == 1
            )  # perhaps only the row's number
            if steps.min() >= 0 and (time == named or not counter):
                return time, record
    return [], None


def _patterns(paths: list[str], names: tuple[str, ...], options: ReadOptions) -> list[str]:
    """For each folder and kind of file, the widest glob that takes in no file with other columns."""
    groups: dict[tuple[str, str], list[str]] = {}
    for path in paths:
        folder, name = os.path.split(path)
        stem, suffix = os.path.splitext(name)
        stem = os.path.splitext(stem)[0] if suffix in packed.SUFFIXES else stem
        groups.setdefault((folder, name[len(stem) :]), []).append(name)
    if len(groups) > 1 and (across := _across_folders(list(groups), names, options)):
        return [across]
    patterns = []
    for (folder, suffix), given in groups.items():
        prefix = os.path.join(glob.escape(folder), "").replace(os.sep, "/")
        beside = _spread(
            one_for_each_record(matching_files([f"{prefix}*{suffix}"])) or [os.path.join(folder, given[0])],
            _OPENED // len(groups) + 2,
        )
        headers = {os.path.basename(path): _names(path, options) for path in beside}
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


def _across_folders(groups: list[tuple[str, str]], names: tuple[str, ...], options: ReadOptions) -> str:
    """One glob for folders that lie side by side, as simulations do, if it takes in nothing foreign."""
    folders = [folder.replace(os.sep, "/").split("/") for folder, _ in groups]
    if (
        len({(len(parts), suffix) for parts, (_, suffix) in zip(folders, groups, strict=True)}) > 1
        or [""] in folders
    ):
        return ""
    levels = [glob.escape(level[0]) if len(set(level)) == 1 else "*" for level in zip(*folders, strict=True)]
    pattern = "/".join([*levels, f"*{groups[0][1]}"])
    matched = one_for_each_record(matching_files([pattern]))
    if {os.path.normpath(os.path.dirname(path)) for path in matched} != {
        os.path.normpath(folder) for folder, _ in groups
    }:
        return ""
    headers = [_names(path, options) for path in _spread(matched, _OPENED)]
    return "" if any(isinstance(header, tuple) and header != names for header in headers) else pattern


def _common_ending(texts: list[str]) -> str:
    first = texts[0]
    return next(
        first[at:] for at in range(len(first) + 1) if all(text.endswith(first[at:]) for text in texts)
    )
