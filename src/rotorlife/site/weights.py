"""From measured records to a year at the site, by bins of wind speed and without any load model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotorlife.site import Climate
from rotorlife.surfaces.bins import bin_edges, bin_index
from rotorlife.units import SECONDS_PER_YEAR


@dataclass(frozen=True)
class WindWeights:
    """Each bin's records stand for the time that the site spends in that bin, from cut-in to cut-out.

    `index` is each record's bin, or -1 if it lies outside the edges or outside that range.
    """

    climate: Climate
    edges: np.ndarray
    index: np.ndarray
    seconds: np.ndarray  # measured, in each bin
    share: np.ndarray | float = 1.0  # of each bin's time, that these records stand for

    @property
    def probability(self) -> np.ndarray:
        """The site's probability of each bin's part between cut-in and cut-out."""
        return self._probability(self.edges)

    @property
    def operating_probability(self) -> float:
        return float(self._probability(np.array([0.0, np.inf]))[0])

    @property
    def unmeasured_probability(self) -> float:
        """The site's probability of operating wind speeds that lie in no bin with records."""
        return max(self.operating_probability - float(self.probability[self.seconds > 0].sum()), 0.0)

    @property
    def repeats(self) -> np.ndarray:
        """How many times a year each bin's records happen; 0 for an empty bin."""
        time = SECONDS_PER_YEAR * self.probability * self.share
        return time / np.where(self.seconds > 0, self.seconds, np.inf)

    @property
    def of_records(self) -> np.ndarray:
        """How many times a year each record happens; 0 for one outside cut-in and cut-out."""
        return np.append(self.repeats, 0.0)[self.index]

    @property
    def filled_repeats(self) -> np.ndarray:
        """The same, if each unmeasured wind speed is given to the nearest bin that has records."""
        (measured,) = np.nonzero(self.seconds)
        repeats = np.zeros(len(self.seconds))
        if len(measured):
            between = (self.edges[measured[:-1] + 1] + self.edges[measured[1:]]) / 2
            probability = self._probability(np.concatenate([[0.0], between, [np.inf]]))
            repeats[measured] = SECONDS_PER_YEAR * probability / self.seconds[measured]
        return repeats * self.share

    def gaps(self) -> list[tuple[float, float]]:
        """The stretches of operating wind speed that no bin with records covers."""
        (measured,) = np.nonzero(self.seconds)
        starts = self._operating(np.append(0.0, self.edges[measured + 1]))
        ends = self._operating(np.append(self.edges[measured], np.inf))
        return [(float(start), float(end)) for start, end in zip(starts, ends, strict=True) if end > start]

    def sum(self, values: np.ndarray) -> np.ndarray:
        """Each bin's sum of a value that every record has."""
        used = self.index >= 0
        return np.bincount(self.index[used], values[used], minlength=len(self.seconds))

    def _operating(self, wind_speed: np.ndarray) -> np.ndarray:
        return np.clip(wind_speed, self.climate.cut_in, self.climate.cut_out)

    def _probability(self, edges: np.ndarray) -> np.ndarray:
        return self.climate.wind_probability(self._operating(edges))


def weigh(
    wind_speed: np.ndarray, seconds: np.ndarray, binning: int | Sequence[float], climate: Climate
) -> WindWeights:
    """The weights of records with these mean wind speeds (m/s) and durations."""
    edges = bin_edges(wind_speed, binning)
    operating = (wind_speed >= climate.cut_in) & (wind_speed <= climate.cut_out)
    index = np.where(operating, bin_index(wind_speed, edges), -1)
    measured = np.bincount(index[index >= 0], seconds[index >= 0], minlength=len(edges) - 1)
    return WindWeights(climate, edges, index, measured)


def even_edges(wind_speed: np.ndarray, width: float) -> np.ndarray:
    """The multiples of `width` (m/s) that enclose these wind speeds."""
    return width * np.arange(np.floor(wind_speed.min() / width), np.floor(wind_speed.max() / width) + 2)
