"""The probability of fatigue failure against service life, from a campaign's load model."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rotorlife.config.base import KeyMistake, Section, one_or_more
from rotorlife.config.channel import ChannelConfig
from rotorlife.config.quantity import Quantity, mean_of
from rotorlife.config.sn_curve import SnCurveConfig

_POSITIVE = (
    "section_modulus",
    "sn_exponent",
    "sn_coefficient",
    "stress_concentration",
    "ultimate_strength",
    "miner_sum",
)
_K = ("sn_coefficient", "sn_log10_k")
_QUANTITIES = (*_POSITIVE, "sn_log10_k", "mean_stress", "availability")


class DetailConfig(Section):
    """The part that one channel loads. Its S-N curve is the channel's `sn_curve`, or else N = K S^-m."""

    section_modulus: Quantity | None = Field(
        None,
        description="Load over nominal stress, which sets the unit of stress: kN m over MPa gives litres. "
        "By default, the channel's.",
    )
    sn_stress: Literal["range", "amplitude"] | None = Field(
        None, description="Required with K: whether S is a range or an amplitude. The lives differ by 2^m."
    )
    sn_exponent: Quantity | None = Field(
        None, description="m; by default, the channel's. If it is uncertain, correlate it with K."
    )
    sn_coefficient: Quantity | None = Field(
        None, description="K (FAROW's C), in cycles x stress^m, at zero mean stress. Give this or sn_log10_k."
    )
    sn_log10_k: Quantity | None = Field(None, description="The base-10 logarithm of K.")
    stress_concentration: Quantity = Field(1.0, description="Multiplies the cyclic and the mean stress.")
    mean_stress: Quantity = Field(0.0, description="The nominal mean stress, for Goodman's rule.")
    ultimate_strength: Quantity | None = Field(None, description="In the unit of stress; for mean_stress.")
    miner_sum: Quantity | None = Field(
        None, description="The damage at which the part fails; by default `uncertainty.miner_sum`, or else 1."
    )
    availability: Quantity = Field(1.0, description="The fraction of the time that the turbine can run.")
    correlation: list[tuple[str, str, Annotated[float, Field(ge=-1, le=1)]]] = Field(
        [], description="Correlated pairs of these keys, each as [key, key, coefficient]."
    )

    @model_validator(mode="after")
    def _check(self) -> Self:
        given = self.quantities()
        means = {key: mean_of(value) for key, value in given.items()}
        if "sn_coefficient" in given and "sn_log10_k" in given:
            raise ValueError("give one of sn_coefficient and sn_log10_k")
        if given.keys() & _K and not self.sn_stress:
            raise KeyMistake("sn_stress", "this key is required; add it")
        for key in _POSITIVE:
            if means.get(key, 1) <= 0:
                raise ValueError(f"{key} must be positive")
        if not 0 < means["availability"] <= 1:
            raise ValueError("availability is a fraction, above 0 and at most 1")
        if self.mean_stress != 0 and self.ultimate_strength is None:
            raise ValueError("a mean_stress needs an ultimate_strength; add it")
        if means["stress_concentration"] * abs(means["mean_stress"]) >= means.get("ultimate_strength", 1):
            raise ValueError(
                "stress_concentration x |mean_stress| reaches ultimate_strength, so the part breaks "
                "statically; check that the two are in one unit"
            )
        pairs = [frozenset(pair) for *pair, _ in self.correlation]
        if len(set(pairs)) < len(pairs) or any(len(pair) < 2 for pair in pairs):
            raise ValueError("correlation: give each pair of different keys once")
        for key in sorted(set().union(*pairs)):
            if isinstance(given.get(key, 0.0), float):
                raise ValueError(f"correlation names '{key}', which is not a distribution here")
        return self

    def check_curve(self, curve: SnCurveConfig | None, where: str) -> None:
        """Raise ValueError unless this and the channel's `curve` make one S-N curve between them."""
        given = self.quantities()
        if not curve:
            if not given.keys() & _K:
                raise ValueError(f"{where}: give one of sn_coefficient and sn_log10_k, or an `sn_curve`")
        elif twice := sorted(given.keys() & {*_K, "sn_exponent"}) + ["sn_stress"] * (
            self.sn_stress == "amplitude"
        ):
            raise ValueError(f"{where}: the channel's sn_curve is the part's curve; remove {twice[0]}")
        elif self.mean_stress != 0:
            raise ValueError(f"{where}: with an sn_curve, give the channel a `goodman` for mean_stress")
        elif curve.stress_concentration != 1 and abs(mean_of(self.stress_concentration) - 1) > 1e-9:
            raise ValueError(
                f"{where}: the channel's sn_curve has a stress_concentration too, and both would apply; "
                "give this one a mean of 1, for the uncertainty alone"
            )

    def quantities(self) -> dict[str, Quantity]:
        """The numbers and distributions that are given or have a default, by key."""
        return {key: value for key, value in self if key in _QUANTITIES and value is not None}


class ServiceLifeConfig(Section):
    """pf against service life, from the measured loads and the site, with their uncertainty."""

    years: list[Annotated[float, Field(gt=0)]] = Field(
        [1, 2, 5, 10, 15, 20, 25, 30],
        min_length=1,
        max_length=100,
        description="Lives, in years of 365 days.",
    )
    channels: dict[str, DetailConfig] = Field(
        min_length=1, description="The part that each channel loads. Channels left out get no curve."
    )
    samples: int = Field(
        2000, ge=200, le=1_000_000, description="Lifetime loads drawn for the sampling check."
    )

    _lists = one_or_more("years")

    def check_channels(self, channels: Mapping[str, ChannelConfig]) -> None:
        """Raise ValueError where this section does not fit the campaign's channels."""
        for name, detail in self.channels.items():
            where = f"service_life.channels.{name}"
            if name not in channels:
                raise ValueError(f"{where}: no such channel; the channels are {', '.join(channels)}")
            detail.check_curve(curve := channels[name].sn_curve, where)
            if curve and not curve.exponents[0] - 1 <= channels[name].sn_exponent <= curve.exponents[-1] + 1:
                slopes = " and ".join(f"{each:g}" for each in curve.exponents)
                raise ValueError(
                    f"{where}: the load model sizes the spectrum by its DEL at the channel's sn_exponent, "
                    f"which is far from the curve's ({slopes}); set it near that"
                )
            if detail.section_modulus is None and channels[name].section_modulus is None:
                raise ValueError(f"{where}: give a section_modulus, here or in the channel")
            if (
                detail.sn_exponent is not None
                and abs(mean_of(detail.sn_exponent) - channels[name].sn_exponent) > 1
            ):
                raise ValueError(
                    f"{where}: sn_exponent must be within 1 of the channel's, for which its load model and "
                    "threshold are chosen; add a second channel on the same column"
                )
            if detail.mean_stress != 0 and channels[name].goodman is not None:
                raise ValueError(
                    f"{where}: the channel's ranges already have a Goodman correction, and mean_stress "
                    "would apply a second; keep one of the two"
                )
