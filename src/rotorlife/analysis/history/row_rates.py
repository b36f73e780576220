"""What a row of the history does, by how it looks and by its wind, as the campaign's records show it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rotorlife.campaign.whole_life import RecordDamage, WholeLife
from rotorlife.fatigue.states.cells import PRODUCING, STANDING, CellSums, ratio
from rotorlife.state_names import START, STOP
from rotorlife.units import SECONDS_PER_YEAR

LOOKS = RUNNING, STOPPED, STARTING, STOPPING, UNKNOWN = range(5)
_CHANGES = {START: STARTING, STOP: STOPPING}


def looks_of(running: np.ndarray, next_to: np.ndarray) -> np.ndarray:
    """How each row looks. A start is in the first row that runs, and a stop in the last.

    A single row that runs holds both, and is a stop, as such a record is. `next_to` says whether each row
    but the last touches the next.
    """
    starts = np.append(False, next_to & (np.diff(running) == 1))
    stops = np.append(next_to & (np.diff(running) == -1), False)
    return np.select(
        [stops, starts, running == 1, running == 0], [STOPPING, STARTING, RUNNING, STOPPED], UNKNOWN
    )


class Rates(NamedTuple):
    """For one second of the history, by its look and wind bin. Resamples are along a first axis."""

    production: np.ndarray  # [look, bin]: the share of it that the load model answers for
    damage: dict[str, np.ndarray]  # [look, bin] for each of the other states
    outside: dict[str, np.ndarray]  # the part of that for which other records stand in


@dataclass(frozen=True)
class RowRates:
    """The campaign's damage for a row of the history.

    A stop and a restart within minutes leave the ten-minute means running, so the history cannot show
    them. The campaign's records of such hidden events get rows of the cells to themselves, and happen in
    the history as often as they did in the campaign.
    """

    life: WholeLife
    damage: RecordDamage
    period: float

    @cached_property
    def shown(self) -> dict[int, int]:
        """The row of the cells that stands for a start and for a stop: the measured one before a file's."""
        has = self.life.sums().measured.sum(axis=-1) > 0
        order = sorted(enumerate(self.life.rows), key=lambda each: (has[each[0]], each[1][1]))
        return {_CHANGES[name]: row for row, (name, _) in order if name in _CHANGES}

    def rates(self, times: np.ndarray | None = None) -> Rates:
        """As measured, or for each row of `times`, which says how often each block is drawn."""
        life, names = self.life, [*(name for name, _ in self.life.rows), *_CHANGES]
        plain, apart = life.sums(self.damage, times), life.sums(self.damage, times, self._cell, len(names))
        production = np.zeros((*plain.damage.shape[:-2], len(LOOKS), len(life.bins)))
        damage, outside = ({name: np.zeros_like(production) for name in names} for _ in range(2))
        for look in LOOKS:
            sums = plain if look == UNKNOWN else apart
            seconds = life.operation.time_shares(plain) if look == UNKNOWN else self._seconds(look, apart)
            production[..., look, :] = seconds[..., PRODUCING, :]
            within = seconds * sums.filled_rates(sums.damage)
            for row in range(seconds.shape[-2]):
                damage[names[row]][..., look, :] += within[..., row, :]
                outside[names[row]][..., look, :] += within[..., row, :] * (sums.measured[..., row, :] == 0)
        # An event with a file of its own comes at its given rate, unless the history shows it.
        given = life.operation.annual_damage(plain, filled=True)[0].sum(axis=-1) / SECONDS_PER_YEAR
        for row, (name, timed) in enumerate(life.rows):
            if not timed:
                damage[name][..., [UNKNOWN] if name in _CHANGES else LOOKS, :] += given[..., row, None, None]
        kept = list(dict(life.rows))[1:]
        return Rates(production, *({name: each[name] for name in kept} for each in (damage, outside)))

    def _seconds(self, look: int, sums: CellSums) -> np.ndarray:
        """Those of each cell's records, for one second of a row that shows what the turbine did."""
        operation, shown = self.life.operation, list(self.shown.values())
        seconds = operation.observed_shares(sums)
        steady = 1 - seconds[..., shown, :].sum(axis=-2, keepdims=True)
        seconds[..., [PRODUCING, STANDING, *shown], :] = 0.0
        seconds = ratio(seconds, steady)
        seconds[..., STANDING if look == STOPPED else PRODUCING, :] = 1 - seconds.sum(axis=-2)
        if (row := self.shown.get(look)) is None:
            return seconds
        if operation.timed[row]:
            seconds[:] = 0.0
            seconds[..., row, :] = 1.0
        else:  # a file of the event alone takes no time from the row
            length = ratio(
                sums.measured[..., row, :].sum(axis=-1), sums.occurrences[..., row, :].sum(axis=-1)
            )
            seconds[..., row, :] = length[..., None] / self.period
        return seconds

    @cached_property
    def _cell(self) -> np.ndarray:
        """Each record's cell. A start or stop is hidden if its mean and both its neighbours' agree."""
        seen, cell, bins = self.life.seen, self.life.cell.copy(), len(self.life.bins)
        if running := self.life.states.running:
            ordered = seen.sort_values(["run", "turn"])
            runs = (ordered["running_mean"] > running.above).astype(float).groupby(ordered["run"])
            alike = ((runs.diff() == 0) & (runs.diff(-1) == 0)).sort_index() & ~seen["by_file"]
            for row, name in enumerate(_CHANGES, len(self.life.rows)):
                own = (alike & (seen["state"] == name)).to_numpy()
                cell[own] = row * bins + cell[own] % bins
        return cell
