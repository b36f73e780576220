"""Strain gauges round a circular section, to two bending moments and an axial force, by beam theory."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rotorlife.records.calibration import Calibration

NOISE = 3.0  # microstrain, about 0.6 MPa in steel: a smaller disagreement is never a fault


def tube(outer_diameter: float, wall_thickness: float) -> tuple[float, float]:
    """The area (m^2) and the second moment of area (m^4) of a tube, from its sizes in m."""
    inner = outer_diameter - 2 * wall_thickness
    return math.pi * (outer_diameter**2 - inner**2) / 4, math.pi * (outer_diameter**4 - inner**4) / 64


@dataclass(frozen=True)
class GaugeRing:
    """Gauges at `bearings` (degrees) and at `radius` (m), with `strains` giving each one's microstrain.

        E strain = F / A + (M_0 cos bearing + M_90 sin bearing) radius / I

    M_0 and M_90 put tension at the bearings 0 and 90. `youngs_modulus` is E in GPa, `area` A in m^2, and
    `second_moment` I in m^4. More than three gauges are solved by least squares.
    """

    strains: tuple[Calibration, ...]
    bearings: tuple[float, ...]
    radius: float
    area: float
    second_moment: float
    youngs_modulus: float
    tolerance: float

    @cached_property
    def _shapes(self) -> np.ndarray:
        angles = np.radians(self.bearings)
        return np.column_stack([np.cos(angles), np.sin(angles), np.ones(len(angles))])

    @cached_property
    def _solver(self) -> np.ndarray:
        return np.linalg.pinv(self._shapes)

    def loads(self) -> list[Calibration]:
        """M_0 and M_90 in kN m, and F in kN, from the gauges' columns. GPa x microstrain is kN / m^2."""
        bending = self.second_moment / self.radius
        weights = self.youngs_modulus * np.array([[bending], [bending], [self.area]]) * self._solver
        return [Calibration.sum(zip(row, self.strains, strict=True)) for row in weights.tolist()]

    def disagreement(self, columns: Mapping[str, np.ndarray]) -> str:
        """Why these samples cannot be one plane section's, or "". Zeros do not matter: they move no range.

        For gauges evenly spaced, the misfit is a gauge less what the others predict: e1 + e3 - e2 - e4.
        """
        count = len(self.bearings)
        if count < 4:
            return ""
        strains = np.array([strain.load(columns) for strain in self.strains])
        residuals = strains - self._shapes @ (self._solver @ strains)
        misfit, liveliest = residuals.std(axis=1).max() * count / (count - 3), strains.std(axis=1).max()
        if misfit <= max(self.tolerance * liveliest, NOISE):
            return ""
        return (
            f"gauges disagree: one differs from what the others predict by {misfit:.3g} microstrain, or "
            f"{100 * misfit / liveliest:.0f} % of the liveliest (gauges.tolerance is {self.tolerance:g}); "
            "check their order, bearings and gains"
        )
