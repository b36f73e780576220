"""Choose the form of the surfaces, and the load model, by how they predict records held out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from rotorlife.load_model.fitting import SurfaceSpec, can_fit, fit_surfaces
from rotorlife.load_model.model import LoadModel, expected_damage
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.surfaces.basis import FORMS
from rotorlife.surfaces.surface import QUANTITIES, Surfaces, evaluate

# Among models that predict equally well: those that follow the skewness, the one with fewer moments first.
FLEXIBLE_MODELS = ("quadratic_weibull", "generalized_weibull")
_PREFERENCE = (*FLEXIBLE_MODELS, "weibull", "lognormal", "exponential", "rayleigh")
_FOLDS = 10
_SAME_DEL = 0.01
# Fewer records than this cannot tell forms apart, and bear only the simplest.
_FEWEST_TO_BEND = 15

Choice = tuple[str, str]  # a form and a load model


@dataclass(frozen=True)
class Score:
    """How one choice predicts held-out records."""

    damage: np.ndarray  # each record's, by the surfaces fitted without it
    loss: np.ndarray  # each record's share of the deviance
    del_ratio: float


def cross_validate(
    records: RecordSums, specs: Sequence[SurfaceSpec], models: Sequence[str], bins: np.ndarray | None = None
) -> dict[Choice, Score]:
    """Ten-fold cross-validation, each fold spanning the wind speeds. Empty if there are too few records.

    The loss is Tweedie's deviance of power 1.5, which is least when the mean damage is right. It weighs
    records by the root of their damage: a site has far more light wind than a campaign, so that counts too.
    """
    fold = np.argsort(np.argsort(records.wind_speed, kind="stable")) % _FOLDS
    surfaces: dict[str, list[Surfaces]] = {spec.form: [] for spec in specs}  # of each fold
    for number in np.unique(fold):
        held = fold == number
        training = records.subset(~held)
        training_bins = None if bins is None else _renumbered(bins[~held])
        if not len(training) or not can_fit(training, training_bins):
            return {}
        for spec in specs:
            surfaces[spec.form].append(fit_surfaces(training, spec.on_trial, training_bins).surfaces)
    scores: dict[Choice, Score] = {}
    for form, by_fold in surfaces.items():
        damages = expected_damage(records, partial(_log_rates, records, by_fold, models), fold)
        scores |= {(form, model): score(records, each) for model, each in zip(models, damages, strict=True)}
    return scores


def _log_rates(
    records: RecordSums,
    by_fold: Sequence[Surfaces],
    models: Sequence[str],
    wind_speed: np.ndarray,
    turbulence: np.ndarray,
    fold: np.ndarray,
) -> np.ndarray:
    """Each model's ln of the damage rate, by the surfaces that were fitted without each point's fold."""
    values = {name: np.empty(len(fold)) for name in QUANTITIES}
    for number in np.unique(fold):
        held = fold == number
        for name, value in evaluate(by_fold[number], wind_speed[held], turbulence[held]).items():
            values[name][held] = value
    return np.array(
        [LoadModel(each, {}, records.threshold).log_damage_rate(values, records.exponent) for each in models]
    )


def score(records: RecordSums, damage: np.ndarray) -> Score:
    """Predicted damages against the counted ones."""
    floor = 1e-4 * records.damage.mean()  # records that do next to no damage do not decide
    counted, expected = np.sqrt(records.damage + floor), np.sqrt(damage + floor)
    loss = 4 * (counted - expected) ** 2 / expected / counted.sum()
    return Score(damage, loss, float((damage.sum() / records.damage.sum()) ** (1 / records.exponent)))


def choose(scores: Mapping[Choice, Score]) -> Choice:
    """The first form, and the preferred model, that does as well as the best.

    That is: its loss is within one standard error, and a fifth, of the least, and its overall DEL is no
    more than 1 % further from the counted one than the nearest among those.
    """
    least = min(scores.values(), key=lambda each: each.loss.sum())

    def ties(each: Score) -> bool:
        excess = np.minimum(each.loss - least.loss, 1e100)
        # One wild prediction is its own standard error, so a tie must also be near in size.
        return bool(excess.sum() <= min(np.sqrt(len(excess)) * excess.std(), 0.2 * least.loss.sum()))

    bias = {choice: abs(np.log(max(each.del_ratio, 1e-300))) for choice, each in scores.items() if ties(each)}
    forms = list(dict.fromkeys(form for form, _ in scores))
    good = [choice for choice, size in bias.items() if size <= min(bias.values()) + _SAME_DEL]
    return min(good, key=lambda choice: (forms.index(choice[0]), _PREFERENCE.index(choice[1])))


def specs_for(form: str, v_ref: float, i_ref: float, records: RecordSums) -> list[SurfaceSpec]:
    """What to try for `surfaces.form`. Only a power law that is asked for is eq. 4.14 at every condition."""
    if form != "auto":
        return [SurfaceSpec(form, v_ref, i_ref, hold_outside_data=form != "power_law")]
    enough = np.count_nonzero(records.sums[:, 0]) >= _FEWEST_TO_BEND
    return [SurfaceSpec(name, v_ref, i_ref) for name in (FORMS if enough else FORMS[:1])]


def _renumbered(bins: np.ndarray) -> np.ndarray:
    return np.where(bins >= 0, np.searchsorted(np.unique(bins[bins >= 0]), bins), -1)
