"""FORM with SORM on FAROW's example 1, against OpenTURNS and pystra.

    pip install openturns pystra
    python benchmarks/reliability.py

All three get the same Python limit state, the closed form of the example, and are timed from the
distributions to the SORM probability. The peers are given whatever makes them faster: OpenTURNS runs with
each of its solvers, on a function of arrays and of scalars, and its fastest right answer counts.
"""

import contextlib
import io
import math
import time

import numpy as np
import openturns as ot
import pystra
from scipy import special

from rotorlife.distributions import Lognormal, Normal, Weibull
from rotorlife.reliability import Problem, form, sorm

# Family, mean and standard deviation (Veers et al. 1994, SAND94-2460, appendix B). C is in units of 1e21,
# because the peers take their differences in physical units.
VARIABLES = {
    "c": ("weibull", 5.0, 3.065),
    "f0": ("normal", 2.0, 0.4),
    "rmsc": ("normal", 4.5, 0.225),
    "scf": ("lognormal", 3.5, 0.35),
    "meanst": ("normal", 7.0, 1.4),
    "vbar": ("normal", 6.3, 0.315),
    "alphav": ("normal", 2.0, 0.2),
}
B, ULTST, VCHAR, VMAX, TARGET_SECONDS = 7.3, 285.0, 10.0, 50.0, 20 * 365 * 86400
PUBLISHED_BETA = 1.956
ROUNDS = 30


def limit_state(log, log_gamma):
    """ln(life / target), built on the given elementary functions."""
    constant = math.log(1e21 / TARGET_SECONDS) - math.lgamma(1 + B / 2)

    def g(c, f0, rmsc, scf, meanst, vbar, alphav):
        log_scale = log(vbar) - log_gamma(1 + 1 / alphav)
        share = special.gammainc(1 + B / alphav, math.e ** (alphav * (math.log(VMAX) - log_scale)))
        wind = B * (log_scale - math.log(VCHAR)) + log_gamma(1 + B / alphav) + log(share)
        stress = B * log(2**0.5 * scf * rmsc / (1 - scf * abs(meanst) / ULTST))
        return constant + log(c / f0) - stress - wind

    return g


ON_ARRAYS, ON_SCALARS = limit_state(np.log, special.gammaln), limit_state(math.log, math.lgamma)


def with_rotorlife(search):
    families = {"weibull": Weibull, "normal": Normal, "lognormal": Lognormal}
    problem = Problem(
        ON_ARRAYS, {name: families[kind](*moments) for name, (kind, *moments) in VARIABLES.items()}
    )
    design = form(problem, search=search)
    return design.beta, sorm(problem, design).pf


def with_openturns(solver_class, on_arrays):
    families = {
        "weibull": lambda mean, std: ot.WeibullMinMuSigma(mean, std, 0.0).getDistribution(),
        "lognormal": lambda mean, std: ot.LogNormalMuSigma(mean, std, 0.0).getDistribution(),
        "normal": ot.Normal,
    }
    joint = ot.JointDistribution([families[kind](*moments) for kind, *moments in VARIABLES.values()])
    if on_arrays:
        function = ot.PythonFunction(7, 1, func_sample=lambda x: ON_ARRAYS(*np.asarray(x).T)[:, None])
    else:
        function = ot.PythonFunction(7, 1, lambda x: [ON_SCALARS(*x)])
    event = ot.ThresholdEvent(ot.CompositeRandomVector(function, ot.RandomVector(joint)), ot.Less(), 0.0)
    solver = solver_class()
    solver.setStartingPoint(joint.getMean())
    analysis = ot.SORM(solver, event)
    analysis.run()
    result = analysis.getResult()
    return result.getHasoferReliabilityIndex(), result.getEventProbabilityBreitung()


def with_pystra():
    families = {"weibull": pystra.Weibull, "normal": pystra.Normal, "lognormal": pystra.Lognormal}
    model = pystra.StochasticModel()
    for name, (kind, *moments) in VARIABLES.items():
        model.addVariable(families[kind](name, *moments))
    options = pystra.AnalysisOptions()
    options.setPrintOutput(False)
    shared = {
        "stochastic_model": model,
        "limit_state": pystra.LimitState(ON_ARRAYS),
        "analysis_options": options,
    }
    first = pystra.Form(**shared)
    first.run()
    second = pystra.Sorm(**shared, form=first)
    second.run()
    return first.getBeta(), float(np.ravel(second.pf2_breitung)[0])


def main():
    runs = {
        "rotorlife": lambda: with_rotorlife(search=True),
        "rotorlife, search=False": lambda: with_rotorlife(search=False),
        "pystra": with_pystra,
    }
    for solver in (ot.AbdoRackwitz, ot.SQP, ot.Cobyla):
        for arrays in (True, False):
            name = f"OpenTURNS, {solver.__name__}, {'arrays' if arrays else 'scalars'}"
            runs[name] = lambda solver=solver, arrays=arrays: with_openturns(solver, arrays)
    beta, pf = runs["rotorlife"]()
    assert abs(beta - PUBLISHED_BETA) < 0.005, beta
    answers, seconds = {}, {name: [] for name in runs}
    for _ in range(ROUNDS):  # Interleaved, so that a busy spell slows all alike.
        for name, run in runs.items():
            with contextlib.redirect_stdout(io.StringIO()):
                start = time.perf_counter()
                answers[name] = run()
                seconds[name].append(time.perf_counter() - start)
    best = {name: min(times) for name, times in seconds.items()}
    print(f"OpenTURNS {ot.__version__}, pystra {pystra.__version__}; the best of {ROUNDS} runs")
    print(f"{'':36}{'beta':>8}{'SORM pf':>10}{'ms':>8}")
    for name, (their_beta, their_pf) in answers.items():
        print(f"{name:36}{their_beta:8.4f}{their_pf:10.5f}{1e3 * best[name]:8.2f}")
    right = [name for name, (b, p) in answers.items() if abs(b - beta) < 1e-3 and abs(p / pf - 1) < 0.03]
    for peer in ("OpenTURNS", "pystra"):
        fastest = min(best[name] for name in right if name.startswith(peer))
        ratios = (fastest / best[name] for name in ("rotorlife", "rotorlife, search=False"))
        print("{} takes {:.1f} times as long ({:.1f} with search=False)".format(peer, *ratios))


if __name__ == "__main__":
    main()
