"""Every moment-based model by name, fitted to a sample, with what should be said about the fit."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from rotorlife.distributions import load_models
from rotorlife.distributions.base import Distribution
from rotorlife.distributions.bias import LARGEST_SAMPLE, remove_bias
from rotorlife.distributions.gaussian import Normal
from rotorlife.distributions.generalized import Generalized
from rotorlife.distributions.gumbel import Gumbel
from rotorlife.distributions.hermite import analytic_hermite
from rotorlife.distributions.maximum_entropy import MaximumEntropy
from rotorlife.distributions.quadratic_weibull import QuadraticWeibull
from rotorlife.distributions.quadrature import moments_of
from rotorlife.distributions.sample_moments import Moments, from_sample
from rotorlife.errors import InputError

__all__ = ["MODELS", "SampleFit", "fit_moments", "fit_sample", "power_moment_ratio"]

# How many moments each model holds.
MODELS = {
    **load_models.MOMENTS_FITTED,
    "normal": 2,
    "gumbel": 2,
    "generalized_gumbel": 4,
    "generalized_gaussian": 4,
    "hermite": 4,
    "hermite_exact": 4,
    "maximum_entropy": 4,
}
_PARENTS = {"generalized_gumbel": "gumbel", "generalized_gaussian": "gaussian", "hermite_exact": "gaussian"}
_NAMES = ("mean", "standard deviation", "skewness", "kurtosis")
_FEW_PER_MOMENT = 10
_NOTICEABLE_MISFIT = 0.01


@dataclass(frozen=True)
class SampleFit:
    """A fitted model. ``target`` is the sample's moments, less their bias if that was removed.

    ``misfit`` is Lange's eq. 3.9 between ``target`` and ``moments``, over those that the model holds.
    """

    model: str
    form: str
    distribution: Distribution
    size: float
    sample: Moments
    target: Moments
    moments: Moments
    misfit: float
    warnings: tuple[str, ...]


def fit_moments(model: str, moments: Moments) -> Distribution:
    """The named model with these moments, or the nearest that it can reach."""
    _check_name(model)
    mean, std, skewness, kurtosis = (float(moment) for moment in moments)
    if model in load_models.MOMENTS_FITTED:
        if not mean > 0:
            raise InputError(
                f"The {model} model is for positive quantities, and the mean is {mean:.4g}. "
                "Use a model built on the Gaussian or the Gumbel."
            )
        return load_models.fit_load_model(model, mean, std / mean, skewness, kurtosis)
    if model in ("normal", "gumbel"):
        return (Normal if model == "normal" else Gumbel)(mean, std)
    if model in _PARENTS:
        return Generalized.fit(_PARENTS[model], mean, std, skewness, kurtosis)
    return (analytic_hermite if model == "hermite" else MaximumEntropy.fit)(mean, std, skewness, kurtosis)


def fit_sample(
    values: ArrayLike, model: str, weights: ArrayLike = 1.0, *, unbiased: bool = False, seed: int = 1
) -> SampleFit:
    """Fit a model to the moments of a sample (Lange 1996, eq. A.1-A.4).

    Args:
        values: The sample, in any unit.
        model: A name in ``MODELS``.
        weights: How many times each value counts: 1/2 for a half cycle.
        unbiased: Runs the simulation loop that removes the bias left in the moments of a small sample.
        seed: Of that simulation.

    Returns:
        The ``distribution``, in the sample's unit, with its moments beside the sample's, and ``warnings``.
    """
    _check_name(model)
    values = np.ravel(np.asarray(values, dtype=float))
    weights = np.broadcast_to(np.asarray(weights, dtype=float), values.shape)
    if not (np.isfinite(values).all() and np.isfinite(weights).all() and (weights >= 0).all()):
        raise InputError("The sample has a missing or infinite value, or a negative weight. Remove it first.")
    size, held = float(weights.sum()), MODELS[model]
    if size < held + 1:
        raise InputError(
            f"Too few data: the {model} model needs at least {held + 1} values, and there are {size:g}. "
            "Give more, or choose a model of fewer moments."
        )
    sample = target = from_sample(values, weights)
    if sample.std == 0:
        raise InputError(
            f"Every value is {sample.mean:g}, so there is no distribution to fit. Check the data."
        )
    notes = []
    if size < _FEW_PER_MOMENT * held:
        notes.append(f"Only {size:g} values: the moments, and so the tail, are very uncertain.")
    if unbiased and held > 1 and size <= LARGEST_SAMPLE:
        target, settled = _without_bias(model, sample, round(size), seed)
        if not settled:
            notes.append(
                "The bias was not removed: no such model gives the sample's moments on average. "
                "The fit is to the sample's own moments."
            )
    distribution = fit_moments(model, target)
    moments = _moments(distribution)
    misfit = math.hypot(*np.subtract(moments, target)[2:held])
    misfit = misfit if misfit > 1e-5 else 0.0
    if misfit > _NOTICEABLE_MISFIT:
        notes.append(_misfit_note(model, target, moments, misfit))
    largest = values[weights > 0].max()
    if (chance := size * float(distribution.sf(largest))) < 0.01:
        notes.append(
            f"The tail is too short: the model gives a sample this size a chance of {chance:.1g} of "
            "reaching its largest value."
        )
    return SampleFit(
        model, _form(distribution), distribution, size, sample, target, moments, misfit, tuple(notes)
    )


def power_moment_ratio(
    fit: SampleFit, values: np.ndarray, weights: np.ndarray, exponent: float, threshold: float = 0.0
) -> float:
    """The model's E[max(S, 0)^exponent] over the sample's, for a fit to the excess of S over `threshold`."""
    u = np.linspace(-8.0, 36.0, 4401)
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        logs = exponent * np.log(np.maximum(threshold + fit.distribution.from_normal(u), 0.0))
        model = special.logsumexp(logs - u * u / 2) - special.logsumexp(-u * u / 2)
        data = special.logsumexp(exponent * np.log(np.maximum(values, 0.0)), b=weights / weights.sum())
        return float(np.exp(model - data))


def _check_name(model: str) -> None:
    if model not in MODELS:
        raise InputError(f"There is no model {model!r}. Use one of: {', '.join(MODELS)}.")


def _without_bias(model: str, sample: Moments, size: int, seed: int) -> tuple[Moments, bool]:
    try:
        target, settled = remove_bias(lambda m: fit_moments(model, m), sample, size, MODELS[model], seed)
    except InputError:  # The loop left the reach of a model that has no nearest fit.
        return sample, False
    return (target if settled else sample), settled


def _moments(distribution: Distribution) -> Moments:
    if isinstance(distribution, Generalized):  # Its own rule is the more accurate next to a flat spot.
        return Moments(distribution.mean, distribution.std, distribution.skewness, distribution.kurtosis)
    return moments_of(distribution)


def _misfit_note(model: str, target: Moments, moments: Moments, misfit: float) -> str:
    wanted, reached = (
        " and ".join(f"{_NAMES[order]} {source[order]:.3g}" for order in range(2, MODELS[model]))
        for source in (target, moments)
    )
    if model == "hermite":
        return f"The analytic form gives {reached}, not {wanted} (misfit {misfit:.2g}). Try hermite_exact."
    return f"Out of the model's reach: {wanted}. The nearest model has {reached} (misfit {misfit:.2g})."


def _form(distribution: Distribution) -> str:
    if isinstance(distribution, QuadraticWeibull):
        return "direct" if distribution.bend >= 0 else "inverse"
    if isinstance(distribution, Generalized):
        return {1.0: "direct", 0.0: "inverse"}.get(float(distribution.direct_share), "mixed")
    return {False: "softening", True: "hardening", None: ""}[getattr(distribution, "inverse", None)]
