"""The one place that decides what happens to mean stress.

An analysis corrects for it once, by the first of these that it has:

1. the material's constant life diagram, on the ranges and means as counted;
2. the channel's `goodman`, cycle by cycle;
3. a part's stated mean stress.

Otherwise means are ignored. S-N curves and resistances are for zero mean, so ranges that the channel refers
to another mean are taken back to zero before they meet one.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from rotorlife.flags import Flag
from rotorlife.flags.assumptions import MEANS_IGNORED, MEANS_UNTESTED, OFF_THE_TESTS
from rotorlife.materials.sn_curve import mean_per_amplitude


class GoodmanLine(Protocol):
    """A channel's `goodman`, in the load's unit."""

    @property
    def ultimate(self) -> float: ...

    @property
    def mean(self) -> float: ...


@dataclass(frozen=True)
class Means:
    """Groups of cycles: each one's mean load, amplitude, and damage in any unit."""

    mean: np.ndarray
    amplitude: np.ndarray
    damage: np.ndarray


@dataclass(frozen=True)
class MeanStress:
    """What one analysis of one channel does with mean stress. Make it with `decide`."""

    rule: Literal["diagram", "channel", "stated", "ignored"]
    goodman: GoodmanLine | None = None
    diagram: str = ""
    stated: float = 0.0  # a mean load

    @property
    def to_zero_mean(self) -> float:
        """The factor U / (U - |reference mean|) from the channel's corrected ranges to those at zero mean."""
        line = self.goodman
        return line.ultimate / (line.ultimate - abs(line.mean)) if line else 1.0

    def statement(self, at_reference: bool = False) -> str:
        """For a result's `mean_stress` column; `at_reference` if its loads are the channel's own."""
        if self.rule == "diagram":
            return f"{self.diagram} diagram" + ", in place of the channel's goodman" * bool(self.goodman)
        if self.goodman:
            mean = self.goodman.mean if at_reference else 0
            return f"each cycle by Goodman, to a mean load of {mean:g} (ultimate {self.goodman.ultimate:g})"
        return "the part's mean_stress, by Goodman" if self.rule == "stated" else "ignored"

    def flags(self, means: Means | None, remedy: str, tested: Sequence[float] = ()) -> list[Flag]:
        """A flag if much of the damage is done at means that are neither tested nor corrected for.

        Args:
            means: The cycles as they meet the S-N curves, with tension positive.
            remedy: A sentence.
            tested: The R values of the coupons behind the curves. A curve without any is for R = -1.
        """
        known = [r_value for r_value in tested if not np.isnan(r_value)]
        if means is None or not means.damage.sum() > 0 or (self.rule in ("diagram", "channel") and not known):
            return []
        rays = np.asarray(mean_per_amplitude(known or [-1.0]))
        mean = np.zeros_like(means.mean) if self.rule == "channel" else means.mean
        off = np.maximum(mean - rays.max() * means.amplitude, rays.min() * means.amplitude - mean)
        share = (
            means.damage[off - abs(self.stated) > OFF_THE_TESTS * means.amplitude].sum() / means.damage.sum()
        )
        if share <= MEANS_IGNORED.limit:
            return []
        size = np.average(np.abs(means.mean), weights=means.damage) / np.average(
            means.amplitude, weights=means.damage
        )
        lead = f"{share:.0%} of the damage comes from cycles whose mean is far from"
        ratio = f"On the whole, their means are {size:.2g} times their amplitudes."
        r_values = "R = " + ", ".join(f"{r_value:g}" for r_value in known or [-1.0])
        if self.rule == "channel":
            text = f"The channel's goodman refers ranges to zero mean, but the S-N curve is for {r_values}."
            return [MEANS_UNTESTED(f"{text} {remedy}")]
        if self.rule == "diagram":
            return [MEANS_UNTESTED(f"{lead} the tested {r_values}, so the diagram is extrapolated. {remedy}")]
        allowed = "the part's mean_stress" if self.rule == "stated" else f"the S-N curve's {r_values}"
        return [
            MEANS_IGNORED(f"{lead} {allowed}, and that is ignored, which can be unsafe. {ratio} {remedy}")
        ]


def decide(
    goodman: GoodmanLine | None, diagram: str = "single_curve", stated: float | None = None
) -> MeanStress:
    """The treatment, from the channel's `goodman`, the kind of diagram and a `stated` mean load."""
    if diagram != "single_curve":
        return MeanStress("diagram", goodman, diagram)
    if goodman:
        return MeanStress("channel", goodman)
    return MeanStress("ignored") if stated is None else MeanStress("stated", stated=stated)
