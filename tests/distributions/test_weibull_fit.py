import numpy as np
import pytest
from scipy import stats

from rotorlife.distributions.weibull_fit import likeliest_shape

VALUES = 1e40 * np.random.default_rng(1).weibull(2.5, 300)


def test_weights_count_as_repeats_in_scipys_fit():
    weights = np.resize([1, 2, 3], len(VALUES))
    expected = stats.weibull_min.fit(np.repeat(VALUES / 1e40, weights), floc=0)[0]
    assert likeliest_shape(VALUES, weights, (0.3, 20.0)) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize(("limits", "expected"), [((0.3, 1.0), 1.0), ((5.0, 20.0), 5.0)])
def test_a_shape_beyond_the_limits_is_the_nearer_one(limits, expected):
    assert likeliest_shape(VALUES, np.ones(len(VALUES)), limits) == expected
