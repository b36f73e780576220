import numpy as np
import pytest
from scipy import stats

from rotorlife.distributions.sample_moments import from_power_sums, from_sample


def power_sums(values, weights=1.0):
    return np.stack([(weights * values**k).sum(axis=-1) for k in range(5)], axis=-1)


def test_moments_are_scipys_unbiased_ones():
    values = np.random.default_rng(1).gamma(2.0, size=(3, 25))
    expected = (
        values.mean(axis=1),
        values.std(axis=1, ddof=1),
        stats.skew(values, axis=1, bias=False),
        stats.kurtosis(values, axis=1, bias=False, fisher=False),
    )
    np.testing.assert_allclose(from_power_sums(power_sums(values)), expected, rtol=1e-10)
    np.testing.assert_allclose(from_sample(values + 1e7)[1:], expected[1:], rtol=1e-6)


def test_two_half_cycles_are_one_cycle():
    values = np.array([1.0, 2, 4, 8, 9])
    np.testing.assert_allclose(from_sample(np.repeat(values, 2), 0.5), from_sample(values))


@pytest.mark.parametrize("count", range(5))
def test_a_moment_needs_as_many_values_as_its_order(count):
    moments = from_power_sums(power_sums(np.array([1.0, 2, 4, 8])[:count]))
    assert np.isfinite(moments).tolist() == [order < count for order in range(4)]


def test_equal_values_have_no_shape():
    values = np.full(50, 0.1)
    for moments in (from_power_sums(power_sums(values)), from_sample(values)):
        assert moments.std == 0
        assert np.isnan(moments[2:]).all()
