"""Cross-validation of the models of the maximum: is each calibrated, and which predicts best?"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rotorlife.distributions.base import normal_pdf
from rotorlife.extremes.fitting import MODELS, CampaignFit
from rotorlife.extremes.records import Records, most_severe

LEAST_RECORDS = 10
UPPER = 0.95  # the fractile above which a surplus of maxima fails a model

_FOLDS = 10
_MANY = 2000  # records; with more, four folds do, and a fold would not change the surfaces' smoothness
_SCORED = np.array([0.5, 0.75, 0.9, 0.95, 0.99])
# A large campaign finds fault with any model, so a fault must also be large enough to matter.
_SIGNIFICANCE, _LEAST_DISTANCE, _LEAST_SURPLUS = 0.05, 0.05, 0.02
_SCORE_TIE = 0.02


@dataclass(frozen=True)
class Validation:
    """How a model fared on records that it was not fitted to.

    `fractiles` are the observed maxima's, and are uniform if it is right. `scores` are each record's
    pinball loss at upper fractiles; lower is better. `blocks` are the records' blocks of time, and
    `positions` their places in the campaign.
    """

    fractiles: np.ndarray
    scores: np.ndarray
    blocks: np.ndarray
    positions: np.ndarray

    @property
    def independent(self) -> float:
        """The number of independent records that these are worth: those of one block err alike."""
        errors = self.fractiles - self.fractiles.mean()
        alone, together = np.sum(errors**2), np.sum(np.bincount(self.blocks.astype(int), errors) ** 2)
        return len(errors) * float(alone / together if together > alone else 1.0)

    @property
    def distance(self) -> float:
        """Kolmogorov's distance of the fractiles from uniform."""
        count = len(self.fractiles)
        return float(np.abs(np.sort(self.fractiles) - (np.arange(count) + 0.5) / count).max() + 0.5 / count)

    @property
    def p_value(self) -> float:
        """The chance of that distance or more from a right model, by Stephens's (1970) approximation."""
        root = np.sqrt(self.independent)
        return float(special.kolmogorov((root + 0.12 + 0.11 / root) * self.distance))

    @property
    def share_above(self) -> float:
        """The share of the maxima above the model's UPPER fractile."""
        return float(np.mean(self.fractiles > UPPER))

    @property
    def often_exceeded(self) -> bool:
        """Whether too many maxima pass the UPPER fractile, which is the unsafe way to be wrong."""
        count = max(round(self.independent), 1)
        chance = special.bdtrc(round(self.share_above * count) - 1, count, 1 - UPPER)
        return bool(chance < _SIGNIFICANCE / 2 and self.share_above > 1 - UPPER + _LEAST_SURPLUS)

    @property
    def calibrated(self) -> bool:
        """Neither far from uniform, nor too often exceeded at the top."""
        return not (self.often_exceeded or (self.p_value < _SIGNIFICANCE and self.distance > _LEAST_DISTANCE))


def cross_validate(records: Records) -> dict[str, Validation]:
    """Each of MODELS in ten folds, dealt in order of wind speed.

    Only the records in the most severe conditions are tested: light winds say nothing of an extreme load.
    """
    whole, many = CampaignFit.of(records), len(records) > _MANY
    for model in MODELS if many else ():
        whole.response(model)  # settles the smoothness
    expected = whole.local.at(records.wind_speed, records.turbulence).fractile(2.0)
    order = np.lexsort((records.turbulence, records.wind_speed))
    order = order[np.isin(order, most_severe(expected))]
    folds = 4 if many else _FOLDS
    u = special.ndtri(_SCORED)[:, None]
    parts: dict[str, list[tuple[np.ndarray, ...]]] = {model: [] for model in MODELS}
    for fold in range(folds):
        tested, weights = order[fold::folds], np.ones(len(records))
        weights[tested] = 0
        fit = whole.resampled(weights)
        conditions = records.wind_speed[tested], records.turbulence[tested]
        observed, periods = records.maximum[tested], records.periods[tested]
        unit = np.diff(fit.response("gumbel").at(*conditions).fractile(np.array([[-1.0], [1.0]])), axis=0)[0]
        for model in MODELS:
            predicted = fit.response(model).at(*conditions)
            # A record of n periods has the distribution function of one period to the power n.
            error = (observed - predicted.fractile(special.ndtri(_SCORED[:, None] ** (1 / periods)))) / unit
            loss = (error * (_SCORED[:, None] - (error < 0)) / normal_pdf(u)).mean(axis=0)
            parts[model].append(
                ((1 - predicted.exceedance(observed)) ** periods, loss, records.block[tested], tested)
            )
    return {model: Validation(*np.hstack(parts[model])) for model in MODELS}


def credible(validations: dict[str, Validation], mostly_light: bool) -> list[str]:
    """The calibrated MODELS that score as well as the best, in the order preferred.

    `local` extrapolates tamely, which no score on the records can show. So it needs only one of the two
    merits, unless it is too often exceeded. If it is not calibrated, it comes last.

    If the winds are `mostly_light`, it is the only one. The others then take their trends, and earn
    their scores, in winds far milder than those that set the load.
    """
    passed = {name: result for name, result in validations.items() if result.calibrated}
    if not passed or mostly_light:
        return ["local"]
    best = min(passed.values(), key=lambda result: result.scores.mean()).scores

    def ties(scores: np.ndarray) -> bool:
        gap = scores - best
        return bool(gap.mean() <= max(2 * gap.std() / np.sqrt(len(gap)), _SCORE_TIE * best.mean()))

    allowed = [name for name in MODELS if name in passed and (name == "local" or ties(passed[name].scores))]
    local = validations["local"]
    return allowed + ["local"] * (not local.calibrated and not local.often_exceeded and ties(local.scores))
