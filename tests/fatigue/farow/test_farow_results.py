"""Published figures are from SAND94-2460, appendices B and C, and Lange (1996), tables 2.2 and 2.3."""

import numpy as np
import pytest
from farow_inputs import example
from scipy import integrate, special, stats

from rotorlife.fatigue.farow import analyse, log_life, most_damaging_wind, parse_case, read_case

pytestmark = pytest.mark.filterwarnings("error")

NORMAL_SCF, LOGNORMAL_C = "SCF 5 3.5 .1", "C 6 5E21 .613"
TESTED = ("SCF 5 3.5 .05", "ALPHAV 5 2 .05")
CERTAIN = ("F0 0 2", "RMSC 0 4.5", "SCF 0 3.5", "MEANST 0 7", "VBAR 0 6.3", "ALPHAV 0 2")

# Input, as printed, life at the medians, FORM beta, SORM pf, importance.
CASES = {
    "example 1, published": (
        example(1), False, 326.7, 1.956, 0.03105, {"C": 0.497, "SCF": 0.244, "ALPHAV": 0.140},
    ),
    "example 2, published": (
        example(2), True, 600.4, 1.498, 0.07528, {"SCF": 0.425, "RMSEXP": 0.203, "ALPHAS": 0.154, "C": 0.100},
    ),
    "example 2, computed": (
        example(2), False, 19196, 2.657, 0.00509, {"SCF": 0.454, "RMSEXP": 0.221, "C": 0.154},
    ),
    "table 2.2, Weibull, published": (
        example(1, NORMAL_SCF), False, 314, -special.ndtri(0.0256), 0.0301, {"C": 0.522, "SCF": 0.212},
    ),
    "table 2.2, lognormal, published": (
        example(1, NORMAL_SCF, LOGNORMAL_C), False, 297, -special.ndtri(0.0150), 0.0155,
        {"SCF": 0.326, "ALPHAV": 0.276, "C": 0.203},
    ),
    "table 2.3, Weibull, published": (
        example(1, *TESTED), False, 314, -special.ndtri(0.0129), 0.0137,
        {"C": 0.790, "SCF": 0.060, "VBAR": 0.050, "ALPHAV": 0.028},
    ),
    "table 2.3, lognormal, published": (
        example(1, *TESTED, LOGNORMAL_C), False, 297, -special.ndtri(0.0017), 0.0016,
        {"C": 0.384, "SCF": 0.173, "VBAR": 0.142, "ALPHAV": 0.094},
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", CASES)
def test_cases(name):
    text, as_printed, life, beta, sorm_pf, importance = CASES[name]
    result = analyse(parse_case(text), as_printed)
    assert result.median_life == pytest.approx(life, rel=0.003)
    assert result.target.check.form.beta == pytest.approx(beta, abs=0.005)
    assert result.target.check.sorm_pf == pytest.approx(sorm_pf, rel=0.03)
    assert {key: result.importance[key] for key in importance} == pytest.approx(importance, abs=0.01)
    assert result.warnings == ()


def test_example_1_sampling_sensitivities_and_lives():
    result = analyse(parse_case(example(1, "STEP 20", curve=True)))
    assert result.target.check.sampled_pf == pytest.approx(0.0318, rel=0.02)  # Computed.
    assert [point.check.sorm_pf for point in result.curve] == pytest.approx([0.01138, 0.05339], rel=0.03)
    found = {(row.keyword, row.of): row.normalised for row in result.sensitivities}
    means = {"C": 0.6163, "SCF": -4.988, "B": -20.03, "RMSEXP": -2.169, "ALPHAV": 3.463, "VCHAR": 4.522}
    assert {key: found[key, "mean"] for key in means} == pytest.approx(means, rel=0.02)
    spreads = {"C": -1.056, "SCF": -0.4232, "ALPHAV": -0.2664, "RMSC": -0.0937}
    assert {key: found[key, "cov"] for key in spreads} == pytest.approx(spreads, rel=0.03)
    assert result.other_median_life is None


def test_the_published_alphas_sensitivity_needs_the_factor_left_out():
    rows = analyse(parse_case(example(1)), as_printed=True).sensitivities
    assert next(row.normalised for row in rows if row.keyword == "ALPHAS") == pytest.approx(3.245, rel=0.02)


def test_the_inputs_of_tables_3_2_and_3_3(examples):
    result = analyse(read_case(examples / "farow_correlated.in"))
    assert result.target.check.sampled_pf == pytest.approx(0.0589, rel=0.03)  # Computed.
    assert result.simulation.pf == pytest.approx(0.0589, rel=0.03)
    assert result.simulation.failures == 20000
    assert "C is zero or less with probability 0.048" in result.warnings[0]


def random_values(seed):
    rng = np.random.default_rng(seed)
    spans = {
        "C": (1e15, 1e22), "B": (3, 12), "ULTST": (100, 300), "MEANST": (-20, 20), "SCF": (1, 4),
        "VCHAR": (5, 15), "RMSC": (0.5, 5), "RMSEXP": (0.3, 2), "ALPHAS": (0.8, 3), "F0": (1, 3),
        "F1": (0, 1), "F2": (-0.02, 0.3), "VBAR": (4, 10), "ALPHAV": (1.2, 3), "VMAX": (12, 35),
        "DELTA": (0.3, 2), "AVAIL": (0.7, 1),
    }  # fmt: skip
    return {keyword: rng.uniform(*span) for keyword, span in spans.items()}


def damage_per_wind(x, wind):
    """The inner integral of eq. 2.3, by Simpson's rule over the amplitudes, times F(V) f(V)."""
    amplitudes = stats.weibull_min(x["ALPHAS"])
    unit = np.geomspace(1e-3, amplitudes.isf(1e-40), 2001)
    rms = x["SCF"] * x["RMSC"] * (wind / x["VCHAR"]) ** x["RMSEXP"]
    stress = np.sqrt(2 / amplitudes.moment(2)) * rms[:, None] * unit  # So that E[S^2] = 2 rms^2.
    cycles_to_failure = x["C"] * (stress / (1 - x["SCF"] * abs(x["MEANST"]) / x["ULTST"])) ** -x["B"]
    per_cycle = integrate.simpson(amplitudes.pdf(unit) / cycles_to_failure, x=unit)
    rate = np.polyval([x["F2"], x["F1"], x["F0"]], wind / x["VCHAR"])
    site = stats.weibull_min(x["ALPHAV"], scale=x["VBAR"] / stats.weibull_min(x["ALPHAV"]).mean())
    return rate * per_cycle * site.pdf(wind)


@pytest.mark.parametrize("seed", range(20))
def test_the_closed_form_agrees_with_numerical_integration(seed):
    x = random_values(seed)
    wind = np.linspace(1e-6, x["VMAX"], 401)
    damage = damage_per_wind(x, wind)
    life = x["DELTA"] / (x["AVAIL"] * integrate.simpson(damage, x=wind)) / (365 * 86400)
    assert np.exp(log_life(x)) == pytest.approx(life, rel=1e-4)
    assert most_damaging_wind(x) == pytest.approx(wind[np.argmax(damage)], abs=wind[1])


def test_the_most_damaging_wind_of_equation_2_9():
    x = random_values(0) | {"B": 10, "RMSEXP": 2, "ALPHAV": 1, "F1": 0, "F2": 0, "VMAX": 1e30}
    assert most_damaging_wind(x) == pytest.approx(20 * x["VBAR"])


def test_a_cut_out_far_below_the_damaging_winds_does_not_underflow():
    x = random_values(0) | {"B": 30, "RMSEXP": 2, "ALPHAV": 2, "F1": 0, "F2": 0}
    assert log_life(x | {"VMAX": 1e-6}) - log_life(x | {"VMAX": 1e-3}) == pytest.approx(62 * np.log(1e3))


@pytest.mark.parametrize(
    "change", [{"C": -1}, {"C": 0}, {"MEANST": -1e3}, {"C": -1, "DELTA": -1}, {"ULTST": -5}]
)
def test_no_strength_is_failure_and_not_nan(change):
    assert log_life(random_values(0) | change) == -np.inf


def test_a_life_of_1e30_years_gets_a_result():
    result = analyse(parse_case(example(1, "C 7 5E49 .613", "ALPHAV 0 2")))
    assert result.median_life == pytest.approx(3.267e30, rel=0.003)
    assert 10 < result.target.check.form.beta < 37
    assert result.target.check.sampled_pf == pytest.approx(result.target.check.sorm_pf, rel=0.1)


def test_with_a_normal_c_and_a_huge_life_only_its_sign_matters():
    check = analyse(parse_case(example(1, "C 5 5E49 .25"))).target.check
    assert check.form.converged
    assert check.form.beta == pytest.approx(4)


def test_a_mean_stress_of_either_sign_gives_two_design_points():
    check = analyse(parse_case(example(1, "MEANST 1 0 20"))).target.check
    assert len(check.form.design_points) == 2
    assert check.sorm_pf == pytest.approx(check.sampled_pf, rel=0.05)
    assert "unsafe side" in check.warnings[0]


@pytest.mark.parametrize(
    ("lines", "pf", "cause"),
    [
        (("C 0 5E21",), 0, "Nothing is uncertain"),
        (("C 0 5E21", "TARLIF 0 1E30"), 1, "falls short"),
        (("C 8 4E21 5E21",), 0, "No failure region"),
    ],
)
def test_a_certain_outcome_has_no_beta(lines, pf, cause):
    result = analyse(parse_case(example(1, *CERTAIN, *lines)))
    assert (result.target.check, result.target.certain_pf) == (None, pf)
    assert cause in result.warnings[0]


def test_simulation_is_bounded_when_failures_are_too_rare():
    result = analyse(parse_case(example(1, "TARLIF 0 1E-6", "NSIM=10")), max_simulations=50_000)
    assert (result.simulation.samples, result.simulation.converged) == (50_000, False)
    assert "NSIM: Sampling found no failure" in result.warnings[-1]


def test_relax_shortens_the_steps_and_not_the_answer():
    plain, relaxed = (analyse(parse_case(example(1, f"RELAX={relax}"))).target.check.form for relax in (0, 1))
    assert np.linalg.norm(relaxed.path[1][0]) == pytest.approx(0.5)
    assert relaxed.beta == pytest.approx(plain.beta, abs=1e-6)


def test_a_negative_cycle_rate_is_flagged():
    assert "cycle rate is negative" in analyse(parse_case(example(1, "F2 0 -.4"))).warnings[0]
