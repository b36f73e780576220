"""The automatic threshold, form and load model."""

import numpy as np
import pytest
import range_campaigns as known

from rotorlife.cycles import histogram
from rotorlife.distributions.load_models import LOAD_MODELS
from rotorlife.load_model import threshold
from rotorlife.load_model.comparison import compare, damage_density, ratio_cov
from rotorlife.load_model.selection import choose, cross_validate, specs_for


def automatic(campaign, exponent):
    records = threshold.best(campaign.options(exponent))
    scores = cross_validate(records, specs_for("auto", 7.5, 0.15, records), LOAD_MODELS[:3])
    return records, choose(scores), scores


def test_a_power_law_campaign_keeps_the_power_law():
    records = known.draw(150).sums()
    scores = cross_validate(records, specs_for("auto", 7.5, 0.15, records), LOAD_MODELS[:3])
    assert choose(scores) == ("power_law", "quadratic_weibull")
    assert scores["power_law", "lognormal"].del_ratio > 1.5


def test_a_peak_near_rated_wind_gets_the_smooth_form():
    _, choice, scores = automatic(known.draw(150, mean=known.peaked_mean), 4)
    assert choice[0] == "smooth"
    assert scores[choice].del_ratio == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("exponent", [3, 4, 10])
def test_the_threshold_serves_a_noisy_gauge(exponent):
    rng = np.random.default_rng(0)
    noisy = known.draw(100, scatter=0.05).with_extra(lambda _, count: rng.rayleigh(4, count), 3000)
    records, choice, scores = automatic(noisy, exponent)
    assert scores[choice].del_ratio == pytest.approx(1, abs=0.05)
    assert 0 < records.dropped_share <= max(threshold.DROPPED_SHARES) * 1.05


@pytest.mark.parametrize("exponent", [4, 10])
def test_the_threshold_serves_a_bimodal_edge_load(exponent):
    rng = np.random.default_rng(0)
    ripple = known.draw(100, mean=lambda v, i: 0.2 * known.power_law_mean(v, i))
    edge = ripple.with_extra(lambda k, count: rng.normal(1000 + 10 * ripple.wind_speed[k], 50, count), 120)
    _, choice, scores = automatic(edge, exponent)
    assert scores[choice].del_ratio == pytest.approx(1, abs=0.02)


def test_the_threshold_scales_with_the_unit():
    campaign = known.draw(60)
    scaled = known.RangeCampaign(
        campaign.wind_speed, campaign.turbulence, campaign.offsets, campaign.ranges * 737.56
    )
    assert threshold.best(scaled.options(10)).threshold == pytest.approx(
        737.56 * threshold.best(campaign.options(10)).threshold
    )


def test_cross_validation_does_not_see_the_record_that_it_predicts():
    campaign = known.draw(30)
    specs = specs_for("smooth", 7.5, 0.15, campaign.sums())
    before = cross_validate(campaign.sums(), specs, ["weibull"])["smooth", "weibull"].damage
    smallest = int(np.argmin(campaign.sums().damage))
    campaign.ranges[campaign.offsets[smallest] : campaign.offsets[smallest + 1]] *= 1.5
    after = cross_validate(campaign.sums(), specs, ["weibull"])["smooth", "weibull"].damage
    assert after[smallest] == before[smallest]
    assert not np.allclose(after, before, rtol=1e-3, atol=0)


def test_the_histogram_is_numpys():
    campaign = known.draw(5)
    largest, counts = campaign.ranges.max(), np.resize([1.0, 0.5], len(campaign.ranges))
    totals = np.zeros((1, histogram.CLASSES))
    histogram.add_counts(totals, np.zeros(5, int), campaign.offsets, campaign.ranges, counts, largest)
    assert np.array_equal(
        totals[0], np.histogram(campaign.ranges, histogram.class_edges(largest), weights=counts)[0]
    )


def test_the_counted_dels_standard_error_is_its_scatter_between_campaigns():
    campaigns = [known.draw(60, seed, scatter=0.1).sums(exponent=4) for seed in range(100)]
    found = [compare(records, records.damage) for records in campaigns]
    between = np.std([each.counted_del for each in found])
    assert np.mean([each.counted_del_std for each in found]) == pytest.approx(between, rel=0.2)


def test_one_record_with_all_the_damage_is_a_cov_of_one():
    # Lange's eq. 3.17 with one observation in the largest class.
    assert ratio_cov(np.eye(50)[0], np.ones(50)) == pytest.approx(1)


def test_damage_density_is_eq_3_3():
    assert damage_density(np.array([8.0, 1.0]), np.array([1.0, 2.0]), 3) == pytest.approx([0.5, 0.5])
