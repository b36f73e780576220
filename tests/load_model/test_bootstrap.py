import numpy as np
import pytest
import range_campaigns as known
from scipy import stats

from rotorlife.load_model.bootstrap import by_cycle, by_record, moment_std, refit_by_record
from rotorlife.load_model.fitting import SurfaceSpec, fit_surfaces
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.load_model.uncertainty import MomentUncertainty
from rotorlife.surfaces.resampling import draws, resample_seeds

SEEDS = resample_seeds(1, 0, 1000)


def test_by_cycle_agrees_with_scipy():
    ranges = np.random.default_rng(0).weibull(1.3, 2000)
    ours = by_cycle(ranges, np.ones(2000), SEEDS).std(axis=0, ddof=1)
    for std, statistic in zip(ours, (np.mean, stats.variation, stats.skew), strict=False):
        theirs = stats.bootstrap((ranges,), statistic, n_resamples=1000, method="percentile", rng=2)
        assert std == pytest.approx(theirs.standard_error, rel=0.1)


def test_half_cycles_weigh_half():
    excess, counts = np.repeat([1.0, 4.0], 3000), np.repeat([1.0, 0.5], 3000)
    assert by_cycle(excess, counts, SEEDS)[:, 0].mean() == pytest.approx(2.0, rel=0.002)


def test_bins_are_resampled_independently():
    ranges = np.random.default_rng(0).weibull(1.3, 500)
    first, second = (by_cycle(ranges, np.ones(500), SEEDS, stream)[:, 0] for stream in (0, 1))
    assert abs(np.corrcoef(first, second)[0, 1]) < 0.1


def test_by_record_sees_the_scatter_between_records_and_by_cycle_does_not():
    campaign = known.draw(conditions=(np.full(100, 7.5), np.full(100, 0.15)), scatter=0.25)
    records = campaign.sums()
    bins = PooledRecords.of(records, np.zeros(100, int))
    by_records = moment_std(by_record(bins, SEEDS), bins)[0, 0] * records.scale
    by_cycles = by_cycle(campaign.ranges, np.ones(len(campaign.ranges)), SEEDS[:200])[:, 0].std()
    assert by_records == pytest.approx(known.MEAN[0] * 0.25 / np.sqrt(100), rel=0.2)
    assert by_cycles < by_records / 4


def test_a_bin_of_one_record_has_no_standard_deviation_by_record():
    bins = PooledRecords.of(known.draw(4).sums(), np.array([0, 1, 1, 1]))
    assert np.isnan(moment_std(by_record(bins, SEEDS), bins)[:, 0]).tolist() == [True, False]


def test_resamples_do_not_depend_on_the_chunks():
    fit = fit_surfaces(known.draw(60, scatter=0.1).sums(), SurfaceSpec("smooth", 7.5, 0.15))
    whole = refit_by_record(fit, resample_seeds(7, 0, 150))[0]
    parts = [refit_by_record(fit, resample_seeds(7, *ends))[0] for ends in ((0, 50), (50, 150))]
    assert np.array_equal(whole, np.vstack(parts))
    assert not np.array_equal(whole[:50], refit_by_record(fit, resample_seeds(8, 0, 50))[0])


@pytest.mark.slow
def test_the_coefficients_scatter_as_they_do_between_campaigns():
    spec = SurfaceSpec("power_law", 7.5, 0.15)
    fits = [fit_surfaces(known.draw(80, seed, scatter=0.15).sums(), spec) for seed in range(300)]
    between = np.std([fit.surfaces["mean"].coefficients[1:] for fit in fits], axis=0)
    within = np.mean([refit_by_record(fit, SEEDS[:50])[0][:, 1:3].std(axis=0) for fit in fits[:30]], axis=0)
    assert within == pytest.approx(between, rel=0.25)


def test_the_correlation_of_the_moments_is_pooled_after_standardising_each_bin():
    rng = np.random.default_rng(0)
    errors = [
        rng.multivariate_normal([0, 0], [[1, r], [r, 1]], 4000) * size for r, size in ((0.8, 100), (0.0, 1))
    ]
    moments = np.pad(np.stack(errors, axis=1), ((0, 0), (0, 0), (0, 2)))
    pooled = MomentUncertainty.from_resamples({"mean": None, "cov": None}, moments)
    assert pooled.correlation == {("load_mean", "load_cov"): pytest.approx(0.4, abs=0.03)}


def test_strata_are_drawn_apart_and_give_their_means_an_unbiased_variance():
    strata, values = np.array([5, 2, 5, 2, 9, 5, 2]), np.array([1.0, 0.0, 4.0, 3.0, 7.0, 10.0, 9.0])
    times = draws(resample_seeds(1, 0, 20_000), 7, strata)
    means = []
    for label in (2, 5):
        own = strata == label
        assert (times[:, own].sum(axis=1) == 2).all()
        means.append(times[:, own] @ values[own] / 2)
        assert means[-1].var() == pytest.approx(values[own].var(ddof=1) / 3, rel=0.03)
    assert abs(np.corrcoef(means)[0, 1]) < 0.03
    assert (times[:, 4] == 1).all()
