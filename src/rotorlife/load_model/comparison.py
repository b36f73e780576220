"""The model's damage against the counted damage, and the diagnostics of Lange (1996), sections 3.1-3.5."""

from dataclasses import dataclass

import numpy as np

from rotorlife.load_model.power_sums import RecordSums


@dataclass(frozen=True)
class Comparison:
    """1 Hz damage-equivalent ranges of a group of records. Standard errors are NaN for a single record."""

    counted_del: float
    counted_del_std: float  # from the scatter of the records' damage
    model_del: float
    del_ratio: float
    del_ratio_std: float  # from the scatter that the model does not explain


def compare(records: RecordSums, modelled: np.ndarray) -> Comparison:
    """Compare the records' counted damage with the model's for the same records."""

    def equivalent(damage: np.ndarray) -> float:
        return float(records.scale * (damage.sum() / records.seconds.sum()) ** (1 / records.exponent))

    counted, model = equivalent(records.damage), equivalent(modelled)
    ratio = model / counted if counted > 0 else np.nan
    return Comparison(
        counted,
        counted * ratio_cov(records.damage, records.seconds) / records.exponent,
        model,
        ratio,
        ratio * ratio_cov(records.damage, modelled) / records.exponent,
    )


def ratio_cov(damage: np.ndarray, exposure: np.ndarray) -> float:
    """The COV of sum(damage) / sum(exposure), if the records are independent."""
    if len(damage) < 2 or not damage.sum() > 0 or not exposure.sum() > 0:
        return np.nan
    residual = damage / damage.sum() - exposure / exposure.sum()
    return float(np.sqrt(residual @ residual * len(damage) / (len(damage) - 1)))


def damage_density(counts: np.ndarray, ranges: np.ndarray, exponent: float) -> np.ndarray:
    """Each class's share of the damage: eq. 3.3."""
    damage = counts * (ranges / ranges.max()) ** exponent
    return damage / damage.sum()


def exceedance(counts: np.ndarray) -> np.ndarray:
    """1 - p at the lower edge of each class, with the plotting position p = i / (N + 1) of section 3.2."""
    return (np.cumsum(counts[::-1])[::-1]) / (counts.sum() + 1)


def data_multiple(damage_cov: float, resistance_cov: float) -> float:
    """How many times the present data make the damage no more uncertain than the resistance: eq. 3.20."""
    return (damage_cov / resistance_cov) ** 2 if resistance_cov > 0 else np.nan
