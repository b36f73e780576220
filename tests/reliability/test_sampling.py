import numpy as np
import pytest
from reliability_problems import KNOWN, RP22, RP31, normals
from scipy import special
from scipy.special import ndtr

from rotorlife.distributions import Normal, Uniform
from rotorlife.reliability import ConvergenceWarning, Problem, cross_check, simulate
from rotorlife.reliability.conditional import sample_failure

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("name", KNOWN)
def test_the_default_call_finds_the_true_probability(name):
    problem, pf = KNOWN[name]
    result = simulate(problem, seed=1)
    assert result.converged
    assert result.cov <= 0.05
    assert abs(result.pf - pf) < 3.5 * result.std_error


@pytest.mark.parametrize(
    ("method", "budget"), [("monte_carlo", 40_000), ("importance", 4000), ("subset", 30_000)]
)
def test_standard_errors_match_the_scatter_between_seeds(method, budget):
    runs = [simulate(RP22, seed, method=method, target_cov=0.2, max_samples=budget) for seed in range(40)]
    scores = np.array([(run.pf - 4.2073e-3) / run.std_error for run in runs])
    assert {run.method for run in runs} == {method}
    assert abs(scores.mean()) < 3.5 / np.sqrt(40)
    assert 0.7 < scores.std() < 1.4


def test_a_seed_fixes_the_result():
    assert simulate(RP22, seed=5) == simulate(RP22, seed=5) != simulate(RP22, seed=6)


def test_sampling_exposes_what_form_and_sorm_both_miss():
    check = cross_check(RP31)
    assert (check.form_pf, check.sorm_pf) == pytest.approx((2.275e-2, 2.275e-2), rel=0.01)
    assert not check.agree
    assert "disagrees with FORM" in check.warnings[0]
    assert "unsafe" not in check.warnings[0]


def test_an_unsafe_disagreement_is_called_so():
    assert "unsafe side" in cross_check(normals(lambda a, b: 3 - b - a**4, 2)).warnings[0]


def test_agreement_gives_no_warning():
    check = cross_check(RP22)
    assert (check.agree, check.warnings) == (True, ())


def test_no_failure_is_not_passed_off_as_an_estimate():
    with pytest.warns(ConvergenceWarning, match="no failure"):
        result = simulate(Problem(lambda r, s: r - s, {"r": Uniform(2, 3), "s": Uniform(0, 1)}))
    assert (result.pf, result.converged) == (0, False)


@pytest.mark.parametrize("method", ["auto", "monte_carlo", "importance", "subset"])
def test_the_budget_is_kept_and_a_shortfall_is_said(method):
    with pytest.warns(ConvergenceWarning, match="did not reach a COV of 0.1 %"):
        result = simulate(RP22, method=method, target_cov=0.001, max_samples=60_000)
    assert result.samples <= 60_000
    assert not result.converged


def test_runs_to_a_number_of_failures():
    result = simulate(RP22, failures=300)
    assert (result.failures, result.pf) == (300, 300 / result.samples)
    assert result.pf == pytest.approx(4.2073e-3, rel=0.2)


def test_nan_counts_as_failure_and_is_reported():
    result = simulate(Problem(lambda r: np.sqrt(r) - 0.5, {"r": Normal(2, 1)}))
    assert result.pf == pytest.approx(ndtr(-1.75), abs=3 * result.std_error)
    assert "NaN for 5" in result.warnings[0]


@pytest.mark.parametrize("beta", [-3.0, 3.0, 30.0])
def test_a_conditional_probability_is_averaged_to_its_exact_value(beta):
    """P(U1 + U2 > beta sqrt 2), with U2 integrated. At 30 the weights' squares underflow."""
    sign = np.sign(beta)
    (found,) = sample_failure(
        lambda u: special.ndtr(sign * (u - beta * np.sqrt(2))),
        np.array([beta < 0]),
        np.array([[beta / np.sqrt(2)]]),
        np.random.default_rng(1),
        batch=500,
        most=5000,
        target_cov=0.02,
    )
    assert found.converged and found.std_error > 0
    assert abs(found.pf - special.ndtr(-beta)) < 3 * found.std_error
