"""HAWC2 results: a .sel file that describes the channels, and a .dat file of samples."""

import os
import re
from collections.abc import Sequence

import numpy as np

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.runs import companions
from rotorlife.readers.source import Clock, File, ReadOptions, Samples, Source, Truncated, without_infinities
from rotorlife.readers.text import numbers
from rotorlife.readers.text.encoding import decode, marked_encoding
from rotorlife.readers.text.header import SPACES, Header
from rotorlife.readers.text.serial import numeric_clock

_SIZES = re.compile(
    r"Scans +Channels.*\n\s*(\d{1,12}) +(\d{1,9}) +(\S+) +(ASCII|BINARY)", re.IGNORECASE | re.ASCII
)
_CHANNEL = re.compile(r"^ *\d+ {2,6}.*", re.MULTILINE)


class Hawc2(Source):
    """Either file of the pair. Binary samples are int16, channel after channel, each with a scale factor."""

    format = "HAWC2"

    def __init__(self, file: File, options: ReadOptions) -> None:
        others = companions(file.path)
        for path in (file.path, *others):
            if path.lower().endswith(".sel") and os.path.isfile(path):
                _refuse_bhawc(File.at(path))
        if not others:
            raise InputError("its .dat file is missing; a HAWC2 .sel file needs that beside it")
        other = File.at(others[0])
        header, self._data = (file, other) if file.path.lower().endswith(".sel") else (other, file)
        limits.check_size(header.size, limits.SMALL_FILE_BYTES)
        content = bytes(header.bytes(0, header.size))
        text = re.sub(r"\r\n?", "\n", decode(content, marked_encoding(content)))
        sizes = _SIZES.search(text)
        duration = numbers.number(sizes[3], ".") if sizes else None
        if sizes is None or duration is None:
            raise InputError("the .sel file has no line of scans, channels, time and format; copy it again")
        self._rows, width, self._binary = int(sizes[1]), int(sizes[2]), sizes[4].upper() == "BINARY"
        limits.check_shape(width, self._rows)
        listed, _, factors = text[sizes.end() :].partition("Scale factors:")
        lines = _CHANNEL.findall(listed)
        self._scales = [numbers.number(word, ".") for word in factors.split()[:width]]
        if len(lines) != width or (self._binary and (len(self._scales) < width or None in self._scales)):
            raise Truncated(f"the .sel file does not describe all of its {width} channels")
        self.names = tuple(line[12:43].strip() for line in lines)
        self.units = tuple(line[43:54].strip() for line in lines)
        self._step, self._options = duration / max(self._rows, 1), options

    def read(self, columns: Sequence[int], time: Sequence[int]) -> Samples:
        """See `Source.read`."""
        limits.check_shape(0, self._rows, len(columns))
        wanted = list(dict.fromkeys([*columns, *time[:1]]))
        samples = self._unpacked(wanted) if self._binary else self._parsed(wanted)
        clock = None
        if time:
            stamps = samples.columns[time[0]]
            if self.names[time[0]].lower() == "time" and stamps.size:
                # The channel is rounded too coarsely to space the samples by.
                clock = Clock("elapsed", start=float(stamps[0]), step=self._exact_step(stamps))
            else:
                clock = numeric_clock(stamps.copy(), self._options.time_unit)
        return Samples({index: samples.columns[index] for index in columns}, clock, samples.faults)

    def _exact_step(self, stamps: np.ndarray) -> float:
        """The header's step, unless the time channel shows another."""
        with np.errstate(all="ignore"):
            shown = float(stamps[-1] - stamps[0]) / max(stamps.size - 1, 1)
        return self._step if abs(shown - self._step) <= 0.01 * self._step or stamps.size < 2 else shown

    def _unpacked(self, wanted: list[int]) -> Samples:
        self._data.bytes(2 * self._rows * len(self.names), 0)
        columns = {}
        for index in wanted:
            (packed,) = self._data.row_major(2 * self._rows * index, "<i2", self._rows, 1, [0])
            with np.errstate(over="ignore"):
                columns[index] = without_infinities(packed * self._scales[index])
        return Samples(columns)

    def _parsed(self, wanted: list[int]) -> Samples:
        from rotorlife.readers.formats.delimited import Delimited

        known = Header(SPACES, self.names, len(self.names), 0, decimal=".")
        samples = Delimited(self._data, self._options, known=known).read(wanted, [])
        found = min((column.size for column in samples.columns.values()), default=self._rows)
        if found < self._rows:
            raise Truncated(f"the .dat file has {found:,} of {self._rows:,} scans")
        return samples


def _refuse_bhawc(header: File) -> None:
    """BHawC's results have the same two suffixes, and another layout."""
    if b"bhawc channel" in bytes(header.bytes(0, min(header.size, 200))).lower():
        raise InputError(
            "it is a BHawC result, which is not read; export it as CSV with a row of names (the weio package "
            "reads BHawC), or give a `reader` of your own"
        )
