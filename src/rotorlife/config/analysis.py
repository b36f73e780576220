"""The sections that steer the main job: bins, bootstrap, surfaces, design and workflow."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from rotorlife.config.base import Section, one_or_more, without_repeats
from rotorlife.config.quantity import PositiveQuantity, ResistanceConfig

LoadModelName = Literal[
    "lognormal", "weibull", "quadratic_weibull", "generalized_weibull", "exponential", "rayleigh"
]
MOST_BINS = 200


def _increasing(edges: list[float]) -> list[float]:
    if len(edges) < 2 or any(low >= high for low, high in pairwise(edges)):
        raise ValueError("give at least two edges, in increasing order")
    if len(edges) > MOST_BINS + 1:
        raise ValueError(f"{len(edges):,} edges make more than the limit of {MOST_BINS} bins; give fewer")
    return edges


Binning = Annotated[int, Field(ge=1, le=MOST_BINS)] | Annotated[list[float], AfterValidator(_increasing)]


class BinsConfig(Section):
    """How records are grouped by wind speed and turbulence intensity."""

    wind: Binning = Field(8, description="A number of equal bins over the data's span, or edges in m/s.")
    turbulence: Binning = Field(8, description="The same for turbulence intensity, as a fraction.")


class BootstrapConfig(Section):
    """How the uncertainty from limited data is estimated."""

    unit: Literal["record", "cycle"] = Field(
        "record",
        description="`record` resamples whole records and refits the surfaces. `cycle` is Lange's "
        "procedure: single cycles within each bin, and surfaces fitted to the bins' moments.",
    )
    resamples: int = Field(1000, ge=10, le=100_000, description="Number of resamples.")
    chunk: int = Field(
        500, ge=50, multiple_of=50, description="Resamples in one job. It does not change the results."
    )
    confidence: float = Field(0.9, gt=0, lt=1, description="Level of the intervals on lifetime damage.")


class SurfacesConfig(Section):
    """How the moments of the ranges vary with wind speed V and turbulence intensity I."""

    form: Literal["auto", "power_law", "polynomial", "smooth"] = Field(
        "auto", description="`auto` chooses among the three by cross-validation over records."
    )
    v_ref: float = Field(7.5, gt=0, description="Reference wind speed of the power law, in m/s.")
    i_ref: float = Field(0.15, gt=0, description="Reference turbulence intensity of the power law.")


class DesignConfig(Section):
    """What the factors are calibrated for."""

    life_years: PositiveQuantity = Field(20.0, description="Service life, in years of 365 days.")
    resistance: ResistanceConfig | Annotated[float, Field(gt=0)] = Field(
        default_factory=lambda: ResistanceConfig.model_validate({"distribution": "weibull", "cov": 0.7}),
        description="R of Lange's eq. 4.7: the sum of count x (range / section modulus)^m at failure. "
        "Its mean matters only for a channel that has a `section_modulus`.",
    )
    target_pf: list[Annotated[float, Field(ge=1e-15, lt=0.5)]] = Field(
        [1e-2, 1e-3, 1e-4, 1e-5],
        min_length=1,
        max_length=200,
        description="Failure probabilities over the whole life.",
    )
    models: list[LoadModelName] = Field(
        ["lognormal", "weibull", "quadratic_weibull", "generalized_weibull"],
        min_length=1,
        description="Load models to calibrate; cross-validation marks one of them as `selected`.",
    )
    alternative_nominal_wind: float = Field(
        50.0, gt=0, description="Wind speed, in m/s, of the alternative nominal load of Lange's eq. 4.21."
    )

    _lists = one_or_more("target_pf", "models")
    _distinct = without_repeats("target_pf", "models")


class WorkflowConfig(Section):
    """How the work is cut into jobs. None of it changes the results."""

    batch_files: int = Field(2500, ge=1, description="Most files in one counting job.")
    batch_gigabytes: float = Field(8.0, gt=0, description="Most gigabytes of files in one counting job.")
