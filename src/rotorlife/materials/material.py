"""A material for a reliability analysis: a characteristic diagram to design on, and a random one."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from rotorlife.distributions import Distribution, Normal
from rotorlife.distributions.base import Values
from rotorlife.materials.diagrams import Diagram, Goodman, PiecewiseLinear, SingleCurve
from rotorlife.materials.sn_curve import SnCurve
from rotorlife.materials.sn_fit import SnFit
from rotorlife.materials.strength import Strength

DiagramKind = Literal["single_curve", "goodman", "piecewise_linear"]
Variables = dict[str, Distribution | float]


@dataclass(frozen=True)
class StatedCurve:
    """A curve with a known slope, whose `log10_k` varies from one piece of material to the next.

    A knee and a cut-off stay at their stresses, so that both slopes move together.
    """

    log10_k: Distribution | float
    characteristic: SnCurve

    @property
    def variables(self) -> Variables:
        return {"log10_k": self.log10_k}

    def at(self, values: Mapping[str, Values]) -> SnCurve:
        # SORM's curvatures need a smoother curve than sizing does, or they see each cell pass the knee.
        return replace(self.characteristic, log10_k=values["log10_k"], blur=3 * self.characteristic.blur)


@dataclass(frozen=True)
class FittedCurve:
    """A curve from coupons. Together its four standard normal variables give Student's prediction of life.

    `sn_scatter` is the material's own scatter. The others are statistical: the errors of the mean curve's
    level and slope, and of the size of the scatter. All the curves of a material share the four.
    """

    fit: SnFit
    characteristic: SnCurve

    @property
    def variables(self) -> Variables:
        return dict.fromkeys(
            ("sn_scatter", "sn_level_error", "sn_slope_error", "sn_scatter_error"), Normal(0, 1)
        )

    def at(self, values: Mapping[str, Values]) -> SnCurve:
        fit, freedom = self.fit, self.fit.degrees_of_freedom
        exceedance = special.ndtr(np.clip(values["sn_scatter_error"], -7.0, 7.0))
        widening = np.sqrt(freedom / special.chdtri(freedom, exceedance))
        shift = widening * (fit.scatter * values["sn_scatter"] + fit.level_std * values["sn_level_error"])
        exponent = np.maximum(
            fit.curve.exponent + widening * fit.exponent_std * values["sn_slope_error"], 0.5
        )
        turn_about_centre = (exponent - fit.curve.exponent) * np.log10(fit.centre)
        return SnCurve(exponent, fit.curve.log10_k + shift + turn_about_centre)


@dataclass(frozen=True)
class Material:
    """S-N curves by R value, joined into a diagram of one kind. Only `piecewise_linear` takes several.

    `second_slope` is the life at the knee of the characteristic curve and the exponent beyond it. The random
    curve has its knee at the same stress. `longest_test` is in cycles, for curves that come from coupons.
    """

    kind: DiagramKind
    curves: Mapping[float, StatedCurve | FittedCurve]
    tensile: Strength | None = None
    compressive: Strength | None = None
    second_slope: tuple[float, float] | None = None
    longest_test: float | None = None

    @property
    def variables(self) -> Variables:
        """The material's random variables, by name."""
        strengths = {name: strength.value for name, strength in self._strengths().items()}
        return {**next(iter(self.curves.values())).variables, **strengths}

    @property
    def has_cut_off(self) -> bool:
        """Whether small cycles do no damage at all."""
        return any(curve.characteristic.cut_off for curve in self.curves.values())

    @property
    def characteristic(self) -> Diagram:
        """The diagram that a design uses."""
        curves = {r_value: curve.characteristic for r_value, curve in self.curves.items()}
        return self._diagram(curves, [strength.characteristic for strength in self._strengths().values()])

    def at(self, values: Mapping[str, Values]) -> Diagram:
        """The diagram at these values of `variables`."""
        curves = {r_value: curve.at(values) for r_value, curve in self.curves.items()}
        return self._diagram(curves, [np.maximum(values[name], 1e-9) for name in self._strengths()])

    def _strengths(self) -> dict[str, Strength]:
        if self.kind == "single_curve":
            return {}
        if self.tensile is None or self.compressive is None:
            raise ValueError(f"a {self.kind} diagram needs both static strengths")
        return {"tensile_strength": self.tensile, "compressive_strength": self.compressive}

    def _diagram(self, curves: Mapping[float, SnCurve], strengths: list[Values]) -> Diagram:
        if self.kind == "piecewise_linear":
            return PiecewiseLinear(curves, *strengths)
        ((r_value, curve),) = curves.items()
        if self.second_slope:
            cycles, exponent = self.second_slope
            curve = replace(curve, knee=(self.curves[r_value].characteristic.amplitude(cycles), exponent))
        return Goodman(curve, *strengths) if self.kind == "goodman" else SingleCurve(curve)
