"""What the whole life adds to production between cut-in and cut-out, for analyses that treat that apart."""

from itertools import chain

import numpy as np

from rotorlife.campaign.whole_life import RecordDamage, WholeLife
from rotorlife.cycles import goodman_ranges
from rotorlife.cycles.matrix import CycleMatrix, equal_classes
from rotorlife.fatigue.counted.spectrum import Spectrum, condense
from rotorlife.fatigue.states.cells import PRODUCING, CellSums
from rotorlife.fatigue.states.others import log_scatter, slow_doubt
from rotorlife.site.weights import WindWeights
from rotorlife.state_names import PRODUCTION, SLOW_CYCLES

_RANGE_CLASSES, _MEAN_CLASSES = 500, 16


def production_weights(life: WholeLife) -> WindWeights:
    """The weights of the production records, each wind bin for its share of the time."""
    wind_speed = life.records.loc[life.records["state"] == PRODUCTION, "wind_speed"].to_numpy()
    index, sums = life.bins.index(wind_speed), life.sums()
    return WindWeights(
        life.climate,
        life.bins.edges,
        np.where(life.bins.operating[index], index, -1),
        sums.measured[PRODUCING] * life.bins.operating,
        life.operation.time_shares(sums, filled=False)[PRODUCING],
    )


def other_spectrum(
    life: WholeLife, exponent: float, ultimate: float | None = None, fine: bool = False
) -> Spectrum:
    """A year's counted cycles of the other states, and the slow ones, for the channel's own `exponent`.

    With an `ultimate` load they are their equivalents at zero mean, by Goodman's line.
    """
    damage = life.damage(life.records["del"].to_numpy(), exponent)
    repeats = life.repeats(damage)
    repeats[: len(life.bins)] *= ~life.bins.operating
    slow = life.slow_spectrum(exponent, damage.unit, life.annual(damage).get(SLOW_CYCLES, 0.0), means=True)

    def corrected(ranges: np.ndarray, means: np.ndarray) -> np.ndarray:
        return goodman_ranges(ranges, means, ultimate) if ultimate else ranges

    lowest, highest = life.records["min"].min(), life.records["max"].max()
    largest = float(highest - lowest)
    if ultimate:
        blocks = life.campaign.cycles(life.channel, means=True, every_state=True)
        pairs = chain([(slow.ranges, slow.means)], ((each.ranges, np.asarray(each.means)) for each in blocks))
        largest = max(corrected(*pair).max(initial=0.0) for pair in pairs)
    ranges, means = equal_classes(0, largest, _RANGE_CLASSES), equal_classes(lowest, highest, _MEAN_CLASSES)
    matrix = CycleMatrix(len(repeats) + 1, ranges, means)
    group = np.where(repeats[life.cell] > 0, life.cell, -1)
    for block in life.campaign.cycles(life.channel, means=True, every_state=True):
        assert block.means is not None
        own = corrected(block.ranges, block.means)
        matrix.add(group[block.rows], block.offsets, own, block.means, block.counts)
    own, whole = corrected(slow.ranges, slow.means), np.array([0, len(slow.ranges)])
    matrix.add(np.array([len(repeats)]), whole, own, slow.means, slow.counts)
    centres = (means[:-1] + means[1:]) / 2 * (not ultimate)
    return condense(ranges, centres, matrix.weighted(np.append(repeats, 1.0)), exponent, fine=fine)


def scatter_of_states(
    life: WholeLife, damage: RecordDamage, times: np.ndarray, production: np.ndarray, filled: bool
) -> float:
    """The standard deviation of ln of a year's damage, were the `production` of each wind bin known.

    That is damage per second. What is left is the doubt of the states' shares of the time, of the other
    states' records and of the slow cycles. `times` are the life's `resamples`.
    """

    def annual(sums: CellSums) -> tuple[np.ndarray, np.ndarray]:
        counted, slow = sums.filled_rates(sums.damage), sums.filled_rates(sums.slow)
        rates = counted.copy()
        rates[..., PRODUCING, :] = np.where(life.bins.operating, production, rates[..., PRODUCING, :])
        seconds = life.operation.seconds(sums, filled=True) * (filled | (nominal.measured > 0))
        slow += damage.factor * (rates - counted)
        return (seconds * rates).sum(axis=(-2, -1)), (seconds * slow).sum(axis=(-2, -1))

    nominal = life.sums(damage)
    (within, slow), resampled = annual(nominal), np.add(*annual(life.sums(damage, times)))
    doubt = slow_doubt(float(slow), float(within), damage.factor) / (float(within + slow) or 1.0)
    return float(np.hypot(log_scatter(resampled), doubt))
