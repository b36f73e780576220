import itertools

import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import gamma

from rotorlife.config.site import SiteConfig

# Lange (1996), table 4.1.
LANGE = {
    "wind_shape": {"distribution": "weibull", "mean": 1.8, "std": 0.135},
    "mean_wind": {"distribution": "normal", "mean": 7.5, "std": 0.563},
    "turbulence_cov": {"distribution": "weibull", "mean": 0.25, "std": 0.019},
    "mean_turbulence": {"distribution": "normal", "mean": 0.15, "std": 0.011},
}
# Saranyasoontorn & Manuel (2004), table 2.
ONSHORE = {
    "cut_in": 0,
    "mean_wind": 6.0,
    "wind_std": {"mean": [0.1778, 0.0811, 0.0031], "std": [0.1222, 0.0122, -0.0004]},
}
SITES = [LANGE, ONSHORE, {"iec_class": "IA", "cut_in": 0}, {"iec_class": "IIIC", "iec_edition": 3}]


def site_of(keys):
    return SiteConfig.model_validate(keys).build()


def test_nodes_integrate_a_power_law_as_scipy_does():
    wind = stats.weibull_min(1.8, scale=7.5 / gamma(1 + 1 / 1.8))
    over_wind = integrate.quad(lambda v: v**7 * wind.pdf(v), 3, 25)[0]
    third_moment_of_turbulence = 0.15**3 * (1 + 0.25**2) ** 3
    nodes = site_of(LANGE).climate().nodes()
    total = np.sum(nodes.weight * nodes.wind_speed**7 * nodes.turbulence**3)
    assert total == pytest.approx(over_wind * third_moment_of_turbulence, rel=1e-9)


@pytest.mark.parametrize("keys", SITES)
def test_weights_are_not_renormalised(keys):
    site = site_of(keys)
    climate = site.climate()
    operating = climate.wind.cdf(site.cut_out) - climate.wind.cdf(site.cut_in)
    assert climate.nodes().weight.sum() == pytest.approx(operating, rel=1e-9)
    assert climate.wind_probability([site.cut_in, site.cut_out]) == pytest.approx([operating])


@pytest.mark.parametrize("edition", [3, 4])
def test_iec_turbulence_has_the_standards_90_percent_quantile(edition):
    climate = site_of({"iec_class": "II B", "iec_edition": edition}).climate()
    speed = np.array([4.0, 10.0, 15.0, 25.0])
    # The two laws only approximate the representative line; edition 4 is 0.03 m/s above it at 4 m/s.
    assert climate.wind_std(speed).ppf(0.9) == pytest.approx(0.14 * (0.75 * speed + 5.6), abs=0.04)
    at_ten = stats.weibull_min(4.1, scale=0.14 * 10.8).stats() if edition == 4 else (0.14 * 11.3, 0.196**2)
    assert (climate.wind_std(10).mean, climate.wind_std(10).std ** 2) == pytest.approx(at_ten)
    assert (climate.wind.mean, climate.wind.shape) == pytest.approx((8.5, 2.0))


def test_polynomial_site_is_the_papers():
    climate = site_of(ONSHORE).climate()
    assert climate.wind.scale == pytest.approx(6.77, abs=0.005)
    assert (climate.wind_std(10).mean, climate.wind_std(10).std) == pytest.approx((1.2988, 0.2042))


def test_a_distribution_overrides_the_class():
    site = site_of({"iec_class": "IA", "mean_wind": {"distribution": "normal", "mean": 9, "cov": 0.1}})
    assert list(site.variables) == ["mean_wind"]
    assert site.climate().wind.mean == pytest.approx(9)


def test_many_climates_at_once_equal_each_alone():
    site = site_of(LANGE)
    values = {name: variable.sample(3, 1) for name, variable in site.variables.items()}
    together = site.climate(**values)
    for k in range(3):
        alone = site.climate(**{name: value[k] for name, value in values.items()})
        assert together.nodes().weight[k] == pytest.approx(alone.nodes().weight[0])
        assert together.nodes().turbulence[k] == pytest.approx(alone.nodes().turbulence[0])
        assert together.wind_probability([3, 9, 25])[k] == pytest.approx(alone.wind_probability([3, 9, 25]))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("keys", SITES)
def test_parameters_far_in_their_tails_stay_finite(keys):
    site = site_of(keys)
    for (name, _), value in itertools.product(site.parameters.items(), [-50.0, 0.0, 1e-300, 200.0]):
        climate = site.climate(**{name: value})
        nodes = climate.nodes()
        assert np.isfinite(nodes.weight).all()
        assert np.isfinite(np.log(nodes.turbulence)).all()
        assert np.isfinite(climate.wind_std([0.0, 25.0]).from_normal(8.0)).all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({**ONSHORE, "cut_out": 45}, "wind_std.std goes negative at 38.4 m/s"),
        ({**ONSHORE, "wind_std": {"mean": [2, -1, 0.1], "std": 0.1}}, "mean goes negative at 2.8 m/s"),
        ({**ONSHORE, "wind_std": {"mean": [-1, 1], "std": 0.1}}, "mean goes negative at 0.0 m/s"),
        ({**LANGE, "iec_class": "IIB"}, "each set the turbulence"),
        ({**LANGE, "mean_turbulence": 15}, "not 15"),
        ({**LANGE, "correlation": [["mean_wind", "cut_in", 0.5]]}, "two different uncertain"),
        ({"iec_class": "IVB"}, "is no class"),
        ({"iec_class": "B"}, "wind speed is not given"),
        ({"mean_wind": 7}, "turbulence is not given"),
        ({"iec_class": "IB", "cut_in": 25}, "must be above cut_in"),
    ],
)
def test_a_site_that_is_not_defined_is_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        SiteConfig.model_validate(keys)


@pytest.mark.parametrize("keys", SITES)
def test_config_survives_json(keys):
    config = SiteConfig.model_validate(keys)
    assert SiteConfig.model_validate(config.model_dump(mode="json")) == config
