"""What joins a load model of production to make the whole life's load.

    damage rate = (production_share (1 + slow_factor) x the model's + the rest) exp(std u)

The rest is the other states and the other slow cycles. It is counted by wind bin, so it follows the site's
wind as the model does. u is standard normal, and stands for the scatter of the campaign's resamples.
"""

from dataclasses import dataclass, replace

import numpy as np

from rotorlife.load_model.spread import Spread
from rotorlife.site import Climate

VARIABLE = "other_states"


@dataclass(frozen=True)
class OtherStates:
    """Damage is per second, as the sum of count x (range / unit)^exponent."""

    production_share: float  # of the model's damage: the rest of that time is in other states
    slow_factor: float  # the slow cycles that go with the damage of production
    edges: np.ndarray
    by_wind: np.ndarray  # while the wind is in each bin
    given: float  # of the events whose number does not go by the wind
    unit: float
    exponent: float
    log_range: float  # d ln(damage) / d exponent: ln of the range that is typical of the damage
    std: float

    def log_rate(self, climate: Climate, exponent: np.ndarray | float) -> np.ndarray:
        """ln of the rest, in the load's unit, for one climate or several."""
        true_edges = self.edges / np.reshape(climate.as_measured(np.ones(1)), (-1, 1))
        rate = climate.wind_probability(true_edges) @ self.by_wind + self.given
        with np.errstate(divide="ignore"):
            own = np.log(rate) + self.exponent * np.log(self.unit)
        return own + (np.ravel(exponent) - self.exponent) * self.log_range


def common_spread(spread: Spread) -> Spread:
    """The load model's doubt as the other states share it: all but that of the choice of model.

    They were measured in the same weather and season as production, and lack the same winds.
    """
    return replace(spread, rival=0.0)


def slow_doubt(slow: float, within: float, factor: float) -> float:
    """A standard deviation of the `slow` cycles' damage: half the distance between the two ways to share it.

    One way gives twice the `factor` times the damage `within` records, and `slow` is the mean of both.
    """
    return abs(slow - 2 * factor * within)


def log_scatter(resampled: np.ndarray) -> float:
    """The standard deviation of ln of a lognormal damage that scatters as these resamples do."""
    return float(np.sqrt(np.log1p((resampled.std() / resampled.mean()) ** 2))) if resampled.any() else 0.0
