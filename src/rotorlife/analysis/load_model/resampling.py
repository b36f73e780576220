"""One chunk of a channel's resamples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rotorlife.analysis.load_model.binning import Binned
from rotorlife.analysis.load_model.selection import Selection
from rotorlife.config.steps.load_model import ResampleSettings
from rotorlife.load_model.bootstrap import by_cycle, by_record, refit_by_record, refit_damage
from rotorlife.load_model.damage_fit import fit_damage
from rotorlife.load_model.pooling import PooledRecords
from rotorlife.result import Result
from rotorlife.surfaces.resampling import resample_seeds


@dataclass(frozen=True, repr=False, eq=False)
class Resamples(Result):
    """One row for each resample. By cycle, the surfaces are not refitted."""

    moments: np.ndarray  # of each bin; only their scatter has a meaning
    coefficients: np.ndarray | None = None
    converged: np.ndarray | None = None
    damage: np.ndarray | None = None  # the coefficients of the damage surface

    @classmethod
    def joined(cls, chunks: Sequence["Resamples"]) -> "Resamples":
        """Several chunks as one."""
        parts = zip(
            *((each.moments, each.coefficients, each.converged, each.damage) for each in chunks), strict=True
        )
        return cls(*(np.concatenate(part) for part in parts if part[0] is not None))


def resample(binned: Binned, selection: Selection, settings: ResampleSettings) -> Resamples:
    """The bins' resampled moments and, by blocks of records, the refitted coefficients."""
    seeds = resample_seeds(settings.seed, settings.first, settings.stop)
    bins = PooledRecords.of(binned.records, binned.bins)
    if binned.by_cycle:
        cycles = bins.totals()[0][0, :, 0]
        moments = []
        for number, (excess, counts) in enumerate(binned.excess):
            # A thinned bin scatters more than the whole by the root of the ratio of their sizes.
            moments.append(
                by_cycle(excess, counts, seeds, number) * np.sqrt(counts.sum() / max(cycles[number], 1e-9))
            )
        return Resamples(np.stack(moments, axis=1))
    return Resamples(
        by_record(bins, seeds, binned.blocks),
        *refit_by_record(selection.fit(binned), seeds, binned.blocks),
        refit_damage(fit_damage(binned.records, binned.blocks), seeds),
    )
