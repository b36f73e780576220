"""The counted damage as a surface, and its uncertainty, against campaigns whose damage is known."""

import json

import numpy as np
import pytest
from scipy.special import logsumexp

from rotorlife.config.site import SiteConfig
from rotorlife.load_model.bootstrap import refit_damage
from rotorlife.load_model.damage_fit import fit_damage
from rotorlife.load_model.damage_surface import DamageSurface
from rotorlife.load_model.power_sums import RecordSums
from rotorlife.load_model.spread import DamageUncertainty, Spread
from rotorlife.surfaces.resampling import resample_seeds

M = 8
NODES = SiteConfig(iec_class="IIB", cut_in=4, cut_out=25).build().climate().nodes()


def peaked(wind_speed, turbulence):
    return 100 * wind_speed * turbulence**0.7 * (1 + 0.4 * np.exp(-(((wind_speed - 11) / 3) ** 2)))


def campaign(count, seed, top=25.0, scatter=0.08, daily=0.0, load=peaked, unit=1.0):
    """Records whose mean damage is that of `load`, in 20 days that each have a factor of their own."""
    rng = np.random.default_rng(seed)
    wind_speed = rng.uniform(4, top, count)
    turbulence = 0.14 * (0.75 + 3.8 / wind_speed) * rng.lognormal(0, 0.25, count)
    day = np.arange(count) * 20 // count
    noise = rng.normal(0, scatter, count) + rng.normal(0, daily, 20)[day] - M * (scatter**2 + daily**2) / 2
    damage = 600 * (load(wind_speed, turbulence) * np.exp(noise) / 1e3) ** M
    sums = RecordSums(wind_speed, turbulence, np.full(count, 600.0), None, damage, None, 0.0, 1e3 * unit, M)
    return sums, day


def error(surface):
    """ln of the site's DEL over the true one."""
    rates = M * surface.log_del(*NODES[:2]), M * np.log(peaked(*NODES[:2]))
    return (logsumexp(rates[0], b=NODES.weight) - logsumexp(rates[1], b=NODES.weight)) / M


def spread(fit, seen=1.0):
    resampled = refit_damage(fit, resample_seeds(1, 0, 50))
    return DamageUncertainty.from_resamples(fit, resampled, seen).spread(fit.surface, *NODES)


def test_many_records_give_the_mean_damage_and_not_the_typical_one():
    surface = fit_damage(*campaign(4000, 0, scatter=0.12)).surface
    speeds = np.array([6.0, 11, 16, 22])
    assert np.exp(surface.log_del(speeds, 0.15)) == pytest.approx(peaked(speeds, 0.15), rel=0.025)


def test_the_unit_only_scales_and_the_surface_survives_json():
    small, large = (fit_damage(*campaign(60, 1, unit=unit)).surface for unit in (1e-6, 1e6))
    stored = DamageSurface.from_dict(json.loads(json.dumps(large.as_dict(), default=np.ndarray.tolist)))
    assert stored.log_del(*NODES[:2]) - small.log_del(*NODES[:2]) == pytest.approx(np.log(1e12), rel=1e-7)


@pytest.mark.parametrize(
    ("load", "growth"),
    [(peaked, 1.0), (lambda v, i: 1000 + 0 * v, 0.0), (lambda v, i: v**3 * i, 2.0)],
    ids=["a dip after rated wind", "gravity", "steep"],
)
def test_beyond_the_data_a_load_grows_tamely_with_a_doubt_that_grows_too(load, growth):
    surface = fit_damage(*campaign(300, 2, top=14, scatter=0.002, load=load)).surface
    speeds = np.array([10.0, 15, 20, 30])
    assert np.diff(surface.log_del(speeds, 0.14))[-1] / np.log(1.5) == pytest.approx(growth, abs=0.02)
    doubt = surface.doubt(speeds, 0.14)
    assert doubt[0] == 0 and (np.diff(doubt) > 0).all()


def test_steeper_growth_in_the_strongest_winds_is_believed_as_far_as_their_days_agree():
    def load(wind_speed, turbulence):
        return 100 * wind_speed * turbulence**0.7 * np.maximum(wind_speed / 12, 1) ** 0.8

    def growth(scatter):
        fits = (fit_damage(*campaign(600, seed, 20, 0.002, scatter, load)) for seed in range(10))
        return np.array([fit.surface.growth for fit in fits])

    assert growth(0.0) == pytest.approx(1.8, abs=0.2)
    assert np.mean(growth(0.3)) < 1.5  # and 1.7 if they were believed outright


def test_idle_records_do_not_tilt_the_surface():
    records, day = campaign(600, 3)
    records.damage[::5] *= 0.01**M
    assert error(fit_damage(records, day).surface) == pytest.approx(np.log(0.8) / M, abs=0.03)


def test_blocks_see_what_days_have_in_common_and_single_records_do_not():
    fits = [fit_damage(*campaign(600, seed, scatter=0.03, daily=0.06)) for seed in range(25)]
    between = np.std([error(fit.surface) for fit in fits])
    assert (
        1 < np.mean([spread(fit).sampling for fit in fits[:8]]) / between < 1.6
    )  # it allows for heavy tails
    assert np.mean([fit.block_scatter() for fit in fits]) == pytest.approx(0.06, rel=0.15)
    assert spread(fit_damage(fits[0].records, np.arange(600))).sampling < 0.6 * between
    assert spread(fits[0], seen=0.05).season > 2 * spread(fits[0], seen=1.0).season


@pytest.mark.parametrize("top", [14.0, 25.0])
def test_the_interval_covers(top):
    covered = 0
    for seed in range(20):
        fit = fit_damage(campaign(120, seed, top)[0], np.arange(120))
        low, high = error(fit.surface) + spread(fit).shift(np.array([-1.645, 1.645]))
        covered += low < 0 < high
    assert covered >= 16


def test_a_record_that_is_held_out_does_not_move_its_own_prediction_much():
    records, _ = campaign(80, 4)
    before = fit_damage(records, np.arange(80)).held_out()
    records.damage[7] *= 2.0**M
    after = fit_damage(records, np.arange(80)).held_out()
    assert abs(np.log(after[7] / before[7])) < 0.1 * np.log(after / before).max()


def test_a_rival_widens_its_own_side_in_quadrature_and_the_shift_always_rises():
    assert Spread(sampling=0.3, rival=0.4).sides == pytest.approx((0.3, 0.5))
    assert (np.diff(Spread(sampling=1e-4, rival=1.0).shift(np.linspace(-6, 6, 999))) > 0).all()
