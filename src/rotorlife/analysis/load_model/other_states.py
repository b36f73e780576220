"""Standstill, events and slow cycles, made ready to join a channel's load model."""

import numpy as np

from rotorlife.campaign.annual_damage import AnnualDamage
from rotorlife.campaign.beside_production import scatter_of_states
from rotorlife.campaign.whole_life import RecordDamage, WholeLife
from rotorlife.config.steps.load_model import CheckSettings
from rotorlife.fatigue.lifetime.damage_profile import damage_profile
from rotorlife.fatigue.lifetime.load import LifetimeLoad
from rotorlife.fatigue.states.cells import PRODUCING, ratio
from rotorlife.fatigue.states.others import OtherStates
from rotorlife.surfaces.resampling import resample_seeds
from rotorlife.units import SECONDS_PER_YEAR

_STEP = 0.01  # of the exponent, for the damage's slope in it


def other_states(life: WholeLife, production: LifetimeLoad, settings: CheckSettings) -> OtherStates:
    """What the whole life adds to the `production` between cut-in and cut-out, and what it takes from it."""
    assert settings.loads
    exponent, operation = production.exponent, life.operation
    damage = life.damage(life.records["del"].to_numpy(), exponent)
    profile = damage_profile(production, {}, None)
    below = np.append(
        0.0, np.cumsum((profile.density[1:] + profile.density[:-1]) * np.diff(profile.wind_speed) / 2)
    )
    by_bin = np.diff(np.interp(life.bins.edges, profile.wind_speed, below))
    rates = ratio(
        by_bin * np.exp(profile.log_damage_rate - exponent * np.log(damage.unit)), operation.probability
    )
    times = life.resamples(resample_seeds(settings.seed, 0, settings.resamples))

    def steeper(ranges: np.ndarray) -> np.ndarray:
        return (ranges / damage.unit) ** (exponent + _STEP)

    within = AnnualDamage(life.campaign, life.channel, life.climate, settings.loads).by_record(steeper)
    (by_wind, given), (other_by_wind, other_given) = (
        _beside(life, each) for each in (damage, life.damage_by(within, steeper))
    )
    growth = ratio(
        operation.probability @ other_by_wind + other_given, operation.probability @ by_wind + given, 1.0
    )
    return OtherStates(
        production_share=float(by_bin @ operation.time_shares(life.sums())[PRODUCING]),
        slow_factor=damage.factor,
        edges=life.bins.edges,
        by_wind=by_wind,
        given=given,
        unit=damage.unit,
        exponent=exponent,
        log_range=float(np.log(damage.unit) + np.log(growth) / _STEP),
        std=scatter_of_states(life, damage, times, rates, filled=True),
    )


def _beside(life: WholeLife, damage: RecordDamage) -> tuple[np.ndarray, float]:
    """The damage per second while the wind is in each bin, and that of the events which take no time."""
    operation, sums = life.operation, life.sums(damage)
    counted = sums.filled_rates(sums.damage)
    rates = counted + sums.filled_rates(sums.slow)
    rates[PRODUCING] -= (1 + damage.factor) * counted[PRODUCING] * life.bins.operating  # the model's part
    rates = rates.clip(0)
    given = (operation.seconds(sums, filled=True) * rates)[~operation.timed].sum() / SECONDS_PER_YEAR
    return (operation.time_shares(sums) * rates)[operation.timed].sum(axis=0), float(given)
