"""One chunk of a channel's resamples."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rotorlife.moments.bootstrap import by_cycle, by_record, refit_by_record, resample_seeds
from rotorlife.moments.cells import Cells
from rotorlife.steps.bin import load_binned, load_excess
from rotorlife.steps.job import Job
from rotorlife.steps.select import load_selection
from rotorlife.steps.storage import read_arrays, write_arrays

_FILE = "resamples.parquet"


def run(job: Job) -> None:
    """Write the bins' resampled moments and, by record, the refitted coefficients."""
    binned = load_binned(job.input("bin"))
    if binned is None:
        return
    seeds = resample_seeds(*(job.settings[key] for key in ("seed", "first", "stop")))
    bins = Cells.of(binned.records, binned.bins)
    if binned.by_cycle:
        cycles = bins.totals()[0][0, :, 0]
        moments = []
        for number, (excess, counts) in enumerate(load_excess(job.input("bin"))):
            # A thinned bin scatters more than the whole by the root of the ratio of their sizes.
            moments.append(
                by_cycle(excess, counts, seeds, number) * np.sqrt(counts.sum() / max(cycles[number], 1e-9))
            )
        write_arrays(job.out / _FILE, {"moments": np.stack(moments, axis=1)})
    else:
        coefficients, converged = refit_by_record(load_selection(job.input("select")).fit(binned), seeds)
        resamples = {"moments": by_record(bins, seeds), "coefficients": coefficients, "converged": converged}
        write_arrays(job.out / _FILE, resamples)


def load_resamples(folders: Sequence[Path]) -> dict[str, np.ndarray]:
    """The chunks' arrays, joined. Of `moments`, only the scatter has a meaning."""
    chunks = [read_arrays(folder / _FILE) for folder in folders]
    return {name: np.concatenate([chunk[name] for chunk in chunks]) for name in chunks[0]}
