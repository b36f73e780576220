"""A limit state with its random variables, seen from the space of independent standard normals."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from rotorlife.distributions import Constant, Distribution
from rotorlife.errors import InputError
from rotorlife.reliability.nataf import Correlation, CorrelationError, cholesky_factor

# Points (n, dimension) in standard normal space -> the limit state at each (n,).
Function = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class Problem:
    """A limit state g with its variables: pf = P(g < 0).

    The solvers work on independent standard normals u, with x_i = F_i^-1(Phi((L u)_i)). L is the Cholesky
    factor of the Nataf model's correlations (Liu and Der Kiureghian 1986).

    Args:
        g: Takes every variable by keyword, as 1-D arrays of equal length, and returns one value for each
            point, in any unit; -inf and +inf are allowed.
        variables: By name, a distribution or a number, in the unit that g expects.
        correlation: By pair of names, the Pearson correlation of the variables themselves. Other pairs
            are independent.

    Raises:
        CorrelationError: If no joint distribution has these correlations.
    """

    g: Callable[..., ArrayLike]
    variables: Mapping[str, Distribution | float]
    correlation: Correlation | None = None
    random: dict[str, Distribution] = field(init=False, repr=False)
    constants: dict[str, float] = field(init=False, repr=False)
    cholesky: np.ndarray | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        random, constants = _split(self.variables)
        pairs = _checked_pairs(self.correlation or {}, random, constants)
        object.__setattr__(self, "variables", dict(self.variables))
        object.__setattr__(self, "random", random)
        object.__setattr__(self, "constants", constants)
        object.__setattr__(self, "cholesky", cholesky_factor(random, pairs) if pairs else None)

    @property
    def dimension(self) -> int:
        """The number of random variables. Their order in `variables` is the order of the axes of u."""
        return len(self.random)

    def to_physical(self, u: np.ndarray) -> dict[str, np.ndarray]:
        """Every variable's values at the points u, of shape (n, dimension)."""
        normals = u.T if self.cholesky is None else self.cholesky @ u.T
        values = {name: np.full(len(u), value) for name, value in self.constants.items()}
        for (name, distribution), normal in zip(self.random.items(), normals, strict=True):
            values[name] = distribution.from_normal(normal)
        return values

    def point(self, u: np.ndarray) -> dict[str, float]:
        """Every variable's value at one point u."""
        values = self.to_physical(u[None])
        return {name: float(values[name][0]) for name in self.variables}

    def to_normal(self, point: Mapping[str, float] | ArrayLike) -> np.ndarray:
        """u for a point given by name, where a variable left out is at its median; or for u itself."""
        if not isinstance(point, Mapping):
            u = np.array(point, dtype=float)
        elif unknown := [name for name in point if name not in self.variables]:
            raise InputError(f"The point names {unknown[0]}, which is not one of the problem's variables.")
        else:
            u = np.array(
                [x.to_normal(point[name]) if name in point else 0 for name, x in self.random.items()]
            )
            u = u.astype(float) if self.cholesky is None else np.linalg.solve(self.cholesky, u)
        if u.shape != (self.dimension,) or not np.isfinite(u).all():
            raise InputError(
                f"A point must be {self.dimension} finite standard normal values, or values by name that "
                f"lie inside their distributions, not {point!r}."
            )
        return u

    def evaluate(self, u: np.ndarray) -> np.ndarray:
        """g at the points u, of shape (n, dimension)."""
        with np.errstate(all="ignore"):  # Searches go far out, and deal with inf and NaN themselves.
            values = np.asarray(self.g(**self.to_physical(u)))
        if values.shape != (len(u),) or values.dtype.kind not in "fiu":
            raise InputError(
                f"The limit state must return one real number for each point, negative for failure; for "
                f"{len(u)} points it gave {values.dtype} of shape {values.shape}. Write it with elementwise "
                "functions (numpy.minimum, not numpy.min), or wrap it in numpy.vectorize."
            )
        return values.astype(float, copy=False)

    def at_medians(self) -> float:
        """g with every variable at its median."""
        return float(self.evaluate(np.zeros((1, self.dimension)))[0])

    def importance(self, gradient: np.ndarray) -> dict[str, float]:
        """Each variable's share of the uncertainty, from the gradient in u; the shares add up to 1.

        The gradient is taken to each variable's own normal, so that with correlation the shares do not
        depend on the variables' order, and one that g does not use has none.
        """
        if self.cholesky is not None:
            gradient = np.linalg.solve(self.cholesky.T, gradient)
        squares = gradient**2
        shares = dict(zip(self.random, squares / (squares.sum() or 1.0), strict=True))
        return {name: float(shares.get(name, 0.0)) for name in self.variables}


class Counted:
    """sign * (g - level) as a function of u, with a count of the points evaluated."""

    def __init__(self, problem: Problem, level: float = 0.0, sign: float = 1.0) -> None:
        self.problem, self.level, self.sign, self.points = problem, level, sign, 0

    def __call__(self, u: np.ndarray) -> np.ndarray:
        self.points += len(u)
        return self.sign * (self.problem.evaluate(u) - self.level)


def _split(variables: Mapping[str, Distribution | float]) -> tuple[dict[str, Distribution], dict[str, float]]:
    random, constants = {}, {}
    for name, variable in variables.items():
        value = variable.mean if isinstance(variable, Distribution) else variable
        spread = variable.std if isinstance(variable, Distribution) else 0.0
        if np.ndim(value) or np.ndim(spread) or np.asarray(value).dtype.kind not in "fiu" or np.isnan(value):
            raise InputError(
                f"Variable {name} must be one number or one distribution from rotorlife.distributions, "
                f"not {variable!r}."
            )
        if isinstance(variable, Distribution) and not isinstance(variable, Constant):
            random[name] = variable
        else:
            constants[name] = float(value)
    return random, constants


def _checked_pairs(
    correlation: Correlation, random: Mapping[str, Distribution], constants: Mapping[str, float]
) -> Correlation:
    if not isinstance(correlation, Mapping) or any(
        not isinstance(pair, tuple) or len(pair) != 2 for pair in correlation
    ):
        raise CorrelationError("Give correlations by pairs of names, such as {('r', 's'): 0.5}.")
    pairs: dict[tuple[str, str], float] = {}
    for (first, second), value in correlation.items():
        fault = None
        if unknown := [name for name in (first, second) if name not in random and name not in constants]:
            fault = f"names {unknown[0]}, which is not among the variables {', '.join([*random, *constants])}"
        elif not -1 <= value <= 1:
            fault = f"is {value:g}; it must be from -1 to 1"
        elif first == second and value != 1:
            fault = "pairs a variable with itself; remove it"
        elif abs(correlation.get((second, first), value) - value) > 1e-12:
            fault = "is given twice with different values; keep one"
        elif value and (fixed := [name for name in (first, second) if name in constants]):
            fault = f"involves {fixed[0]}, which is a constant; give it a spread, or remove the correlation"
        if fault:
            raise CorrelationError(f"The correlation of {first} and {second} {fault}.", (first, second))
        if value and first != second and (second, first) not in pairs:
            pairs[first, second] = float(value)
    return pairs
