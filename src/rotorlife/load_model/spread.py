"""The one uncertainty of a lifetime load: the interval and FORM both take it from here."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import logsumexp, ndtri, stdtrit

from rotorlife.load_model.damage_fit import DamageFit
from rotorlife.load_model.damage_surface import DamageSurface

VARIABLE = "load_surfaces"

_Z = float(ndtri(0.95))  # where the doubt of extrapolation, which is skewed, is turned into two deviations
_HEAVY_TAILS = 1.25  # the scatter between campaigns of 30 to 120 records, over that of their resamples
_DOWNWARD = 0.5  # the doubt below an extrapolation over that above it, where the strong winds show no dip
_DENSITY = 0.03  # of ln DEL over the seasons, for a load that is all aerodynamic: the air's density alone
_LEAST = 0.002  # of ln DEL: what the integration over a fitted site leaves
_OTHER_YEARS = 0.1  # the share of the seasons' variance that even a whole year does not see


@dataclass(frozen=True)
class Spread:
    """Standard deviations of ln DEL. Most act on one side more than on the other."""

    sampling: float = 0.0
    season: float = 0.0
    rival: float = 0.0  # signed: it acts toward the rival
    extrapolation: tuple[float, float] = (0.0, 0.0)  # downward, and upward
    skew: float = 1.0  # multiplies `sampling` upward: records that lack the largest loads also scatter less

    @property
    def sides(self) -> tuple[float, float]:
        """The whole, downward and upward. Neither is under a tenth of the other, so `shift` always rises."""
        one_sided = np.hypot(self.extrapolation, np.maximum([-self.rival, self.rival], 0.0))
        both = np.hypot(np.hypot(self.sampling * np.array([1.0, self.skew]), self.season), one_sided)
        low, high = np.maximum(both, both.max() / 10).tolist()
        return low, high

    def shift(self, u: np.ndarray) -> np.ndarray:
        """What a standard normal u adds to ln DEL: u times one side's deviation, joined smoothly at 0."""
        low, high = self.sides
        return u * ((high + low) + (high - low) * np.tanh(2 * u)) / 2


@dataclass(frozen=True)
class DamageUncertainty:
    """What limited data leave uncertain in the damage surface. FORM gets it as one variable."""

    directions: np.ndarray  # the coefficients scatter as u @ this, for independent standard normal u
    season: float = 0.0
    rival: float = 0.0

    @classmethod
    def from_resamples(cls, fit: DamageFit, coefficients: np.ndarray, seen: float) -> "DamageUncertainty":
        """From refitted coefficients, a resample in each row, and the share of the year that was `seen`.

        Few blocks know their scatter poorly, which Student's t allows for. Loads are taken to vary from
        season to season with half the variance that they have from block to block, and by the air's density.
        """
        blocks = max(int(fit.blocks.max()) + 1, 2)
        few = _HEAVY_TAILS * np.sqrt(blocks / (blocks - 1)) * stdtrit(blocks - 1, 0.95) / _Z
        centred = (coefficients - coefficients.mean(axis=0)) * few / np.sqrt(len(coefficients) - 1)
        _, sizes, axes = np.linalg.svd(centred, full_matrices=False)
        timed = seen < 1 or fit.blocks.max() + 1 < len(fit.blocks)
        between = np.hypot(fit.block_scatter() / np.sqrt(2), _DENSITY * min(fit.surface.growth, 1.0))
        season = np.hypot(between * np.sqrt(1 - (1 - _OTHER_YEARS) * seen) * timed, _LEAST)
        return cls((sizes[:, None] * axes)[sizes > 1e-3 * sizes[0]], float(season))

    @property
    def names(self) -> list[str]:
        """The variables."""
        return [VARIABLE]

    @property
    def correlation(self) -> dict[tuple[str, str], float]:
        """Between the variables."""
        return {}

    def spread(
        self, surface: DamageSurface, wind_speed: np.ndarray, turbulence: np.ndarray, time: np.ndarray
    ) -> Spread:
        """Of ln DEL over conditions that last for these shares of the time."""
        wind_speed, turbulence, time = map(np.ravel, np.broadcast_arrays(wind_speed, turbulence, time))
        share = damage_shares(surface, wind_speed, turbulence, time)
        sampling = np.linalg.norm(self.directions @ surface.gradient(wind_speed, turbulence, share))
        moved = surface.exponent * _Z * surface.doubt(wind_speed, turbulence)
        down, up = (
            abs(logsumexp(side * moved, b=share)) / (surface.exponent * _Z)
            for side in (-np.hypot(_DOWNWARD, 2 * surface.dip), 1)
        )
        skew = 1 + min(surface.exponent * sampling, 1.0)
        return Spread(float(sampling), self.season, self.rival, (float(down), float(up)), float(skew))

    def as_dict(self) -> dict[str, Any]:
        """Plain data for `uncertainty_from_dict`."""
        return asdict(self) | {"shape": self.directions.shape}


def damage_shares(
    surface: DamageSurface, wind_speed: np.ndarray, turbulence: np.ndarray, time: np.ndarray
) -> np.ndarray:
    """Each condition's share of the damage, if they last for these times."""
    log_rate = surface.exponent * surface.log_del(wind_speed, turbulence)
    damage = time * np.exp(log_rate - log_rate.max()) + 1e-300
    return damage / damage.sum()
