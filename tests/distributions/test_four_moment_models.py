import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rotorlife.distributions import Gumbel, Normal
from rotorlife.distributions.bias import simulated_moments
from rotorlife.distributions.fitting import MODELS, fit_moments, fit_sample
from rotorlife.distributions.generalized import Generalized
from rotorlife.distributions.hermite import analytic_hermite, softening_coefficients
from rotorlife.distributions.maximum_entropy import MaximumEntropy
from rotorlife.distributions.quadrature import moments_of
from rotorlife.distributions.sample_moments import Moments
from rotorlife.errors import InputError


def moments_of_density(distribution):
    """By the density on a grid of x, which shares nothing with the quadrature that fitted it."""
    edges = distribution.from_normal(np.linspace(-8, 14, 600))
    edges = np.interp(np.linspace(0, 599, 24_000), np.arange(600), edges)
    x, mass = (edges[1:] + edges[:-1]) / 2, -np.diff(distribution.sf(edges))
    mean = mass @ x
    second, third, fourth = (mass @ (x - mean) ** k for k in (2, 3, 4))
    return mean, second**0.5, third / second**1.5, fourth / second**2


@pytest.mark.parametrize("parent", ["weibull", "gumbel", "gaussian"])
@given(cov=st.floats(0.02, 1.5), skewness=st.floats(-2, 3.5), factor=st.floats(0.6, 2.5))
def test_a_generalized_model_is_monotone_and_has_the_moments_it_claims(parent, cov, skewness, factor):
    model = Generalized.fit(parent, 10.0, 10 * cov, skewness, factor * (2.6 + 1.4 * skewness**2))
    assert np.all(np.diff(model.from_normal(np.linspace(-3, 12, 200))) > 0)
    claimed = (10, 10 * cov, model.skewness, model.kurtosis)
    np.testing.assert_allclose(moments_of_density(model), claimed, rtol=2e-3, atol=2e-3)


@pytest.mark.parametrize(
    ("parent", "cov", "skewnesses"),
    [("weibull", 0.1, (-1.5, 0.8)), ("weibull", 0.3, (-1.5, 1.5)), ("weibull", 0.9, (1.8, 4)),
     ("gumbel", 1, (1.2, 1.7)), ("gaussian", 1, (-2, 2))],
)  # fmt: skip
def test_both_forms_and_the_band_between_them_match_the_moments_asked_for(parent, cov, skewnesses):
    skewness = np.linspace(*skewnesses, 15)[:, None]
    kurtosis = (2.7 + 1.45 * skewness**2) * np.geomspace(0.9, 1.5, 120)
    model = Generalized.fit(parent, 1.0, cov, skewness, kurtosis)
    np.testing.assert_allclose(model.skewness - skewness, 0, atol=1e-8)
    np.testing.assert_allclose(model.kurtosis, kurtosis, rtol=1e-8)
    assert set(np.sign(model.direct_share * (1 - model.direct_share)).flat) == {0, 1}
    assert {0, 1} < set(model.direct_share.flat)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("shape", [(0.3, 2.5), (0.9, 5.5)])
def test_fractiles_probabilities_and_density_agree(model, shape):
    distribution, u = fit_moments(model, Moments(10, 5, *shape)), np.linspace(-3, 6, 19)
    x = distribution.from_normal(u)
    np.testing.assert_allclose(distribution.to_normal(x), u, atol=1e-7)
    step = (distribution.from_normal(u + 0.01) - x) / 2
    slope = (distribution.sf(x - step) - distribution.sf(x + step)) / (2 * step)
    np.testing.assert_allclose(distribution.pdf(x), slope, rtol=5e-3)


def test_computed_hermite_coefficients():
    assert softening_coefficients(1, 6) == pytest.approx((0.1339, 0.0468), abs=5e-5)


def test_the_thesis_oscillator_is_beyond_both_hermite_models():
    assert moments_of(analytic_hermite(0, 1, 2.7, 14.3))[2:] == pytest.approx((3.05, 18.2), abs=0.04)
    exact = Generalized.fit("gaussian", 0, 1, 2.7, 14.3)
    assert exact.direct_share < 1  # No monotone cubic of the Gaussian has these moments.


def test_the_hardening_model_is_the_papers_peak_factor():
    h3, h4, y = -0.0066 / 6, (2.8174 - 3) / 24, np.array([-2.0, 0.0, 3.5, 5.0])
    a, b = h3 / (3 * h4), -1 / (3 * h4)
    k, c = (b - 1 - a**2) ** 3, 1.5 * b * (a + y) - a**3
    peak_factor = np.cbrt(np.sqrt(c**2 + k) + c) - np.cbrt(np.sqrt(c**2 + k) - c) - a
    np.testing.assert_allclose(analytic_hermite(7, 2, -0.0066, 2.8174).from_normal(y), 7 + 2 * peak_factor)


@given(st.floats(3.2, 9), st.floats(-0.7, 0.7))
def test_the_softening_model_has_the_moments_of_eq_3_10(kurtosis, share):
    skewness = share * np.sqrt((kurtosis - 3) / 1.43)
    found = moments_of(analytic_hermite(5, 2, skewness, kurtosis))
    c3, c4 = softening_coefficients(skewness, kurtosis)
    third = (6 * c3 + 36 * c3 * c4 + 8 * c3**3 + 108 * c3 * c4**2) / (1 + 2 * c3**2 + 6 * c4**2) ** 1.5
    assert found[:3] == pytest.approx((5, 2, third), abs=1e-9)
    assert found.kurtosis == pytest.approx(kurtosis, rel=0.07)


@pytest.mark.parametrize("shape", [(1.0, 3.5), (0.8, 2.9), (0.3, 3.0)])
def test_an_analytic_hermite_model_that_is_not_monotone_is_refused(shape):
    with pytest.raises(InputError, match="hermite_exact"):
        analytic_hermite(0, 1, *shape)


@pytest.mark.parametrize("shape", [(0, 1.2), (0, 2.5), (-1, 3), (0.5, 4), (1, 6), (2.7, 14.3)])
def test_maximum_entropy_gives_back_its_moments(shape):
    assert moments_of_density(MaximumEntropy.fit(3, 2, *shape)) == pytest.approx(
        (3, 2, *shape), rel=2e-3, abs=2e-3
    )


def test_maximum_entropy_is_the_gaussian_at_its_moments_and_has_no_broader_symmetric_form():
    assert MaximumEntropy.fit(0, 1, 0, 3).isf(1e-6) == pytest.approx(Normal(0, 1).isf(1e-6), abs=1e-4)
    with pytest.raises(InputError, match="No maximum entropy density"):
        MaximumEntropy.fit(0, 1, 0, 4)


def test_published_bias_of_gumbel_samples_of_19():
    found = simulated_moments(Gumbel(0, 1), 19)
    assert found.skewness == pytest.approx(0.79, abs=0.02)
    assert found.kurtosis == pytest.approx(3.89, abs=0.07)


def test_the_bias_loop_finds_the_model_whose_samples_look_like_the_data():
    values = Gumbel(8, 1).ppf((np.arange(19) + 0.5) / 19)
    fit = fit_sample(values, "generalized_gumbel", unbiased=True)
    assert fit.target.skewness > fit.sample.skewness + 0.1
    assert simulated_moments(fit.distribution, 19, seed=2) == pytest.approx(fit.sample, rel=0.04)


@pytest.mark.parametrize(
    ("values", "model", "message"),
    [
        ([1, 2, 3, 5], "generalized_gumbel", "Too few data.* at least 5"),
        ([2] * 9, "weibull", "Every value is 2"),
        ([-1, -2, -4], "lognormal", "positive quantities"),
        ([1, 2, np.nan, 4], "normal", "missing or infinite"),
        ([1, 2, 3], "gamma", "no model 'gamma'"),
    ],
)
def test_a_sample_that_cannot_be_fitted_is_refused(values, model, message):
    with pytest.raises(InputError, match=message):
        fit_sample(values, model)


@pytest.mark.parametrize("model", [name for name, held in MODELS.items() if held > 2])
def test_a_missing_moment_is_refused(model):
    with pytest.raises(InputError, match="skewness that is finite"):
        fit_moments(model, Moments(1, 0.5, np.nan, 3))


def test_a_fit_out_of_reach_says_so_and_gives_the_misfit():
    fit = fit_sample(100 + np.random.default_rng(1).exponential(size=500), "quadratic_weibull")
    assert fit.misfit == pytest.approx(fit.sample.skewness - fit.moments.skewness)
    assert "Out of the model's reach" in fit.warnings[0]
    assert "tail is too short" in fit.warnings[1]
