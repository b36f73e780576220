"""Bladed results: for each group of outputs a header `run.%41` and its samples `run.$41`."""

import math
import os
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from rotorlife.errors import InputError, located
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal, single_precision
from rotorlife.readers.formats.fields import damaged_header
from rotorlife.readers.runs import companions
from rotorlife.readers.source import Clock, File, ReadOptions, Truncated
from rotorlife.readers.text import numbers
from rotorlife.readers.text.encoding import decode
from rotorlife.readers.text.lines import line_blocks

_STATISTICS = re.compile(
    rb"[\r\n](?:NVARS|ULOADS)\b"
)  # they follow the description, and are most of a header
_KEY = re.compile(r"(?:^|(?<=[\r\n]))([A-Z]{3,8})(?=\s)")
_WORD = re.compile(r"'([^']*)'|(\S+)")
_TYPES = {"R*4": "<f4", "R*8": "<f8", "I*4": "<i4"}
_DIMENSIONS = {"L": "m", "T": "s", "M": "kg", "F": "N", "A": "rad", "P": "W", "Q": "VAr", "I": "A", "N": ""}
_SUMMARY = "Summary information"  # a group that repeats outputs of the others


@dataclass(frozen=True)
class _Group:
    label: str
    path: str  # of the samples
    names: list[str]
    units: list[str]
    rows: int
    dtype: str | None  # None for text
    clock: Clock


class Bladed(Channels):
    """Any file of a run stands for all of it. Column 1 is Time, and the named file's own outputs follow."""

    format = "Bladed"
    implied = 0

    def __init__(self, file: File, options: ReadOptions) -> None:
        self.options = options
        paths = [file.path, *companions(file.path)]
        _check_ending(next((path for path in paths if path.upper().endswith(".$TE")), None))
        stem = os.path.splitext(file.path)[0]
        described = {path[len(stem) + 2 :] for path in paths if path[len(stem) + 1] == "%"}
        own = file.path[len(stem) + 2 :]
        order = sorted(filter(str.isdecimal, described), key=lambda number: (number != own, int(number)))
        groups = [group for number in order if (group := _group(stem, number))]
        if not groups:
            raise InputError(
                "no header (.%01 and so on) of a Bladed time series lies beside it; copy the whole run"
            )
        self._places = [(group, at) for group in groups for at in range(len(group.names))]
        limits.check_shape(len(self._places))
        self.names = ("Time", *_distinct(groups))
        self.units = ("s", *(group.units[at] for group, at in self._places))

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        wanted: dict[str, list[int]] = {}
        for index in indices:
            wanted.setdefault(self._places[index - 1][0].path, []).append(index)
        signals: dict[int, Signal] = {}
        for together in wanted.values():
            group = self._places[together[0] - 1][0]
            limits.check_shape(0, group.rows, len(indices))
            columns = _samples(group, [self._places[index - 1][1] for index in together])
            signals |= {
                index: Signal.of(each, group.clock) for index, each in zip(together, columns, strict=True)
            }
        return signals


def _check_ending(path: str | None) -> None:
    if path:
        file = File.at(path)
        text = " ".join(decode(bytes(file.bytes(0, min(file.size, 200)))).split())
        if text and not re.search(r"(?<!not )\bcomplete", text.lower()):
            raise InputError(f"Bladed did not finish this run ('{text}'); run it again")


def _distinct(groups: list[_Group]) -> list[str]:
    """Names that several groups have become `group/name`, except that the summary's copies give way."""
    counts = Counter(name for group in groups if group.label != _SUMMARY for name in group.names)
    return [
        f"{group.label}/{name}" if counts[name] > (group.label != _SUMMARY) else name
        for group in groups
        for name in group.names
    ]


def _group(stem: str, number: str) -> _Group | None:
    """What a header describes, if that is a time series."""
    file = File.at(f"{stem}.%{number}")
    limits.check_size(file.size, limits.SMALL_FILE_BYTES)
    parts = _KEY.split(decode(_STATISTICS.split(bytes(file.bytes(0, file.size)), 1)[0]))
    entries = [
        (key, [a or b for a, b in _WORD.findall(rest)])
        for key, rest in zip(parts[1::2], parts[2::2], strict=True)
    ]
    last = dict(entries)  # of the axes, time comes last
    with located(os.path.basename(file.path)):
        if not {"DIMENS", "VARIAB", "AXISLAB"} <= last.keys():
            raise damaged_header("it lacks DIMENS, VARIAB or AXISLAB")
        if " ".join(last["AXISLAB"]).lower() != "time" or len(last["DIMENS"]) not in (2, 3):
            return None
        if not all(word.isdecimal() and len(word) < 12 for word in last["DIMENS"]):
            raise damaged_header("DIMENS is not a list of sizes")
        width, *places, rows = map(int, last["DIMENS"])
        limits.check_shape(width * math.prod(places))
        variables, units = last["VARIAB"], [*map(_unit, last.get("VARUNIT", [])), *[""] * width][:width]
        time_axis = max(at for at, (key, _) in enumerate(entries) if key == "AXISLAB")
        prefixes = _stations(dict(entries[:time_axis]), places[0]) if places else [""]
        if len(variables) != width or not width or not prefixes:
            raise damaged_header(f"it names {len(variables)} of {width} outputs")
        form = "".join(last.get("FORMAT", ["R*4"]))
        if last.get("ACCESS") != ["S"] and form not in _TYPES:
            raise damaged_header(f"its FORMAT is '{form[:10]}'")
        clock = _clock(dict(entries[time_axis:]), rows)
    names = [prefix + name for prefix in prefixes for name in variables]
    dtype = None if last.get("ACCESS") == ["S"] else _TYPES[form]
    label = " ".join(last.get("GENLAB", [number]))
    return _Group(label, f"{stem}.${number}", names, units * len(prefixes), rows, dtype, clock)


def _values(axis: dict[str, list[str]], key: str) -> list[float]:
    values = [numbers.number(word, ".") for word in axis.get(key, [])]
    return [] if None in values else [value for value in values if value is not None]


def _stations(axis: dict[str, list[str]], count: int) -> list[str]:
    """What begins the names at each place along a blade or tower: `20.2m-`, or `Mbr 5 End 1-`."""
    labels, values = axis.get("AXITICK", []), _values(axis, "AXIVAL")
    if len(first := _values(axis, "MIN")) == len(step := _values(axis, "STEP")) == 1:
        values = [first[0] + at * step[0] for at in range(count)]
    unit = _unit("".join(axis.get("AXIUNIT", [])))
    labels = labels or [f"{round(value, 2)}{unit}" for value in values]
    if len(labels) != count:
        raise damaged_header(f"it names {len(labels)} of {count} places")
    return [f"{label}-" for label in labels]


def _clock(axis: dict[str, list[str]], rows: int) -> Clock:
    if len(first := _values(axis, "MIN")) == len(step := _values(axis, "STEP")) == 1:
        return Clock("elapsed", start=single_precision(first[0]), step=single_precision(step[0]))
    if len(times := _values(axis, "AXIVAL")) != rows:
        raise damaged_header("its time has no MIN and STEP")
    return Clock("elapsed", np.array(times))


def _unit(dimensions: str) -> str:
    """Bladed's outputs are in SI units, and it states their dimensions: FL is Nm, and L/TT is m/s^2."""

    def spelt(run: re.Match[str]) -> str:
        return _DIMENSIONS.get(run[1], run[1]) + (f"^{len(run[0])}" if len(run[0]) > 1 else "")

    return re.sub(r"([A-Z])\1*", spelt, dimensions)


def _samples(group: _Group, wanted: list[int]) -> list[np.ndarray]:
    name, width = os.path.basename(group.path), len(group.names)
    if not os.path.isfile(group.path):
        raise InputError(f"{name} is missing; copy the whole run")
    file = File.at(group.path)
    if not group.rows:
        raise Truncated(f"the header of {name} counts no time steps")
    if group.dtype:
        if file.size != (size := group.rows * width * np.dtype(group.dtype).itemsize):
            evidence = f"{name} has {file.size:,} bytes, and its header calls for {size:,}"
            raise (
                Truncated(evidence)
                if file.size < size
                else InputError(f"{evidence}; copy the whole run again")
            )
        return file.row_major(0, group.dtype, group.rows, width, wanted)
    parts, found = [], 0
    for block, _ in line_blocks(file, None):
        if not block.endswith((b"\n", b"\r")) and block.strip():
            raise Truncated(f"the last line of {name} has no end")
        words = block.split()
        parts.append([_numbers(words[(at - found) % width :: width], name) for at in wanted])
        if (found := found + len(words)) > group.rows * width:
            raise InputError(f"{name} has more numbers than its header counts; copy the whole run again")
    if found < group.rows * width:
        raise Truncated(f"{name} has {found // width:,} of {group.rows:,} time steps")
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def _numbers(words: list[bytes], name: str) -> np.ndarray:
    values = numbers.numbers([word.decode("latin-1") for word in words], ".", numbers.missing_words(()))
    if None in values:
        raise InputError(
            f"{name} has '{decode(words[values.index(None)][:40])}' for a number; export it again"
        )
    return np.array(values, dtype=float)
