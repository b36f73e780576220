"""ASAM MDF, by asammdf."""

import logging
from collections import Counter

import numpy as np
from asammdf import MDF

from rotorlife.errors import InputError
from rotorlife.readers import limits
from rotorlife.readers.formats.channels import Channels, Signal
from rotorlife.readers.source import Clock, File, ReadOptions, Truncated
from rotorlife.readers.text.serial import kind_of

_BY_TIME = 1  # what a group's master channel measures; others are an angle, a distance or an index


class Mdf(Channels):
    """Physical values, with invalid samples missing. A name of several groups is `2/name` in group 2."""

    format = "ASAM MDF"

    def __init__(self, file: File, options: ReadOptions) -> None:
        if file.bytes(0, 8) == b"UnFinMF ":
            raise Truncated("its logger has not closed it")
        logging.getLogger("asammdf").disabled = True  # it would print what we report as a reason
        try:
            self._mdf = MDF(file.open(), process_bus_logging=False)
        except (MemoryError, OSError):
            raise
        except Exception:
            raise InputError("it is not an MDF file, or it is damaged or truncated; save it again") from None
        self.options, self.times, self._places = options, set(), []
        names: list[str] = []
        units, masters = [], set()
        for number, group in enumerate(self._mdf.groups):
            for at, channel in enumerate(group.channels if group.channel_group.cycles_nr else []):
                if self._mdf.masters_db.get(number) == at and self._is_timed(number):
                    if channel.name in masters:  # any one stands for each channel's own time
                        continue
                    masters.add(channel.name)
                    self.times.add(len(names))
                names.append(channel.name)
                units.append(self._mdf.get_channel_unit(group=number, index=at))
                self._places.append((number, at))
        limits.check_shape(len(names))
        if not names:
            raise InputError("it has no channel with samples; export it again")
        counts = Counter(names)
        self.names = tuple(
            f"{group + 1}/{name}" if counts[name] > 1 else name
            for name, (group, _) in zip(names, self._places, strict=True)
        )
        self.units = tuple(units)

    def _is_timed(self, group: int) -> bool:
        master = self._mdf.masters_db.get(group)
        channels = self._mdf.groups[group].channels
        return master is not None and getattr(channels[master], "sync_type", _BY_TIME) == _BY_TIME

    def signals(self, indices: list[int]) -> dict[int, Signal]:
        """See `Channels.signals`."""
        start = self._mdf.header.abs_time / 1e9
        kind = kind_of(start)
        signals, clocks = {}, {}
        for index in indices:
            group, at = self._places[index]
            size = self._mdf.groups[group].channel_group.cycles_nr
            limits.check_shape(0, size, len(indices))
            found = self._mdf.get(group=group, index=at, raw=True, ignore_invalidation_bits=True)
            if len(found.samples) != size:
                raise Truncated(f"'{self.names[index]}' has {len(found.samples):,} of {size:,} samples")
            values = found.physical(ignore_value2text_conversions=True).samples
            if group not in clocks and self._is_timed(group):
                clocks[group] = Clock(kind, found.timestamps + (start if kind == "dated" else 0.0))
            signals[index] = Signal.of(values if values.ndim == 1 else np.full(size, ""), clocks.get(group))
            if found.invalidation_bits is not None and signals[index].values.dtype.kind == "f":
                signals[index].values[np.asarray(found.invalidation_bits, dtype=bool)] = np.nan
        return signals
