import subprocess
import sys

import numpy as np
import pytest
from scipy import special, stats

from rotorlife import distributions
from rotorlife.distributions import Constant, Gumbel, Lognormal, Normal, Triangular, Uniform, Weibull
from rotorlife.distributions.families import make
from rotorlife.distributions.weibull import cov_from_shape, shape_from_cov
from rotorlife.errors import InputError

PEERS = {
    "normal": (Normal, stats.norm(3, 2)),
    "lognormal": (Lognormal, stats.lognorm(0.8, scale=5)),
    "weibull": (Weibull, stats.weibull_min(1.7, scale=5e21)),
    "wide weibull": (Weibull, stats.weibull_min(0.4, scale=2)),
    "narrow weibull": (Weibull, stats.weibull_min(60, scale=2)),
    "gumbel": (Gumbel, stats.gumbel_r(-1, 3)),
}
UNBOUNDED = {name: (family(peer.mean(), peer.std()), peer) for name, (family, peer) in PEERS.items()}
ALL = UNBOUNDED | {
    "uniform": (Uniform(-1, 3), stats.uniform(-1, 4)),
    "triangular": (Triangular(0.5, 2, 1), stats.triang(1 / 3, 0.5, 1.5)),
    "falling": (Triangular(0, 2, 0), stats.triang(0, 0, 2)),
    "rising": (Triangular(0, 2, 2), stats.triang(1, 0, 2)),
}


@pytest.mark.parametrize("name", ALL)
def test_agrees_with_scipy(name):
    ours, peer = ALL[name]
    p = np.array([1e-6, 0.01, 0.3, 0.5, 0.8, 0.999])
    x = peer.ppf(p)
    assert (ours.mean, ours.std, ours.median) == pytest.approx((peer.mean(), peer.std(), peer.median()))
    for ours_at, expected in (
        (ours.ppf(p), x),
        (ours.cdf(x), p),
        (ours.sf(x), 1 - p),
        (ours.pdf(x), peer.pdf(x)),
    ):
        np.testing.assert_allclose(ours_at, expected, rtol=1e-8)
    assert stats.kstest(ours.sample(2000, 1), peer.cdf).pvalue > 0.01


@pytest.mark.parametrize("name", UNBOUNDED)
def test_far_tails_agree_with_scipy(name):
    ours, peer = UNBOUNDED[name]
    p = np.array([1e-10, 1e-20, 1e-100])
    np.testing.assert_allclose(ours.ppf(p), peer.ppf(p), rtol=1e-9)
    np.testing.assert_allclose(ours.isf(p), peer.isf(p), rtol=1e-9)
    np.testing.assert_allclose(ours.cdf(peer.ppf(p)), p, rtol=1e-7)
    np.testing.assert_allclose(ours.sf(peer.isf(p)), p, rtol=1e-7)


def test_bounded_tails_keep_their_digits_at_an_end_of_zero():
    for bounded, u in ((Uniform(0, 1), -30), (Triangular(0, 2, 0), -30), (Triangular(-2, 0, 0), 30)):
        assert bounded.to_normal(bounded.from_normal(u)) == pytest.approx(u)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ALL)
def test_beyond_the_support(name):
    ours, _ = ALL[name]
    x = np.array([-1e100, 1e100])
    assert ours.cdf(x).tolist() == [0, 1]
    assert ours.pdf(x).tolist() == [0, 0]


def test_weibull_shape_inverts_the_cov():
    shape = np.geomspace(0.15, 100, 500)
    cov = np.sqrt(special.gamma(1 + 2 / shape) / special.gamma(1 + 1 / shape) ** 2 - 1)
    np.testing.assert_allclose(shape_from_cov(cov), shape, rtol=1e-10)
    tiny = np.geomspace(1e-12, 1e-2, 50)
    np.testing.assert_allclose(cov_from_shape(shape_from_cov(tiny)), tiny, rtol=1e-12)
    assert shape_from_cov(1e-9) == pytest.approx(np.pi / 6**0.5 * 1e9)


def test_parameters_broadcast():
    many = Weibull.from_shape_scale(np.array([[1.0], [2.0]]), np.array([1.0, 2.0, 3.0]))
    np.testing.assert_allclose(many.mean, np.outer([1, np.sqrt(np.pi) / 2], [1, 2, 3]))
    assert many.sample(5, 0).shape == (5, 2, 3)
    assert Constant(2.0).from_normal(np.zeros(3)).tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("family", "arguments"),
    [
        (Normal, (1, 0)),
        (Lognormal, (-1, 1)),
        (Weibull, (1, np.nan)),
        (Uniform, (2, 1)),
        (Triangular, (0, 1, 2)),
    ],
)
def test_impossible_parameters_are_refused(family, arguments):
    with pytest.raises(InputError, match=family.__name__):
        family(*arguments)


@pytest.mark.parametrize(
    ("family", "shape"),
    [
        ("hermite", {"skewness": 0.5, "kurtosis": 4}),
        ("hermite", {"skewness": 0, "kurtosis": 2.5}),
        ("quadratic_weibull", {"skewness": 0.6}),
        ("generalized_weibull", {"skewness": 0.5, "kurtosis": 3.5}),
        ("generalized_gumbel", {"skewness": 1.4, "kurtosis": 7}),
    ],
)
def test_a_stated_distribution_has_its_moments(family, shape):
    u, weights = np.polynomial.hermite_e.hermegauss(150)
    z = (make(family, {"mean": 10, "cov": 0.3, **shape}).from_normal(u) - 10) / 3
    moments = [weights @ z**k / weights.sum() for k in range(1, 3 + len(shape))]
    assert moments == pytest.approx([0, 1, *shape.values()], abs=0.01)


def test_moments_out_of_reach_are_refused_with_the_nearest():
    with pytest.raises(InputError, match=r"the nearest has skewness .* kurtosis 3, not 0"):
        make("hermite", {"mean": 0, "std": 1, "skewness": 0, "kurtosis": 0})


def test_moment_based_models_are_exported_without_loading_numba_at_import():
    assert all(getattr(distributions, name) for name in distributions.__all__)
    code = (
        "import sys, rotorlife.reliability; sys.exit('numba' in sys.modules or 'scipy.stats' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
