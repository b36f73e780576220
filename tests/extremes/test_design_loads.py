from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy import optimize, special, stats

from rotorlife.analysis.extremes.study import given_extremes
from rotorlife.config.extremes import ExtremesCaseConfig
from rotorlife.config.loader import load
from rotorlife.config.site import SiteConfig
from rotorlife.distributions import Normal
from rotorlife.extremes import Environment, GivenResponse, LongTerm, design_loads, target_beta
from rotorlife.extremes.bootstrap import RESAMPLED, grid_loads
from rotorlife.extremes.response import ScaledMaximum
from rotorlife.extremes.search import LoadSurface

# Published: Saranyasoontorn & Manuel (2004), table 3. Beta, the 1-D load, then V, wind std and load
# for 2-D and for 3-D.
TABLE_3 = {
    ("onshore", 1): (4.12, 420.3, (22.1, 3.59, 421.9), (21.3, 3.42, 428.7)),
    ("onshore", 20): (4.76, 442.3, (24.3, 4.13, 444.7), (23.2, 3.84, 459.4)),
    ("onshore", 50): (4.95, 445.2, (24.5, 4.25, 448.8), (23.6, 3.93, 467.8)),
    ("offshore", 1): (4.12, 390.8, (22.1, 2.42, 391.8), (21.8, 2.35, 395.8)),
    ("offshore", 20): (4.76, 413.2, (24.3, 2.92, 415.1), (23.6, 2.72, 425.2)),
    ("offshore", 50): (4.95, 416.2, (24.6, 3.02, 419.1), (24.0, 2.82, 432.8)),
}
FLAP = GivenResponse([276.466, -0.007, 0], [40.326, 1.349, 0.553], [530, 0, 0], -0.0066, 2.8174, 22, 0.15)
BETA = target_beta(50)


@pytest.fixture(scope="module")
def paper(examples):
    cases = {
        site: load(examples / f"extremes_{site}.yaml", ExtremesCaseConfig) for site in ("onshore", "offshore")
    }
    rows = {
        (site, row["return_years"], row["method"]): row
        for site, case in cases.items()
        for row in given_extremes(case).extremes.to_dict("records")
    }
    return rows, Environment(cases["onshore"].site.build().climate())


@pytest.fixture(scope="module")
def iec():
    return Environment(SiteConfig(iec_class="IIB", cut_in=4).build().climate())


@pytest.mark.parametrize(("site", "years"), TABLE_3)
def test_published_design_points(paper, site, years):
    beta, one_d, *points = TABLE_3[site, years]
    assert paper[0][site, years, "1d"]["beta"] == pytest.approx(beta, abs=0.005)
    assert paper[0][site, years, "1d"]["load"] == pytest.approx(one_d, abs=2)
    for method, (wind_speed, wind_std, expected) in zip(("2d", "3d"), points, strict=True):
        row = paper[0][site, years, method]
        assert row["wind_speed"] == pytest.approx(wind_speed, abs=0.3)
        assert row["wind_std"] == pytest.approx(wind_std, abs=0.05)
        assert row["load"] == pytest.approx(expected, abs=2)
        assert not row["warnings"]


@pytest.mark.parametrize(
    ("years", "beta", "second_order", "alpha", "fractile", "modified"),
    [
        (1, 4.11, 421.5, 0.25, 0.70, 428.0),
        (20, 4.78, 445.2, 0.45, 0.87, 460.9),
        (50, 4.99, 449.8, 0.55, 0.93, 471.6),
    ],
)
def test_published_onshore_tables_4_and_5(paper, years, beta, second_order, alpha, fractile, modified):
    corrected, raised = (paper[0]["onshore", years, method] for method in ("2d_second_order", "2d_modified"))
    assert corrected["beta"] == pytest.approx(beta, abs=0.01)
    assert (corrected["load"], raised["load"]) == pytest.approx((second_order, modified), abs=2)
    assert (raised["alpha_response"], raised["fractile"]) == pytest.approx((alpha, fractile), abs=0.02)


def test_published_fractiles_that_match_the_3d_load(paper):
    found = [
        paper[0][*key, "2d"]["matching_fractile"]
        for key in (("onshore", 1), ("onshore", 50), ("offshore", 50))
    ]
    assert found == pytest.approx([0.72, 0.90, 0.87], abs=0.01)


def test_published_one_hour_independence(paper):
    beta = target_beta(20, independence_minutes=60)
    assert beta == pytest.approx(4.39, abs=0.005)
    assert design_loads(FLAP, paper[1], beta)["3d"].load == pytest.approx(441.6, abs=2)


def test_only_the_reversed_second_order_correction_meets_the_target(paper):
    """With the response at its median, the exact probability is an integral over u2 alone."""
    surface, u2 = LoadSurface(FLAP, paper[1]), np.linspace(-5, 5, 101)

    def beta_of(level):
        u1 = [
            optimize.brentq(lambda x, y=y: surface.load(x, y) - level, 3, 9)
            if surface.load(9, y) > level
            else 9
            for y in u2
        ]
        return -special.ndtri(np.trapezoid(stats.norm.pdf(u2) * special.ndtr(np.negative(u1)), u2))

    row = paper[0]["onshore", 20, "2d_second_order"]
    assert beta_of(row["load_matching_pf"]) == pytest.approx(target_beta(20), abs=0.01)
    assert beta_of(row["load"]) > target_beta(20) + 0.03


def test_integration_agrees_with_the_sites_own_quadrature(iec):
    response = replace(FLAP, skewness=0, kurtosis=3)
    level = LongTerm.of(LoadSurface(response, iec), BETA).load(BETA)
    speed, turbulence, weight = iec.climate.nodes(200, 60)
    mean, std = (
        276.466 * (speed / 22) ** -0.007,
        40.326 * (speed / 22) ** 1.349 * (turbulence / 0.15) ** 0.553,
    )
    exceedance = -np.expm1(-530 * np.exp(-0.5 * ((level - mean) / std) ** 2))
    assert (weight * exceedance).sum() / weight.sum() * 50 * 52_560 == pytest.approx(1, rel=1e-3)


def test_the_contour_is_the_rosenblatt_image_of_the_circle(iec):
    _, wind_speed, wind_std = iec.contour(3.0, 36)
    low, high = iec.climate.wind.cdf([4, 25])
    u1 = special.ndtri((iec.climate.wind.cdf(wind_speed) - low) / (high - low))
    np.testing.assert_allclose(np.hypot(u1, iec.climate.wind_std(wind_speed).to_normal(wind_std)), 3)


@dataclass
class TwoHills:
    """A pitch-controlled flap load: a narrow peak at rated wind, and a rise to cut-out."""

    rated: float

    def at(self, wind_speed, turbulence):
        mean = self.rated * np.exp(-(((wind_speed - 12) / 0.7) ** 2)) + 8 * wind_speed * turbulence**0.3 * (
            wind_speed / 25
        )
        return ScaledMaximum(mean, 3.0, Normal(0, 1))


@pytest.mark.parametrize(
    ("rated", "where", "rival"), [(40, 25, False), (72, 25, True), (85, 12, True), (150, 12, False)]
)
def test_the_search_finds_the_higher_of_two_hills(iec, rated, where, rival):
    loads = design_loads(TwoHills(rated), iec, BETA)
    directions = np.random.default_rng(1).standard_normal((3, 200_000))
    for method, u in (("2d", directions[:2]), ("3d", directions)):
        brute = LoadSurface(TwoHills(rated), iec).load(*(BETA * u / np.linalg.norm(u, axis=0))).max()
        assert brute - 1e-6 <= loads[method].load <= 1.002 * brute
    assert loads["3d"].wind_speed == pytest.approx(where, abs=1)
    assert any("second design point" in text for text in loads["3d"].warnings) == rival
    assert any("Do not design" in text for text in loads["1d"].warnings) == (rated > 75)


def test_a_3d_load_far_from_integration_says_so(iec):
    @dataclass
    class Ridge:
        def at(self, wind_speed, turbulence):
            return ScaledMaximum(0 * turbulence, 1 + np.exp(-((wind_speed - 11) ** 2)), Normal(0, 1))

    loads = design_loads(Ridge(), iec, BETA)
    assert loads["3d"].load > 1.03 * loads["integration"].load
    assert "More severe than direct integration" in " ".join(loads["3d"].warnings)


def test_a_design_point_outside_the_records_is_flagged(iec):
    for top, flagged in ((0.1, True), (0.9, False)):
        loads = design_loads(FLAP, iec, BETA, lambda speeds, top=top: (0 * speeds, 0 * speeds + top))
        assert any("outside the measured" in text for text in loads["3d"].warnings) == flagged
        assert loads["integration"].outside_data == pytest.approx(float(flagged), abs=1e-3)


def test_the_peak_factor_rises_steadily_through_kurtosis_3():
    factors = [
        replace(FLAP, mean=[0, 0, 0], std=[1, 0, 0], skewness=0.05, kurtosis=kurtosis)
        .at(22, 0.15)
        .fractile(0.0)
        for kurtosis in (2.8, 2.99, 2.9999, 3, 3.0001, 3.01, 3.5)
    ]
    assert np.all(np.diff(factors) > 0)
    assert factors[5] - factors[1] < 0.05


def test_the_minimum_is_the_maximum_of_the_negated_load(iec):
    skewed = replace(FLAP, skewness=0.5, kurtosis=4)
    mirrored = replace(skewed, mean=[-276.466, -0.007, 0], skewness=-0.5)
    lowest = design_loads(replace(skewed, side="min"), iec, BETA)["3d"]
    assert lowest.load == pytest.approx(design_loads(mirrored, iec, BETA)["3d"].load)
    assert 276 + lowest.load < design_loads(skewed, iec, BETA)["3d"].load - 276


def test_the_bootstraps_grids_give_nearly_the_searched_loads(iec):
    loads = design_loads(FLAP, iec, BETA)
    np.testing.assert_allclose(
        grid_loads(FLAP, iec, [BETA])[0], [loads[m].load for m in RESAMPLED], rtol=2e-3
    )
