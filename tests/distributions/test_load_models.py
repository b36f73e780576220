import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from rotorlife.distributions.load_models import MOMENTS_FITTED, fit_load_model, log_power_moment, misfit
from rotorlife.distributions.quadrature import moments_of
from rotorlife.errors import InputError

# Computed by a separate implementation, for unit mean: COV, skewness, inverse branch, the quadratic
# Weibull's E[S^4], E[S^8] and E[S^10.54], and the Weibull's and the lognormal's E[S^8].
COMPUTED = [
    (1.1, 1.6, True, 25.9489, 22726.7, 3.56267e6, 157818, 4.39525e9),
    (1.0, 2.5, False, 30.5707, 213597, 3.10323e8, 40320, 2.68435e8),
    (0.8, 1.0, True, 8.5193, 952.532, 34489.5, 2540.2, 1.03664e6),
    (0.6, 1.2, False, 4.84889, 344.628, 11786.3, 169.695, 5483.9),
]


@pytest.mark.parametrize("case", COMPUTED)
def test_computed_power_moments(case):
    cov, skewness, inverse, *expected = case
    found = [*log_power_moment("quadratic_weibull", 1, cov, skewness, np.nan, [4, 8, 10.54])]
    found += [log_power_moment(model, 1, cov, np.nan, np.nan, 8) for model in ("weibull", "lognormal")]
    np.testing.assert_allclose(np.exp(found), expected, rtol=1e-5)
    assert (fit_load_model("quadratic_weibull", 1, cov, skewness, 3).bend < 0) == inverse


@pytest.mark.parametrize(("cov", "least", "most"), [(0.52, -0.09, 1.98), (1, 0.63, 6.62), (1.5, 1.24, 17.95)])
def test_computed_reach_of_the_quadratic_weibull(cov, least, most):
    errors = misfit("quadratic_weibull", cov, [-5, least + 0.02, most - 0.02, 30], 3)
    np.testing.assert_allclose(errors, [least + 5, 0, 0, 30 - most], atol=0.011)


def test_what_the_inverse_branch_puts_below_zero_does_no_damage():
    ranges = fit_load_model("quadratic_weibull", 1, 1.1, 1.6, 3).ppf((np.arange(200_000) + 0.5) / 200_000)
    assert np.mean(ranges < 0) > 0.1
    found = np.exp(log_power_moment("quadratic_weibull", 1, 1.1, 1.6, 3, 1))
    assert found == pytest.approx(np.maximum(ranges, 0).mean(), rel=1e-4)
    assert found > 1.005


def test_exponential_and_rayleigh_ignore_all_but_the_mean():
    assert np.exp(log_power_moment("exponential", 2, 0.1, 9, 9, 4)) == pytest.approx(2**4 * 24)
    assert np.exp(log_power_moment("rayleigh", 2, np.nan, 9, 9, 2)) == pytest.approx(16 / np.pi)


@pytest.mark.parametrize("model", MOMENTS_FITTED)
@pytest.mark.parametrize("shape", [(0.05, -0.4, 2.4), (0.3, 0.6, 4.5), (0.9, 1.3, 4.5), (1.1, 3.0, 20)])
def test_the_power_moment_is_that_of_the_fitted_distribution(model, shape):
    u = np.linspace(-9, 30, 20_001)
    ranges = np.maximum(fit_load_model(model, 1e7, *shape).from_normal(u) + np.array([[0], [5e6]]), 1e-300)
    for exponent, tolerance in ((1, 1e-4), (3, 1e-4), (10.54, 1e-6), (20, 1e-6)):
        expected = special.logsumexp(exponent * np.log(ranges) - u * u / 2, axis=1)
        found = log_power_moment(model, 1e7, *shape, exponent, [0, 5e6])
        np.testing.assert_allclose(found, expected - special.logsumexp(-u * u / 2), atol=tolerance, rtol=0)


@given(st.floats(0.01, 5), st.floats(0, 1))
def test_the_quadratic_weibull_gives_back_its_moments_across_its_reach(cov, place):
    least, most = (fit_load_model("quadratic_weibull", 1, cov, end, 3).skewness for end in (-1e6, 1e6))
    skewness = least + place * (most - least)
    found = moments_of(fit_load_model("quadratic_weibull", 3.0, cov, skewness, 3))
    np.testing.assert_allclose(found[:3], (3, 3 * cov, skewness), rtol=1e-5, atol=1e-7)


@pytest.mark.parametrize("cov", [0.1, 0.5, 1.0, 1.7])
def test_the_generalized_weibull_of_a_weibulls_moments_is_that_weibull(cov):
    shape = (cov, *moments_of(fit_load_model("weibull", 1, cov, 0, 3))[2:])
    found, expected = (
        log_power_moment(model, 2, *shape, 10, 1) for model in ("generalized_weibull", "weibull")
    )
    assert found == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("model", MOMENTS_FITTED)
def test_any_moments_give_a_finite_result(model):
    grid = np.meshgrid(
        [-1, 0, 1e-9, 1e7],
        [0, 1e-6, 0.01, 1, 10, 1e3, np.inf],
        [-np.inf, -3, 0, 2, 1e4],
        [-5, 1, 9, np.inf],
        [1, 20],
    )
    for threshold in (0, 1e3):
        assert np.isfinite(log_power_moment(model, *grid, threshold)).all()
    assert not np.isnan(misfit(model, *grid[1:4])).any()


def test_a_missing_moment_gives_nan_only_where_it_is_used():
    assert np.isnan(log_power_moment("generalized_weibull", 1, 1, 2, [np.nan, 9], 4)).tolist() == [
        True,
        False,
    ]


@pytest.mark.parametrize("model", ["quadratic_weibull", "generalized_weibull"])
def test_there_is_no_jump_along_lines_through_every_form_and_edge(model):
    rng = np.random.default_rng(1)
    cov = np.exp(rng.uniform(np.log(0.01), np.log(3), (2, 300, 1)))
    skewness = rng.normal(1.3 * cov, 1.3)
    kurtosis = (2.3 + 1.4 * skewness**2) * rng.lognormal(0, 0.35, cov.shape)
    start, width = np.zeros((300, 1)), 1.0
    for steps in (40, *[12] * 8):  # Close in on each line's most abrupt step.
        place = start + width * np.linspace(0, 1, steps + 1)
        moments = (first + (last - first) * place for first, last in (cov, skewness, kurtosis))
        rises = np.diff(log_power_moment(model, 1, *moments, 10))
        abrupt = np.abs(rises - np.median(rises, axis=1, keepdims=True))
        start, width = np.take_along_axis(place, abrupt.argmax(axis=1)[:, None], axis=1), width / steps
    assert abrupt.max() < 1e-3  # over a step of 6e-11; it goes as a square root at the tips of the reach
    assert np.quantile(abrupt.max(axis=1), 0.95) < 1e-7


def test_an_unknown_model_or_a_bad_moment_is_refused():
    with pytest.raises(InputError, match="no load model 'gamma'"):
        log_power_moment("gamma", 1, 1, 2, 9, 4)
    with pytest.raises(InputError, match="COV that is positive"):
        fit_load_model("quadratic_weibull", 1, 0, 2, 9)
