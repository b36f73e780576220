"""How a year is shared among the states, and the damage that each does in it."""

from dataclasses import dataclass

import numpy as np

from rotorlife.fatigue.states.cells import PRODUCING, STANDING, CellSums, WindBins, ratio
from rotorlife.units import SECONDS_PER_YEAR


@dataclass(frozen=True)
class Operation:
    """What is given about the turbine's year. The arrays have one entry for each state.

    An event that is `timed` was observed in records that also hold the time around it, so it takes that
    time from production and standstill. Any other is a file of the event alone, and takes no time.
    """

    bins: WindBins
    probability: np.ndarray  # of each wind bin
    timed: np.ndarray
    per_year: np.ndarray  # NaN: as observed
    availability: float | None

    def observed_shares(self, sums: CellSums) -> np.ndarray:
        """Each state's share of the time at each wind speed, as the records show it."""
        return ratio(
            sums.observed, sums.observed.sum(axis=-2, keepdims=True), self._unobserved(sums.observed)
        )

    def time_shares(self, sums: CellSums, filled: bool = True) -> np.ndarray:
        """The same with the given availability and rates. Unless `filled`, events need records there."""
        shares, unobserved = self.observed_shares(sums), self._unobserved(sums.observed)
        running = _running_share(shares, _running_share(unobserved, 1.0))
        if self.availability is not None:
            running = np.where(self.bins.operating, self.availability, running)
        shares[..., [PRODUCING, STANDING], :] = 0.0
        counted = shares if filled else shares * (sums.measured > 0)
        frequency = ratio(sums.occurrences.sum(axis=-1), sums.measured.sum(axis=-1))
        as_observed = SECONDS_PER_YEAR * frequency * (counted * self.probability).sum(axis=-1)
        shares *= np.where(np.isnan(self.per_year), 1.0, ratio(self.per_year, as_observed))[..., None]
        steady = np.maximum(1 - shares.sum(axis=-2), 0.0)
        shares[..., PRODUCING, :], shares[..., STANDING, :] = steady * running, steady * (1 - running)
        return shares

    def seconds(self, sums: CellSums, filled: bool) -> np.ndarray:
        """The seconds of records that each cell does in a year; with `filled`, also cells without any."""
        timed = SECONDS_PER_YEAR * self.probability * self.time_shares(sums, filled)
        repeats = ratio(np.nan_to_num(self.per_year), sums.occurrences.sum(axis=-1))[..., None]
        return np.where(self.timed[:, None], timed * (filled | (sums.measured > 0)), repeats * sums.measured)

    def annual_damage(self, sums: CellSums, filled: bool) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's seconds in a year times its damage per second: within records, and by slow cycles."""
        seconds = self.seconds(sums, filled)
        return seconds * sums.filled_rates(sums.damage), seconds * sums.filled_rates(sums.slow)

    def _unobserved(self, observed: np.ndarray) -> np.ndarray:
        """The shares at a wind speed that was never seen: standstill outside cut-in and cut-out.

        Between them they are those of the windier half of the observed time, which leaves out the
        starts and stops about cut-in.
        """
        inside = observed * self.bins.operating
        passed = np.cumsum(inside.sum(axis=-2, keepdims=True), axis=-1)
        windier = (inside * (2 * passed > passed[..., -1:])).sum(axis=-1, keepdims=True)
        only = np.eye(observed.shape[-2])[..., None]
        pooled = ratio(windier, windier.sum(axis=-2, keepdims=True), only[PRODUCING])
        return np.where(self.bins.operating, pooled, only[STANDING])


def _running_share(shares: np.ndarray, otherwise: np.ndarray | float) -> np.ndarray:
    production = shares[..., PRODUCING, :]
    return ratio(production, production + shares[..., STANDING, :], otherwise)
