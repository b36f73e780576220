"""Reading the results of variable-amplitude tests, and spectra of ranges and means."""

from pathlib import Path

import numpy as np

from rotorlife.errors import InputError
from rotorlife.materials.diagrams import Diagram
from rotorlife.materials.miner import MinerFit, fit_miner, miner_sums
from rotorlife.materials.sheet import Sheet


def read_spectrum(path: str | Path) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The ranges, means and counts of a table with the columns range (or amplitude), mean and count."""
    sheet = Sheet(path)
    count = "count" if "count" in sheet else "cycles"
    if count not in sheet or "mean" not in sheet or not ("range" in sheet or "amplitude" in sheet):
        raise sheet.missing("range, mean or count", "A spectrum needs all three")
    for name in sheet.table.columns.intersection(["channel", "source"]):
        if sheet.table[[name]].nunique().max() > 1:
            raise sheet.error(f"column '{name}' shows that it holds several spectra; keep the rows of one")
    ranges = sheet.numbers("range") if "range" in sheet else 2 * sheet.numbers("amplitude")
    means, counts = sheet.numbers("mean"), sheet.numbers(count)
    if (bad := ~(np.isfinite(ranges + means + counts) & (ranges >= 0) & (counts >= 0))).any():
        raise sheet.error(
            "a range, mean or count is missing, or a range or count is negative; correct it", bad
        )
    used = (ranges > 0) & (counts > 0)
    if not used.any():
        raise sheet.error("the spectrum holds no cycles; add rows with a positive range and count")
    return ranges[used], means[used], counts[used]


def read_miner_tests(
    path: str | Path, spectrum: str | Path | None = None, mean_diagram: Diagram | None = None
) -> MinerFit:
    """Fit the Miner sum to the tests' sums, or to their peak stresses and lives under `spectrum`."""
    sheet = Sheet(path)
    if spectrum is None:
        if "miner_sum" not in sheet:
            raise sheet.missing(
                "Miner sums", "Call it 'miner sum', or give the spectrum that the tests repeated"
            )
        sums = sheet.numbers("miner_sum")
    elif mean_diagram is None:
        raise sheet.error(
            "Miner sums under a spectrum need a constant life diagram; add static tests in tension and "
            "compression to the coupon table, or give a column 'miner sum' and no spectrum"
        )
    elif "max_stress" not in sheet or "cycles" not in sheet:
        raise sheet.missing("peak stress or of life", "Call them 'peak stress' and 'cycles'")
    else:
        peak, cycles = sheet.numbers("max_stress"), sheet.numbers("cycles")
        if (bad := ~(np.isfinite(peak) & (peak != 0))).any():
            raise sheet.error("this test has no peak stress; add it, or remove the row", bad)
        sums = miner_sums(mean_diagram, read_spectrum(spectrum), peak, cycles)
    if (bad := ~(np.isfinite(sums) & (sums > 0))).any():
        raise sheet.error("this test has no positive Miner sum or life; correct it, or remove the row", bad)
    runout = sheet.runouts()
    try:
        return fit_miner(sums, runout)
    except InputError as error:
        raise sheet.error(str(error)) from None
