"""The wind climate that a design is for."""

import re
from dataclasses import replace
from itertools import combinations
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from rotorlife.config.base import Section, one_or_more
from rotorlife.config.quantity import DistributionConfig, Factor, Quantity, build, mean_of

if TYPE_CHECKING:
    from rotorlife.site import Site
    from rotorlife.site.mast import MastFit

_IEC_CLASS = re.compile(r"(III|II|I)?(A\+|A|B|C)?")

# Means outside these limits are mistakes of unit, such as a percentage given for a fraction.
_LIMITS = {
    "mean_wind": (0.5, 40.0, "m/s"),
    "wind_shape": (0.5, 20.0, "2 is the Rayleigh distribution"),
    "mean_turbulence": (0.001, 1.0, "a fraction: 0.15, not 15"),
    "reference_turbulence": (0.001, 1.0, "a fraction: 0.14, not 14"),
    "turbulence_cov": (0.0, 3.0, "a fraction: 0.25, not 25"),
}


class WindStdConfig(Section):
    """The wind speed's ten-minute standard deviation as a lognormal, given the mean wind speed V."""

    mean: list[Quantity] = Field(
        min_length=1, description="Its mean, in m/s: coefficients of a polynomial in V, constant term first."
    )
    std: list[Quantity] = Field(min_length=1, description="Its standard deviation, in the same way.")
    mean_factor: Factor = Field(1.0, description="Multiplies the whole `mean` curve, to make it uncertain.")
    std_factor: Factor = Field(1.0, description="Multiplies the whole `std` curve.")

    _lists = one_or_more("mean", "std")


class MastTableConfig(Section):
    """A table of a mast's ten-minute statistics at hub height, to fit the site to."""

    file: str = Field(min_length=1, description="The table, with one row for each ten minutes.")
    time: str | None = Field(None, description="Its column of dates. Without it, rows are consecutive.")
    wind: str = Field(description="Its column of mean wind speed, in m/s.")
    wind_std: str = Field(description="Its column of the wind speed's standard deviation, in m/s.")
    date_order: Literal["auto", "dmy", "mdy"] = Field("auto", description="For dates such as 01/02/2024.")

    def fit(self, cut_in: float, cut_out: float) -> "MastFit":
        """Read the table and fit it."""
        from rotorlife.site.mast_table import fit_mast_table

        return fit_mast_table(
            self.file, self.time, self.wind, self.wind_std, cut_in, cut_out, self.date_order
        )


class SiteConfig(Section):
    """A Weibull wind speed and one model of turbulence. Each quantity is a number or a distribution.

    The arguments are the keys of the config's `site` section, described field by field below. Speeds are
    ten-minute means in m/s, and a turbulence intensity is a fraction. The wind speed follows
    P(V > v) = exp(-(Gamma(1 + 1 / k) v / mean_wind)^k), where k is `wind_shape`. The classes are those
    of IEC 61400-1.
    """

    cut_in: float = Field(3.0, ge=0, description="Lowest wind speed of operation, in m/s.")
    cut_out: float = Field(25.0, gt=0, le=100, description="Highest wind speed of operation, in m/s.")
    iec_class: str | None = Field(
        None, description="Such as `IIB`. `II` alone sets only the wind speed, `B` alone only the turbulence."
    )
    iec_edition: Literal[3, 4] = Field(4, description="Picks the IEC turbulence: 3 lognormal, 4 Weibull.")
    mean_wind: Quantity | None = Field(None, description="Long-term mean, in m/s. It overrides the class's.")
    wind_shape: Quantity | None = Field(None, description="Weibull shape of wind speed; 2 if not given.")
    reference_turbulence: Quantity | None = Field(
        None, description="I_ref of the IEC turbulence model. It overrides the class's."
    )
    mean_turbulence: Quantity | None = Field(
        None, description="Mean of a lognormal turbulence intensity that is independent of wind speed."
    )
    turbulence_cov: Quantity | None = Field(None, description="The coefficient of variation of the same.")
    wind_std: WindStdConfig | None = Field(None, description="Turbulence as polynomials in wind speed.")
    mast: MastTableConfig | None = Field(None, description="Fits wind speed and turbulence to measurements.")
    correlation: list[tuple[str, str, Annotated[float, Field(gt=-1, lt=1)]]] = Field(
        [], description="Between uncertain quantities, such as `[[mean_wind, wind_shape, 0.4]]`."
    )

    @field_validator("iec_class")
    @classmethod
    def _known_class(cls, given: str | None) -> str | None:
        if given is None:
            return None
        name = re.sub(r"[\s_-]", "", given).upper()
        name = re.sub(r"^[123]", lambda digit: "I" * int(digit[0]), name)
        if not name or not _IEC_CLASS.fullmatch(name):
            raise ValueError(
                f"'{given}' is no class; give I, II or III followed by A+, A, B or C, such as IIB. "
                "For class S, give mean_wind and reference_turbulence"
            )
        return name

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.cut_out <= self.cut_in:
            raise ValueError(f"cut_out ({self.cut_out:g}) must be above cut_in ({self.cut_in:g})")
        for key, (low, high, hint) in _LIMITS.items():
            if (given := getattr(self, key)) is not None and not low <= mean_of(given) <= high:
                raise ValueError(f"{key} is {mean_of(given):g}; it should be {low:g} to {high:g} ({hint})")
        if self.mast is not None:
            keys = ("iec_class", "wind_std", "correlation", *_LIMITS)
            if others := [key for key in keys if getattr(self, key) not in (None, [])]:
                raise ValueError(f"a mast gives the whole site; remove it, or remove {', '.join(others)}")
            return self
        self._check_models()
        self._check_correlation()
        return self

    def _check_models(self) -> None:
        wind_class, turbulence_class = self._classes()
        if self.mean_wind is None and wind_class is None:
            raise ValueError("the wind speed is not given; add iec_class (such as IIB), mean_wind or mast")
        models = {
            f"iec_class {self.iec_class}" if turbulence_class else "reference_turbulence": (
                turbulence_class or self.reference_turbulence
            ),
            "mean_turbulence": self.mean_turbulence,
            "wind_std": self.wind_std,
        }
        given = [name for name, value in models.items() if value is not None]
        if len(given) > 1:
            hint = f" (iec_class: {wind_class} sets only the wind speed)" if wind_class else ""
            raise ValueError(f"{' and '.join(given)} each set the turbulence; keep one{hint}")
        if (self.mean_turbulence is None) != (self.turbulence_cov is None):
            raise ValueError("mean_turbulence and turbulence_cov go together; give both or neither")
        if not given:
            raise ValueError(
                "the turbulence is not given; add iec_class (such as IIB), reference_turbulence, "
                "mean_turbulence with turbulence_cov, or wind_std"
            )
        if self.wind_std is not None:
            from rotorlife.site.turbulence import check_polynomials

            mean, std = ([mean_of(term) for term in c] for c in (self.wind_std.mean, self.wind_std.std))
            check_polynomials(mean, std, self.cut_in, self.cut_out)

    def _check_correlation(self) -> None:
        uncertain = [
            name
            for name, value in self._quantities().items()
            if isinstance(value, DistributionConfig) and (value.std or value.cov or value.low != value.high)
        ]
        seen = set()
        for first, second, _ in self.correlation:
            pair = frozenset((first, second))
            if len(pair) < 2 or pair in seen or not pair <= set(uncertain):
                raise ValueError(
                    f"correlation of {first} and {second}: name two different uncertain quantities, once; "
                    f"this site has {', '.join(uncertain) or 'none'}"
                )
            seen.add(pair)

    def _classes(self) -> tuple[str | None, str | None]:
        match = _IEC_CLASS.fullmatch(self.iec_class or "")
        return (match[1], match[2]) if match else (None, None)

    def _quantities(self) -> dict[str, float | DistributionConfig]:
        """The quantities that are given, under the site model's names."""
        given = {key: getattr(self, key) for key in _LIMITS if getattr(self, key) is not None}
        if self.wind_std is not None:
            for name in ("mean", "std"):
                given |= {f"wind_std.{name}.{k}": term for k, term in enumerate(getattr(self.wind_std, name))}
                given[f"wind_std.{name}_factor"] = getattr(self.wind_std, f"{name}_factor")
        return given

    def input_files(self) -> list[str]:
        """The files that the site depends on."""
        return [self.mast.file] if self.mast else []

    def with_fit(self, fit: "MastFit") -> "SiteConfig":
        """The same site with its mast replaced by the numbers that were fitted to it."""
        from rotorlife.site.mast import UNCERTAIN

        mean_wind, wind_shape, mean_factor, std_factor = (
            DistributionConfig.model_validate({"distribution": "normal", "mean": mean, "std": std})
            for mean, std in zip((fit.mean_wind, fit.wind_shape, 1.0, 1.0), fit.std_errors, strict=True)
        )
        curves = {"mean": fit.std_mean.tolist(), "std": fit.std_std.tolist()}
        pairs = combinations(enumerate(UNCERTAIN), 2)
        return self.model_copy(
            update={
                "mast": None,
                "mean_wind": mean_wind,
                "wind_shape": wind_shape,
                "wind_std": WindStdConfig(**curves, mean_factor=mean_factor, std_factor=std_factor),
                "correlation": [(a, b, float(fit.correlation[i, j])) for (i, a), (j, b) in pairs],
            }
        )

    def build(self) -> "Site":
        """The site model."""
        from rotorlife import site
        from rotorlife.site import iec
        from rotorlife.site.turbulence import TurbulenceModel

        if self.mast is not None:
            fit = self.mast.fit(self.cut_in, self.cut_out)
            return replace(self.with_fit(fit).build(), warnings=fit.warnings)
        wind_class, turbulence_class = self._classes()
        defaults = {"mean_wind": iec.MEAN_WIND[wind_class]} if wind_class else {}
        defaults["wind_shape"] = iec.WIND_SHAPE
        if turbulence_class:
            defaults["reference_turbulence"] = iec.REFERENCE_TURBULENCE[turbulence_class]
        turbulence: TurbulenceModel = site.IecTurbulence(self.iec_edition)
        if self.mean_turbulence is not None:
            turbulence = site.LognormalIntensity()
        if self.wind_std is not None:
            turbulence = site.PolynomialStd(len(self.wind_std.mean), len(self.wind_std.std))
        parameters = {name: build(value) for name, value in {**defaults, **self._quantities()}.items()}
        correlation = {(first, second): value for first, second, value in self.correlation}
        return site.Site(self.cut_in, self.cut_out, turbulence, parameters, correlation)
