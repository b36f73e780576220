"""Records sorted into cells of state and wind speed. Arrays over the cells are [..., state, wind bin]."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from rotorlife.surfaces.bins import bin_edges

PRODUCING, STANDING = 0, 1  # the first two states; events follow
_PLAIN_WIDTH = 2.0  # m/s, when all the production records have one wind speed


@dataclass(frozen=True)
class WindBins:
    """Bins from 0 to infinity, with edges at cut-in and cut-out. `closed` edges belong to the bin below."""

    edges: np.ndarray
    operating: np.ndarray  # whether each bin lies between cut-in and cut-out
    closed: tuple[float, ...]

    def __len__(self) -> int:
        return len(self.operating)

    def index(self, wind_speed: np.ndarray) -> np.ndarray:
        """Each wind speed's bin."""
        return np.searchsorted(self.edges, wind_speed, side="right") - 1 - np.isin(wind_speed, self.closed)


def wind_bins(
    production: np.ndarray, strongest: float, binning: int | Sequence[float], cut_in: float, cut_out: float
) -> WindBins:
    """The bins of the `production` records' wind speeds, continued down to 0 and up beyond `strongest`.

    No added bin is wider than the widest of the others. The last one is open, and holds no record.
    """
    given = bin_edges(production if len(production) else np.array([cut_in, cut_out]), binning).clip(0)
    width = float(np.diff(given).max()) or _PLAIN_WIDTH
    if isinstance(binning, int):
        width = max(width, _PLAIN_WIDTH)
    marks = np.unique([0.0, *given, cut_in, cut_out])
    parts = [
        np.linspace(low, high, int(np.ceil((high - low) / width - 1e-9)) or 1, endpoint=False)
        for low, high in pairwise(marks)
    ]
    beyond = marks[-1] + width * np.arange(max((strongest - marks[-1]) // width, -1) + 2)
    edges = np.concatenate([*parts, beyond, [np.inf]])
    closed = (cut_out, *(float(edge) for edge in given[-1:] if edge > cut_in))
    return WindBins(edges, (edges[:-1] >= cut_in) & (edges[1:] <= cut_out), closed)


@dataclass(frozen=True)
class CellSums:
    """What the records of each cell add up to."""

    observed: np.ndarray  # seconds in which the turbine was seen, rejected records too
    measured: np.ndarray  # seconds of accepted records
    occurrences: np.ndarray  # of events, in the accepted records
    damage: np.ndarray  # within the accepted records
    slow: np.ndarray  # their part of the damage that slow cycles add

    @property
    def rates(self) -> np.ndarray:
        """Damage per second; 0 in a cell without records."""
        return ratio(self.damage, self.measured)

    @cached_property
    def stand_ins(self) -> np.ndarray:
        """For each cell, the flat number of the cell whose records stand for it.

        That is itself, or else its state's nearest bin with records. In stronger wind than a state was
        measured in, production at that wind stands in if it does more damage, so nothing is harmless.
        """
        has = self.measured > 0
        states, bins = has.shape[-2:]
        number = np.arange(bins)
        below = np.maximum.accumulate(np.where(has, number, -2 * bins), axis=-1)
        above = np.minimum.accumulate(np.where(has, number, 3 * bins)[..., ::-1], axis=-1)[..., ::-1]
        nearest = np.where(above - number <= number - below, above, below).clip(0, bins - 1)
        rates = np.take_along_axis(self.rates, nearest, axis=-1)
        production = (above >= bins) & (rates[..., :1, :] > rates)
        return np.where(production, nearest[..., :1, :], nearest + bins * np.arange(states)[:, None])

    def filled_rates(self, damage: np.ndarray) -> np.ndarray:
        """Each cell's `damage` or `slow` per second, from its stand-in."""
        flat = (*damage.shape[:-2], -1)
        rates = ratio(damage, self.measured).reshape(flat)
        return np.take_along_axis(rates, self.stand_ins.reshape(flat), axis=-1).reshape(damage.shape)


def ratio(part: np.ndarray, whole: np.ndarray, otherwise: np.ndarray | float = 0.0) -> np.ndarray:
    """part / whole, or `otherwise` where the whole is 0."""
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1.0), otherwise)
