"""What the solvers return, and how they say that they have no answer."""

import warnings
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from rotorlife.errors import InputError


class NoDesignPoint(InputError):
    """FORM has no answer: the limit state never changes sign, or nothing is uncertain."""


class ConvergenceWarning(RuntimeWarning):
    """A result is returned with `converged` false."""


def warn_unconverged(messages: tuple[str, ...]) -> None:
    """Reach a script that reads .beta or .pf and never looks at .converged."""
    warnings.warn(" ".join(messages), ConvergenceWarning, stacklevel=3)


@dataclass(frozen=True, eq=False)
class DesignPoint:
    """A point of the surface g = 0 that is nearer to the origin than its neighbours."""

    beta: float  # Its distance from the origin; negative if the origin itself fails.
    u: np.ndarray  # In standard normal space.
    point: dict[str, float]  # The same by name, in each variable's unit.
    gradient: np.ndarray = field(repr=False)  # Of g, with respect to u.
    curvatures: np.ndarray | None = field(repr=False)  # Principal; positive bends into the failure region.

    @property
    def pf(self) -> float:
        """Phi(-beta)."""
        return float(special.ndtr(-self.beta))

    @property
    def alpha(self) -> np.ndarray:
        """The unit normal that points into the failure region."""
        return -self.gradient / (np.linalg.norm(self.gradient) or 1.0)


@dataclass(frozen=True, eq=False)
class FormResult(DesignPoint):
    """The nearest design point, with any others that carry probability."""

    importance: dict[str, float]  # Each variable's share of the uncertainty: alpha^2, if independent.
    others: tuple[DesignPoint, ...]
    converged: bool
    evaluations: int  # Of g.
    warnings: tuple[str, ...]
    # The iterates that led to the point: u, and g over the length of its gradient.
    path: tuple[tuple[np.ndarray, float], ...] = field(default=(), repr=False, kw_only=True)

    @property
    def design_points(self) -> tuple[DesignPoint, ...]:
        """This one, then the others."""
        return (self, *self.others)


@dataclass(frozen=True, eq=False)
class InverseFormResult(FormResult):
    """The design point of the limit state g - value, whose reliability index is the one asked for."""

    value: float  # In the unit of g.


@dataclass(frozen=True, eq=False)
class SormResult:
    """Second-order probabilities, over all the design points. NaN where a formula does not apply."""

    breitung: float
    hohenbichler: float
    tvedt: float
    beta: float  # The index that goes with pf.
    curvatures: np.ndarray = field(repr=False)  # At the nearest design point.
    design: FormResult = field(repr=False)
    warnings: tuple[str, ...]

    @property
    def pf(self) -> float:
        """Breitung's, which is FAROW's."""
        return self.breitung


@dataclass(frozen=True)
class SimulationResult:
    """A sampling estimate. `converged` says whether it reached the precision asked for."""

    pf: float
    std_error: float
    method: str
    samples: int  # Evaluations of g, the exploratory ones included.
    failures: int  # Among the samples that make the estimate.
    converged: bool
    warnings: tuple[str, ...] = ()

    @property
    def cov(self) -> float:
        """The standard error over pf."""
        return self.std_error / self.pf if self.pf > 0 else np.inf

    @property
    def beta(self) -> float:
        """The index that goes with pf: -Phi^-1(pf)."""
        return float(-special.ndtri(self.pf))


@dataclass(frozen=True, eq=False)
class CrossCheck:
    """One probability by three methods. `warnings` holds their own, and any disagreement."""

    form: FormResult
    sorm: SormResult
    sampled: SimulationResult
    agree: bool  # Whether sampling confirms the approximation.
    warnings: tuple[str, ...]

    @property
    def form_pf(self) -> float:
        return self.form.pf

    @property
    def sorm_pf(self) -> float:
        return self.sorm.pf

    @property
    def sampled_pf(self) -> float:
        return self.sampled.pf

    @property
    def sampled_std_error(self) -> float:
        return self.sampled.std_error
