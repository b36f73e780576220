"""Extreme design loads: the `extremes` section, and the root of a case whose response is given."""

from collections.abc import Collection, Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rotorlife.config.analysis import SurfacesConfig
from rotorlife.config.base import Section, one_or_more, without_repeats
from rotorlife.config.site import SiteConfig
from rotorlife.units import SECONDS_PER_YEAR

MAIN_SITE = "site"


def _as_power_law(given: Any) -> Any:
    terms = given if isinstance(given, list | tuple) else [given, 0.0, 0.0]
    if len(terms) != 3:
        raise ValueError("give a number, or [a0, a1, a2] for a0 (V / v_ref)^a1 (I / i_ref)^a2")
    return terms


Exponent = Annotated[float, Field(ge=-10, le=10)]
PowerLaw = Annotated[tuple[float, Exponent, Exponent], BeforeValidator(_as_power_law)]


class ExtremesConfig(Section):
    """Loads that are exceeded once in a return period, on average, while the turbine runs."""

    return_years: list[Annotated[float, Field(gt=0, le=1e6)]] = Field(
        [1.0, 20.0, 50.0], min_length=1, max_length=50, description="Return periods, in years of 365 days."
    )
    independence_minutes: float = Field(
        10.0, ge=10, description="Extremes this far apart are independent. It sets beta, and nothing else."
    )
    sides: list[Literal["max", "min"]] | None = Field(
        None, min_length=1, description="By default both for a campaign, and `max` for a given response."
    )
    channels: list[str] | None = Field(
        None, min_length=1, description="The channels to treat; by default all."
    )
    sites: dict[str, SiteConfig] = Field(
        {}, description="Further sites to compare, each under its name, with the keys of `site`."
    )
    response: Literal["auto", "hermite", "local", "hermite_adjusted", "gumbel", "generalized_gumbel"] = Field(
        "auto", description="A campaign's model of the ten-minute extreme; `auto` cross-validates them all."
    )
    resamples: int = Field(
        200, ge=0, le=100_000, description="Resamples of a campaign's blocks of time; 0 gives no interval."
    )
    confidence: float = Field(0.9, gt=0, lt=1, description="Level of a campaign's intervals.")
    contour_points: int = Field(180, ge=8, le=10_000, description="Points on each environmental contour.")

    _lists = one_or_more("return_years", "sides", "channels")
    _distinct = without_repeats("return_years", "sides", "channels")

    @field_validator("resamples")
    @classmethod
    def _enough(cls, resamples: int) -> int:
        if 0 < resamples < 20:
            raise ValueError("an interval needs at least 20 resamples; give more, or 0 for no interval")
        return resamples

    @model_validator(mode="after")
    def _check(self) -> Self:
        if MAIN_SITE in self.sites:
            raise ValueError(f"'{MAIN_SITE}' names the config's own site; call the one under sites otherwise")
        if min(self.return_years) * (SECONDS_PER_YEAR / 60) < 10 * self.independence_minutes:
            raise ValueError(
                f"a return period of {min(self.return_years):g} years holds fewer than ten independent spans "
                f"of {self.independence_minutes:g} minutes; lengthen it, or lower independence_minutes"
            )
        return self

    def check_channels(self, known: Collection[str]) -> None:
        """Refuse a name under `channels` that is not among the config's."""
        if unknown := [name for name in self.channels or () if name not in known]:
            raise ValueError(f"extremes.channels names '{unknown[0]}'; the channels are {', '.join(known)}")

    def chosen(self, channels: Iterable[str]) -> list[str]:
        """Those of the config's channels that are treated."""
        return [name for name in channels if self.channels is None or name in self.channels]


class GivenResponseConfig(Section):
    """The load in ten minutes as a stationary process. A triple is a0 (V / v_ref)^a1 (I / i_ref)^a2."""

    mean: PowerLaw = Field(description="Its mean, in the load's unit: a number, or [a0, a1, a2].")
    std: PowerLaw = Field(description="Its standard deviation, in the same way.")
    crossings: PowerLaw = Field(description="Up-crossings of the mean in ten minutes, in the same way.")
    skewness: float = Field(0.0, ge=-10, le=10, description="Its skewness.")
    kurtosis: float = Field(3.0, le=1000, description="Its kurtosis: 3 for a Gaussian process.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.std[0] <= 0:
            raise ValueError("std must be positive")
        if self.crossings[0] < 2:
            raise ValueError("crossings is a count in ten minutes, at least 2; multiply a rate in Hz by 600")
        if self.kurtosis <= 1 + self.skewness**2:
            raise ValueError(
                f"no process has skewness {self.skewness:g} and kurtosis {self.kurtosis:g}: the kurtosis "
                "must exceed 1 + skewness^2. A Gaussian process has kurtosis 3, not 0"
            )
        return self


class GivenChannelConfig(Section):
    """A load whose response to the wind is stated."""

    unit: str = Field("", description="The load's unit, for labels only.")
    given_response: GivenResponseConfig = Field(description="The load's moments against wind conditions.")


class ExtremesCaseConfig(Section):
    """What `rotorlife extremes` takes when there are no records."""

    channels: dict[str, GivenChannelConfig] = Field(
        min_length=1, description="The loads, each under its name."
    )
    site: SiteConfig = Field(description="The wind climate that the design is for.")
    surfaces: SurfacesConfig = Field(default_factory=SurfacesConfig, description="Gives v_ref and i_ref.")
    extremes: ExtremesConfig = Field(default_factory=ExtremesConfig, description="Return periods and sites.")

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.extremes.check_channels(self.channels)
        return self
