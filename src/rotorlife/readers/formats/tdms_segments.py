"""What the segments of a TDMS file say one by one. npTDMS keeps only the last value of each property."""

import re
from collections import defaultdict
from typing import Any, BinaryIO

import numpy as np
from nptdms.reader import TdmsReader

from rotorlife.errors import InputError, SetupError
from rotorlife.readers.source import Clock, Truncated
from rotorlife.readers.text.serial import kind_of

Changes = list[tuple[int, dict[str, Any]]]  # properties, and how many samples came before they were set

_UNKNOWN_SIZE = 2**64 - 1
_LEAD_IN = re.compile(rb"TDSm.\0\0\0(?:[hi]\x12\0\0|\0\0\x12[hi])", re.DOTALL)
_JITTER, _DRIFT = 0.5, 1e-4  # seconds, and their share, by which software misses the start of a chunk


def walk(stream: BinaryIO, size: int) -> tuple[int, bool]:
    """The number of segments, and whether the last has no size, as when LabVIEW has not closed the file.

    npTDMS reads what there is of a file that was cut short, without an error.
    """
    start = count = 0
    while start < size:
        stream.seek(start)
        lead_in = stream.read(28)
        if not b"TDSm".startswith(lead_in[:4]):
            raise InputError(f"the file is damaged (no TDMS segment begins at byte {start:,}); copy it again")
        order: Any = "big" if len(lead_in) > 4 and lead_in[4] & 64 else "little"
        length, count = int.from_bytes(lead_in[12:20], order), count + 1
        if length == _UNKNOWN_SIZE and start + 28 + int.from_bytes(lead_in[20:], order) <= size:
            _check_last(stream, start)
            return count, True
        start += 28 + length
    if start > size:
        raise Truncated("its last TDMS segment is unfinished")
    return count, False


def _check_last(stream: BinaryIO, start: int) -> None:
    """A segment with no size runs to the end of the file, so any after it would be taken for samples."""
    tail = b""
    while block := stream.read(2**22):
        if _LEAD_IN.search(tail + block):
            raise InputError(
                f"the file is damaged (more was appended to the unfinished segment at byte {start:,}); "
                "repair it in LabVIEW or DIAdem"
            )
        tail = block[-12:]


class _History(TdmsReader):
    def __init__(self, stream: BinaryIO) -> None:
        super().__init__(stream)
        self.changes: dict[str, Changes] = defaultdict(list)
        self.seen = 0

    def _read_segment_metadata(self, *given: Any) -> Any:
        segment, properties = super()._read_segment_metadata(*given)
        self.seen += 1
        for path, pairs in (properties or {}).items():
            known = self.object_metadata.get(path)
            self.changes[path].append((known.num_values if known else 0, dict(pairs)))
        return segment, properties


def history(stream: BinaryIO, segments: int) -> dict[str, Changes]:
    """Every property of every object in the order written, by the object's path."""
    stream.seek(0)
    reader = _History(stream)
    reader.read_metadata()
    if reader.seen != segments:  # the method that it overrides is not a public one
        raise SetupError("this npTDMS does not show a file's segments; run `pip install nptdms==1.14.0`")
    return reader.changes


def stages(changes: Changes, size: int) -> Changes:
    """The properties in force from each sample at which some change. The first value holds from the start."""
    state = {key: value for _, given in reversed(changes) for key, value in given.items()}
    found = {0: state}
    for first, given in changes:
        if first < max(size, 1):
            found[first] = state = state | given
    return list(found.items())


def waveform_clock(changes: Changes, size: int) -> Clock | None:
    """The times of a channel's samples. A segment whose start does not follow on begins a new stretch."""
    stretches: list[tuple[int, float, float]] = []  # first sample, its time, and the step
    stated = None
    for first, properties in stages(changes, size):
        if "wf_increment" not in properties:
            return None
        start, step = _start(properties), float(properties["wf_increment"])
        repeated, stated = start == stated, start
        if stretches:
            elapsed = (first - stretches[-1][0]) * stretches[-1][2]
            due = stretches[-1][1] + elapsed
            if repeated or abs(start - due) <= max(_JITTER, 1.5 * step) + _DRIFT * elapsed:
                if step == stretches[-1][2]:
                    continue
                start = due
        stretches.append((first, start, step))
    _, start, step = stretches[0]
    if len(stretches) == 1:
        return Clock(kind_of(start), start=start, step=step)
    ends = [*(first for first, _, _ in stretches[1:]), size]
    parts = [
        at + each * np.arange(end - first) for (first, at, each), end in zip(stretches, ends, strict=True)
    ]
    return Clock(kind_of(max(at for _, at, _ in stretches)), np.concatenate(parts))


def _start(properties: dict[str, Any]) -> float:
    stamp, since = properties.get("wf_start_time"), 0.0
    if hasattr(stamp, "as_datetime64"):
        stamp = stamp.as_datetime64()  # type: ignore[union-attr]
    if isinstance(stamp, np.datetime64):
        since = float((stamp - np.datetime64("1970-01-01")) / np.timedelta64(1, "s"))
    # LabVIEW's year 1904 stands for no date.
    return float(properties.get("wf_start_offset", 0.0)) + (since if kind_of(since) == "dated" else 0.0)
