"""Gauges round a circular section, and the bearings at which its load is counted."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from rotorlife.config.base import Bearing, Name, Section

if TYPE_CHECKING:
    from rotorlife.records.gauges import GaugeRing

SECTION_LOADS = ("moment_0", "moment_90", "axial_force")
_LEAST_SPAN = 90  # degrees; gauges that are closer together cannot tell bending from axial force


class Gauges(Section):
    """Strain gauges along the axis of a tube or shaft. They give the channel three more columns: `moment_0`
    and `moment_90` (kN m), which put tension at those bearings, and `axial_force` (kN).
    """

    columns: list[Name] = Field(min_length=3, max_length=72, description="Three or more gauges.")
    bearings: list[Bearing] = Field(description="Where each gauge is, in degrees.")
    outer_diameter: float = Field(gt=0, le=50, description="In m.")
    wall_thickness: float | None = Field(None, gt=0, description="In m. Leave it out for a solid shaft.")
    radius: float = Field(gt=0, description="From the axis to the gauges, in m. They are often inside.")
    youngs_modulus: float = Field(210, ge=1, le=1000, description="In GPa.")
    gains: float | list[float] = Field(1.0, description="Microstrain per unit of signal; one, or one each.")
    zeros: float | list[float] = Field(0.0, description="The signals at zero strain; one, or one each.")
    tolerance: float = Field(
        0.1, gt=0, description="With four or more, a record is rejected if they disagree by this share."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        count, outer = len(self.columns), self.outer_diameter / 2
        for key in ("bearings", "gains", "zeros"):
            if len(self._each(key)) != count:
                raise ValueError(f"`{key}` must have one number for each of the {count} columns")
        if len(set(self.columns)) < count:
            raise ValueError("`columns` names a gauge twice")
        if 0 in self._each("gains"):
            raise ValueError("a gain of 0 leaves no strain; leave a dead gauge out")
        places = sorted({bearing % 360 for bearing in self.bearings})
        widest_gap = max(b - a for a, b in zip(places, [*places[1:], places[0] + 360], strict=True))
        if len(places) < 3 or 360 - widest_gap < _LEAST_SPAN:
            raise ValueError(f"give at least three different `bearings`, that span {_LEAST_SPAN} degrees")
        wall = self.wall_thickness or outer
        if wall > outer:
            raise ValueError("`wall_thickness` is over half the diameter; give both in m")
        if not 0.98 * (outer - wall) <= self.radius <= 1.02 * outer:
            raise ValueError(
                f"`radius` must lie on the wall, from {outer - wall:g} m inside to {outer:g} m outside"
            )
        return self

    def _each(self, key: str) -> list[float]:
        given = getattr(self, key)
        return given if isinstance(given, list) else [given] * len(self.columns)

    def build(self) -> GaugeRing:
        """The gauges, ready to give loads."""
        from rotorlife.records.calibration import Calibration
        from rotorlife.records.gauges import GaugeRing, tube

        gauges = zip(self.columns, self._each("gains"), self._each("zeros"), strict=True)
        return GaugeRing(
            tuple(Calibration({column: gain}, -gain * zero) for column, gain, zero in gauges),
            tuple(self.bearings),
            self.radius,
            *tube(self.outer_diameter, self.wall_thickness or self.outer_diameter / 2),
            self.youngs_modulus,
            self.tolerance,
        )


class Rose(Section):
    """The load at bearing a is the first column times cos a plus the second times sin a. Each bearing is
    counted and summed over the life, and the channel is the worst of them.
    """

    columns: list[Name] = Field(
        list(SECTION_LOADS[:2]), min_length=2, max_length=2, description="Two loads at right angles."
    )
    bearings: (
        Annotated[int, Field(ge=2, le=72)] | Annotated[list[Bearing], Field(min_length=1, max_length=72)]
    ) = Field(12, description="In degrees; or a number n, for (k - 0.5) x 180 / n with k from 1 to n.")
    turns: bool = Field(
        False, description="Whether the section turns with the nacelle or rotor, as a shaft or blade does."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.columns[0] == self.columns[1]:
            raise ValueError("`columns` must be two different columns")
        return self

    def angles(self) -> list[float]:
        """The distinct bearings, in degrees."""
        if isinstance(self.bearings, int):
            return [(k + 0.5) * 180 / self.bearings for k in range(self.bearings)]
        return list({f"{angle:g}": angle for angle in self.bearings}.values())

    def channels(self, name: str) -> dict[str, Rose]:
        """Each bearing as a rose of its own, under the name that it is counted by."""
        return {f"{name} at {a:g} degrees": Rose(columns=self.columns, bearings=[a]) for a in self.angles()}
