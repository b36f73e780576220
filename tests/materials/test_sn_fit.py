import numpy as np
import pytest
from scipy import optimize, stats

from rotorlife.errors import InputError
from rotorlife.materials import fit_coupons, fit_miner, fit_sn, read_coupons
from rotorlife.materials.censored import tolerance_factor
from rotorlife.materials.material import FittedCurve


def coupons(rng, each, stopped_at=np.inf):
    """Synthetic tests on log10 N = 24 - 9 log10 S, with a scatter of 0.3."""
    amplitude = np.repeat([75.0, 100.0, 140.0, 200.0], each)
    life = 10 ** (24 - 9 * np.log10(amplitude) + rng.normal(0, 0.3, len(amplitude)))
    return amplitude, np.minimum(life, stopped_at), life > stopped_at


@pytest.mark.parametrize(
    ("r_value", "tests", "exponent", "log10_k", "scatter"),  # computed, by a separate implementation
    [(0.1, 33, 6.352, 17.683, 0.203), (0.5, 29, 8.230, 20.423, 0.381), (-0.5, 28, 7.006, 20.681, 0.192)],
)
def test_qq1_curves(shared_data, r_value, tests, exponent, log10_k, scatter):
    fit = fit_coupons(read_coupons(shared_data / "coupons" / "qq1.csv")).fits[r_value]
    assert fit.failures == tests
    found = (fit.curve.exponent, fit.curve.log10_k, fit.scatter)
    assert found == pytest.approx((exponent, log10_k, scatter), abs=0.0006)


def test_qq1_has_six_curves_two_runouts_and_both_strengths(shared_data):
    fit = fit_coupons(read_coupons(shared_data / "coupons" / "qq1.csv"))
    assert list(fit.fits) == [10, -2, -1, -0.5, 0.1, 0.5]
    assert sum(curve.runouts for curve in fit.fits.values()) == 2
    assert (fit.tensile.tests, fit.compressive.tests) == (9, 10)
    assert any("R = 0.5" in text and "misfit" in text for text in fit.warnings)


def test_without_runouts_it_is_least_squares():
    amplitude, cycles, _ = coupons(np.random.default_rng(1), 4)
    fit, line = fit_sn(amplitude, cycles), stats.linregress(np.log10(amplitude), np.log10(cycles))
    assert (fit.curve.exponent, fit.curve.log10_k) == pytest.approx((-line.slope, line.intercept))
    assert (fit.exponent_std, fit.log10_k_std) == pytest.approx((line.stderr, line.intercept_stderr))


def test_with_runouts_it_maximises_the_likelihood():
    amplitude, cycles, runout = coupons(np.random.default_rng(2), 6, 1.5e6)

    def cost(point):
        z = (np.log10(cycles) - point[0] + point[1] * np.log10(amplitude / 100)) / point[2]
        return -np.where(runout, stats.norm.logsf(z), stats.norm.logpdf(z) - np.log(point[2])).sum()

    level, exponent, scatter = optimize.minimize(cost, [6, 9, 0.3], method="Nelder-Mead", tol=1e-7).x
    fit = fit_sn(amplitude, cycles, runout)
    assert (fit.curve.exponent, fit.curve.log10_k) == pytest.approx(
        (exponent, level + 2 * exponent), rel=1e-5
    )
    assert fit.scatter == pytest.approx(scatter * np.sqrt(fit.failures / (fit.failures - 2)), rel=1e-5)


def test_censored_data_give_back_the_known_curve_and_dropping_runouts_does_not():
    amplitude, cycles, runout = coupons(np.random.default_rng(3), 1000, 1e6)
    assert 0.3 < runout.mean() < 0.45
    fit, naive = fit_sn(amplitude, cycles, runout), fit_sn(amplitude[~runout], cycles[~runout])
    assert fit.curve.exponent == pytest.approx(9, abs=3 * fit.exponent_std)
    assert fit.curve.log10_k == pytest.approx(24, abs=3 * fit.log10_k_std)
    assert fit.scatter == pytest.approx(0.3, rel=0.04)
    assert fit.warnings == ()
    assert 9 - naive.curve.exponent > 10 * fit.exponent_std


@pytest.mark.parametrize(("tests", "factor"), [(5, 4.203), (10, 2.911), (20, 2.396), (50, 2.065)])
def test_tolerance_factor_is_the_tabulated_one_sided_95_95(tests, factor):
    assert tolerance_factor(tests, tests - 1, 0.95, 0.95) == pytest.approx(factor, abs=0.001)


@pytest.mark.parametrize("stopped_at", [np.inf, 1e7])
def test_characteristic_curve_has_its_confidence(stopped_at):
    rng, trials, safe = np.random.default_rng(4), 400, 0
    for _ in range(trials):
        fit = fit_sn(*coupons(rng, 4, stopped_at))
        true_quantile = 24 - 9 * np.log10(fit.centre) - 1.645 * 0.3
        safe += fit.characteristic().log_life(fit.centre) / np.log(10) < true_quantile
    assert safe / trials == pytest.approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / trials))


def test_random_curve_is_students_prediction():
    amplitude, cycles, _ = coupons(np.random.default_rng(5), 2)
    fit, x = fit_sn(amplitude, cycles), np.log10(amplitude)
    random, rng = FittedCurve(fit, fit.curve), np.random.default_rng(6)
    values = {name: variable.sample(40_000, rng) for name, variable in random.variables.items()}
    error = (random.at(values).log_life(40.0) - fit.curve.log_life(40.0)) / np.log(10)
    spread = fit.scatter * np.sqrt(1 + 1 / 8 + (np.log10(40) - x.mean()) ** 2 / (8 * x.var()))
    assert stats.kstest(error / spread, stats.t(6).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("amplitude", "cycles", "message"),
    [
        ([100, 200, 300], [1e6, 1e4, 1e3], "too few coupons"),
        ([100, 100, 100, 101, 100], [1e5, 2e5, 3e5, 1e5, 4e5], "single stress level"),
        ([100, 120, 140, 160, 180], [1e3, 1e4, 1e5, 1e6, 1e7], "life hardly falls"),
        ([100, 120, 140, 160, -1], [1e7, 1e6, 1e5, 1e4, 1e3], "must be positive"),
    ],
)
def test_tests_that_give_no_curve_are_refused(amplitude, cycles, message):
    with pytest.raises(InputError, match=message):
        fit_sn(amplitude, cycles)


def test_a_bent_curve_is_flagged_and_a_straight_one_is_not():
    amplitude, cycles, _ = coupons(np.random.default_rng(7), 6)
    assert fit_sn(amplitude, cycles).warnings == ()
    bent = cycles * 10 ** (-20 * np.log10(amplitude / 120) ** 2)
    assert "overstates life" in fit_sn(amplitude, bent).warnings[0]


def test_miner_sum_with_runouts_is_scipys_censored_lognormal():
    sums = np.random.default_rng(8).lognormal(-1, 0.6, 40)
    runout, sums = sums > 0.6, np.minimum(sums, 0.6)
    median, spread = stats.norm.fit(stats.CensoredData.right_censored(np.log(sums), runout))
    fit = fit_miner(sums, runout)
    assert np.log(fit.distribution.median) == pytest.approx(median, abs=1e-3)
    log_std = np.log(fit.distribution.from_normal(1.0) / fit.distribution.median)
    assert log_std == pytest.approx(spread * np.sqrt(fit.failures / (fit.failures - 1)), abs=1e-3)
