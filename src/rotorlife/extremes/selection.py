"""Cross-validation of the models of the maximum: is each calibrated, and which predicts best?"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rotorlife.distributions.base import normal_pdf
from rotorlife.extremes.fitting import MODELS, CampaignFit, Records

LEAST_RECORDS = 10
UPPER = 0.95  # the fractile above which a surplus of maxima fails a model

_FOLDS = 10
_MOST_TESTED = 5000  # records; more would sharpen nothing that matters here
_SCORED = np.array([0.5, 0.75, 0.9, 0.95, 0.99])
# A large campaign finds fault with any model, so a fault must also be large enough to matter.
_SIGNIFICANCE, _LEAST_DISTANCE, _LEAST_SURPLUS = 0.05, 0.05, 0.02
_SCORE_TIE = 0.02


@dataclass(frozen=True)
class Validation:
    """How a model fared on records that it was not fitted to.

    `fractiles` are the observed maxima's, and are uniform if it is right. `scores` are each record's
    pinball loss at upper fractiles; lower is better.
    """

    fractiles: np.ndarray
    scores: np.ndarray

    @property
    def distance(self) -> float:
        """Kolmogorov's distance of the fractiles from uniform."""
        count = len(self.fractiles)
        return float(np.abs(np.sort(self.fractiles) - (np.arange(count) + 0.5) / count).max() + 0.5 / count)

    @property
    def p_value(self) -> float:
        """The chance of that distance or more from a right model, by Stephens's (1970) approximation."""
        root = np.sqrt(len(self.fractiles))
        return float(special.kolmogorov((root + 0.12 + 0.11 / root) * self.distance))

    @property
    def share_above(self) -> float:
        """The share of the maxima above the model's UPPER fractile."""
        return float(np.mean(self.fractiles > UPPER))

    @property
    def calibrated(self) -> bool:
        """Neither far from uniform, nor too often exceeded at the top."""
        count = len(self.fractiles)
        chance = special.bdtrc(round(self.share_above * count) - 1, count, 1 - UPPER)
        too_many = chance < _SIGNIFICANCE / 2 and self.share_above > 1 - UPPER + _LEAST_SURPLUS
        return not (too_many or (self.p_value < _SIGNIFICANCE and self.distance > _LEAST_DISTANCE))


def cross_validate(records: Records) -> dict[str, Validation]:
    """Each of MODELS in ten folds, dealt in order of wind speed. Every fold tunes its surfaces afresh."""
    order = np.lexsort((records.turbulence, records.wind_speed))
    folds = _FOLDS if len(records) <= _MOST_TESTED else 4
    u = special.ndtri(_SCORED)[:, None]
    parts: dict[str, list[tuple[np.ndarray, np.ndarray]]] = {model: [] for model in MODELS}
    for fold in range(folds):
        weights = np.ones(len(records))
        weights[order[fold::folds]] = 0
        tested = order[fold::folds][:: -(-len(records) // _MOST_TESTED)]
        fit = CampaignFit(records, weights)
        conditions = records.wind_speed[tested], records.turbulence[tested]
        observed, periods = records.maximum[tested], records.periods[tested]
        unit = np.diff(fit.response("gumbel").at(*conditions).fractile(np.array([[-1.0], [1.0]])), axis=0)[0]
        for model in MODELS:
            predicted = fit.response(model).at(*conditions)
            # A record of n periods has the distribution function of one period to the power n.
            error = (observed - predicted.fractile(special.ndtri(_SCORED[:, None] ** (1 / periods)))) / unit
            loss = (error * (_SCORED[:, None] - (error < 0)) / normal_pdf(u)).mean(axis=0)
            parts[model].append(((1 - predicted.exceedance(observed)) ** periods, loss))
    return {model: Validation(*np.hstack(parts[model])) for model in MODELS}


def select(validations: dict[str, Validation]) -> str:
    """The first of MODELS that scores as well as the best, among the calibrated if any are."""
    passed = {model: result for model, result in validations.items() if result.calibrated} or validations
    best = min(passed.values(), key=lambda result: result.scores.mean()).scores

    def ties(scores: np.ndarray) -> bool:
        gap = scores - best
        return bool(gap.mean() <= max(2 * gap.std() / np.sqrt(len(gap)), _SCORE_TIE * best.mean()))

    return next(model for model in MODELS if model in passed and ties(passed[model].scores))
