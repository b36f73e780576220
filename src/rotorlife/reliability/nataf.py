"""The Nataf transform: the correlation of normal variables that gives the physical ones theirs."""

from collections.abc import Mapping
from functools import cache

import numpy as np
from numpy.polynomial import hermite_e, polynomial

from rotorlife.distributions import Distribution, Normal
from rotorlife.errors import InputError

Correlation = Mapping[tuple[str, str], float]

_NODES, _TERMS = 120, 80
# Perfect correlation is possible, but has no Cholesky factor: this much independent noise gives it one.
_NUGGET = 1e-8


class CorrelationError(InputError):
    """Correlations that no joint distribution of this kind can have. `names` are the variables at fault."""

    def __init__(self, message: str, names: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.names = names


@cache
def _quadrature() -> tuple[np.ndarray, np.ndarray]:
    """Gauss-Hermite nodes, and the weights that project onto the orthonormal Hermite polynomials."""
    nodes, weights = hermite_e.hermegauss(_NODES)
    rows = [np.ones(_NODES), nodes]
    for k in range(1, _TERMS):
        rows.append((nodes * rows[k] - np.sqrt(k) * rows[k - 1]) / np.sqrt(k + 1))
    return nodes, np.array(rows[1:]) * weights / weights.sum()


def _expansion(distribution: Distribution) -> np.ndarray:
    nodes, projection = _quadrature()
    terms = projection @ ((distribution.from_normal(nodes) - distribution.mean) / distribution.std)
    return terms / np.linalg.norm(terms)


def normal_correlation(variables: Mapping[str, Distribution], pair: tuple[str, str], wanted: float) -> float:
    """Invert Mehler's series, rho = sum of a_k b_k rho0^k, which rises with rho0."""
    first, second = (variables[name] for name in pair)
    if isinstance(first, Normal) and isinstance(second, Normal):
        return wanted
    series = np.append(0.0, _expansion(first) * _expansion(second))
    lowest, highest = polynomial.polyval([-1.0, 1.0], series)
    if not lowest - 1e-9 <= wanted <= highest + 1e-9:
        raise CorrelationError(
            f"{pair[0]} and {pair[1]} cannot have a correlation of {wanted:g}: their distributions differ "
            f"too much in shape. Give a value from {np.ceil(lowest * 1e3) / 1e3:g} to "
            f"{np.floor(highest * 1e3) / 1e3:g}, or change a distribution.",
            pair,
        )
    low, high = -1.0, 1.0
    for _ in range(4):
        grid = np.linspace(low, high, 65)
        reached = np.vander(grid, series.size, increasing=True) @ series
        above = int(np.clip(np.searchsorted(reached, wanted), 1, 64))
        low, high = grid[above - 1 : above + 1]
    return float(np.interp(wanted, reached, grid))


def cholesky_factor(variables: Mapping[str, Distribution], correlation: Correlation) -> np.ndarray:
    """The lower triangle L for which L u has the normal correlations, in the order of `variables`."""
    names = list(variables)
    physical, normal = np.eye(len(names)), np.eye(len(names))
    for pair, value in correlation.items():
        i, j = (names.index(name) for name in pair)
        physical[i, j] = physical[j, i] = value
        normal[i, j] = normal[j, i] = normal_correlation(variables, pair, value)
    if _impossible(physical):
        raise _contradiction(names, physical, physical, "contradict each other")
    if _impossible(normal):
        cause = "are too strong together for these distributions in the Nataf model"
        raise _contradiction(names, physical, normal, cause)
    if np.linalg.eigvalsh(normal)[0] < _NUGGET:
        normal = (normal + _NUGGET * np.eye(len(names))) / (1 + _NUGGET)
    return np.linalg.cholesky(normal)


def _impossible(matrix: np.ndarray) -> bool:
    return bool(np.linalg.eigvalsh(matrix)[0] < -_NUGGET / 2)


def _contradiction(names: list[str], given: np.ndarray, matrix: np.ndarray, cause: str) -> CorrelationError:
    """Name a smallest set of variables that is still impossible, and how far its correlations must fall."""
    kept = list(range(len(names)))
    for index in range(len(names)):
        rest = [i for i in kept if i != index]
        if _impossible(matrix[np.ix_(rest, rest)]):
            kept = rest
    pairs = ", ".join(f"{names[i]}-{names[j]} {given[i, j]:g}" for i in kept for j in kept if i < j)
    shrink = 1 / (1 - np.linalg.eigvalsh(matrix[np.ix_(kept, kept)])[0])
    return CorrelationError(
        f"The correlations {pairs} {cause}: their matrix is not positive definite. A pair that is not "
        f"listed counts as 0. Give the missing pairs, or scale these to about {np.floor(shrink * 100):.0f} % "
        "of their size.",
        tuple(names[i] for i in kept),
    )
