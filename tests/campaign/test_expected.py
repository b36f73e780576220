import numpy as np
import pytest
from scipy.stats import norm

from rotorlife.campaign.expected import scatter


@pytest.mark.parametrize("size", [1, 2, 3, 4, 101, 2000])
@pytest.mark.parametrize("odd_one", [0.0, -np.inf, np.nan])
def test_scatter_is_the_scaled_median_size_and_leaves_its_residuals_alone(size, odd_one):
    residuals = np.random.default_rng(size).standard_t(2, size).round(2)
    residuals[0] = odd_one
    before = residuals.copy()
    peer = np.median(np.abs(residuals)) / norm.ppf(0.75)
    assert scatter(residuals) == pytest.approx(peer, rel=1e-5, nan_ok=True)
    np.testing.assert_array_equal(residuals, before)
