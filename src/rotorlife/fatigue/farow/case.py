"""A FAROW case, whichever kind of file it came from, and the checks that need all of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches

import numpy as np

from rotorlife.distributions import Distribution
from rotorlife.distributions.families import make
from rotorlife.errors import InputError
from rotorlife.fatigue.farow.life import log_life
from rotorlife.fatigue.life_margin import life_margin
from rotorlife.reliability import CorrelationError, Problem

KEYWORDS = {
    "C": "S-N coefficient, for amplitudes",
    "B": "S-N exponent",
    "ULTST": "ultimate strength",
    "MEANST": "mean stress",
    "SCF": "stress concentration factor",
    "VCHAR": "characteristic wind speed",
    "RMSC": "RMS stress at VCHAR",
    "RMSEXP": "RMS stress exponent",
    "ALPHAS": "Weibull shape of amplitudes",
    "F0": "cycle rate, constant term",
    "F1": "cycle rate, linear term",
    "F2": "cycle rate, quadratic term",
    "VBAR": "mean wind speed",
    "ALPHAV": "Weibull shape of wind speed",
    "VMAX": "cut-out wind speed",
    "DELTA": "Miner's sum at failure",
    "AVAIL": "availability",
    "TARLIF": "target life, years",
}
SIGNED = ("MEANST", "RMSEXP", "F0", "F1", "F2")  # All the others must be positive.
MOST_LIVES = 1000


def keyword_of(word: str) -> str:
    """The keyword that a word stands for. Six letters identify one, in any case."""
    keyword = word.strip().upper()[:6]
    if keyword not in KEYWORDS:
        close = get_close_matches(keyword.replace("FO", "F0"), KEYWORDS, n=1)
        remedy = f"Did you mean {close[0]}?" if close else f"The keywords are {', '.join(KEYWORDS)}."
        raise InputError(f"{word[:40]!r} is not a keyword. {remedy}")
    return keyword


def life_range(low: float, high: float, step: float) -> tuple[float, ...]:
    """The target lives from MIN to MAX."""
    if not (0 <= low <= high and (step > 0 or low == high)):
        raise InputError(f"The lives need 0 <= MIN <= MAX and STEP > 0, not {low:g}, {high:g} and {step:g}.")
    steps = (high - low) / step if high > low else 0.0
    if steps >= MOST_LIVES:
        raise InputError(f"MIN, MAX and STEP give over {MOST_LIVES} target lives. Use a larger STEP.")
    lives = (float(f"{low + i * step:.12g}") for i in range(int(steps + 1e-9) + 1))
    return tuple(life for life in lives if life > 0)


@dataclass(frozen=True)
class Parameter:
    """One of the 18, as it was given. `where` names the file and line, for messages."""

    family: str
    coefficients: Mapping[str, float]
    where: str
    code: int | None = None
    variable: Distribution | float = field(init=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "variable", make(self.family, self.coefficients))

    @property
    def median(self) -> float:
        return float(self.variable.median if isinstance(self.variable, Distribution) else self.variable)


@dataclass(frozen=True)
class Correlated:
    """The correlation of two parameters themselves, not of their normal variables."""

    first: str
    second: str
    value: float
    where: str


@dataclass(frozen=True)
class Case:
    """Everything that an input file says. It refuses to exist if it cannot be solved."""

    source: str
    parameters: Mapping[str, Parameter]
    correlations: tuple[Correlated, ...] = ()
    lives: tuple[float, ...] = ()
    relax: float = 0.0
    nsim: int = 0
    seed: int = 1
    sensitivity: bool = False
    title: str = ""
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        self._check_medians()
        self._check_correlations()

    @property
    def medians(self) -> dict[str, float]:
        return {keyword: parameter.median for keyword, parameter in self.parameters.items()}

    def problem(self, as_printed: bool = False, target: float | None = None) -> Problem:
        """Failure is a life below TARLIF, or below `target` years if that is given."""
        variables = {keyword: parameter.variable for keyword, parameter in self.parameters.items()}
        pairs = {(pair.first, pair.second): pair.value for pair in self.correlations}
        if target is not None:
            variables["TARLIF"] = target
            pairs = {pair: value for pair, value in pairs.items() if "TARLIF" not in pair}

        def log_ratio(**values: np.ndarray) -> np.ndarray:
            return log_life(values, as_printed) - np.log(np.maximum(values["TARLIF"], 1e-300))

        return Problem(life_margin(log_ratio, variables, ("C", "DELTA")), variables, pairs)

    def _check_medians(self) -> None:
        x = self.medians

        def refuse(keyword: str, cause: str) -> InputError:
            return InputError(f"{self.parameters[keyword].where}: {cause}")

        for keyword, median in x.items():
            if keyword not in SIGNED and not median > 0:
                raise refuse(keyword, f"{keyword} ({KEYWORDS[keyword]}) must be positive, not {median:g}.")
        if x["AVAIL"] > 1:
            raise refuse("AVAIL", f"AVAIL is {x['AVAIL']:g}. Give a fraction of at most 1, not a percentage.")
        if x["SCF"] * abs(x["MEANST"]) >= x["ULTST"]:
            raise refuse(
                "MEANST",
                f"at the medians, the mean stress SCF x |MEANST| = {x['SCF'] * abs(x['MEANST']):.4g} reaches "
                f"the ultimate strength ULTST = {x['ULTST']:.4g}. That is a static failure, with no fatigue "
                "life. Check that MEANST and ULTST are in one unit.",
            )
        if x["B"] * x["RMSEXP"] <= -x["ALPHAV"]:
            raise refuse("RMSEXP", "this RMSEXP makes the damage in calm air infinite. Check its sign.")
        if not np.isfinite(log_life(x)):
            raise refuse(
                "F0",
                "the cycle rate F0 + F1 x + F2 x^2, where x is wind speed over VCHAR, is not positive at the "
                "wind speeds that do the damage. Check F0, F1, F2 and VMAX.",
            )

    def _check_correlations(self) -> None:
        seen: dict[frozenset[str], float] = {}
        for pair in self.correlations:
            if seen.setdefault(frozenset((pair.first, pair.second)), pair.value) != pair.value:
                raise InputError(
                    f"{pair.where}: {pair.first} and {pair.second} have two correlations. Keep one."
                )
        try:
            self.problem()
        except CorrelationError as error:
            at_fault = [pair for pair in self.correlations if {pair.first, pair.second} <= set(error.names)]
            raise InputError(f"{at_fault[-1].where}: {error}") from None


def require_all(parameters: Mapping[str, Parameter], where: str) -> None:
    """The manual allows no keyword to be left out, and no default would be safe."""
    if missing := [
        f"{keyword} ({meaning})" for keyword, meaning in KEYWORDS.items() if keyword not in parameters
    ]:
        raise InputError(
            f"{where}: missing {'; '.join(missing)}. All 18 keywords are needed; a constant will do."
        )
